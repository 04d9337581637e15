//! `cairn check` and `cairn verify`: take many programs at once, and report in the order in which they were named.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cairn_diagnostics::{Diagnostic, Sources, count};
use cairn_logic::Tally;
use rayon::prelude::*;
use serde::Serialize;

use crate::cli::{Check, MessageFormat, Options, Verify};
use crate::deadline::{Deadline, too_late};
use crate::failure::{self, Failure, Result, Status};
use crate::input::{self, Input};
use crate::languages::{self, Language};
use crate::progress::Progress;
use crate::proving;
use crate::report::Reporter;
use crate::unit::Unit;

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
struct Verdict {
    status: Status,
    /// Rendered already, since their sources are not kept.
    diagnostics: Vec<String>,
    /// If its proof came to an end.
    proof: Option<(Tally, &'static Language)>,
}

impl Verdict {
    fn of_error(status: Status, error: &Diagnostic, reporter: &Reporter) -> Verdict {
        Verdict { status, diagnostics: vec![reporter.render(error, &Sources::new())], proof: None }
    }

    fn to_json(&self, file: &str) -> String {
        #[derive(Serialize)]
        struct Line<'a> {
            file: &'a str,
            outcome: &'a str,
            proved: usize,
            total: usize,
            trusted: usize,
        }
        let (outcome, tally) = match (self.proof, self.status) {
            (Some((tally, _)), _) => (proving::outcome(&tally), tally),
            (None, Status::Rejected) => ("rejected", Tally::default()),
            (None, Status::NoAnswer) => ("undecided", Tally::default()),
            (None, _) => ("error", Tally::default()),
        };
        let total = tally.proved + tally.refuted + tally.undecided;
        let line = Line { file, outcome, proved: tally.proved, total, trusted: tally.trusted.total() };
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
    verdicts: Mutex<Vec<Option<Verdict>>>,
}

impl Batch {
    /// Only the first call reports. `limit` is why some files may have no verdict.
    fn report(&self, limit: Option<Duration>, reporter: &Reporter) -> Result<Status> {
        let mut slots = self.verdicts.lock().unwrap_or_else(PoisonError::into_inner);
        if slots.is_empty() {
            return Ok(Status::NoAnswer);
        }
        let late = |name: &Option<String>| {
            let subject =
                format!("the proof of {}", failure::shown(Path::new(name.as_deref().unwrap_or("."))));
            Verdict::of_error(Status::NoAnswer, &too_late(&subject, limit.unwrap_or_default()), reporter)
        };
        let verdicts: Vec<Verdict> =
            slots.drain(..).zip(&self.names).map(|(slot, name)| slot.unwrap_or_else(|| late(name))).collect();

        // A fault in an interface is found again by each program that uses it.
        let mut seen = HashSet::new();
        for (verdict, name) in verdicts.iter().zip(&self.names) {
            for report in verdict.diagnostics.iter().filter(|report| seen.insert(*report)) {
                reporter.write(report);
            }
            match (name, self.format, verdict.proof) {
                (Some(name), MessageFormat::Json, _) => reporter.print(&verdict.to_json(name))?,
                (Some(name), _, Some((tally, language))) => {
                    reporter.print(&proving::summary(name, &tally, language))?
                }
                _ => {}
            }
        }
        if self.has_summary {
            reporter.write(&summary(&verdicts, self.depth));
        }
        Ok(verdicts.iter().map(|verdict| verdict.status).max().unwrap_or(Status::Success))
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
    let language = options.lang.as_deref().map(languages::named).transpose()?;
    let inputs: Vec<_> = if paths.is_empty() {
        vec![Ok(Input::new(None, options))]
    } else {
        paths.iter().flat_map(|path| inputs_at(path, language, depth, options)).collect()
    };
    let total = inputs.len();
    let is_alone = total == 1;
    let batch = Arc::new(Batch {
        depth,
        format,
        has_summary: reporter.is_for_people() && (!is_alone || paths.iter().any(|path| path.is_dir())),
        names: inputs.iter().map(|input| input.as_ref().ok().map(Input::name)).collect(),
        verdicts: Mutex::new(inputs.iter().map(|_| None).collect()),
    });
    let watch = |limit| {
        let batch = batch.clone();
        Deadline::start(limit, reporter, move |reporter| _ = batch.report(Some(limit), reporter))
    };
    let deadline = timeout.map(watch).transpose()?;

    let progress = Progress::new(!is_alone && reporter.is_for_people());
    let done = AtomicUsize::new(0);
    // One at a time, so that a slow file holds up no others.
    inputs.into_par_iter().enumerate().with_max_len(1).for_each(|(index, input)| {
        let verdict = check_one(input, is_alone, depth, check, reporter);
        if let Some(slot) = batch.verdicts.lock().unwrap_or_else(PoisonError::into_inner).get_mut(index) {
            *slot = Some(verdict);
        }
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        progress.show(|| format!("{} {done} of {total} files", depth.verb()));
    });
    drop((progress, deadline));
    batch.report(None, reporter)
}

fn summary(verdicts: &[Verdict], depth: Depth) -> String {
    let outcomes = [
        (Status::Success, "passed"),
        (Status::Rejected, "rejected"),
        (Status::NoAnswer, "undecided"),
        (Status::Usage, "could not be handled"),
    ];
    let counts = outcomes.into_iter().filter_map(|(status, word)| {
        let files = verdicts.iter().filter(|verdict| verdict.status == status).count();
        (files > 0 || status == Status::Success).then(|| format!("{files} {word}"))
    });
    format!("{} {}: {}\n", depth.verb(), count(verdicts.len(), "file"), counts.collect::<Vec<_>>().join(", "))
}

/// Keeps a bug that one file brings out from stopping the rest.
fn contained(input: &Input, work: impl FnOnce() -> Result<Verdict>) -> Result<Verdict> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(failure::bug(Path::new(&input.name())).into()))
}

fn inputs_at<'a>(
    path: &Path,
    language: Option<&Language>,
    depth: Depth,
    options: &'a Options,
) -> Vec<Result<Input<'a>>> {
    if path == "-" || !path.is_dir() {
        return vec![Ok(Input::new(Some(path), options))];
    }
    let wanted = |file: &Path| match language {
        Some(only) => only.claims(file),
        None => languages::of_path(file).is_some_and(|own| depth == Depth::Types || own.verify.is_some()),
    };
    let found = input::search(path, &wanted);
    if found.is_empty() {
        let message = format!(
            "there are no programs {}in {}",
            if depth == Depth::Proofs { "to verify " } else { "" },
            failure::shown(path)
        );
        let help = format!("a program's name ends in {}", languages::extensions());
        return vec![Err(Diagnostic::error(failure::NO_PROGRAMS, message).help(help).into())];
    }
    found.into_iter().map(|file| Ok(Input::File(file?))).collect()
}

fn check_one(
    input: Result<Input>,
    is_alone: bool,
    depth: Depth,
    check: &Check,
    reporter: &Reporter,
) -> Verdict {
    let checked = input.and_then(|input| {
        contained(&input, || {
            let mut unit = Unit::load(&input, &check.options)?;
            unit.shows_progress = is_alone && reporter.is_for_people();
            let mut tally = None;
            let passed = match depth {
                Depth::Types => unit.attempt(unit.language.check),
                Depth::Proofs => {
                    let verify = unit.language.verifier()?;
                    unit.attempt(|unit| verify(unit).map(|counted| tally = Some(counted)))
                }
            };
            let mut status = passed.map_or(unit.stop_status, |()| Status::Success);
            if check.deny_warnings
                && matches!(status, Status::Success | Status::NoAnswer)
                && let Some(denial) = denial(&input, &unit.diagnostics, tally)
            {
                unit.diagnostics.push(denial);
                status = Status::Rejected;
            }
            Ok(Verdict {
                status,
                diagnostics: reporter.render_all(&unit.diagnostics, &unit.sources),
                proof: tally.map(|tally| (tally, unit.language)),
            })
        })
    });
    checked.unwrap_or_else(|failure| match failure {
        Failure::Usage(error) => Verdict::of_error(Status::Usage, &error, reporter),
        Failure::Reported(status) => Verdict { status, diagnostics: Vec::new(), proof: None },
    })
}

/// What `--deny-warnings` holds against a file.
fn denial(input: &Input, diagnostics: &[Diagnostic], tally: Option<Tally>) -> Option<Diagnostic> {
    let warnings = diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()).count();
    let trusted = tally.map_or(0, |tally| tally.trusted.in_root);
    let (fault, help) = match (warnings, trusted) {
        (0, 0) => return None,
        (_, 0) => (format!("has {}", count(warnings, "warning")), "mend what each warning says"),
        _ => (
            format!("takes {} of its own on trust", count(trusted, "fact")),
            "prove what it assumes, or define what it only declares",
        ),
    };
    let message =
        format!("{} {fault}, which `--deny-warnings` forbids", failure::shown(Path::new(&input.name())));
    Some(Diagnostic::error(failure::DENIED, message).help(help))
}
