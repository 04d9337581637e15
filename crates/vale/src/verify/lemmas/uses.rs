//! Finds the applications in a query that lemmas are needed for.

use cairn_logic::{Node, Op, Substitution, Symbol, Term};
use rustc_hash::FxHashSet;

use super::memory::{LOAD, STORE, VALID, is_memory};
use crate::library::WordOperation;

/// Those of some formulas. Each list is in order of first appearance, and has no term with a bound variable.
#[derive(Default)]
pub struct Uses {
    pub words: Vec<(WordOperation, Term)>,
    pub valid: Vec<Term>,
    pub loads: Vec<Term>,
    pub stores: Vec<Term>,
    /// Those of the loads and the stores.
    pub addresses: Vec<Term>,
    /// The goal's equations between memories.
    pub equations: Vec<Term>,
    /// An operation on words or a store has a bound variable, so a counterexample may give it a wrong value.
    pub is_partial: bool,
    /// A load or a test of validity has one.
    pub has_quantified_access: bool,
    seen: FxHashSet<Term>,
    seen_addresses: FxHashSet<Term>,
}

/// How long each list was at some time.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub words: usize,
    pub valid: usize,
    pub loads: usize,
    pub stores: usize,
    pub addresses: usize,
    is_partial: bool,
    has_quantified_access: bool,
}

pub fn name(term: &Term) -> &str {
    if let Node::Apply(function) = term.node() { &function.name } else { "" }
}

/// The variables of the formula's quantifiers.
pub fn bound_in(formula: &Term) -> FxHashSet<Symbol> {
    let mut bound = FxHashSet::default();
    formula.each_subterm(&mut |part| {
        if let Node::Quantifier(quantifier) = part.node() {
            bound.extend(quantifier.bound.iter().cloned());
        }
    });
    bound
}

fn is_equation(term: &Term) -> bool {
    *term.node() == Node::Op(Op::Eq) && is_memory(&term.args()[0])
}

impl Uses {
    pub fn mark(&self) -> Mark {
        Mark {
            words: self.words.len(),
            valid: self.valid.len(),
            loads: self.loads.len(),
            stores: self.stores.len(),
            addresses: self.addresses.len(),
            is_partial: self.is_partial,
            has_quantified_access: self.has_quantified_access,
        }
    }

    /// With those that are only tested for validity.
    pub fn all_addresses(&self) -> Vec<&Term> {
        let mut seen = FxHashSet::default();
        let all = self.addresses.iter().chain(self.valid.iter().map(|is_valid| &is_valid.args()[0]));
        all.filter(|address| seen.insert(*address)).collect()
    }

    /// Forgets what was added since the mark.
    pub fn rewind(&mut self, mark: Mark) {
        let words = self.words.drain(mark.words..).map(|(_, term)| term);
        let accesses = self.loads.drain(mark.loads..).chain(self.stores.drain(mark.stores..));
        for term in words.chain(accesses).chain(self.valid.drain(mark.valid..)) {
            self.seen.remove(&term);
        }
        for address in self.addresses.drain(mark.addresses..) {
            self.seen_addresses.remove(&address);
        }
        self.equations.clear();
        self.is_partial = mark.is_partial;
        self.has_quantified_access = mark.has_quantified_access;
    }

    /// The formula that is added last is the goal.
    pub fn add(&mut self, formula: &Term) {
        let bound = bound_in(formula);
        let mut found = Vec::new();
        formula.each_subterm(&mut |part| {
            if [VALID, LOAD, STORE].contains(&name(part))
                || WordOperation::named(name(part)).is_some()
                || is_equation(part)
            {
                found.push(part.clone());
            }
        });
        self.equations.clear();
        // Inner terms first, since an outer one's value follows from theirs.
        for term in found.into_iter().rev() {
            if !bound.is_empty() && term.symbols().iter().any(|symbol| bound.contains(symbol)) {
                let is_access = [VALID, LOAD].contains(&name(&term));
                self.has_quantified_access |= is_access;
                self.is_partial |= !is_access;
            } else if is_equation(&term) {
                self.equations.push(term);
            } else if self.seen.insert(term.clone()) {
                self.add_application(term);
            }
        }
    }

    fn add_application(&mut self, term: Term) {
        if let Some(operation) = WordOperation::named(name(&term)) {
            return self.words.push((operation, term));
        } else if name(&term) == VALID {
            return self.valid.push(term);
        }
        if self.seen_addresses.insert(term.args()[0].clone()) {
            self.addresses.push(term.args()[0].clone());
        }
        if name(&term) == LOAD { self.loads.push(term) } else { self.stores.push(term) }
    }
}

/// The goal with new constants for the variables of its outer `forall`s, so that lemmas can speak of them.
pub fn with_witnesses(goal: &Term) -> Term {
    match (goal.node(), goal.args()) {
        (Node::Quantifier(quantifier), [body]) if quantifier.is_universal => {
            let witness = |symbol: &Symbol| {
                (symbol.clone(), Symbol::new(format!("{} witness", symbol.name), symbol.sort.clone()).term())
            };
            with_witnesses(&body.substitute(&quantifier.bound.iter().map(witness).collect::<Substitution>()))
        }
        (Node::Op(Op::And), parts) => Term::and(parts.iter().map(with_witnesses)),
        (Node::Op(Op::Implies), [premise, conclusion]) => premise.implies(&with_witnesses(conclusion)),
        _ => goal.clone(),
    }
}
