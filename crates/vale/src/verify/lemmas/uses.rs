//! Finds the applications in a query that lemmas are needed for.

use cairn_logic::{Node, Op, Substitution, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{LOAD, STORE, VALID, is_memory};
use crate::library::WordOperation;

/// Each list is in order of first appearance, and has no term with a bound variable.
#[derive(Default)]
pub struct Uses {
    pub words: Vec<(WordOperation, Term)>,
    pub valid: Vec<Term>,
    pub loads: Vec<Term>,
    pub stores: Vec<Term>,
    /// The goal's equations between memories.
    pub equations: Vec<Term>,
    /// An operation on words or a store has a bound variable, so a counterexample may give it a wrong value.
    pub is_partial: bool,
}

/// Remembers what each fact holds, since one query has most of the facts of the last.
#[derive(Default)]
pub struct Finder(FxHashMap<Term, Found>);

#[derive(Default)]
struct Found {
    applications: Vec<Term>,
    is_partial: bool,
}

fn name(term: &Term) -> &str {
    if let Node::Apply(function) = term.node() { &function.name } else { "" }
}

fn find(formula: &Term) -> Found {
    let mut bound = FxHashSet::default();
    let mut applications = Vec::new();
    formula.each_subterm(&mut |part| match part.node() {
        Node::Quantifier(quantifier) => bound.extend(quantifier.bound.iter().cloned()),
        Node::Op(Op::Eq) if is_memory(&part.args()[0]) => applications.push(part.clone()),
        _ if [VALID, LOAD, STORE].contains(&name(part)) || WordOperation::named(name(part)).is_some() => {
            applications.push(part.clone())
        }
        _ => {}
    });
    let mut found = Found::default();
    // Inner terms first, since an outer one's value follows from theirs.
    for term in applications.into_iter().rev() {
        if bound.is_empty() || !term.symbols().iter().any(|symbol| bound.contains(symbol)) {
            found.applications.push(term);
        } else {
            found.is_partial |= ![VALID, LOAD].contains(&name(&term));
        }
    }
    found
}

impl Finder {
    pub fn uses(&mut self, assumptions: &[Term], goal: &Term) -> Uses {
        let mut uses = Uses::default();
        let mut seen = FxHashSet::default();
        for formula in assumptions.iter().chain([goal]) {
            let found = self.0.entry(formula.clone()).or_insert_with(|| find(formula));
            uses.is_partial |= found.is_partial;
            for term in &found.applications {
                let list = match name(term) {
                    "" if formula == goal => &mut uses.equations,
                    "" => continue,
                    _ if !seen.insert(term.clone()) => continue,
                    VALID => &mut uses.valid,
                    LOAD => &mut uses.loads,
                    STORE => &mut uses.stores,
                    name => {
                        uses.words
                            .extend(WordOperation::named(name).map(|operation| (operation, term.clone())));
                        continue;
                    }
                };
                list.push(term.clone());
            }
        }
        uses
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
