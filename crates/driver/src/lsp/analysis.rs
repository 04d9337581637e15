//! What checking or proving finds in one document.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cairn_diagnostics::{Diagnostic, FileId, Index, Severity, Sources, Span};
use cairn_syntax::codes;
use serde_json::{Value, json};

use super::places;
use crate::cli::Options;
use crate::failure::{self, Failure, Result};
use crate::files::{self, Buffers};
use crate::input::Input;
use crate::languages::Language;
use crate::proving;
use crate::unit::Unit;

/// A document, and all the unsaved text at one moment.
pub struct Job {
    pub uri: String,
    pub language: &'static Language,
    pub include: Vec<PathBuf>,
    pub buffers: Buffers,
    pub is_abandoned: Arc<AtomicBool>,
}

#[derive(Default)]
pub struct Analysis {
    pub uri: String,
    /// The line that `cairn verify` prints.
    pub summary: Option<String>,
    pub language: &'static str,
    pub sources: Sources,
    pub root: FileId,
    /// Of the files that were read, as [`Buffers`] knows them.
    paths: HashMap<FileId, PathBuf>,
    buffers: Buffers,
    diagnostics: Vec<Diagnostic>,
    pub is_well_typed: bool,
    /// Some languages have one even if the text has errors.
    pub index: Option<Index>,
}

impl Job {
    pub fn check(&self) -> Analysis {
        self.analyse(|unit, analysis| {
            let checked = unit.attempt(|unit| {
                let Some(index) = self.language.index else { return (self.language.check)(unit) };
                analysis.index = index(unit, false);
                analysis.index.as_ref().map(drop)
            });
            analysis.is_well_typed = checked.is_some();
        })
    }

    pub fn prove(&self) -> Analysis {
        self.analyse(|unit, analysis| {
            let Some((index, verify)) = self.language.index.zip(self.language.verify) else { return };
            let mut tally = None;
            unit.attempt(|unit| {
                analysis.index = index(unit, true);
                // Verifying checks again, and finds the same.
                unit.diagnostics.clear();
                verify(unit).map(|counted| tally = Some(counted))
            });
            let path = places::path(&self.uri);
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let of_something = tally.filter(|it| it.proved + it.refuted + it.undecided > 0);
            analysis.summary = of_something.map(|tally| proving::summary(&name, &tally, self.language));
            // Such a program runs without a proof, and keeps its run-time checks.
            if tally.is_some() && self.language.annotated.is_some() {
                unit.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Warning);
            }
        })
    }

    fn analyse(&self, work: impl FnOnce(&mut Unit, &mut Analysis)) -> Analysis {
        let path = places::path(&self.uri);
        let mut analysis = Analysis {
            uri: self.uri.clone(),
            language: self.language.name,
            buffers: self.buffers.clone(),
            ..Analysis::default()
        };
        let mut options = Options::default();
        (options.lang, options.include) = (Some(self.language.name.into()), self.include.clone());
        let attempt = AssertUnwindSafe(|| -> Result<()> {
            let mut unit = Unit::load_among(&Input::File(path.clone()), &options, &self.buffers)?;
            unit.is_abandoned = self.is_abandoned.clone();
            work(&mut unit, &mut analysis);
            let paths =
                unit.sources.files().filter_map(|file| Some((file, files::identity(unit.files.path(file)?))));
            analysis.paths = paths.collect();
            (analysis.sources, analysis.root, analysis.diagnostics) =
                (unit.sources, unit.root, unit.diagnostics);
            Ok(())
        });
        let outcome = panic::catch_unwind(attempt).unwrap_or_else(|_| Err(failure::bug(&path).into()));
        if let Err(failure) = outcome {
            (analysis.index, analysis.is_well_typed) = (None, false);
            analysis.root = analysis.sources.add("", "");
            analysis.paths.insert(analysis.root, files::identity(&path));
            if let Failure::Usage(diagnostic) = failure {
                analysis.diagnostics.push(Diagnostic::clone(&diagnostic));
            }
        }
        analysis
    }
}

impl Analysis {
    /// A syntax error leaves the body around it out of an index.
    pub fn has_whole_index(&self) -> bool {
        let is_of_syntax = |it: &Diagnostic| (codes::STRAY_CHARACTER..=codes::TOO_DEEP).contains(&it.code);
        self.index.is_some() && !self.diagnostics.iter().any(is_of_syntax)
    }

    /// Whether the editor has left alone every file that was read.
    pub fn is_current(&self, buffers: &Buffers) -> bool {
        self.paths.keys().all(|&file| self.is_current_in(file, buffers))
    }

    pub fn is_current_in(&self, file: FileId, buffers: &Buffers) -> bool {
        self.paths.get(&file).is_none_or(|path| self.buffers.get(path) == buffers.get(path))
    }

    /// A built-in file has no place to go to.
    pub fn location(&self, span: Span) -> Option<Value> {
        let uri =
            if span.file == self.root { self.uri.clone() } else { places::uri(self.paths.get(&span.file)?) };
        Some(json!({"uri": uri, "range": places::range(&self.sources, span)}))
    }

    pub fn diagnostics(&self) -> Value {
        self.diagnostics.iter().map(|diagnostic| self.diagnostic(diagnostic)).collect()
    }

    /// A fault in another file is shown where it touches this one, or else at the top.
    fn diagnostic(&self, Diagnostic { severity, code, message, labels, help }: &Diagnostic) -> Value {
        let own = labels.iter().position(|label| label.span.file == self.root);
        let mut text = match labels.first().filter(|_| own != Some(0)) {
            Some(label) => format!("in {}: {message}", self.sources.name(label.span.file)),
            None => message.clone(),
        };
        text.extend(
            own.map(|own| &labels[own].message).filter(|it| !it.is_empty()).map(|it| format!("\n{it}")),
        );
        text.extend(help.iter().map(|help| format!("\nhelp: {help}")));
        let others = labels.iter().enumerate().filter(|&(number, _)| Some(number) != own);
        let related = others.filter_map(|(_, label)| {
            Some(json!({"location": self.location(label.span)?, "message": label.message}))
        });
        json!({
            "range": places::range(&self.sources, own.map_or(Span::new(self.root, 0, 0), |own| labels[own].span)),
            "severity": if *severity == Severity::Error { 1 } else { 2 },
            "code": code,
            "source": "cairn",
            "message": text,
            "relatedInformation": related.collect::<Value>(),
        })
    }
}
