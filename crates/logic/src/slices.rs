//! Cuts a long context down to the few facts that bear on a goal. What follows from those follows from all.
//!
//! ```text
//! context   0 <= n,  i1 == n,  i2 == n,  ...,  i900 == n,  j == i900 + 1        goal   0 < j
//! slice     0 <= n,  i1 == n,  ...,  i900 == n,  j == i900 + 1                  without i4 to i890 or so
//! ```

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Context, Symbol, Term};

/// A context with at most this many facts is left whole.
pub(crate) const SHORT: usize = 100;
/// A slice has the latest facts whatever they mention, since they hold the tests on the way to the goal.
const LATEST: usize = 6;
/// Of the facts about one symbol it has the first few, which define it, and as many of the last.
const PER_SYMBOL: usize = 3;
/// It stops growing at this many facts.
const MOST_FACTS: usize = 32;

/// What a slice leaves out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Loss {
    Nothing,
    /// Facts that share no symbol with the slice or the goal.
    Unrelated,
    Related,
}

struct Fact {
    /// That of the context which it ends, in [`Context::lineage`].
    number: usize,
    term: Term,
    symbols: Vec<Symbol>,
}

/// An index of one context. Moving it to the next costs only as much as the two differ.
pub(crate) struct Slicer {
    /// The symbols of the axioms, such as literals, which relate nothing.
    constants: FxHashSet<Symbol>,
    facts: Vec<Fact>,
    /// The positions of the facts that mention each symbol, in order.
    mentions: FxHashMap<Symbol, Vec<usize>>,
}

impl Slicer {
    pub fn new(axioms: &[Term]) -> Slicer {
        let constants = axioms.iter().flat_map(Term::symbols).collect();
        Slicer { constants, facts: Vec::new(), mentions: FxHashMap::default() }
    }

    /// The contexts must all live as long as the slicer does.
    pub fn slice<'t>(&mut self, context: &Context, goals: impl Iterator<Item = &'t Term>) -> (Context, Loss) {
        if context.length() <= SHORT {
            return (context.clone(), Loss::Nothing);
        }
        self.move_to(context);
        let mut kept = BTreeSet::from_iter(self.facts.len() - LATEST..self.facts.len());
        let latest = kept.iter().rev().flat_map(|&position| self.facts[position].symbols.clone());
        let mut waiting = VecDeque::from_iter(goals.flat_map(Term::symbols).chain(latest));
        let mut seen = FxHashSet::default();
        while let Some(symbol) = waiting.pop_front() {
            let Some(positions) = self.mentions.get(&symbol).filter(|_| seen.insert(symbol)) else {
                continue;
            };
            for &position in positions.iter().take(PER_SYMBOL).chain(positions.iter().rev().take(PER_SYMBOL))
            {
                if kept.len() < MOST_FACTS && kept.insert(position) {
                    waiting.extend(self.facts[position].symbols.iter().cloned());
                }
            }
        }
        let is_closed = seen.iter().all(|symbol| self.mentions[symbol].iter().all(|it| kept.contains(it)));
        let slice =
            kept.iter().fold(Context::default(), |slice, &it| slice.with(self.facts[it].term.clone()));
        (slice, if is_closed { Loss::Unrelated } else { Loss::Related })
    }

    fn move_to(&mut self, context: &Context) {
        let mut shared = context.length();
        let mut new = Vec::new();
        for (number, term) in context.numbered_facts() {
            if self.facts.get(shared - 1).is_some_and(|fact| fact.number == number) {
                break;
            }
            new.push((number, term));
            shared -= 1;
        }
        for symbol in self.facts.drain(shared..).flat_map(|fact| fact.symbols) {
            self.mentions.get_mut(&symbol).and_then(Vec::pop);
        }
        for (number, term) in new.into_iter().rev() {
            let symbols =
                Vec::from_iter(term.symbols().into_iter().filter(|it| !self.constants.contains(it)));
            for symbol in &symbols {
                self.mentions.entry(symbol.clone()).or_default().push(self.facts.len());
            }
            self.facts.push(Fact { number, term: term.clone(), symbols });
        }
    }
}
