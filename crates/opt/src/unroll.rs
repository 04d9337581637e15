//! Writes out each pass of a loop that is known to make only a few.
//!
//! ```text
//! while i < 3 { c[i] = a[i]; i = i + 1 }   from i = 0   becomes   c[0] = a[0]; c[1] = a[1]; c[2] = a[2]
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, Tables};

use crate::rename::Renamer;
use crate::{Context, counters};

const MOST_PASSES: usize = 8;
/// The most instructions in all the passes.
const MAX_SIZE: usize = 160;

pub fn run(function: &mut Function, context: &Context) {
    let tables = &mut function.tables;
    let mut has_changed = false;
    function.body.each_body_mut(&mut |outer| {
        if let Some(passes) = passes(&outer.exit, tables) {
            // The last copy gets no further than the test.
            (0..=passes).for_each(|_| peel(outer, tables));
            outer.exit = Exit::Unreachable;
            has_changed = true;
        }
    });
    if has_changed {
        crate::tidy(function, context);
    }
}

/// The most passes that a small loop makes, if it starts by comparing a counter with a constant.
fn passes(exit: &Exit, tables: &Tables) -> Option<usize> {
    let Exit::Loop { label, params, args, body } = exit else { return None };
    let [Inst::Do(comparison), Inst::When { test, is, body: leave }, ..] = &body.insts[..] else {
        return None;
    };
    let (Op::Compare(compare), &[counter, bound]) = (comparison.op, &comparison.args[..]) else {
        return None;
    };
    let position = params.iter().position(|&param| param == counter)?;
    let (start, bound) = (tables.as_word(args[position])?, tables.as_word(bound)?);
    let size = body.size_within(MAX_SIZE)?;
    if comparison.results[0] != *test || leave.jumps_to(*label) || body.has_loop() {
        return None;
    }
    let step = counters::steps(*label, params, body, tables)[position]?;
    let leaves =
        |&pass: &usize| compare.holds(start.wrapping_add(step.wrapping_mul(pass as i64)), bound) == *is;
    (0..=MOST_PASSES).find(leaves).filter(|passes| passes * size <= MAX_SIZE)
}

/// Puts a copy of the first pass before the loop that `outer` ends with.
pub fn peel(outer: &mut Body, tables: &mut Tables) {
    let Exit::Loop { label, params, args, body } = &mut outer.exit else { return };
    let (after, results) = (tables.label(), tables.fresh_like(params));
    let mut renamer = Renamer::within(tables);
    renamer.bind(params, &mem::replace(args, results.clone()));
    renamer.bind_label(*label, after);
    outer.insts.push(Inst::Join { label: after, results, body: renamer.body(body) });
}
