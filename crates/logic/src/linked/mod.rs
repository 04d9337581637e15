//! The prover on the Z3 library.
//!
//! Terms go one way, from ours to Z3's, and models are read by evaluation, which works alike from Z3 4.8.12 on.

mod terms;
mod watchdog;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use z3::{Config, Context, Params, SatResult, StatisticsValue, Tactic};

use self::terms::Terms;
use self::watchdog::Watchdog;
use crate::scopes::{Backend, Scopes, gave_up};
use crate::{Answer, ProofRequest, QueryLimits, Solver, SolverError, Term};

/// What Z3 needs in order to start.
const LEAST_MEMORY: u64 = 40 << 20;

/// The Z3 library, in this process.
pub struct LinkedZ3 {
    /// How many more bytes the process may allocate, if there is a cap.
    pub free_memory: fn() -> Option<u64>,
}

impl Solver for LinkedZ3 {
    fn carry_out(&self, request: ProofRequest) -> Result<(), SolverError> {
        thread_local!(static HAS_PROVED: Cell<bool> = const { Cell::new(false) });
        let free_at_start = (self.free_memory)();
        if free_at_start.is_some_and(|free| free < LEAST_MEMORY) {
            return Err(SolverError::OutOfMemory);
        }
        // Z3 does not survive a failed allocation, so it is stopped while its tables still have room to grow.
        let ran_short = AtomicBool::new(false);
        let is_short = || {
            if free_at_start.is_some_and(|start| (self.free_memory)().is_some_and(|free| free < start / 4)) {
                ran_short.store(true, Ordering::Relaxed);
            }
            ran_short.load(Ordering::Relaxed)
        };
        let must_stop = || (request.is_cancelled)() || is_short();
        let mut run = || {
            let context = Context::thread_local();
            let handle = context.handle();
            Watchdog::during(&|| handle.interrupt(), &must_stop, |watchdog| {
                let backend =
                    Z3 { watchdog, incremental: None, terms: Terms::default(), spent: 0, counted: 0 };
                (request.work)(&mut Scopes::new(backend, request.limits, &must_stop));
            })
        };
        // A context takes as long to make as a small file does to prove, and the thread's own is still fresh.
        let started = if HAS_PROVED.replace(true) { z3::with_z3_config(&Config::new(), run) } else { run() };
        started.map_err(|cause| SolverError::NoThread(cause.to_string()))?;
        if ran_short.into_inner() { Err(SolverError::OutOfMemory) } else { Ok(()) }
    }
}

struct Z3<'a> {
    watchdog: &'a Watchdog,
    /// Made at the first query that needs it.
    incremental: Option<Incremental>,
    terms: Terms,
    spent: u64,
    /// Z3's own count when it was last read, which wraps.
    counted: u32,
}

struct Incremental {
    solver: z3::Solver,
    scopes: usize,
    resources: u32,
}

impl Backend for Z3<'_> {
    fn check(&mut self, kept: usize, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer {
        let fresh = || Incremental { solver: z3::Solver::new(), scopes: 0, resources: 0 };
        let Incremental { solver, scopes, resources } = self.incremental.take().unwrap_or_else(fresh);
        if resources != limits.resources {
            limit(&solver, limits);
        }
        solver.pop((scopes - kept) as u32);
        for fact in facts {
            solver.push();
            solver.assert(self.terms.formula(fact));
        }
        let answer = self.answer(&solver, watched, limits);
        // A solver that was stopped part way is not to be relied on again.
        if !matches!(answer, Answer::GaveUp(_)) {
            self.incremental =
                Some(Incremental { solver, scopes: kept + facts.len(), resources: limits.resources });
        }
        answer
    }

    fn check_afresh(&mut self, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer {
        let tactic =
            Tactic::new("simplify").and_then(&Tactic::new("solve-eqs")).and_then(&Tactic::new("smt"));
        let solver = tactic.solver();
        limit(&solver, limits);
        for fact in facts {
            solver.assert(self.terms.formula(fact));
        }
        self.answer(&solver, watched, limits)
    }

    fn spent(&self) -> u64 {
        self.spent
    }
}

fn limit(solver: &z3::Solver, limits: QueryLimits) {
    let mut params = Params::new();
    params.set_u32("rlimit", limits.resources);
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
}

impl Z3<'_> {
    fn answer(&mut self, solver: &z3::Solver, watched: &[Term], limits: QueryLimits) -> Answer {
        let result = self.watchdog.within(limits.time, || solver.check());
        if let Some(StatisticsValue::UInt(count)) = solver.get_statistics().value("rlimit count") {
            self.spent += u64::from(count.wrapping_sub(self.counted));
            self.counted = count;
        }
        match result {
            Some(SatResult::Unsat) => Answer::Valid,
            Some(SatResult::Sat) if watched.is_empty() => Answer::Invalid(Vec::new()),
            Some(SatResult::Sat) => match solver.get_model() {
                Some(model) => {
                    Answer::Invalid(watched.iter().map(|term| self.terms.value(&model, term)).collect())
                }
                None => gave_up("no model"),
            },
            Some(SatResult::Unknown) => gave_up(&solver.get_reason_unknown().unwrap_or_default()),
            None => {
                // An interrupt that came as the query ended stays in force until another check starts.
                let idle = z3::Solver::new();
                limit(&idle, limits);
                idle.check();
                gave_up("timeout")
            }
        }
    }
}
