//! One program on its way through a front end: its language, its sources and the diagnostics so far.

use std::collections::HashMap;

use cairn_diagnostics::{Diagnostic, FileId, Label, Sources, has_errors};

use crate::cli::Options;
use crate::failure::{Failure, Result, Status};
use crate::files::{Files, add_source};
use crate::input::Input;
use crate::languages::{self, Language};
use crate::report::Reporter;

pub struct Unit<'a> {
    pub language: &'static Language,
    pub options: &'a Options,
    pub files: Files,
    pub sources: Sources,
    pub root: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// What an error among them means for the exit status.
    pub stop_status: Status,
    /// Whether long work on this program alone may say how far it has come.
    pub shows_progress: bool,
    /// Where to point when the initial state is refused because of a location.
    pub location_labels: HashMap<String, Label>,
}

impl<'a> Unit<'a> {
    pub fn load(input: &Input, options: &'a Options) -> Result<Unit<'a>> {
        // A mistyped path or a folder is better told as that than as an unknown extension.
        let language = languages::choose(options.lang.as_deref(), input).or_else(|unknown| {
            input.path().map(|_| input.read()).transpose()?;
            Err(unknown)
        })?;
        language.require_options(options)?;
        let mut sources = Sources::new();
        let (root, fault) = add_source(&mut sources, input.name(), &input.read()?);
        let diagnostics = Vec::from_iter(fault);
        let files = Files::starting_from(root, input.path());
        Ok(Unit {
            language,
            options,
            files,
            sources,
            root,
            diagnostics,
            stop_status: Status::Rejected,
            shows_progress: false,
            location_labels: HashMap::new(),
        })
    }

    /// Runs a step of the front end, unless there are errors already. `None` means that there are errors.
    pub fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if has_errors(&self.diagnostics) {
            return None;
        }
        step(self).filter(|_| !has_errors(&self.diagnostics))
    }

    /// Like [`attempt`](Self::attempt), and reports the diagnostics.
    pub fn require<T>(
        &mut self,
        reporter: &Reporter,
        step: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Result<T> {
        let result = self.attempt(step);
        reporter.write(&reporter.render_all(&self.diagnostics, &self.sources).concat());
        self.diagnostics.clear();
        result.ok_or(Failure::Reported(self.stop_status))
    }

    /// Keeps the diagnostics of a front end's answer, and gives its result.
    pub fn absorb<T>(&mut self, (result, diagnostics): (Option<T>, Vec<Diagnostic>)) -> Option<T> {
        self.diagnostics.extend(diagnostics);
        result
    }
}
