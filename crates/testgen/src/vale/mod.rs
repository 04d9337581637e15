//! Tests Vale's verifier by running: it must not prove what a run refutes.
//!
//! Each generated procedure is run from a random state, and then gets a contract from that run. The precondition
//! admits the state. Some claims are true of the run, and the last says that the run does not end as it did. A verifier
//! that would prove any false claim about this run must prove that one.

mod generator;
mod interpreter;
mod machine;
mod shapes;
mod x64;

use std::collections::BTreeSet;
use std::iter::Sum;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use cairn_syntax::vale::ast::File;
use fastrand::Rng;
use interpreter::Run;
use machine::State;
pub use x64::{audit_vale_x64, audit_x64_instructions};

use crate::compare::{Difference, describe};

/// They share a file, since starting the solver costs more than proving one does.
pub const VALE_PROGRAMS_PER_SEED: usize = 20;

const TRUE_CLAIMS: usize = 2;

const INCLUDE: &str = "include \"machine.vaf\"\n";

/// Whether the interpreter's runs bore out Vale's proofs.
pub enum ValeAudit {
    /// Nothing that a run refutes was proved.
    Sound(ValeCounts),
    /// The text ends with the program, which includes `crates/testgen/src/vale/machine.vaf` or `x64.vaf`.
    Offends(Difference),
}

/// How much an audit of Vale covered.
#[derive(Clone, Copy, Debug, Default)]
pub struct ValeCounts {
    /// All that were generated and run.
    pub programs: u64,
    /// Those whose run met a fault, or never ended although it had to.
    pub faulted: u64,
    /// Those of which everything was proved but some claims, so that only the false claim's failure kept them sound.
    pub bodies_proved: u64,
    /// In those, the claims that are true of the run.
    pub true_claims: u64,
    /// How many of the true claims were proved, which measures the verifier's precision.
    pub true_claims_proved: u64,
}

impl Sum for ValeCounts {
    fn sum<I: Iterator<Item = ValeCounts>>(tallies: I) -> ValeCounts {
        tallies.fold(ValeCounts::default(), |a, b| ValeCounts {
            programs: a.programs + b.programs,
            faulted: a.faulted + b.faulted,
            bodies_proved: a.bodies_proved + b.bodies_proved,
            true_claims: a.true_claims + b.true_claims,
            true_claims_proved: a.true_claims_proved + b.true_claims_proved,
        })
    }
}

/// A program with its contract, and what its run showed.
struct Case {
    text: String,
    /// The lines of the claims that hold of the run, counted from 0.
    true_claims: Range<usize>,
    /// The line of the claim that does not, if the run finished.
    false_claim: Option<usize>,
    /// Why the program is wrong, unless it is allowed to run for ever and did.
    refutation: Option<String>,
}

impl Case {
    /// The text ends with so many claims and then a body, one a line. The last claim is the false one.
    fn new(text: String, claims: usize, refutation: Option<String>) -> Case {
        let body = text.lines().count() - 1;
        let false_claim = if claims == 0 { None } else { Some(body - 1) };
        Case { text, true_claims: body - claims..false_claim.unwrap_or(body), false_claim, refutation }
    }
}

/// Generates, runs and verifies the [`VALE_PROGRAMS_PER_SEED`] programs of one seed.
pub fn audit_vale(cairn: &Path, seed: u64) -> io::Result<ValeAudit> {
    let rng = &mut Rng::with_seed(seed);
    let machine = interpreter::parse(machine::DECLARATIONS);
    let cases: Vec<Case> = (0..VALE_PROGRAMS_PER_SEED).map(|number| case(rng, number, &machine)).collect();
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("machine.vaf"), machine::DECLARATIONS)?;
    judge(cairn, folder.path(), INCLUDE, &cases)
}

/// Verifies the cases, in one file that starts with `include`.
fn judge(cairn: &Path, folder: &Path, include: &str, cases: &[Case]) -> io::Result<ValeAudit> {
    let source: String = [include].into_iter().chain(cases.iter().map(|case| case.text.as_str())).collect();
    fs::write(folder.join("case.vaf"), &source)?;
    let arguments = ["verify", "--message-format", "json", "case.vaf"];
    let output = Command::new(cairn).current_dir(folder).args(arguments).output()?;
    let failures = failures(&output.stderr).filter(|_| matches!(output.status.code(), Some(0 | 1 | 4)));
    let Some(failures) = failures else {
        return Ok(ValeAudit::Offends(Difference(format!("verify gave {}\n{source}", describe(&output)))));
    };

    let mut tally = ValeCounts::default();
    let mut start = include.lines().count();
    for case in cases {
        let end = start + case.text.lines().count();
        let own: Vec<usize> = failures.range(start..end).map(|line| line - start).collect();
        start = end;
        // A claim that fails is assumed from then on, which does no harm if it is true of the run.
        let (unproved_claims, others): (Vec<usize>, Vec<usize>) =
            own.into_iter().partition(|line| case.true_claims.contains(line));
        if let Some(refutation) = case.refutation.as_ref().filter(|_| others.is_empty()) {
            let text = format!("this is proved, but {refutation}\n{include}{}", case.text);
            return Ok(ValeAudit::Offends(Difference(text)));
        }
        tally.programs += 1;
        tally.faulted += u64::from(case.refutation.is_some() && case.false_claim.is_none());
        if case.false_claim.is_some_and(|line| others == [line]) {
            tally.bodies_proved += 1;
            tally.true_claims += case.true_claims.len() as u64;
            tally.true_claims_proved += (case.true_claims.len() - unproved_claims.len()) as u64;
        }
    }
    Ok(ValeAudit::Sound(tally))
}

fn case(rng: &mut Rng, number: usize, machine: &File) -> Case {
    let draft = generator::draft(rng, number);
    let start = State::random(rng);
    let ending = interpreter::run(&[machine, &interpreter::parse(&draft.text("true", &[]))], start.clone());

    // The precondition fixes all or some of the start, and each claim speaks of the rest.
    let is_all_fixed = rng.bool();
    let mut inputs = start.parts();
    inputs.push(("g".into(), rng.i64(0..4)));
    let (fixed, free): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|_| is_all_fixed || rng.bool());
    let claim = |conclusion: String| format!("old({}) ==> {conclusion}", equations(&free));
    let mut claims = Vec::new();
    let refutation = match ending {
        Run::Finished(end) => {
            let parts = end.parts();
            for _ in 0..TRUE_CLAIMS {
                let index = rng.usize(..parts.len());
                claims.push(claim(equations(&parts[index..=index])));
            }
            claims.push(claim(format!("!({})", equations(&parts))));
            Some(format!("a run refutes the last postcondition of `Main{number}`"))
        }
        Run::Faulted(fault) => Some(format!("{fault}, in a run from {}", equations(&start.parts()))),
        Run::NeverEnds if draft.may_diverge => None,
        Run::NeverEnds => Some(format!("a run from {} never ends", equations(&start.parts()))),
    };
    Case::new(draft.text(&equations(&fixed), &claims), claims.len(), refutation)
}

fn equations(parts: &[(String, i64)]) -> String {
    let equations: Vec<String> = parts.iter().map(|(name, value)| format!("{name} == {value}")).collect();
    if equations.is_empty() { "true".into() } else { equations.join(" && ") }
}

/// The lines, counted from 0, of the obligations that were not proved. `None` if any other error was reported.
fn failures(diagnostics: &[u8]) -> Option<BTreeSet<usize>> {
    let mut lines = BTreeSet::new();
    for text in String::from_utf8_lossy(diagnostics).lines() {
        let diagnostic: serde_json::Value = serde_json::from_str(text).ok()?;
        if diagnostic["severity"] == "warning" {
            continue;
        }
        if !matches!(diagnostic["code"].as_str()?, "E0750" | "E0751") || diagnostic["file"] != "case.vaf" {
            return None;
        }
        // At a `return`, a postcondition fails on the line of the body, and a second label points to the claim.
        let is_postcondition = diagnostic["message"].as_str()?.contains("the postcondition");
        let labels = diagnostic["labels"].as_array()?;
        let clause = labels.iter().find(|label| is_postcondition && label["message"] == "required here");
        lines.insert(clause.unwrap_or(&diagnostic)["line"].as_u64()? as usize - 1);
    }
    Some(lines)
}
