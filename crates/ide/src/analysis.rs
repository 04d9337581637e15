//! What checking or proving finds in one document.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use cairn_core::{Buffers, Host, Input, Language, Options, Overlay, Proof, Report, Request, Status, failure};
use cairn_diagnostics::{Code, Diagnostic, Edit, FileId, Index, Phase, Severity, Sources, Span, quoted};

use crate::position::{self, Point, Range};

/// A document, and all the unsaved text at one moment.
#[derive(Clone)]
pub struct Snapshot {
    /// The document's own. It need not be on a disk, if the buffers have it.
    pub path: PathBuf,
    /// The document's.
    pub language: &'static Language,
    /// As a command would be given them.
    pub options: Options,
    /// Of every open document.
    pub buffers: Buffers,
}

/// All that is known of one [`Snapshot`].
pub struct Analysis {
    /// The line that `cairn verify` prints, if there was something to prove.
    pub summary: Option<String>,
    /// Whether there is no error.
    pub is_accepted: bool,
    pub(crate) language: &'static Language,
    pub(crate) sources: Sources,
    pub(crate) root: FileId,
    /// Some languages have one even if the text has errors.
    pub(crate) index: Option<Index>,
    /// Of the files that were read, as [`Buffers`] knows them.
    pub(crate) paths: HashMap<FileId, PathBuf>,
    buffers: Buffers,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// A range in some file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// `None` for the document itself.
    pub path: Option<PathBuf>,
    /// Within that file.
    pub range: Range,
}

/// A diagnostic as an editor shows it.
#[derive(Clone, Debug)]
pub struct Problem {
    /// A fault in another file is shown where it touches the document, or else at the top.
    pub range: Range,
    /// An unproved run-time check is only a warning.
    pub severity: Severity,
    /// As `cairn explain` takes it.
    pub code: Code,
    /// With its label and its help, each on a line.
    pub message: String,
    /// Other places, and what is said of each.
    pub related: Vec<(Location, String)>,
    /// What mends it, if its help is exact.
    pub fix: Option<Fix>,
}

/// A range, and the text to put in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// It is empty for an insertion.
    pub location: Location,
    /// It is empty for a deletion.
    pub text: String,
}

/// Changes to offer, which are made together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// For a menu.
    pub title: String,
    /// No two overlap.
    pub changes: Vec<Change>,
}

impl Snapshot {
    /// Checks the document. It is quick enough to do after each edit.
    pub fn check(&self, host: &dyn Host) -> Analysis {
        let mut report = self.contained(host, cairn_core::index);
        let index = report.value.take();
        self.analysis(host, report, index)
    }

    /// Checks and proves it, which may take long. [`Host::is_cancelled`] cuts that short.
    pub fn prove(&self, host: &dyn Host) -> Analysis {
        let mut report = self.contained(host, cairn_core::verify_and_index);
        let (proof, index) = report.value.take().unzip();
        let proof: Option<Proof> = proof.flatten();
        // Such a program runs without a proof, and keeps its run-time checks.
        if proof.is_some() && self.language.proves_checks() {
            for diagnostic in &mut report.diagnostics {
                diagnostic.severity = Severity::Warning;
            }
        }
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let summary = proof.filter(|proof| proof.total() > 0).map(|proof| proof.summary(&name));
        Analysis { summary, ..self.analysis(host, report, index) }
    }

    /// The document's own text.
    pub fn text(&self, host: &dyn Host) -> &str {
        self.buffers.get(&host.identity(&self.path)).map_or("", |text| text)
    }

    /// Keeps a bug that this document brings out from ending the editor's session.
    fn contained<T>(&self, host: &dyn Host, work: fn(&dyn Host, &Request) -> Report<T>) -> Report<T> {
        let host = Overlay { base: host, buffers: &self.buffers };
        let request = Request {
            language: self.language,
            input: Input::File(self.path.clone()),
            options: self.options.clone(),
        };
        panic::catch_unwind(AssertUnwindSafe(|| work(&host, &request)))
            .unwrap_or_else(|_| failure::bug(&self.path).into())
    }

    fn analysis<T>(&self, host: &dyn Host, report: Report<T>, index: Option<Index>) -> Analysis {
        let Report { status, diagnostics, mut files, .. } = report;
        if files.sources.files().next().is_none() {
            files.root = files.sources.add("", "");
        }
        let mut paths: HashMap<_, _> =
            files.paths().map(|(file, path)| (file, host.identity(path))).collect();
        paths.insert(files.root, host.identity(&self.path));
        Analysis {
            summary: None,
            is_accepted: status == Status::Success,
            language: self.language,
            sources: files.sources,
            root: files.root,
            index,
            paths,
            buffers: self.buffers.clone(),
            diagnostics,
        }
    }
}

impl Analysis {
    /// A syntax error leaves the body around it out of an index.
    pub fn has_whole_index(&self) -> bool {
        let is_of_syntax = |it: &Diagnostic| matches!(it.code.phase(), Phase::Lexical | Phase::Syntax);
        self.index.is_some() && !self.diagnostics.iter().any(is_of_syntax)
    }

    /// Whether the editor has left alone every file that was read.
    pub fn is_current(&self, buffers: &Buffers) -> bool {
        self.paths.keys().all(|&file| self.is_current_in(file, buffers))
    }

    pub(crate) fn is_current_in(&self, file: FileId, buffers: &Buffers) -> bool {
        self.paths.get(&file).is_none_or(|path| self.buffers.get(path) == buffers.get(path))
    }

    /// The core drops a byte order mark, but an editor that keeps one in its text counts it as a column.
    fn mark_width(&self, file: FileId, point: Point) -> u32 {
        let text = || self.buffers.get(self.paths.get(&file)?);
        u32::from(point.line == 0 && text().is_some_and(|text| text.starts_with('\u{feff}')))
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        let Range { start, end } = position::range(&self.sources, span);
        let [start, end] =
            [start, end].map(|it| Point { column: it.column + self.mark_width(span.file, it), ..it });
        Range { start, end }
    }

    /// A point of the document as the core counts it.
    pub(crate) fn unmarked(&self, point: Point) -> Point {
        Point { column: point.column.saturating_sub(self.mark_width(self.root, point)), ..point }
    }

    /// A built-in file has no place to go to.
    pub(crate) fn location(&self, span: Span) -> Option<Location> {
        let path = if span.file == self.root { None } else { Some(self.paths.get(&span.file)?.clone()) };
        Some(Location { path, range: self.range(span) })
    }

    /// The errors and warnings.
    pub fn problems(&self) -> Vec<Problem> {
        self.diagnostics.iter().map(|diagnostic| self.problem(diagnostic)).collect()
    }

    fn fix(&self, edits: &[Edit], help: Option<&String>) -> Option<Fix> {
        let shown = |text: &str| quoted(text.trim());
        let title = match edits {
            [] => return None,
            [edit] if edit.text.trim().is_empty() => {
                format!("Remove {}", shown(self.sources.slice(edit.span)))
            }
            [edit] if edit.span.range().is_empty() => format!("Insert {}", shown(&edit.text)),
            [edit] => format!("Change to {}", shown(&edit.text)),
            _ => help.map_or("Mend this".into(), |help| format!("Mend this: {help}")),
        };
        let change =
            |edit: &Edit| Some(Change { location: self.location(edit.span)?, text: edit.text.clone() });
        Some(Fix { title, changes: edits.iter().map(change).collect::<Option<_>>()? })
    }

    fn problem(
        &self,
        Diagnostic { severity, code, message, labels, help, edits, .. }: &Diagnostic,
    ) -> Problem {
        let own = labels.iter().position(|label| label.span.file == self.root);
        let mut text = match labels.first() {
            Some(label) if own != Some(0) => format!("in {}: {message}", self.sources.name(label.span.file)),
            _ => message.clone(),
        };
        let mut span = Span::new(self.root, 0, 0);
        let mut related = Vec::new();
        for (number, label) in labels.iter().enumerate() {
            if Some(number) == own {
                span = label.span;
                if !label.message.is_empty() {
                    text += &format!("\n{}", label.message);
                }
            } else if let Some(location) = self.location(label.span) {
                related.push((location, label.message.clone()));
            }
        }
        if let Some(help) = help {
            text += &format!("\nhelp: {help}");
        }
        Problem {
            range: self.range(span),
            severity: *severity,
            code: *code,
            message: text,
            related,
            fix: self.fix(edits, help.as_ref()),
        }
    }
}
