//! A prover that gives up on each account once that has had its share of the work.

use rustc_hash::FxHashMap;

use crate::{Answer, Prover, Term};

/// An account's whole allowance is spent once the solver has given up on this many of its queries.
const GIVE_UPS: u64 = 3;

/// A query with more assumptions is refused, since Z3 does not count the time that it takes to read them.
const MOST_ASSUMPTIONS: usize = 5000;

/// Wraps a prover, and gives each account (such as one function) an allowance of its own.
pub struct Budgeted<'a> {
    prover: &'a mut dyn Prover,
    allowance: u64,
    account: usize,
    spent: FxHashMap<usize, u64>,
}

impl<'a> Budgeted<'a> {
    /// Each account may spend `allowance`, in the units of [`Prover::spent`].
    pub fn new(prover: &'a mut dyn Prover, allowance: u64) -> Self {
        Budgeted { prover, allowance, account: 0, spent: FxHashMap::default() }
    }
}

impl Prover for Budgeted<'_> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        if let Some(reason) = self.refusal(assumptions.len()).filter(|_| !goal.is(true)) {
            return Answer::GaveUp(reason.into());
        }
        let before = self.prover.spent();
        let answer = self.prover.ask(assumptions, goal, watched);
        // Where Z3 gives up, it has often counted far less than it did.
        let least = if matches!(answer, Answer::GaveUp(_)) { self.allowance / GIVE_UPS } else { 0 };
        *self.spent.entry(self.account).or_default() += least.max(self.prover.spent() - before);
        answer
    }

    fn refute(&mut self, facts: &[Term]) -> Answer {
        match self.refusal(facts.len()) {
            Some(reason) => Answer::GaveUp(reason.into()),
            None => self.prover.refute(facts),
        }
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        if self.spent.get(&self.account).copied().unwrap_or(0) >= self.allowance {
            return Some("this function's budget is spent");
        }
        (assumptions > MOST_ASSUMPTIONS)
            .then_some("the function is too long")
            .or(self.prover.refusal(assumptions))
    }

    fn charge_to(&mut self, account: usize) {
        self.account = account;
    }

    fn spent(&self) -> u64 {
        self.prover.spent()
    }
}
