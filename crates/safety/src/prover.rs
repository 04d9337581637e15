//! The prover for encoded formulas, which knows what their quantifiers and products mean.

use cairn_logic::products::{self, with_real_products};
use cairn_logic::{Answer, Budgeted, Prover, Term};

use crate::instances::{Instances, Query};

/// What one function may cost the solver: a few seconds' work.
const BUDGET: u64 = 12_000_000;
/// The rounds of instances when it insists. Most queries are about guesses, and get only one.
const ROUNDS: usize = 3;

pub struct EncodedProver<'a> {
    solver: Budgeted<'a>,
    instances: Instances,
    /// The rounds of instances when it asks.
    rounds: usize,
    /// Whether some proof has needed real multiplication.
    pub has_multiplied: bool,
}

impl<'a> EncodedProver<'a> {
    pub fn new(solver: &'a mut dyn Prover) -> Self {
        EncodedProver {
            solver: Budgeted::new(solver, BUDGET),
            instances: Instances::default(),
            rounds: 1,
            has_multiplied: false,
        }
    }

    /// One whose counterexamples are for showing, and so must meet every instance that a proof would use.
    pub fn for_counterexamples(solver: &'a mut dyn Prover) -> Self {
        EncodedProver { rounds: ROUNDS, ..EncodedProver::new(solver) }
    }

    /// `None` if there is nothing to replace, or the solver would refuse the query anyway.
    fn without_quantifiers(
        &mut self,
        assumptions: &[Term],
        goal: &Term,
        watched: &[Term],
        rounds: usize,
    ) -> Option<Query> {
        let has_quantifier = assumptions.iter().chain(watched).chain([goal]).any(Term::has_quantifier);
        let is_asked = !goal.is(true) && self.refusal(assumptions.len()).is_none();
        (has_quantifier && is_asked).then(|| self.instances.query(assumptions, goal, watched, rounds))
    }
}

impl Prover for EncodedProver<'_> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        match self.without_quantifiers(assumptions, goal, watched, self.rounds) {
            Some(query) => self.solver.ask(&query.assumptions, &query.goal, &query.watched),
            None => self.solver.ask(assumptions, goal, watched),
        }
    }

    /// With more instances, and then with real multiplication.
    fn insist(&mut self, assumptions: &[Term], goal: &Term) -> Option<Answer> {
        let query = self.without_quantifiers(assumptions, goal, &[], ROUNDS);
        let (assumptions, goal) =
            query.as_ref().map_or((assumptions, goal), |it| (&it.assumptions, &it.goal));
        let answer = query.as_ref().map(|_| self.solver.ask(assumptions, goal, &[]));
        if matches!(answer, Some(Answer::Valid | Answer::GaveUp(_))) {
            return answer;
        }
        let real: Vec<Term> = assumptions.iter().map(with_real_products).collect();
        let real_goal = with_real_products(goal);
        if real == assumptions && real_goal == *goal {
            return answer;
        }
        let answer = products::ask(&mut self.solver, &real, &real_goal, &[]);
        self.has_multiplied |= matches!(answer, Answer::Valid);
        Some(answer)
    }

    fn refute(&mut self, facts: &[Term]) -> Answer {
        let query = self.without_quantifiers(facts, &Term::bool(false), &[], 1);
        self.solver.refute(query.as_ref().map_or(facts, |it| &it.assumptions))
    }

    fn charge_to(&mut self, account: usize) {
        self.solver.charge_to(account);
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        self.solver.refusal(assumptions)
    }

    fn spent(&self) -> u64 {
        self.solver.spent()
    }
}
