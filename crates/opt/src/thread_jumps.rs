//! Where a join yields a boolean only for the next instruction to test it, as an inlined predicate does, its
//! jumps go straight to the two outcomes.
//!
//! ```text
//! if a { t = true }             if a { goto yes }
//! else { t = b }           ⇒    if b { goto yes }
//! if t { goto yes }
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Values};

use crate::Context;

pub fn run(function: &mut Function, _: &Context) {
    let uses = function.use_counts();
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        for inst in mem::take(&mut outer.insts) {
            match (outer.insts.last_mut(), inst) {
                (Some(Inst::Join { label, results, body }), Inst::When { test, is, body: mut taken })
                    if results[..] == [test] && uses[test.index()] == 1 =>
                {
                    let (skip, take) = (*label, tables.label());
                    body.each_body_mut(&mut |inner| {
                        if let Exit::Jump(target, args) = &mut inner.exit
                            && *target == skip
                            && let Some(test) = args.pop()
                        {
                            inner.insts.push(Inst::When { test, is, body: Body::jump(take, &[]) });
                        }
                    });
                    results.clear();
                    taken
                        .insts
                        .insert(0, Inst::Join { label: take, results: Values::new(), body: mem::take(body) });
                    *body = taken;
                }
                (_, inst) => outer.insts.push(inst),
            }
        }
    });
}
