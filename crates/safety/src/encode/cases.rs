//! The candidates that say which of several cases holds in a loop.
//!
//! ```text
//! if at == -7 | at >= 0 {          guessed and kept:   at == -7 || 0 <= at
//!     while i < n {
//!         if a[i] == x { at = i }
//! ```

use cairn_logic::{Node, Op, Substitution, Term};

use super::guesses::Atom;
use super::value::Role;
use crate::formula::eq;

/// The most disjunctions that are tried, and the most constants in one.
const MOST: usize = 4;

/// The latest disjunctions about values from before the loop, as facts about the variables that had those values.
/// `known` has what was tested or claimed on the way.
pub fn carried(changed: &[Atom], known: &[Term]) -> Vec<Term> {
    let renaming: Substitution = changed
        .iter()
        .filter_map(|atom| Some((atom.before.as_ref()?.as_symbol()?.clone(), atom.term.clone())))
        .collect();
    let disjunctions = known.iter().rev().flat_map(Term::conjuncts).filter_map(|part| match part.node() {
        Node::Op(Op::Or) => Some(part),
        Node::Op(Op::Not) if *part.args()[0].node() == Node::Op(Op::And) => Some(part),
        _ => None,
    });
    // Code after an `if` that returns runs where the test has failed.
    let failed = known.iter().rev().filter(|test| *test.node() == Node::Op(Op::And)).map(Term::negated);
    let renamed = |fact: Term| Some(fact.substitute(&renaming)).filter(|renamed| *renamed != fact);
    disjunctions.filter_map(renamed).take(MOST).chain(failed.filter_map(renamed).take(MOST)).collect()
}

/// That a number is what it was before the loop, or one of the constants that the loop gives it.
pub fn one_of<'a>(atom: &'a Atom, constants: impl Iterator<Item = &'a Term>) -> Option<Term> {
    let values: Vec<&Term> = atom.before.iter().chain(constants).collect();
    let is_worth_it = atom.role == Role::Number && (2..=MOST + 1).contains(&values.len());
    is_worth_it.then(|| Term::or(values.into_iter().map(|value| eq(&atom.term, value))))
}
