//! Fresh symbols, their age, and what some of them stand for.

use cairn_logic::{Sort, Symbol, Term};
use rustc_hash::FxHashMap;

/// The most subterms in a symbol's meaning.
const MEANING_SIZE: usize = 24;

#[derive(Default)]
pub struct Symbols {
    births: FxHashMap<Symbol, usize>,
    by_term: FxHashMap<Term, Term>,
    /// What a symbol would be if nothing wrapped. Only guesses rest on this.
    meanings: FxHashMap<Symbol, Term>,
    /// The variables of the quantifiers around the claim being read, outermost first.
    pub bound: Vec<Symbol>,
}

impl Symbols {
    pub fn count(&self) -> usize {
        self.births.len()
    }

    /// An unknown value. Inside a quantifier there is one for each value of its variable.
    pub fn fresh(&mut self, name: &str, sort: Sort) -> Term {
        let constant = self.constant(name, sort.clone());
        match constant.as_symbol().filter(|_| !self.bound.is_empty()) {
            Some(symbol) => {
                Term::apply(symbol.name.clone(), self.bound.iter().map(Symbol::term).collect(), sort)
            }
            None => constant,
        }
    }

    /// An unknown value that is the same throughout any quantifier.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = Symbol::new(format!("{name}.{}", self.count()), sort);
        self.births.insert(symbol.clone(), self.count());
        symbol.term()
    }

    /// The same symbol each time for the same term. One that depends on a quantifier's variable stands for itself.
    pub fn standing_for(&mut self, name: &str, term: &Term) -> Term {
        if !self.bound.is_empty() && term.symbols().iter().any(|symbol| self.bound.contains(symbol)) {
            return term.clone();
        }
        if !self.by_term.contains_key(term) {
            let symbol = self.constant(name, term.sort().clone());
            self.by_term.insert(term.clone(), symbol);
        }
        self.by_term[term].clone()
    }

    pub fn roughly(&mut self, symbol: &Term, term: &Term) {
        if !self.bound.is_empty() {
            return;
        }
        let (meaning, mut size) = (self.meaning(term), 0);
        meaning.each_subterm(&mut |_| size += 1);
        if let Some(symbol) = symbol.as_symbol().filter(|_| size <= MEANING_SIZE) {
            self.meanings.insert(symbol.clone(), meaning);
        }
    }

    pub fn meaning(&self, term: &Term) -> Term {
        term.substitute(&self.meanings)
    }

    /// Whether each symbol of the term is one of `params`, or among the first `count` that were made.
    pub fn is_within(&self, term: &Term, count: usize, params: &[Symbol]) -> bool {
        term.symbols().iter().all(|symbol| {
            self.births.get(symbol).is_some_and(|&birth| birth < count) || params.contains(symbol)
        })
    }
}
