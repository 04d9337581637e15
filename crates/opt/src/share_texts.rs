//! A text that is only printed, indexed or joined to another needs no copy of its own.
//!
//! ```text
//! print("yes")     shares the program's one copy of the text
//! a = "no"         makes a fresh array, because of the store
//! a[0] = 'N'
//! ```

use cairn_ir::Service;
use cairn_ir::ssa::{Function, Inst, Op, Operation};

use crate::Context;

pub fn run(function: &mut Function, _: &Context) {
    let mut other_uses = function.use_counts();
    function.body.each_operation(&mut |Operation { op, args, .. }| {
        if let Op::Concat | Op::Load | Op::Length | Op::Service(Service::Print | Service::PrintLine) = op {
            args.iter().for_each(|arg| other_uses[arg.index()] -= 1);
        }
    });
    function.body.each_body_mut(&mut |body| {
        for inst in &mut body.insts {
            if let Inst::Do(operation) = inst
                && let Op::Text(id) = operation.op
                && other_uses[operation.results[0].index()] == 0
            {
                operation.op = Op::SharedText(id);
            }
        }
    });
}
