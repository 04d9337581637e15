//! What all provers share: each assumption has a scope of its own in the solver, so that a query pays only for
//! those that differ from the last query's.

use crate::{Answer, Node, Op, Prover, QueryLimits, Term};

/// A query with more assumptions is long, and is solved apart from the others.
const MOST_SCOPES: usize = 20_000;

/// A query with more equations is long too. On a chain of them, Z3's incremental solver takes quadratic time and memory
/// that no limit counts: over 1 GB at this length.
const MOST_EQUATIONS: usize = 5000;

/// How many assumptions all long queries may have together. The solver reads each such query from the start.
const LONG_ALLOWANCE: usize = 1_000_000;

/// The reason for giving up on a long query that the allowance does not cover.
const TOO_LONG: &str = "too much code comes before it";

/// What a long query may spend beyond its limit, so that reading its assumptions does not use the limit up.
const RESOURCES_PER_ASSUMPTION: usize = 200;

/// A search for a contradiction only leads to a warning, so it gets this fraction of the limits.
const CONTRADICTION_SHARE: u32 = 20;

/// A search for a contradiction that would open more scopes is solved apart, since no limit counts opening them.
const MOST_SCOPES_OPENED: usize = 500;

/// A solver with a stack of scopes. It answers `Valid` if the facts cannot all hold.
pub(crate) trait Backend {
    /// Closes all but `kept` scopes, opens one for each fact, and checks. `kept` is 0 after it has given up.
    fn check(&mut self, kept: usize, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer;

    /// Checks these facts alone, substituting definitions away first. No scope is kept afterwards.
    fn check_afresh(&mut self, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer;

    fn spent(&self) -> u64;
}

/// The answer for a solver's own account of why it does not know.
pub(crate) fn gave_up(reason: &str) -> Answer {
    Answer::GaveUp(if reason.to_lowercase().contains("incomplete") {
        "the formula is beyond its decision procedures".into()
    } else {
        "it reached its resource limit".into()
    })
}

pub(crate) struct Scopes<'a, B> {
    backend: B,
    limits: QueryLimits,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
    /// The fact of each open scope.
    assumed: Vec<Term>,
    /// What is left of [`LONG_ALLOWANCE`].
    long_allowance: usize,
}

impl<'a, B: Backend> Scopes<'a, B> {
    pub fn new(backend: B, limits: QueryLimits, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Scopes { backend, limits, is_cancelled, assumed: Vec::new(), long_allowance: LONG_ALLOWANCE }
    }

    pub fn into_backend(self) -> B {
        self.backend
    }

    /// How many of the assumptions the open scopes hold already.
    fn scopes_kept(&self, assumptions: &[Term]) -> usize {
        self.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count()
    }

    fn ask_within(
        &mut self,
        limits: QueryLimits,
        assumptions: &[Term],
        goal: &Term,
        watched: &[Term],
    ) -> Answer {
        if goal.is(true) || assumptions.iter().any(|fact| fact.is(false)) {
            return Answer::Valid;
        } else if (self.is_cancelled)() {
            return Answer::GaveUp("the proof was cancelled".into());
        } else if is_long(assumptions) {
            return self.ask_afresh(limits, assumptions, goal, watched);
        }
        let kept = self.scopes_kept(assumptions);
        self.assumed.truncate(kept);
        self.assumed.extend_from_slice(&assumptions[kept..]);
        self.assumed.push(goal.negated());
        let answer = self.backend.check(kept, &self.assumed[kept..], watched, limits);
        if matches!(answer, Answer::GaveUp(_)) {
            self.assumed.clear();
        }
        answer
    }

    fn ask_afresh(
        &mut self,
        limits: QueryLimits,
        assumptions: &[Term],
        goal: &Term,
        watched: &[Term],
    ) -> Answer {
        let Some(left) = self.long_allowance.checked_sub(assumptions.len()) else {
            return Answer::GaveUp(TOO_LONG.into());
        };
        self.long_allowance = left;
        self.assumed.clear();
        let resources =
            limits.resources.saturating_add((assumptions.len() * RESOURCES_PER_ASSUMPTION) as u32);
        let facts = [assumptions, &[goal.negated()]].concat();
        self.backend.check_afresh(&facts, watched, QueryLimits { resources, ..limits })
    }
}

fn is_long(assumptions: &[Term]) -> bool {
    let equations = assumptions.iter().filter(|fact| matches!(fact.node(), Node::Op(Op::Eq))).count();
    assumptions.len() > MOST_SCOPES || equations > MOST_EQUATIONS
}

impl<B: Backend> Prover for Scopes<'_, B> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        self.ask_within(self.limits, assumptions, goal, watched)
    }

    fn refute(&mut self, facts: &[Term]) -> Answer {
        let limits = QueryLimits {
            resources: self.limits.resources / CONTRADICTION_SHARE,
            time: self.limits.time / CONTRADICTION_SHARE,
        };
        if facts.len() - self.scopes_kept(facts) > MOST_SCOPES_OPENED && !(self.is_cancelled)() {
            return self.ask_afresh(limits, facts, &Term::bool(false), &[]);
        }
        self.ask_within(limits, facts, &Term::bool(false), &[])
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        if (self.is_cancelled)() {
            return Some("the proof was cancelled");
        }
        (assumptions > MOST_SCOPES.max(self.long_allowance)).then_some(TOO_LONG)
    }

    fn spent(&self) -> u64 {
        self.backend.spent()
    }
}
