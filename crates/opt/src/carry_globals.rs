//! Passes a global's value from one pass of a loop to the next, instead of reading back what was just stored.
//!
//! The stores stay. A processor that has seen a load meet a store makes that load wait for the addresses of all
//! earlier stores, so the passes would not overlap.
//!
//! ```text
//! while i < n {                  s = seed
//!     seed = seed * 5 + 1   ⇒    while i < n {
//!     ...                            s = s * 5 + 1  seed = s
//! }                                  ...
//!                                }
//! ```

use std::mem;

use cairn_ir::Type;
use cairn_ir::ssa::{Exit, Function, Inst, Op};

use crate::Context;
use crate::effects::{Regions, region};

/// A larger loop has no registers to spare, and neither has one that carries more globals.
const MAX_SIZE: usize = 400;
const MOST_CARRIED: usize = 3;

/// Moves a pass's first read of a global to the end of the pass before, where `simplify` finds what was stored.
pub fn run(function: &mut Function, context: &Context) {
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &mut outer.exit else { return };
        if body.size_within(MAX_SIZE).is_none() {
            return;
        }
        let stored = Vec::from_iter(body.insts.iter().filter_map(|inst| match inst {
            Inst::Do(operation) => match operation.op {
                Op::SetGlobal(global) => Some(global),
                _ => None,
            },
            _ => None,
        }));
        let mut written: Regions = 0;
        let mut reads = Vec::new();
        for inst in mem::take(&mut body.insts) {
            match &inst {
                Inst::Do(read)
                    if matches!(read.op, Op::GetGlobal(global) if stored.contains(&global))
                        && tables.ty(read.results[0]) == Type::Word
                        && region(read, tables).is_some_and(|region| written & 1 << region == 0)
                        && reads.len() < MOST_CARRIED =>
                {
                    reads.push(read.clone());
                    continue;
                }
                Inst::Do(operation) => written |= context.effects.written_by(operation, tables),
                Inst::When { body, .. } | Inst::Join { body, .. } => {
                    written |= context.effects.written_in(body, tables);
                }
            }
            body.insts.push(inst);
        }
        for read in reads {
            let mut read_again = |insts: &mut Vec<Inst>| {
                let value = tables.fresh(Type::Word);
                insts.push(Inst::op(read.op, &[], &[value], read.site));
                value
            };
            params.push(read.results[0]);
            args.push(read_again(&mut outer.insts));
            body.each_body_mut(&mut |inner| match &mut inner.exit {
                Exit::Jump(target, next) if target == label => next.push(read_again(&mut inner.insts)),
                _ => {}
            });
        }
    });
}
