//! Hover, definitions and symbols, from a document's text or from the last one that had an index.

use cairn_core::Buffers;
use cairn_diagnostics::{Occurrence, Span, SymbolKind};

use crate::analysis::{Analysis, Location};
use crate::edits::Edits;
use crate::position::{self, Point, Range};

/// Answers questions about a document's present text.
pub struct Answers<'a> {
    /// Of the present text, or of an earlier one.
    pub analysis: &'a Analysis,
    /// Those made since the analysis, if it is of an earlier text.
    pub edits: Option<&'a Edits>,
    /// As they are now.
    pub buffers: &'a Buffers,
}

/// The type of what is under the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    /// The name of the language whose notation the text is in.
    pub language: &'static str,
    /// The type, perhaps after a name.
    pub text: String,
    /// Whether it is as it was before the present errors.
    pub is_stale: bool,
    /// Of the name or the expression.
    pub range: Range,
}

/// An entry of the document's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutlineEntry {
    /// As it is declared.
    pub name: String,
    /// What sort of thing it names.
    pub kind: SymbolKind,
    /// Its type.
    pub detail: String,
    /// Of the name.
    pub range: Range,
}

impl Answers<'_> {
    fn range(&self, span: Span) -> Option<Range> {
        let range = position::range(&self.analysis.sources, span);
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

    /// The type at a point.
    pub fn hover(&self, point: Point) -> Option<Hover> {
        let (occurrence, range) = self.occurrence(point)?;
        let language = self.analysis.language.name;
        Some(Hover { language, text: occurrence.hover.clone(), is_stale: self.edits.is_some(), range })
    }

    /// Where the name at a point is declared.
    pub fn definition(&self, point: Point) -> Option<Location> {
        let span = self.occurrence(point)?.0.definition?;
        if span.file == self.analysis.root {
            return Some(Location { path: None, range: self.range(span)? });
        } else if !self.analysis.is_current_in(span.file, self.buffers) {
            return None;
        }
        self.analysis.location(span)
    }

    /// The document's declarations, in the order of its text.
    pub fn outline(&self) -> Vec<OutlineEntry> {
        let mut symbols = Vec::from_iter(self.analysis.index.iter().flat_map(|index| &index.symbols));
        symbols.sort_by_key(|symbol| symbol.span);
        let entries = symbols.into_iter().filter_map(|symbol| {
            let range = self.range(symbol.span)?;
            Some(OutlineEntry {
                name: symbol.name.clone(),
                kind: symbol.kind,
                detail: symbol.detail.clone(),
                range,
            })
        });
        entries.collect()
    }
}
