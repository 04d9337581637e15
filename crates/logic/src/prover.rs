//! What the fixpoint and front ends ask of a solver.

use std::fmt;
use std::time::Duration;

use crate::{Int, Term};

/// What one query may cost.
#[derive(Clone, Copy, Debug)]
pub struct QueryLimits {
    /// Z3's count of its own work, which does not depend on the machine or its load.
    pub resources: u32,
    /// A backstop, for the parts of Z3 that count too little.
    pub time: Duration,
}

impl Default for QueryLimits {
    fn default() -> QueryLimits {
        QueryLimits { resources: 2_000_000, time: Duration::from_secs(10) }
    }
}

/// What a counterexample makes of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// The value of a term of sort `Int`.
    Int(Int),
    /// The truth of a formula.
    Bool(bool),
    /// Of an opaque sort, or one that the model leaves undecided.
    Other,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(int) => int.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Other => f.write_str("?"),
        }
    }
}

/// A prover's reply to one query.
pub enum Answer {
    /// The assumptions imply the goal.
    Valid,
    /// The watched terms' values where the assumptions hold and the goal does not.
    Invalid(Vec<Value>),
    /// With the solver's reason.
    GaveUp(String),
}

/// Answers the queries of one proof. It may answer `Valid` only when that is so, and may always give up.
pub trait Prover {
    /// Whether the assumptions imply the goal. None of the terms has unknowns. A query is cheap when its
    /// assumptions start like those of the one before.
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer;

    /// Asks again, after a counterexample that may be due to what the terms leave out of their meaning. A prover
    /// that has nothing to add answers `None`.
    fn insist(&mut self, _assumptions: &[Term], _goal: &Term) -> Option<Answer> {
        None
    }

    /// A brief search for a contradiction. The answer is `Valid` if the facts cannot all hold.
    fn refute(&mut self, facts: &[Term]) -> Answer;

    /// Says whose budget, if there are budgets, pays for the queries from now on.
    fn charge_to(&mut self, _account: usize) {}

    /// Why it would give up at once on a query with so many assumptions, which then need not be gathered.
    fn refusal(&self, _assumptions: usize) -> Option<&'static str> {
        None
    }

    /// The work done so far, in the units of [`QueryLimits::resources`].
    fn spent(&self) -> u64;

    /// The conjuncts without those that the rest and the assumptions imply. Later ones go first.
    fn without_redundant(&mut self, assumptions: &[Term], mut conjuncts: Vec<Term>) -> Vec<Term> {
        for index in (0..conjuncts.len()).rev() {
            let conjunct = conjuncts.remove(index);
            let others = [assumptions, &conjuncts].concat();
            if !matches!(self.ask(&others, &conjunct, &[]), Answer::Valid) {
                conjuncts.insert(index, conjunct);
            }
        }
        conjuncts
    }
}

/// Work for a prover.
pub struct ProofRequest<'a> {
    /// What each of the work's queries may cost.
    pub limits: QueryLimits,
    /// Once this holds, the query in progress and all later ones give up. Another thread may call it.
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Called at most once.
    pub work: &'a mut (dyn FnMut(&mut dyn Prover) + Send + Sync),
}

/// A source of provers. Each starts afresh, so that no verdict depends on what was proved before.
pub trait Solver: Sync {
    /// After an error, the answers that the work was given are not to be used.
    fn carry_out(&self, request: ProofRequest) -> Result<(), SolverError>;
}

/// Runs `work` with a prover on this thread. `carry_out` does as [`Solver::carry_out`] does.
pub fn with_prover<R: Send + Sync, E>(
    carry_out: impl FnOnce(ProofRequest) -> Result<(), E>,
    limits: QueryLimits,
    is_cancelled: &(dyn Fn() -> bool + Sync),
    work: impl FnOnce(&mut dyn Prover) -> R + Send + Sync,
) -> Result<R, E> {
    let mut work = Some(work);
    let mut result = None;
    let work = &mut |prover: &mut dyn Prover| result = work.take().map(|work| work(prover));
    carry_out(ProofRequest { limits, is_cancelled, work })?;
    Ok(result.expect("a solver that reports no error has done the work"))
}

/// Why a solver cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SolverError {
    /// It cannot be started, for this reason.
    Missing(String),
    /// It does not answer as the standard says. This is what it said, which may be nothing.
    NotSmtLib(String),
    /// The process's cap on memory leaves the solver too little room.
    OutOfMemory,
    /// With the system's reason.
    NoThread(String),
}
