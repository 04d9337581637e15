//! What checking or proving finds in one document, and the answers that follow from it.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use cairn_diagnostics::{Diagnostic, FileId, Index, Occurrence, Severity, Sources, Span, SymbolKind};
use serde_json::{Value, json};

use super::places::{self, Point};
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
}

#[derive(Default)]
pub struct Analysis {
    pub uri: String,
    /// The line that `cairn verify` prints.
    pub summary: Option<String>,
    language: &'static str,
    sources: Sources,
    root: FileId,
    /// Of the files that were read, as [`Buffers`] knows them.
    paths: HashMap<FileId, PathBuf>,
    buffers: Buffers,
    diagnostics: Vec<Diagnostic>,
    /// There is none while the text has errors.
    pub index: Option<Index>,
}

impl Job {
    pub fn check(&self) -> Analysis {
        self.analyse(|unit, analysis| {
            analysis.index = match self.language.index {
                Some(index) => unit.attempt(|unit| index(unit, false)),
                None => unit.attempt(self.language.check).map(|()| Index::default()),
            };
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
            analysis.summary = tally.map(|tally| proving::summary(&name, &tally, self.language));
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
            analysis.index = None;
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
    /// Whether the editor has left alone every file that was read.
    pub fn is_current(&self, buffers: &Buffers) -> bool {
        self.paths.values().all(|path| self.buffers.get(path) == buffers.get(path))
    }

    /// A built-in file has no place to go to.
    fn location(&self, span: Span) -> Option<Value> {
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

    /// A cursor just past a name is still on it.
    fn occurrence(&self, point: Point) -> Option<&Occurrence> {
        let index = self.index.as_ref()?;
        let [after, before] = point.neighbours(&self.sources, self.root).map(|place| index.at(place?));
        let is_name = |it: &&Occurrence| it.definition.is_some();
        after
            .filter(is_name)
            .or(before.filter(is_name).filter(|name| after.is_none_or(|it| it.span.start <= name.span.start)))
            .or(after)
    }

    pub fn hover(&self, point: Point) -> Option<Value> {
        let Occurrence { span, hover, .. } = self.occurrence(point)?;
        Some(json!({
            "contents": {"language": self.language, "value": hover},
            "range": places::range(&self.sources, *span),
        }))
    }

    pub fn definition(&self, point: Point) -> Option<Value> {
        self.location(self.occurrence(point)?.definition?)
    }

    pub fn symbols(&self) -> Value {
        let mut symbols = Vec::from_iter(self.index.iter().flat_map(|index| &index.symbols));
        symbols.sort_by_key(|symbol| symbol.span);
        let entries = symbols.into_iter().map(|symbol| {
            let kind = match symbol.kind {
                SymbolKind::Function => 12,
                SymbolKind::Variable => 13,
                SymbolKind::Constant => 14,
                SymbolKind::Type => 23,
            };
            let range = places::range(&self.sources, symbol.span);
            json!({"name": symbol.name, "detail": symbol.detail, "kind": kind, "range": range, "selectionRange": range})
        });
        entries.collect()
    }
}
