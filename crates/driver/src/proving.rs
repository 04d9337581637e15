//! What the languages that prove have in common: the solver, the three outcomes, and the summary.

use std::sync::atomic::Ordering;

use cairn_diagnostics::{Diagnostic, Sources, count};
use cairn_logic::{Limits, Prover, SolverError, Tally};

use crate::failure::Status;
use crate::languages::Language;
use crate::solver;
use crate::unit::Unit;

/// Runs `work` with the solver, or else leaves an error that says why it cannot.
pub fn with_prover<R: Send + Sync>(
    unit: &mut Unit,
    limits: Limits,
    work: impl FnOnce(&mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Option<R> {
    try_prover(unit, limits, work)
        .map_err(|error| {
            unit.stop_status = Status::Usage;
            unit.diagnostics.push(solver::explain(&error, unit.options.solver.as_ref()));
        })
        .ok()
}

pub fn try_prover<R: Send + Sync>(
    unit: &Unit,
    limits: Limits,
    work: impl FnOnce(&mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Result<R, SolverError> {
    let is_abandoned = || unit.is_abandoned.load(Ordering::Relaxed);
    solver::choose(unit.options.solver.as_ref())
        .with_prover(limits, &is_abandoned, |prover| work(prover, &unit.sources))
}

/// Keeps a proof's diagnostics. One refuted obligation rejects a program, whatever else is undecided.
pub fn conclude(unit: &mut Unit, (tally, diagnostics): (Tally, Vec<Diagnostic>)) -> Tally {
    unit.diagnostics.extend(diagnostics);
    if tally.refuted == 0 && tally.undecided > 0 {
        unit.stop_status = Status::NoAnswer;
    }
    tally
}

/// `proved`, `undecided` or `not proved`.
pub fn outcome(tally: &Tally) -> &'static str {
    match (tally.refuted, tally.undecided) {
        (0, 0) => "proved",
        (0, _) => "undecided",
        _ => "not proved",
    }
}

/// The line that `verify` prints for a file.
pub fn summary(name: &str, tally: &Tally, language: &Language) -> String {
    let &Tally { proved, refuted, undecided, trusted } = tally;
    let noun = if language.annotated.is_some() { "check" } else { "obligation" };
    let verdict = outcome(tally);
    let mut line = format!("{name}: {verdict}: {proved} of {}", count(proved + refuted + undecided, noun));
    if undecided > 0 {
        line += &format!(", {undecided} undecided");
    }
    let kinds = [(trusted.declarations, "declaration"), (trusted.assumptions, "assumption")];
    let counts: Vec<String> =
        kinds.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
    if !counts.is_empty() {
        line += &format!(", trusting {}", counts.join(" and "));
    }
    cairn_diagnostics::printable(&line)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::Options;
    use crate::input::Input;

    #[test]
    fn an_abandoned_proof_decides_nothing() {
        let options = Options { lang: Some("imp".into()), ..Options::default() };
        let input = Input::Inline("if x > 0 then y := 1 / x else skip".as_ref());
        let verdicts = [false, true].map(|is_abandoned| {
            let Ok(mut unit) = Unit::load(&input, &options) else { panic!("it was not loaded") };
            unit.is_abandoned.store(is_abandoned, Ordering::Relaxed);
            crate::safety::verify(&mut unit).map(|tally| (tally.proved, tally.undecided))
        });
        assert_eq!(verdicts, [Some((1, 0)), Some((0, 1))]);
    }
}
