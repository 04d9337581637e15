//! `cairn check`: checks many programs at once, and reports in the order in which they were named.

use std::collections::HashSet;
use std::path::Path;

use cairn_diagnostics::{Diagnostic, Sources};
use rayon::prelude::*;

use crate::cli::{Check, Options};
use crate::failure::{self, Failure, Result, Status};
use crate::input::{self, Input};
use crate::languages::{self, Language};
use crate::report::Reporter;
use crate::unit::Unit;

pub fn perform(Check { paths, options }: &Check, reporter: &Reporter) -> Result<Status> {
    let language = options.lang.as_deref().map(languages::named).transpose()?;
    let inputs: Vec<_> = if paths.is_empty() {
        vec![Ok(Input::new(None, options))]
    } else {
        paths.iter().flat_map(|path| inputs_at(path, language, options)).collect()
    };
    let verdicts: Vec<_> = inputs.into_par_iter().map(|input| check(input, options, reporter)).collect();

    // A fault in an interface is found again by each program that uses it.
    let mut seen = HashSet::new();
    for report in verdicts.iter().flat_map(|(_, reports)| reports).filter(|report| seen.insert(*report)) {
        reporter.write(report);
    }
    Ok(verdicts.iter().map(|&(status, _)| status).max().unwrap_or(Status::Success))
}

fn inputs_at<'a>(path: &Path, language: Option<&Language>, options: &'a Options) -> Vec<Result<Input<'a>>> {
    if path == "-" || !path.is_dir() {
        return vec![Ok(Input::new(Some(path), options))];
    }
    let wanted = |file: &Path| language.map_or(languages::of_path(file).is_some(), |only| only.claims(file));
    let found = input::search(path, &wanted);
    if found.is_empty() {
        let message = format!("there are no programs in {}", failure::shown(path));
        let help = format!("a program's name ends in {}", languages::extensions());
        return vec![Err(Diagnostic::error(failure::NO_PROGRAMS, message).help(help).into())];
    }
    found.into_iter().map(|file| Ok(Input::File(file?))).collect()
}

fn check(input: Result<Input>, options: &Options, reporter: &Reporter) -> (Status, Vec<String>) {
    match input.and_then(|input| Unit::load(&input, options)) {
        Ok(mut unit) => {
            let status = unit.attempt(unit.language.check).map_or(Status::Rejected, |()| Status::Success);
            (status, reporter.render_all(&unit.diagnostics, &unit.sources))
        }
        Err(Failure::Usage(diagnostic)) => {
            (Status::Usage, vec![reporter.render(&diagnostic, &Sources::new())])
        }
        Err(Failure::Rejected) => (Status::Rejected, Vec::new()),
    }
}
