//! Finds the ranges of the globals that are only ever given constants and remainders.
//!
//! A guess about each is assumed at its reads and tested at its stores; one that survives them all is inductive.
//!
//! ```text
//! seed: int = 42
//! seed = (seed * 5 + 1) % 1024      seed ∈ [0, 1023], since the dividend is then never negative
//! ```

use cairn_ir::ssa::{Function, Module, Op};
use cairn_ir::{Arith, FuncId, Type};
use rustc_hash::FxHashMap;

use super::Walk;
use super::facts::Interval;

/// If this many rounds each strike out some guess, all the guesses are given up.
const MAX_ROUNDS: usize = 3;

/// What each global may hold, at any point of any run.
#[derive(Default)]
pub struct GlobalRanges(FxHashMap<usize, Interval>);

impl GlobalRanges {
    pub fn new(module: &Module, reachable: &[FuncId]) -> GlobalRanges {
        let functions = Vec::from_iter(reachable.iter().map(|id| &module.functions[id.index()]));
        let mut ranges = GlobalRanges::guess(module, &functions);
        for _ in 0..MAX_ROUNDS {
            let storers = functions.iter().filter(|function| ranges.is_stored_by(function));
            // A walk rewrites what it walks, on the strength of guesses that may yet be struck out.
            let refuted = Vec::from_iter(storers.flat_map(|&it| Walk::through(&mut it.clone(), &ranges)));
            if refuted.is_empty() {
                return ranges;
            }
            for global in refuted {
                ranges.0.remove(&global);
            }
        }
        GlobalRanges::default()
    }

    pub(super) fn of(&self, global: usize) -> Option<Interval> {
        self.0.get(&global).copied()
    }

    fn guess(module: &Module, functions: &[&Function]) -> GlobalRanges {
        let words = module.globals.iter().enumerate().filter(|(_, global)| global.ty == Type::Word);
        let mut guesses = FxHashMap::from_iter(
            words.map(|(index, global)| (index, Interval::new(global.initial, global.initial))),
        );
        for Function { body, tables, .. } in functions {
            if guesses.is_empty() {
                break;
            }
            let mut remainders = FxHashMap::default();
            body.each_operation(&mut |operation| {
                if operation.op == Op::Arith(Arith::Rem)
                    && let Some(divisor @ 1..) = tables.as_word(operation.args[1])
                {
                    remainders.insert(operation.results[0], Interval::new(0, divisor - 1));
                }
            });
            body.each_operation(&mut |operation| {
                let Op::SetGlobal(global) = operation.op else { return };
                let constant = tables.as_word(operation.args[0]).map(|word| Interval::new(word, word));
                match constant.or_else(|| remainders.get(&operation.args[0]).copied()) {
                    Some(stored) => _ = guesses.entry(global.index()).and_modify(|it| *it = it.hull(stored)),
                    None => _ = guesses.remove(&global.index()),
                }
            });
        }
        GlobalRanges(guesses)
    }

    fn is_stored_by(&self, function: &Function) -> bool {
        let mut is_stored = false;
        function.body.each_operation(&mut |operation| {
            is_stored |= matches!(operation.op, Op::SetGlobal(global) if self.of(global.index()).is_some());
        });
        is_stored
    }
}
