//! Finds the globals that are only ever given remainders, and so stay small and not negative.
//!
//! A guess about each is assumed at its reads and tested at its stores; one that survives them all is inductive.
//!
//! ```text
//! seed: int = 42
//! seed = (seed * 5 + 1) % 1024      seed ∈ [0, 1023], since the dividend is then never negative
//! ```

use cairn_ir::ssa::{Function, Module, Op};
use cairn_ir::{Arith, Type};
use rustc_hash::FxHashMap;

use super::Walk;
use super::facts::Interval;

/// If this many rounds each strike out some guess, all the guesses are given up.
const MAX_ROUNDS: usize = 3;

/// What each global may hold, at any point of any run.
#[derive(Default)]
pub struct GlobalRanges(FxHashMap<usize, Interval>);

impl GlobalRanges {
    pub fn new(module: &Module) -> GlobalRanges {
        // A script's state comes from outside.
        if module.locations.is_some() {
            return GlobalRanges::default();
        }
        let mut ranges = GlobalRanges::guess(module);
        for _ in 0..MAX_ROUNDS {
            let storers = module.functions.iter().filter(|function| ranges.is_stored_by(function));
            let refuted =
                Vec::from_iter(storers.flat_map(|function| Walk::through(&mut function.clone(), &ranges)));
            if refuted.is_empty() {
                return ranges;
            }
            ranges.0.retain(|global, _| !refuted.contains(global));
        }
        GlobalRanges::default()
    }

    pub(super) fn of(&self, global: usize) -> Option<Interval> {
        self.0.get(&global).copied()
    }

    fn guess(module: &Module) -> GlobalRanges {
        let words = module.globals.iter().enumerate().filter(|(_, global)| global.ty == Type::Word);
        let mut guesses = FxHashMap::from_iter(
            words.map(|(index, global)| (index, Interval::new(global.initial, global.initial))),
        );
        for Function { body, tables, .. } in &module.functions {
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
