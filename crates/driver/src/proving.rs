//! What the languages that prove have in common: the solver, the three outcomes, and the summary.

use cairn_diagnostics::{Diagnostic, count};
use cairn_logic::{Limits, Prover, Tally};

use crate::failure::{self, Status};
use crate::languages::Language;
use crate::unit::Unit;

/// Runs `work` with the solver. In a build without one, it leaves an error that says so.
pub fn with_prover<R: Send + Sync>(
    unit: &mut Unit,
    limits: Limits,
    work: impl FnOnce(&mut dyn Prover, &cairn_diagnostics::Sources) -> R + Send + Sync,
) -> Option<R> {
    let sources = &unit.sources;
    let result = cairn_logic::with_prover(limits, |prover| work(prover, sources));
    if result.is_err() {
        unit.stop_status = Status::Usage;
        unit.diagnostics.push(
            Diagnostic::error(failure::NO_SOLVER, "proving needs Z3, and this cairn was built without it")
                .help("install libz3-dev and build with the default features; `run` needs no solver with `--no-verify` for NanoJS, or without `--prove`"),
        );
    }
    result.ok()
}

/// Keeps a proof's diagnostics. One refuted obligation rejects a program, whatever else is undecided.
pub fn conclude(unit: &mut Unit, (tally, diagnostics): (Tally, Vec<Diagnostic>)) -> Tally {
    unit.diagnostics.extend(diagnostics);
    if tally.refuted == 0 && tally.undecided > 0 {
        unit.stop_status = Status::NoAnswer;
    }
    tally
}

/// The line that `verify` prints for a file.
pub fn summary(
    name: &str,
    &Tally { proved, refuted, undecided, trusted }: &Tally,
    language: &Language,
) -> String {
    let noun = if language.annotated.is_some() { "check" } else { "obligation" };
    let verdict = match (refuted, undecided) {
        (0, 0) => "proved",
        (0, _) => "undecided",
        _ => "not proved",
    };
    let mut line = format!("{name}: {verdict}: {proved} of {}", count(proved + refuted + undecided, noun));
    if undecided > 0 {
        line += &format!(", {undecided} undecided");
    }
    if trusted > 0 {
        line += &format!(", trusting {}", count(trusted, "declaration"));
    }
    cairn_diagnostics::printable(&line)
}
