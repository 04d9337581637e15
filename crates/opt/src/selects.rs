//! Replaces a branch between two cheap values with a select, which cannot be mispredicted.
//!
//! ```text
//! if a < b { m = a }       ⇒    m = select(a < b, a, b)
//! else { m = b }
//! ```

use std::mem;

use cairn_ir::Arith;
use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, Operation, SiteId, Tables};

use crate::Context;

/// The most instructions, selects included, that may replace a branch.
const MOST: usize = 5;

pub fn run(function: &mut Function, _: &Context) {
    let tables = &function.tables;
    function.body.each_body_mut(&mut |outer| {
        for inst in mem::take(&mut outer.insts) {
            match flattened(&inst, tables, is_cheap) {
                Some(insts) => outer.insts.extend(insts),
                None => outer.insts.push(inst),
            }
        }
    });
}

pub fn is_cheap(Operation { op, args, .. }: &Operation, tables: &Tables) -> bool {
    match op {
        // A shift, which is harmless even if the operand turns out to be negative.
        Op::Arith(Arith::Div) | Op::Unsigned(_) | Op::Floor(_) => {
            tables.as_word(args[1]).is_some_and(|by| by > 0 && by.count_ones() == 1)
        }
        _ => op.is_speculable() && *op != Op::Arith(Arith::MulHigh),
    }
}

/// What replaces the instruction, if it is a join of two short ways whose operations are all cheap.
pub fn flattened(
    inst: &Inst,
    tables: &Tables,
    is_cheap: fn(&Operation, &Tables) -> bool,
) -> Option<Vec<Inst>> {
    let Inst::Join { label, results, body: Body { insts, exit: Exit::Jump(target, otherwise) } } = inst
    else {
        return None;
    };
    let branch = insts.iter().position(|inst| !matches!(inst, Inst::Do(_)))?;
    let [Inst::When { test, is, body: side }, rest @ ..] = &insts[branch..] else { return None };
    let Exit::Jump(side_target, taken) = &side.exit else { return None };
    if target != label
        || side_target != label
        || side.insts.len() + rest.len() + results.len() > MOST
        || !side
            .insts
            .iter()
            .chain(rest)
            .all(|inst| matches!(inst, Inst::Do(operation) if is_cheap(operation, tables)))
    {
        return None;
    }
    let (yes, no) = if *is { (taken, otherwise) } else { (otherwise, taken) };
    let selects =
        (0..results.len()).map(|k| Inst::op(Op::Select, &[*test, yes[k], no[k]], &[results[k]], SiteId(0)));
    Some(insts[..branch].iter().chain(&side.insts).chain(rest).cloned().chain(selects).collect())
}
