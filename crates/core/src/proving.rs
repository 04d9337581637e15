//! What the languages that prove have in common: the solver, the three outcomes, and the summary.

use cairn_diagnostics::{Diagnostic, Sources, count, printable};
use cairn_logic::{Prover, QueryLimits, Tally, Termination, with_prover as lend_prover};

use crate::failure::Status;
use crate::language::Language;
use crate::unit::Unit;

/// Runs `work` with the host's solver, or else leaves an error that says why it cannot.
pub(crate) fn with_prover<R: Send + Sync>(
    unit: &mut Unit,
    limits: QueryLimits,
    work: impl FnOnce(&mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Option<R> {
    match try_prover(unit, limits, work) {
        Ok(result) => Some(result),
        Err(error) => {
            unit.error_status = Status::Usage;
            unit.diagnostics.push(error);
            None
        }
    }
}

pub(crate) fn try_prover<R: Send + Sync>(
    unit: &Unit,
    limits: QueryLimits,
    work: impl FnOnce(&mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Result<R, Diagnostic> {
    let Unit { host, sources, .. } = unit;
    lend_prover(
        |request| host.prove(request),
        limits,
        &|| host.is_cancelled(),
        |prover| work(prover, sources),
    )
}

/// Keeps a proof's diagnostics. One refuted obligation rejects a program, whatever else is undecided.
pub(crate) fn conclude(unit: &mut Unit, (tally, diagnostics): (Tally, Vec<Diagnostic>)) -> Tally {
    unit.diagnostics.extend(diagnostics);
    if tally.refuted == 0 && tally.undecided > 0 {
        unit.error_status = Status::NoAnswer;
    }
    tally
}

/// How a program's proof came out.
#[derive(Clone, Copy)]
pub struct Proof {
    /// The numbers of obligations and of trusted facts.
    pub tally: Tally,
    pub(crate) language: &'static Language,
}

impl Proof {
    /// `proved`, `undecided` or `not proved`.
    pub fn outcome(&self) -> &'static str {
        match (self.tally.refuted, self.tally.undecided) {
            (0, 0) => "proved",
            (0, _) => "undecided",
            _ => "not proved",
        }
    }

    /// How many obligations there are.
    pub fn total(&self) -> usize {
        self.tally.proved + self.tally.refuted + self.tally.undecided
    }

    /// The line that `verify` prints for the file of this name.
    pub fn summary(&self, name: &str) -> String {
        let Tally { proved, undecided, trusted, termination, .. } = self.tally;
        let noun = if self.language.proves_checks() { "check" } else { "obligation" };
        let mut line = format!("{name}: {}: {proved} of {}", self.outcome(), count(self.total(), noun));
        if undecided > 0 {
            line += &format!(", {undecided} undecided");
        }
        match termination {
            Some(Termination { is_whole: true, .. }) => line += ", termination proved",
            Some(Termination { proved: proved @ 1.., total, .. }) => {
                line += &format!(", termination proved for {proved} of the {total} loops and recursions");
            }
            _ => {}
        }
        let mut joint = ", trusting";
        for (number, noun) in [(trusted.declarations, "declaration"), (trusted.assumptions, "assumption")] {
            if number > 0 {
                line += &format!("{joint} {}", count(number, noun));
                joint = " and";
            }
        }
        printable(&line)
    }
}
