//! `cairn check` and `cairn verify`: take many programs at once, and report in the order in which they were named.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use cairn_diagnostics::{Diagnostic, Sources, count};
use rayon::prelude::*;

use crate::cli::{Check, Options};
use crate::failure::{self, Failure, Result, Status};
use crate::input::{self, Input};
use crate::languages::{self, Language};
use crate::progress::Progress;
use crate::proving;
use crate::report::Reporter;
use crate::unit::Unit;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Types,
    Proofs,
}

impl Depth {
    fn verb(self) -> &'static str {
        if self == Depth::Types { "checked" } else { "verified" }
    }
}

struct Verdict {
    status: Status,
    diagnostics: Vec<String>,
    summary: Option<String>,
}

pub fn perform(Check { paths, options }: &Check, depth: Depth, reporter: &Reporter) -> Result<Status> {
    let language = options.lang.as_deref().map(languages::named).transpose()?;
    let inputs: Vec<_> = if paths.is_empty() {
        vec![Ok(Input::new(None, options))]
    } else {
        paths.iter().flat_map(|path| inputs_at(path, language, depth, options)).collect()
    };
    let (is_alone, total, done) = (inputs.len() == 1, inputs.len(), AtomicUsize::new(0));
    let progress = Progress::new(!is_alone && reporter.is_for_people());
    // One at a time, so that a slow file holds up no others.
    let verdicts: Vec<_> = (inputs.into_par_iter().with_max_len(1))
        .map(|input| check(input, is_alone, depth, options, reporter))
        .inspect(|_| {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            progress.show(|| format!("{} {done} of {total} files", depth.verb()));
        })
        .collect();
    drop(progress);

    // A fault in an interface is found again by each program that uses it.
    let mut seen = HashSet::new();
    for Verdict { diagnostics, summary, .. } in &verdicts {
        diagnostics.iter().filter(|report| seen.insert(*report)).for_each(|report| reporter.write(report));
        summary.as_deref().map(|line| reporter.print(line)).transpose()?;
    }
    if reporter.is_for_people() && (!is_alone || paths.iter().any(|path| path.is_dir())) {
        reporter.write(&summary(&verdicts, depth));
    }
    Ok(verdicts.iter().map(|verdict| verdict.status).max().unwrap_or(Status::Success))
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

fn check(
    input: Result<Input>,
    is_alone: bool,
    depth: Depth,
    options: &Options,
    reporter: &Reporter,
) -> Verdict {
    let checked = input.and_then(|input| {
        contained(&input, || {
            let (mut unit, mut tally) = (Unit::load(&input, options)?, None);
            unit.shows_progress = is_alone && reporter.is_for_people();
            let passed = match depth {
                Depth::Types => unit.attempt(unit.language.check),
                Depth::Proofs => {
                    let verify = unit.language.verifier()?;
                    unit.attempt(|unit| verify(unit).map(|counted| tally = Some(counted)))
                }
            };
            Ok(Verdict {
                status: passed.map_or(unit.stop_status, |()| Status::Success),
                diagnostics: reporter.render_all(&unit.diagnostics, &unit.sources),
                summary: tally.map(|tally| proving::summary(&input.name(), &tally, unit.language)),
            })
        })
    });
    checked.unwrap_or_else(|failure| match failure {
        Failure::Usage(diagnostic) => Verdict {
            status: Status::Usage,
            diagnostics: vec![reporter.render(&diagnostic, &Sources::new())],
            summary: None,
        },
        Failure::Reported(status) => Verdict { status, diagnostics: Vec::new(), summary: None },
    })
}
