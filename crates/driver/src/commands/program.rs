//! Turns the program that a command line names into a request of the core.

use std::io;
use std::path::Path;

use cairn_core::{Input, Request, languages};
use cairn_diagnostics::Diagnostic;

use crate::cli::Options;
use crate::report::Reporter;
use crate::system::host::System;
use crate::system::input;

/// The file that `path` names, unless the program is the text of `-e` or standard input.
fn file<'a>(path: Option<&'a Path>, options: &Options) -> Option<&'a Path> {
    path.filter(|path| options.text.is_none() && *path != "-")
}

/// What diagnostics call the program.
pub fn name(path: Option<&Path>, options: &Options) -> String {
    match file(path, options) {
        Some(path) => path.to_string_lossy().into_owned(),
        None if options.text.is_some() => "<inline>".into(),
        None => "<stdin>".into(),
    }
}

pub fn request(path: Option<&Path>, options: &Options) -> Result<Request, Diagnostic> {
    let name = name(path, options);
    let language = match (&options.lang, file(path, options)) {
        (Some(language), _) => languages::named(language)?,
        (None, Some(path)) => return Request::for_file(&System::default(), path, options.for_core()),
        (None, None) => return Err(languages::unknown(&name, None)),
    };
    let input = match (file(path, options), &options.text) {
        (Some(path), _) => Input::File(path.to_owned()),
        (None, Some(text)) => Input::text(&name, text.as_encoded_bytes()),
        (None, None) => Input::Text { name, bytes: input::read_bounded(io::stdin()) },
    };
    Ok(Request { language, input, options: options.for_core() })
}

/// The host for a command that works on this one program.
pub fn host(request: &Request, options: &Options, reporter: &Reporter) -> System {
    let watched = if reporter.is_for_people() { Some(request.input.name()) } else { None };
    System::new(options.solver.clone(), watched)
}
