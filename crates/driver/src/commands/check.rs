//! `cairn check` and `cairn verify`: take many programs at once, and report in the order in which they were named.

use std::collections::HashSet;
use std::env;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cairn_core::{Proof, Report, Status, codes, failure, languages};
use cairn_diagnostics::{Diagnostic, Sources, count};
use cairn_runtime::os;
use rayon::prelude::*;
use serde::Serialize;

use super::program;
use crate::cli::{Check, MessageFormat, Verify};
use crate::report::{Reporter, Result};
use crate::system::deadline::Deadline;
use crate::system::folders::{Found, Wanted, meant_name};
use crate::system::host::System;
use crate::system::progress::Progress;
use crate::system::threads;

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Types,
    Proofs,
}

impl Depth {
    fn verb(self) -> &'static str {
        if self == Depth::Types { "checked" } else { "verified" }
    }
}

/// What came of one file.
struct FileReport {
    status: Status,
    /// Rendered already, since their sources are not kept.
    diagnostics: Vec<String>,
    /// If its proof came to an end.
    proof: Option<Proof>,
    /// Its line of standard output, if another process has made that.
    line: Option<String>,
}

impl FileReport {
    fn of_error(status: Status, error: &Diagnostic, reporter: &Reporter) -> FileReport {
        FileReport {
            status,
            diagnostics: vec![reporter.render(error, &Sources::new())],
            proof: None,
            line: None,
        }
    }

    fn to_json(&self, file: &str) -> String {
        #[derive(Serialize)]
        struct Line<'a> {
            file: &'a str,
            outcome: &'a str,
            proved: usize,
            total: usize,
            trusted: usize,
            /// Only for a program that gives a measure.
            #[serde(skip_serializing_if = "Option::is_none")]
            terminates: Option<bool>,
        }
        let outcome = match (self.proof, self.status) {
            (Some(proof), _) => proof.outcome(),
            (None, Status::Rejected) => "rejected",
            (None, Status::NoAnswer) => "undecided",
            (None, _) => "error",
        };
        let tally = self.proof.map(|proof| proof.tally).unwrap_or_default();
        let total = self.proof.map_or(0, |proof| proof.total());
        let line = Line {
            file,
            outcome,
            proved: tally.proved,
            total,
            trusted: tally.trusted.total(),
            terminates: tally.termination.map(|it| it.is_whole),
        };
        serde_json::to_string(&line).expect("strings and numbers have a form in JSON")
    }
}

/// The files of one command. The watchdog of `--timeout` shares it, to report those that are done.
struct Batch {
    depth: Depth,
    format: MessageFormat,
    has_summary: bool,
    /// `None` stands for a folder that gave no files.
    names: Vec<Option<String>>,
    reports: Mutex<Vec<Option<FileReport>>>,
}

impl Batch {
    /// Only the first call reports. `limit` is why some files may have no report.
    fn report(&self, limit: Option<Duration>, reporter: &Reporter) -> Result<Status> {
        let mut slots = self.reports.lock().unwrap_or_else(PoisonError::into_inner);
        if slots.is_empty() {
            return Ok(Status::NoAnswer);
        }
        let late = |name: &Option<String>| {
            let subject =
                format!("the proof of {}", failure::shown(Path::new(name.as_deref().unwrap_or("."))));
            FileReport::of_error(
                Status::NoAnswer,
                &failure::too_late(&subject, limit.unwrap_or_default()),
                reporter,
            )
        };
        let reports: Vec<FileReport> =
            slots.drain(..).zip(&self.names).map(|(slot, name)| slot.unwrap_or_else(|| late(name))).collect();

        // A fault in an interface is found again by each program that uses it.
        let mut seen = HashSet::new();
        for (file, name) in reports.iter().zip(&self.names) {
            for report in file.diagnostics.iter().filter(|report| seen.insert(*report)) {
                reporter.write(report);
            }
            match (name, self.format, file.proof) {
                _ if let Some(line) = &file.line => reporter.print(line)?,
                (Some(name), MessageFormat::Json, _) => reporter.print(&file.to_json(name))?,
                (Some(name), _, Some(proof)) => reporter.print(&proof.summary(name))?,
                _ => {}
            }
        }
        if self.has_summary {
            reporter.write(&summary(&reports, self.depth));
        }
        Ok(reports.iter().map(|file| file.status).max().unwrap_or(Status::Success))
    }
}

pub fn check(check: &Check, reporter: &Reporter) -> Result<Status> {
    check_all(check, Depth::Types, MessageFormat::Text, None, reporter)
}

pub fn verify(verify: &Verify, reporter: &Reporter) -> Result<Status> {
    check_all(&verify.check, Depth::Proofs, verify.format, verify.timeout, reporter)
}

fn check_all(
    check: &Check,
    depth: Depth,
    format: MessageFormat,
    timeout: Option<Duration>,
    reporter: &Reporter,
) -> Result<Status> {
    let Check { paths, options, .. } = check;
    let wanted = match &options.lang {
        Some(name) => Wanted::Only(languages::named(name)?),
        None if depth == Depth::Proofs => Wanted::Provable,
        None => Wanted::Any,
    };
    // With `-e` there is no path, and `-` stands for that text as it does for standard input.
    let named = if paths.is_empty() { &["-".into()][..] } else { paths };
    let Found { programs: inputs, passed_over } = Found::at(named, wanted);
    name_passed_over(&passed_over, reporter);
    let total = inputs.len();
    let is_alone = total == 1;
    let batch = Arc::new(Batch {
        depth,
        format,
        has_summary: reporter.is_for_people() && (!is_alone || paths.iter().any(|path| path.is_dir())),
        names: inputs.iter().map(|input| Some(program::name(Some(input.as_ref().ok()?), options))).collect(),
        reports: Mutex::new(inputs.iter().map(|_| None).collect()),
    });
    let watch = |limit| {
        let batch = batch.clone();
        Deadline::start(limit, reporter, move |reporter| _ = batch.report(Some(limit), reporter))
    };
    let deadline = timeout.map(watch).transpose()?;

    let progress =
        if !is_alone && reporter.is_for_people() { Progress::on_terminal() } else { Progress::default() };
    let done = AtomicUsize::new(0);
    // One at a time, so that a slow file holds up no others.
    inputs.into_par_iter().enumerate().with_max_len(1).for_each(|(index, input)| {
        let file = match input.map_err(|unread| unread.error) {
            Ok(path) if !is_alone && could_exhaust_memory(&path) => {
                check_apart(&path, depth, format, timeout, check, reporter)
            }
            input => check_one(input, is_alone, depth, check, reporter),
        };
        if let Some(slot) = batch.reports.lock().unwrap_or_else(PoisonError::into_inner).get_mut(index) {
            *slot = Some(file);
        }
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        progress.show(|| format!("{} {done} of {total} files", depth.verb()));
    });
    progress.erase();
    drop(deadline);
    batch.report(None, reporter)
}

/// A warning for each file that is nearly a program, and one line for the rest.
fn name_passed_over(files: &[PathBuf], reporter: &Reporter) {
    const MOST_LISTED: usize = 20;
    let mut others = Vec::new();
    for file in files {
        let Some(meant) = meant_name(file) else {
            others.push(failure::shown(file));
            continue;
        };
        let warning =
            Diagnostic::warning(codes::PASSED_OVER, format!("{} was passed over", failure::shown(file)));
        let help = format!("if it is a program, rename it to {}", failure::shown(&meant));
        reporter.write(&reporter.render(&warning.help(help), &Sources::new()));
    }
    if !others.is_empty() && reporter.is_for_people() {
        let more = if others.len() > MOST_LISTED { ", ..." } else { "" };
        let listed = others[..others.len().min(MOST_LISTED)].join(", ");
        reporter
            .write(&format!("passed over {} of no language: {listed}{more}\n", count(others.len(), "file")));
    }
}

/// A process that runs out of memory ends, and would take the other files with it.
fn could_exhaust_memory(path: &Path) -> bool {
    /// More than a check has been seen to need for each byte of source.
    const GROWTH: u64 = 1000;
    let memory = os::memory_cap().unwrap_or(u64::MAX).min(os::physical_memory());
    path.metadata().is_ok_and(|file| file.len().saturating_mul(GROWTH) > memory / 4)
}

/// Checks a large file in a process of its own, one at a time.
fn check_apart(
    path: &Path,
    depth: Depth,
    format: MessageFormat,
    timeout: Option<Duration>,
    check: &Check,
    reporter: &Reporter,
) -> FileReport {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let words: &[&str] = match (depth, format) {
        (Depth::Types, _) => &["check"],
        (Depth::Proofs, MessageFormat::Text) => &["verify"],
        (Depth::Proofs, MessageFormat::Json) => &["verify", "--format=json"],
    };
    let ended = env::current_exe().and_then(|cairn| {
        let mut command = Command::new(cairn);
        command.args(words).args(reporter.flags()).args(check.options.to_arguments());
        // The watchdog ends only this process, so the other needs its own.
        command.args(timeout.map(|limit| format!("--timeout={}", limit.as_secs_f64())));
        command.args(check.deny_warnings.then_some("--deny-warnings")).arg("--").arg(path).output()
    });
    let ended = match ended {
        Ok(ended) => ended,
        Err(cause) => return FileReport::of_error(Status::Usage, &threads::no_threads(&cause), reporter),
    };
    let [out, err] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match ended.status.code().and_then(Status::numbered) {
        Some(status) if status != Status::Usage || !err.contains(codes::NO_MEMORY.as_str()) => {
            FileReport { status, diagnostics: vec![err], proof: None, line: Some(out) }
        }
        _ => {
            let mut error = threads::out_of_memory();
            error.message += &format!(", for {}", failure::shown(path));
            FileReport::of_error(Status::Usage, &error, reporter)
        }
    }
}

fn summary(reports: &[FileReport], depth: Depth) -> String {
    let outcomes = [
        (Status::Success, "passed"),
        (Status::Rejected, "rejected"),
        (Status::NoAnswer, "undecided"),
        (Status::Usage, "could not be handled"),
    ];
    let counts = outcomes.into_iter().filter_map(|(status, word)| {
        let files = reports.iter().filter(|file| file.status == status).count();
        (files > 0 || status == Status::Success).then(|| format!("{files} {word}"))
    });
    format!("{} {}: {}\n", depth.verb(), count(reports.len(), "file"), counts.collect::<Vec<_>>().join(", "))
}

fn check_one(
    input: std::result::Result<PathBuf, Diagnostic>,
    is_alone: bool,
    depth: Depth,
    Check { options, deny_warnings, .. }: &Check,
    reporter: &Reporter,
) -> FileReport {
    let request = match input.and_then(|path| program::request(Some(&path), options)) {
        Ok(request) => request,
        Err(error) => return FileReport::of_error(Status::Usage, &error, reporter),
    };
    let name = request.input.name();
    let host = if is_alone {
        program::host(&request, options, reporter)
    } else {
        System::new(options.solver.clone(), None)
    };
    let work = || {
        let Report { value, mut status, mut diagnostics, files } = match depth {
            Depth::Types => cairn_core::check(&host, &request).map(|()| None),
            Depth::Proofs => cairn_core::verify(&host, &request).map(Some),
        };
        let proof = value.flatten();
        if *deny_warnings
            && matches!(status, Status::Success | Status::NoAnswer)
            && let Some(denial) = denial(&name, &diagnostics, proof)
        {
            diagnostics.push(denial);
            status = Status::Rejected;
        }
        FileReport {
            status,
            diagnostics: reporter.render_all(&diagnostics, &files.sources),
            proof,
            line: None,
        }
    };
    // A bug that one file brings out must not stop the rest.
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| FileReport::of_error(Status::Usage, &failure::bug(Path::new(&name)), reporter))
}

/// What `--deny-warnings` holds against a file.
fn denial(name: &str, diagnostics: &[Diagnostic], proof: Option<Proof>) -> Option<Diagnostic> {
    let warnings = diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()).count();
    let trusted = proof.map_or(0, |proof| proof.tally.trusted.in_root);
    let (fault, help) = match (warnings, trusted) {
        (0, 0) => return None,
        (_, 0) => (format!("has {}", count(warnings, "warning")), "mend what each warning says"),
        _ => (
            format!("takes {} of its own on trust", count(trusted, "fact")),
            "prove what it assumes, or define what it only declares",
        ),
    };
    let message = format!("{} {fault}, which `--deny-warnings` forbids", failure::shown(Path::new(name)));
    Some(Diagnostic::error(codes::DENIED, message).help(help))
}
