//! Turns a function's tail calls to itself into a loop.
//!
//! ```text
//! gcd(a, b) {                        gcd(a, b) { loop {
//!     if b == 0 { return a }    ⇒        if b == 0 { return a }
//!     return gcd(b, a % b)               a, b = b, a % b
//! }                                  } }
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Op};

use crate::Context;

/// Relies on `simplify` to have replaced each jump to a bare return with the return.
pub fn run(function: &mut Function, context: &Context) {
    let label = function.tables.label();
    let mut found = false;
    function.body.each_body_mut(&mut |body| {
        if let (Some(Inst::Do(call)), Exit::Return(values)) = (body.insts.last_mut(), &body.exit)
            && call.op == Op::Call(context.id)
            && call.results == *values
        {
            body.exit = Exit::Jump(label, mem::take(&mut call.args));
            body.insts.pop();
            found = true;
        } else if let Exit::TailCall(call) = &mut body.exit
            && call.op == Op::Call(context.id)
        {
            body.exit = Exit::Jump(label, mem::take(&mut call.args));
            found = true;
        }
    });
    if found {
        let args = function.tables.fresh_like(&function.params);
        let params = mem::replace(&mut function.params, args.clone());
        let body = Box::new(mem::take(&mut function.body));
        function.body = Body { insts: Vec::new(), exit: Exit::Loop { label, params, args, body } };
    }
}
