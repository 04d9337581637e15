//! Compares plain runs of a program with runs that rely on its proof.
//!
//! A proof costs far more than a run, and only a run that fails can show a proof to be wrong. So every input
//! gets a plain run, and `--audit` gets one input for each place that failed.

use std::fs::{self, File};
use std::io;
use std::iter::Sum;
use std::path::Path;
use std::process::{Command, Output};
use std::thread;
use std::time::{Duration, Instant};

use super::library::{BROKEN_PROMISE, Library};
use super::{Case, Input};
use crate::compare::{Difference, describe, error};

/// A mutant may run for ever.
const RUN_LIMIT: Duration = Duration::from_millis(500);
pub(super) const PROOF_LIMIT: Duration = Duration::from_secs(120);

/// Whether runs bore out a verifier's proof.
pub enum Audit {
    /// No run refuted the proof.
    Sound(Counts),
    /// A run refuted the proof, or cairn misbehaved in another way.
    Offends(Difference),
}

/// How much an audit covered. An audit that discards most programs, or proves little, shows little.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Programs that ran.
    pub ran: u64,
    /// Those of them that failed on some input.
    pub failed: u64,
    /// Programs that are ill-typed, or that ran out of time or memory.
    pub discarded: u64,
    /// In the programs that were also given to `verify`.
    pub proved: u64,
    /// All the checks of those programs, proved or not.
    pub checks: u64,
}

impl Sum for Counts {
    fn sum<I: Iterator<Item = Counts>>(tallies: I) -> Counts {
        tallies.fold(Counts::default(), |a, b| Counts {
            ran: a.ran + b.ran,
            failed: a.failed + b.failed,
            discarded: a.discarded + b.discarded,
            proved: a.proved + b.proved,
            checks: a.checks + b.checks,
        })
    }
}

/// Proves and runs the case with the `cairn` binary, and looks for a proved check that fails.
pub fn audit(cairn: &Path, case: &Case) -> io::Result<Audit> {
    let folder = tempfile::tempdir()?;
    let file = format!("case.{}", case.extension);
    fs::write(folder.path().join(&file), &case.source)?;
    let runner = Runner { cairn, folder: folder.path(), file };
    match &case.library {
        Some(library) => audit_library(runner, case, library),
        None => audit_program(runner, case),
    }
}

pub(super) fn offends(text: String) -> io::Result<Audit> {
    Ok(Audit::Offends(Difference(text)))
}

/// `verify` must report each line of the library at which a run of its caller goes wrong.
fn audit_library(runner: Runner, case: &Case, library: &Library) -> io::Result<Audit> {
    let (file, interface) =
        (format!("lib.{}", case.extension), if case.extension == "rh" { "ri" } else { "eti" });
    fs::write(runner.folder.join(&file), &library.source)?;
    for (name, text) in [("host", &library.host), ("lib", &library.interface)] {
        fs::write(runner.folder.join(name).with_extension(interface), text)?;
    }
    let mut wrong_lines = Vec::new();
    for input in &case.inputs {
        let run = runner.start(&["run", "--engine=css", "--max-steps=1000000"], input, PROOF_LIMIT)?;
        let Some(run) = run.filter(|run| matches!(run.status.code(), Some(0 | 3))) else {
            return Ok(Audit::Sound(Counts { discarded: 1, ..Counts::default() }));
        };
        let printed = String::from_utf8_lossy(&run.stdout);
        let mut lines: Vec<&str> =
            printed.lines().filter_map(|line| line.strip_prefix(BROKEN_PROMISE)).collect();
        let place = place(&run);
        if !ran_out(&run) && !asked_for_too_much(&run) {
            lines.extend(place.first().and_then(|place| place.split(':').nth(1)));
        }
        wrong_lines.extend(lines.into_iter().map(|line| (line.to_owned(), input)));
    }
    let ran = Counts { ran: 1, failed: u64::from(!wrong_lines.is_empty()), ..Counts::default() };
    if wrong_lines.is_empty() && !case.is_thorough {
        return Ok(Audit::Sound(ran));
    }
    let runner = Runner { file, ..runner };
    let verdict = runner.start(&["verify", "--message-format=json"], &Input::default(), PROOF_LIMIT)?;
    let Some((verdict, [proved, checks])) = verdict.as_ref().and_then(|it| Some((it, counts(it)?))) else {
        return offends(format!("verify gave {}", describe_limited(verdict)));
    };
    let reported: Vec<String> = String::from_utf8_lossy(&verdict.stderr)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter(|diagnostic| diagnostic["severity"] == "error")
        .map(|error| error["line"].to_string())
        .collect();
    match wrong_lines.iter().find(|(line, _)| !reported.contains(line)) {
        Some((line, input)) => {
            offends(format!("line {line} of the library is proved, but goes wrong on {input:?}"))
        }
        None => Ok(Audit::Sound(Counts { proved, checks, ..ran })),
    }
}

fn audit_program(runner: Runner, case: &Case) -> io::Result<Audit> {
    let (mut finished, mut failures) = (None, Vec::<(&Input, Output)>::new());
    for input in &case.inputs {
        let Some(plain) = runner.start(&["run"], input, RUN_LIMIT)? else { break };
        match plain.status.code() {
            Some(0) => finished = finished.or(Some((input, plain))),
            Some(1) => break,
            Some(3) if ran_out(&plain) => {}
            Some(3) if failures.iter().any(|(_, seen)| place(seen) == place(&plain)) => {}
            Some(3) => failures.push((input, plain)),
            _ => return offends(format!("on {input:?}, a plain run gave {}", describe(&plain))),
        }
    }
    let failed = !failures.is_empty();
    let audited = if failed { &failures[..] } else { finished.as_slice() };
    if audited.is_empty() {
        return Ok(Audit::Sound(Counts { discarded: 1, ..Counts::default() }));
    }
    if !failed && !case.is_thorough {
        return Ok(Audit::Sound(Counts { ran: 1, ..Counts::default() }));
    }

    let unchecked = finished.iter().chain(&failures).take(if case.is_thorough { 2 } else { 0 });
    let runs = audited.iter().map(|run| ("--audit", run)).chain(unchecked.map(|run| ("--prove", run)));
    for (flag, (input, plain)) in runs {
        let actual = runner.start(&["run", flag], input, PROOF_LIMIT)?;
        if !actual.as_ref().is_some_and(|actual| ends_alike(actual, plain)) {
            let (plain, actual) = (describe(plain), describe_limited(actual));
            return offends(format!("on {input:?}, a plain run gave {plain}\n{flag} gave {actual}"));
        }
    }

    let ran = Counts { ran: 1, failed: failed.into(), ..Counts::default() };
    if !case.is_thorough {
        return Ok(Audit::Sound(ran));
    }
    let verdict = runner.start(&["verify"], &Input::default(), PROOF_LIMIT)?;
    let covered = failures.iter().find(|(_, plain)| !asked_for_too_much(plain));
    match verdict.as_ref().and_then(|verdict| Some((verdict.status.code()?, counts(verdict)?))) {
        Some((0, _)) if let Some((input, _)) = covered => {
            offends(format!("it verifies, but fails on {input:?}"))
        }
        Some((0 | 1 | 4, [proved, checks])) => Ok(Audit::Sound(Counts { proved, checks, ..ran })),
        _ => offends(format!("verify gave {}", describe_limited(verdict))),
    }
}

pub(super) fn describe_limited(output: Option<Output>) -> String {
    output.as_ref().map_or("no answer in time".into(), describe)
}

fn ends_alike(a: &Output, b: &Output) -> bool {
    a.status == b.status && a.stdout == b.stdout && error(a, false) == error(b, false)
}

/// Proofs say nothing of memory or of the stack.
pub(super) fn ran_out(output: &Output) -> bool {
    error(output, false).first().is_some_and(|line| line.contains("memory") || line.contains("stack"))
}

/// No proof rules out a size above the limit, although `--prove` must keep the test for it.
fn asked_for_too_much(output: &Output) -> bool {
    error(output, false).first().is_some_and(|line| line.contains("is too large"))
}

/// Where a run failed and where that function was called, without the values that it failed with.
pub(super) fn place(output: &Output) -> Vec<String> {
    error(output, false).into_iter().skip(1).take(2).collect()
}

/// The numbers in `P of N checks`.
pub(super) fn counts(verdict: &Output) -> Option<[u64; 2]> {
    let text = String::from_utf8_lossy(&verdict.stdout);
    let words: Vec<&str> = text.split_whitespace().collect();
    words.windows(4).find_map(|window| match window {
        [proved, "of", all, noun] if noun.starts_with("check") => {
            Some([proved.parse().ok()?, all.parse().ok()?])
        }
        _ => None,
    })
}

pub(super) struct Runner<'a> {
    pub(super) cairn: &'a Path,
    pub(super) folder: &'a Path,
    pub(super) file: String,
}

impl Runner<'_> {
    /// How cairn ends, unless it takes longer than `limit`.
    pub(super) fn start(
        &self,
        command: &[&str],
        input: &Input,
        limit: Duration,
    ) -> io::Result<Option<Output>> {
        let [stdin, stdout, stderr] = ["in", "out", "err"].map(|name| self.folder.join(name));
        fs::write(&stdin, &input.text)?;
        let mut child = Command::new(self.cairn)
            .current_dir(self.folder)
            .args(command)
            .arg(&self.file)
            .args(&input.arguments)
            .env_remove("CAIRN_GC_STRESS")
            .env("CAIRN_MAX_HEAP", "64M")
            .stdin(File::open(&stdin)?)
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?)
            .spawn()?;
        let start = Instant::now();
        while start.elapsed() < limit {
            if let Some(status) = child.try_wait()? {
                return Ok(Some(Output { status, stdout: fs::read(stdout)?, stderr: fs::read(stderr)? }));
            }
            thread::sleep(Duration::from_millis(1));
        }
        child.kill()?;
        child.wait()?;
        Ok(None)
    }
}
