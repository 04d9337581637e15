//! What the fixpoint and front ends ask of a solver.

use std::fmt;
use std::time::Duration;

use crate::{Int, Term};

/// What one query may cost.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Z3's count of its own work, which does not depend on the machine or its load.
    pub resources: u32,
    /// A backstop, for the parts of Z3 that count too little.
    pub time: Duration,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { resources: 2_000_000, time: Duration::from_secs(10) }
    }
}

/// This build has no solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoSolver;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(Int),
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

pub enum Answer {
    Valid,
    /// The watched terms' values where the assumptions hold and the goal does not.
    Invalid(Vec<Value>),
    /// With the solver's reason.
    GaveUp(String),
}

pub trait Prover {
    /// Whether the assumptions imply the goal. None of the terms has unknowns. A query is cheap when its
    /// assumptions start like those of the one before.
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer;

    /// Says whose budget, if there are budgets, pays for the queries from now on.
    fn charge_to(&mut self, _account: usize) {}

    /// Why it would give up at once on a query with so many assumptions, which then need not be gathered.
    fn refusal(&self, _assumptions: usize) -> Option<&'static str> {
        None
    }

    /// The work done so far, in the units of [`Limits::resources`].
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

/// Runs `work` with a prover on this thread. The prover starts afresh each time, so that no
/// verdict depends on what the thread proved before.
pub fn with_prover<R: Send + Sync>(
    limits: Limits,
    work: impl FnOnce(&mut dyn Prover) -> R + Send + Sync,
) -> Result<R, NoSolver> {
    #[cfg(feature = "z3")]
    return Ok(crate::z3_prover::with_z3(limits, work));
    #[cfg(not(feature = "z3"))]
    {
        _ = (limits, work);
        Err(NoSolver)
    }
}
