//! Replaces a branch between two cheap values with a select, which cannot be mispredicted.

use std::mem;

use cairn_ir::Arith;
use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, SiteId};

use crate::Context;

/// The most instructions, selects included, that may replace a branch.
const MOST: usize = 4;

pub fn run(function: &mut Function, _: &Context) {
    function.body.each_body_mut(&mut |outer| {
        for mut inst in mem::take(&mut outer.insts) {
            match flattened(&mut inst) {
                Some(insts) => outer.insts.extend(insts),
                None => outer.insts.push(inst),
            }
        }
    });
}

fn flattened(inst: &mut Inst) -> Option<Vec<Inst>> {
    let Inst::Join { label, results, body: Body { insts, exit: Exit::Jump(target, otherwise) } } = inst
    else {
        return None;
    };
    let branch = insts.iter().position(|inst| !matches!(inst, Inst::Do(_)))?;
    let [Inst::When { test, is, body: side }, rest @ ..] = &insts[branch..] else { return None };
    let Exit::Jump(side_target, taken) = &side.exit else { return None };
    let is_cheap = |inst: &Inst| matches!(inst, Inst::Do(operation) if operation.op.is_speculable() && operation.op != Op::Arith(Arith::MulHigh));
    if target != label
        || side_target != label
        || side.insts.len() + rest.len() + results.len() > MOST
        || !side.insts.iter().chain(rest).all(is_cheap)
    {
        return None;
    }
    let (yes, no) = if *is { (taken, &*otherwise) } else { (&*otherwise, taken) };
    let selects =
        (0..results.len()).map(|k| Inst::op(Op::Select, &[*test, yes[k], no[k]], &[results[k]], SiteId(0)));
    Some(insts[..branch].iter().chain(&side.insts).chain(rest).cloned().chain(selects).collect())
}
