//! The optimiser.
//!
//! An SSA [`Module`] goes into [`optimise`], which changes it in place. Every pass keeps a program's output, its
//! run-time error and that error's position. Start reading at the lists `EARLY`, `MIDDLE` and `LATE` in this
//! file. Each pass is a module whose comment shows an example, written as source text for brevity.
//!
//! It never knows a source language or a back end.

#![warn(missing_docs)]

mod base_cases;
mod carry_globals;
mod columns;
mod counters;
mod dead_code;
mod effects;
mod guards;
mod hoist;
mod inline;
mod labels;
mod narrow;
mod objects;
mod outline;
mod ranges;
mod rename;
mod rotate_loops;
mod schedule;
mod selects;
mod share_texts;
mod simplify;
mod tail_calls;
mod thread_jumps;
mod unroll;
mod vectorise;
mod version_loops;

use cairn_ir::FuncId;
use cairn_ir::ssa::{CallGraph, Function, Module, validate};
use rayon::prelude::*;

use crate::effects::Effects;
use crate::ranges::GlobalRanges;

/// What a pass may know beyond the function that it changes.
struct Context<'a> {
    id: FuncId,
    /// The functions that this one calls have had the early passes, unless they call it back.
    module: &'a Module,
    graph: &'a CallGraph,
    effects: &'a Effects,
    globals: &'a GlobalRanges,
}

type Pass = (&'static str, fn(&mut Function, &Context));

const SIMPLIFY: Pass = ("simplify", simplify::run);
const DEAD_CODE: Pass = ("dead code", dead_code::run);

const OBJECTS: Pass = ("objects", objects::run);

/// The early passes, which leave a function in the form in which its callers inline it.
const EARLY: &[Pass] = &[
    SIMPLIFY,
    ("tail calls", tail_calls::run),
    ("inline", inline::run),
    SIMPLIFY,
    // Inlining has shown which closures some applications call.
    ("inline again", inline::run),
    ("thread jumps", thread_jumps::run),
    SIMPLIFY,
    DEAD_CODE,
];

/// These show which objects a function returns. They wait until no function is very long.
const MIDDLE: &[Pass] = &[("unroll", unroll::run), OBJECTS];

/// The late passes, which grow the code or hide what it does, and so wait until all inlining is done.
const LATE: &[Pass] = &[
    ("inline recursion", inline::unfold_recursion),
    ("base cases", base_cases::run),
    OBJECTS,
    ("narrow", narrow::run),
    ("hoist", hoist::run),
    SIMPLIFY,
    ("ranges", ranges::run),
    SIMPLIFY,
    DEAD_CODE,
    ("selects", selects::run),
    ("vectorise", vectorise::run),
    ("version loops", version_loops::run),
    SIMPLIFY,
    DEAD_CODE,
    // These two would hide a loop's shape from the two above, and leave sums with zero for `SIMPLIFY`.
    ("columns", columns::run),
    ("carry globals", carry_globals::run),
    ("rotate loops", rotate_loops::run),
    SIMPLIFY,
    DEAD_CODE,
    ("share texts", share_texts::run),
];

/// Runs every pass on each function that a run can reach.
pub fn optimise(module: &mut Module) {
    let graph = CallGraph::new(module);
    apply(EARLY, &schedule::waves(module, &graph), module, &graph, &GlobalRanges::default());
    split_long_functions(module);
    let graph = CallGraph::new(module);
    apply(MIDDLE, &[schedule::reachable(&graph)], module, &graph, &GlobalRanges::default());
    objects::results::run(module, &graph);
    let graph = CallGraph::new(module);
    let globals = GlobalRanges::new(module, &schedule::reachable(&graph));
    apply(LATE, &[schedule::reachable(&graph)], module, &graph, &globals);
}

/// Splits very long functions, to keep the time to compile linear. Unoptimised code needs only this pass.
pub fn split_long_functions(module: &mut Module) {
    outline::run(module);
    debug_assert_eq!(module.functions.iter().try_for_each(|function| validate(module, function)), Ok(()));
}

/// Clears up after a pass that has changed something.
fn tidy(function: &mut Function, context: &Context) {
    simplify::run(function, context);
    dead_code::run(function, context);
}

/// The functions of one wave are shared among the cores, and see each other as they were before it.
fn apply(
    passes: &[Pass],
    waves: &[Vec<FuncId>],
    module: &mut Module,
    graph: &CallGraph,
    globals: &GlobalRanges,
) {
    let effects = Effects::new(module, graph);
    for wave in waves {
        let improve = |&id: &FuncId| {
            let mut function = module.functions[id.index()].clone();
            let context = Context { id, module, graph, effects: &effects, globals };
            for (name, pass) in passes {
                pass(&mut function, &context);
                debug_assert_eq!(validate(module, &function), Ok(()), "after the pass `{name}`");
            }
            function
        };
        // Waking other threads costs more than a few small functions do.
        let improved: Vec<Function> = wave.par_iter().with_min_len(4).map(improve).collect();
        wave.iter().zip(improved).for_each(|(id, function)| module.functions[id.index()] = function);
    }
}
