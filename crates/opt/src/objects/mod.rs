//! Replaces small arrays, objects, records and closures with their cells, wherever nothing can tell the difference.
//!
//! ```text
//! p = {0, 0}                                   x = 0; y = 0
//! while ... { p = {p[0] + 1, p[1] + p[0]} }    while ... { x, y = x + 1, y + x }
//! show(p)                                      show({x, y})
//! ```
//!
//! `shapes` finds the values that are sure to be such objects. `escape` picks those that can be split, and `split`
//! splits them. `results` lets a function give an object's cells as its results.

mod escape;
pub mod results;
mod shapes;
mod split;

use cairn_ir::ssa::{Function, Op};
use rustc_hash::FxHashSet;

use self::shapes::Shapes;
use crate::{Context, tidy, unroll};

/// One round frees an object that was inside another, or fixes the length of one that was made from another.
const ROUNDS: usize = 4;

pub fn run(function: &mut Function, context: &Context) {
    if !shapes::makes_small_objects(function) {
        return;
    }
    if shapes::peel_loops(function) {
        tidy(function, context);
    }
    for _ in 0..ROUNDS {
        let mut shapes = Shapes::of(function);
        if shapes.fold(function, context.module) {
            tidy(function, context);
            unroll::run(function, context);
            shapes = Shapes::of(function);
            if shapes.fold(function, context.module) {
                tidy(function, context);
                shapes = Shapes::of(function);
            }
        }
        let mut read = FxHashSet::default();
        function.body.each_operation(&mut |operation| {
            if let Op::Load
            | Op::Store
            | Op::GetField(..)
            | Op::SetField(..)
            | Op::Field(_)
            | Op::Capture(_) = operation.op
            {
                read.extend(shapes.get(operation.args[0]).map(|_| operation.args[0]));
            }
        });
        if read.is_empty() {
            return;
        }
        let plan = escape::plan(function, &shapes);
        if read.is_disjoint(&plan.split) {
            return;
        }
        split::run(function, &shapes, &plan, &context.module.layouts);
        tidy(function, context);
    }
}
