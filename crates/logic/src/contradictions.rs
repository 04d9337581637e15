//! Finds the trusted steps that make reachable code unreachable.
//!
//! ```text
//! assume(x > 0);
//! assume(x < 0);      found: the facts before this step can hold, and those after it cannot
//! assume(x < -1);     not found, since the facts before it cannot hold either
//! ```
//!
//! The search only leads to warnings, so its cost is kept linear in the length of the code. Where that takes
//! leaving facts out, it may miss a contradiction, but it never invents one.

use rustc_hash::FxHashMap;

use crate::{Answer, Context, Prover, Solution, System, Term};

/// How many facts that earlier queries covered may be sent to the solver again, in all.
const REPEAT_ALLOWANCE: usize = 10_000;
/// Beyond that allowance, a query has only this many of the covered facts: the latest ones.
const RECENT_FACTS: usize = 32;
/// Once the solver has given up this often, it gets only linear facts. After twice as often, it gets none.
const PATIENCE: usize = 2;

/// The indices of the steps, in order.
pub(crate) fn find<S>(system: &System<S>, solution: &Solution, prover: &mut dyn Prover) -> Vec<usize> {
    let mut search = Search {
        axioms: &system.axioms,
        solution,
        prover,
        is_unreachable: FxHashMap::default(),
        repeat_allowance: REPEAT_ALLOWANCE,
        given_up: 0,
    };
    let mut found = Vec::new();
    // The latest steps come first: where code can be reached, so can all that came before it.
    for (index, step) in system.trusted_steps.iter().enumerate().rev() {
        search.prover.charge_to(step.account);
        if search.is_unreachable(&step.after) && !search.is_unreachable(&step.before) {
            found.push(index);
        }
    }
    found.reverse();
    found
}

struct Search<'a> {
    axioms: &'a [Term],
    solution: &'a Solution,
    prover: &'a mut dyn Prover,
    /// The contexts that queries have covered, by their numbers in [`Context::lineage`].
    is_unreachable: FxHashMap<usize, bool>,
    /// What is left of [`REPEAT_ALLOWANCE`].
    repeat_allowance: usize,
    given_up: usize,
}

impl Search<'_> {
    /// Also settles the question for every context that this one extends.
    fn is_unreachable(&mut self, context: &Context) -> bool {
        let mut uncovered = Vec::new();
        let mut extends_unreachable = false;
        for link in context.lineage() {
            if let Some(&is_unreachable) = self.is_unreachable.get(&link) {
                extends_unreachable = is_unreachable;
                break;
            }
            uncovered.push(link);
        }
        if uncovered.is_empty() {
            return extends_unreachable;
        }
        let consistent =
            if extends_unreachable { 0 } else { self.consistent_facts(context, uncovered.len()) };
        for (position, &link) in uncovered.iter().rev().enumerate() {
            self.is_unreachable.insert(link, position >= consistent);
        }
        consistent < uncovered.len()
    }

    /// How many of the context's last `new` facts come before the first contradiction.
    fn consistent_facts(&mut self, context: &Context, new: usize) -> usize {
        let mut repeated = context.length() - new;
        if repeated > RECENT_FACTS {
            match self.repeat_allowance.checked_sub(repeated) {
                Some(left) => self.repeat_allowance = left,
                None => repeated = RECENT_FACTS,
            }
        }
        let facts: Vec<Term> =
            context.latest(repeated + new).iter().map(|fact| self.solution.expand(fact)).collect();
        if !self.is_contradictory(&facts) {
            return new;
        }
        // One bisection settles all the steps in the unreachable code, however many there are.
        let lengths: Vec<usize> = (repeated + 1..facts.len()).collect();
        lengths.partition_point(|&length| !self.is_contradictory(&facts[..length]))
    }

    fn is_contradictory(&mut self, facts: &[Term]) -> bool {
        if facts.iter().any(|fact| fact.is(false)) {
            return true;
        }
        if self.given_up >= 2 * PATIENCE || self.prover.refusal(facts.len()).is_some() {
            return false;
        }
        let mut query = [self.axioms, facts].concat();
        if self.given_up >= PATIENCE {
            query.retain(|fact| !fact.has_quantifier() && !fact.is_nonlinear());
        }
        let answer = self.prover.refute(&query);
        if matches!(answer, Answer::GaveUp(_)) {
            self.given_up += 1;
        }
        matches!(answer, Answer::Valid)
    }
}
