//! Hover, definitions and symbols, from a document's text or from the last one that had an index.

use cairn_diagnostics::{Occurrence, Span, SymbolKind};
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::edits::Edits;
use super::places::{self, Point, Range};
use crate::files::Buffers;

pub struct Answers<'a> {
    pub analysis: &'a Analysis,
    /// Those made since the analysis, if it is of an earlier text.
    pub edits: Option<&'a Edits>,
    pub buffers: &'a Buffers,
}

impl Answers<'_> {
    fn range(&self, span: Span) -> Option<Range> {
        let range = places::range(&self.analysis.sources, span);
        self.edits.map_or(Some(range), |edits| edits.range_now(range))
    }

    /// A cursor just past a name is still on it.
    fn occurrence(&self, point: Point) -> Option<(&Occurrence, Range)> {
        let Analysis { index, sources, root, .. } = self.analysis;
        let point = self.edits.map_or(Some(point), |edits| edits.point_before(point))?;
        let [after, before] = point.neighbours(sources, *root).map(|place| index.as_ref()?.at(place?));
        let is_name = |it: &&Occurrence| it.definition.is_some();
        let found = after
            .filter(is_name)
            .or(before.filter(is_name).filter(|name| after.is_none_or(|it| it.span.start <= name.span.start)))
            .or(after)?;
        Some((found, self.range(found.span)?))
    }

    pub fn hover(&self, point: Point) -> Option<Value> {
        let (Occurrence { hover, .. }, range) = self.occurrence(point)?;
        let ty = json!({"language": self.analysis.language, "value": hover});
        let contents = match self.edits {
            Some(_) => json!([ty, "As it was before the present errors."]),
            None => ty,
        };
        Some(json!({"contents": contents, "range": range}))
    }

    pub fn definition(&self, point: Point) -> Option<Value> {
        let span = self.occurrence(point)?.0.definition?;
        if span.file == self.analysis.root {
            return Some(json!({"uri": self.analysis.uri, "range": self.range(span)?}));
        }
        self.analysis.location(span).filter(|_| self.analysis.is_current_in(span.file, self.buffers))
    }

    pub fn symbols(&self) -> Value {
        let mut symbols = Vec::from_iter(self.analysis.index.iter().flat_map(|index| &index.symbols));
        symbols.sort_by_key(|symbol| symbol.span);
        let entries = symbols.into_iter().filter_map(|symbol| {
            let kind = match symbol.kind {
                SymbolKind::Function => 12,
                SymbolKind::Variable => 13,
                SymbolKind::Constant => 14,
                SymbolKind::Type => 23,
            };
            let (name, detail, range) = (&symbol.name, &symbol.detail, self.range(symbol.span)?);
            Some(json!({"name": name, "detail": detail, "kind": kind, "range": range, "selectionRange": range}))
        });
        entries.collect()
    }
}
