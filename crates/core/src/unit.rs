//! One program on its way through a front end: its sources, and the diagnostics so far.

use std::collections::HashMap;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Label, Sources, Span, has_errors};

use crate::codes;
use crate::failure::Status;
use crate::files::{self, Files, Pasted, Reader};
use crate::host::Host;
use crate::options::{Input, Options};

/// What diagnostics call the text of the REPL's earlier entries.
const EARLIER: &str = "<earlier entries>";

/// What came of a request.
pub struct Report<T> {
    /// What was asked for. Where a request says so, there may be one in spite of errors.
    pub value: Option<T>,
    /// `Success` exactly when there is no error.
    pub status: Status,
    /// Errors and warnings, in the order in which to show them.
    pub diagnostics: Vec<Diagnostic>,
    /// What the diagnostics point into.
    pub files: Files,
}

impl<T> Report<T> {
    /// The same report of another value.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Report<U> {
        Report {
            value: self.value.map(convert),
            status: self.status,
            diagnostics: self.diagnostics,
            files: self.files,
        }
    }
}

impl<T> From<Diagnostic> for Report<T> {
    /// For a fault around the program, found before any of it was read.
    fn from(error: Diagnostic) -> Report<T> {
        Report { value: None, status: Status::Usage, diagnostics: vec![error], files: Files::default() }
    }
}

pub(crate) struct Unit<'a> {
    pub host: &'a dyn Host,
    pub options: &'a Options,
    pub reader: Reader<'a>,
    pub sources: Sources,
    pub root: FileId,
    /// In the REPL, what earlier entries have declared.
    pub earlier: Option<FileId>,
    pub diagnostics: Vec<Diagnostic>,
    /// What an error among them means for the exit status.
    pub error_status: Status,
    /// Where to point when the initial state is refused because of a location.
    pub location_labels: HashMap<String, Label>,
}

impl<'a> Unit<'a> {
    /// `bytes` are the input's, or `None` if there are too many.
    pub fn new(
        host: &'a dyn Host,
        options: &'a Options,
        pasted: Pasted,
        input: &Input,
        bytes: Option<&[u8]>,
    ) -> Self {
        let mut sources = Sources::new();
        let mut reader = Reader::new(host, options, pasted);
        let (root, fault) = reader.add(&mut sources, input.name(), bytes);
        let earlier = options
            .earlier
            .as_ref()
            .map(|text| reader.add(&mut sources, EARLIER.into(), Some(text.as_bytes())).0);
        if let Some(path) = input.path() {
            reader.set_root(root, path);
        }
        if let Some(message) = files::emptiness(&sources, root) {
            let warning = Diagnostic::warning(codes::EMPTY_FILE, message);
            reader.warnings.push(warning.label(Span::new(root, 0, 0), "there is no program here"));
        }
        Unit {
            host,
            options,
            reader,
            sources,
            root,
            earlier,
            diagnostics: Vec::from_iter(fault),
            error_status: Status::Rejected,
            location_labels: HashMap::new(),
        }
    }

    pub fn text(&self) -> &str {
        self.sources.text(self.root)
    }

    pub fn has_errors(&self) -> bool {
        has_errors(&self.diagnostics)
    }

    /// Runs a step, unless the file is not even text, and reports what it gave.
    pub fn finish<T>(mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Report<T> {
        let mut value = None;
        if !self.has_errors() {
            value = step(&mut self);
            if self.has_errors() {
                files::name_causes(&mut self.diagnostics, &self.sources);
                self.reader.warnings.retain(|warning| warning.code != codes::EMPTY_FILE);
            }
            self.diagnostics.splice(..0, self.reader.warnings.drain(..));
        }
        let status = if value.is_none() || self.has_errors() { self.error_status } else { Status::Success };
        Report {
            value,
            status,
            diagnostics: self.diagnostics,
            files: self.reader.into_files(self.sources, self.root),
        }
    }

    /// Ends a step with a fault of the request, not of the program.
    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.error_status = Status::Usage;
        self.diagnostics.push(error);
        None
    }

    /// Keeps the diagnostics of a front end's answer, and gives its result.
    pub fn absorb<T>(&mut self, answer: Diagnosed<T>) -> Option<T> {
        self.diagnostics.extend(answer.diagnostics);
        answer.value
    }
}
