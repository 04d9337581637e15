//! What the languages that prove have in common: the solver, the three outcomes, and the summary.

use std::sync::atomic::{AtomicBool, Ordering};

use cairn_diagnostics::{Diagnostic, count};
use cairn_logic::{Answer, Limits, Prover, Tally, Term};

use crate::failure::{self, Status};
use crate::languages::Language;
use crate::unit::Unit;

/// Gives up on every query once nobody waits for the result.
struct Abandonable<'a> {
    prover: &'a mut dyn Prover,
    is_abandoned: &'a AtomicBool,
}

impl Prover for Abandonable<'_> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        if self.is_abandoned.load(Ordering::Relaxed) {
            return Answer::GaveUp("the text has changed".into());
        }
        self.prover.ask(assumptions, goal, watched)
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        self.prover.refusal(assumptions)
    }

    fn charge_to(&mut self, account: usize) {
        self.prover.charge_to(account);
    }

    fn spent(&self) -> u64 {
        self.prover.spent()
    }
}

/// Runs `work` with the solver. In a build without one, it leaves an error that says so.
pub fn with_prover<R: Send + Sync>(
    unit: &mut Unit,
    limits: Limits,
    work: impl FnOnce(&mut dyn Prover, &cairn_diagnostics::Sources) -> R + Send + Sync,
) -> Option<R> {
    let (sources, is_abandoned) = (&unit.sources, &*unit.is_abandoned);
    let result =
        cairn_logic::with_prover(limits, |prover| work(&mut Abandonable { prover, is_abandoned }, sources));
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
    let kinds = [(trusted.declarations, "declaration"), (trusted.assumptions, "assumption")];
    let counts: Vec<String> =
        kinds.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
    if !counts.is_empty() {
        line += &format!(", trusting {}", counts.join(" and "));
    }
    cairn_diagnostics::printable(&line)
}

#[cfg(all(test, feature = "z3"))]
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
