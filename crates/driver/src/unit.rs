//! One program on its way through a front end: its language, its sources and the diagnostics so far.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cairn_diagnostics::{Diagnostic, FileId, Label, Sources, Span, has_errors};
use cairn_syntax::codes;

use crate::cli::Options;
use crate::failure::{self, Failure, Result, Status};
use crate::files::{self, Buffers, Files};
use crate::input::Input;
use crate::languages::{self, Language};
use crate::repl::handover;
use crate::report::Reporter;

pub struct Unit<'a> {
    pub language: &'static Language,
    pub options: &'a Options,
    pub files: Files,
    pub sources: Sources,
    pub root: FileId,
    /// In the REPL, what earlier entries have declared.
    pub earlier: Option<FileId>,
    /// In the REPL, the state that they have left.
    pub earlier_state: Vec<String>,
    /// Set from another thread once nobody waits for this program's proofs.
    pub is_abandoned: Arc<AtomicBool>,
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
        Unit::load_among(input, options, &Buffers::new())
    }

    pub fn load_among(input: &Input, options: &'a Options, buffers: &Buffers) -> Result<Unit<'a>> {
        // A mistyped path or a folder is better told as that than as an unknown extension.
        let language = languages::choose(options.lang.as_deref(), input).or_else(|unknown| {
            input.path().map(|_| input.read()).transpose()?;
            Err(unknown)
        })?;
        language.require_options(options)?;
        let buffered = input.path().and_then(|path| files::buffered(buffers, path));
        let bytes = if buffered.is_some() { buffered } else { input.read()? };
        let read = |spells_out_ligatures| {
            Unit::new(
                language,
                options,
                input,
                bytes.as_deref(),
                Files::new(
                    (!options.follows_the_course).then_some(language.lexicon),
                    spells_out_ligatures,
                    buffers.clone(),
                ),
            )
        };
        let mut unit = read(false);
        // A ligature is a letter, so a program that is right as it stands keeps its names.
        if unit.files.warnings.iter().any(|warning| warning.code == codes::LIGATURE) {
            unit = read(unit.attempt(language.check).is_none());
        }
        Ok(unit)
    }

    fn new(
        language: &'static Language,
        options: &'a Options,
        input: &Input,
        bytes: Option<&[u8]>,
        mut files: Files,
    ) -> Unit<'a> {
        let mut sources = Sources::new();
        let from_repl = bytes.filter(|_| matches!(input, Input::Standard)).and_then(handover::receive);
        let (name, earlier, bytes) = match from_repl {
            Some((name, earlier, entry)) => (name, Some(earlier), Some(entry)),
            None => (input.name(), None, bytes),
        };
        let (root, fault) = files.add(&mut sources, name, bytes);
        let (earlier, earlier_state) = earlier.map(|it| (it.declarations, it.state)).unzip();
        let earlier =
            earlier.map(|text| files.add(&mut sources, handover::EARLIER.into(), Some(text.as_bytes())).0);
        let diagnostics = Vec::from_iter(fault);
        if let Some(path) = input.path() {
            files.set_root(root, path);
        }
        files.warnings.extend(files::emptiness(&sources, root).map(|message| {
            Diagnostic::warning(failure::EMPTY_FILE, message)
                .label(Span::new(root, 0, 0), "there is no program here")
        }));
        Unit {
            language,
            options,
            files,
            sources,
            root,
            earlier,
            earlier_state: earlier_state.unwrap_or_default(),
            is_abandoned: Arc::default(),
            diagnostics,
            stop_status: Status::Rejected,
            shows_progress: false,
            location_labels: HashMap::new(),
        }
    }

    /// Runs a step of the front end, unless there are errors already. `None` means that there are errors.
    pub fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if has_errors(&self.diagnostics) {
            return None;
        }
        let result = step(self).filter(|_| !has_errors(&self.diagnostics));
        if result.is_none() {
            files::name_causes(&mut self.diagnostics, &self.sources);
            self.files.warnings.retain(|warning| warning.code != failure::EMPTY_FILE);
        }
        self.diagnostics.splice(..0, self.files.warnings.drain(..));
        result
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
