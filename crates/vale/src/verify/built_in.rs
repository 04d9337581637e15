//! The terms for the prelude's functions, and whether a failure depends on one that has no meaning in proofs.

use cairn_diagnostics::Span;
use cairn_logic::{Obligation, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Verifier;
use super::lemmas::{memory, words};
use super::values::{membership, sort};
use crate::library::BuiltIn;
use crate::types::Type;

impl Verifier<'_> {
    /// In the function's frame. `name` stands for it in formulas, and `typed` says that the arguments fit.
    pub(super) fn built_in_call(
        &mut self,
        meaning: BuiltIn,
        (name, ty): (String, &Type),
        args: Vec<Term>,
        typed: &Term,
        span: Span,
    ) -> Term {
        self.needs_lemmas |= !matches!(meaning, BuiltIn::Defined(_) | BuiltIn::Uninterpreted);
        match meaning {
            BuiltIn::Defined(body) => {
                self.unfolding += 1;
                let value = self.term(body);
                self.unfolding -= 1;
                value
            }
            BuiltIn::Word(operation) => words::apply(operation, &args[0], &args[1]),
            BuiltIn::Valid => memory::valid(&args[0], &args[1]),
            BuiltIn::Load => memory::load(&args[0], &args[1]),
            BuiltIn::Store => memory::store(&args[0], &args[1], &args[2]),
            BuiltIn::Uninterpreted => {
                let result = Term::apply(name, args, sort(ty));
                if !ty.is_empty() {
                    self.assume(typed.implies(&membership(&result, ty)));
                }
                self.uninterpreted.insert(result.clone(), span);
                result
            }
        }
    }
}

/// Where one of the `uninterpreted` terms is written, if the goal is tied to it by a chain of shared symbols.
pub fn uninterpreted_under<S>(
    obligation: &Obligation<S>,
    uninterpreted: &FxHashMap<Term, Span>,
) -> Option<Span> {
    if uninterpreted.is_empty() {
        return None;
    }
    let facts = obligation.context.facts();
    let mut facts_with = FxHashMap::<_, Vec<&Term>>::default();
    let mut waiting = Vec::new();
    // A goal with no symbols, such as `false`, may follow from any of the facts.
    let is_closed = obligation.goal.symbols().is_empty();
    for fact in &facts {
        let symbols = fact.symbols();
        if is_closed || symbols.is_empty() {
            waiting.push(fact);
        }
        for symbol in symbols {
            facts_with.entry(symbol).or_default().push(fact);
        }
    }
    waiting.push(&obligation.goal);
    let mut seen = FxHashSet::default();
    while let Some(fact) = waiting.pop() {
        if !seen.insert(fact) {
            continue;
        }
        let mut found = None;
        fact.each_subterm(&mut |part| found = found.or(uninterpreted.get(part).copied()));
        if found.is_some() {
            return found;
        }
        waiting.extend(fact.symbols().iter().filter_map(|symbol| facts_with.remove(symbol)).flatten());
    }
    None
}
