//! Moves a loop's first test to its end, with a copy before the loop, so that a pass takes one branch.
//!
//! ```text
//! loop {                        if !(i < n) { goto done }
//!     if !(i < n) { break }  ⇒  loop {
//!     i = i + 1                     i = i + 1
//! }                                 if !(i < n) { break }
//!                               }
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Tables, Value};

use crate::Context;
use crate::rename::Renamer;

/// The most operations that compute a test worth copying.
const MAX_TEST: usize = 3;

pub fn run(function: &mut Function, _: &Context) {
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &mut outer.exit else { return };
        let (label, params) = (*label, params.clone());
        let is_pure = |inst: &&Inst| matches!(inst, Inst::Do(operation) if operation.op.is_pure());
        let count = body.insts.iter().take_while(is_pure).count();
        let Some(Inst::When { test, is, body: leave }) = body.insts.get(count) else { return };
        let ways_back = |body: &Body| {
            let mut jumps = 0;
            body.each_jump(label, &mut |_| jumps += 1);
            jumps
        };
        if count > MAX_TEST || ways_back(leave) > 0 || ways_back(body) != 1 {
            return;
        }

        let (out, results) = (tables.label(), tables.fresh_like(&params));
        let mut head = Body { insts: body.insts[..count].to_vec(), exit: Exit::Unreachable };
        let mut after = Body { insts: [&head.insts[..], &leave.insts].concat(), exit: leave.exit.clone() };
        head.insts.push(Inst::When { test: *test, is: *is, body: Body::jump(out, &params) });
        let copy = |code: &Body, values: &[Value], tables: &mut Tables| {
            let mut renamer = Renamer::within(tables);
            renamer.bind(&params, values);
            renamer.body(code)
        };
        after = copy(&after, &results, tables);
        body.insts.remove(count);
        body.each_body_mut(&mut |inner| match &inner.exit {
            Exit::Jump(target, next) if *target == label => {
                inner.insts.extend(copy(&head, next, tables).insts)
            }
            _ => {}
        });
        let insts = copy(&head, args, tables).insts;
        let exit = mem::replace(&mut outer.exit, after.exit);
        outer.insts.push(Inst::Join { label: out, results, body: Body { insts, exit } });
        outer.insts.append(&mut after.insts);
    });
}
