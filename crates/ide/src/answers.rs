//! Hover, definitions, references, scopes and hints, from a document's text or from the last one that had an index.

use cairn_core::Buffers;
use cairn_diagnostics::{HintKind, Index, Occurrence, Span, SymbolId, SymbolKind};

use crate::analysis::{Analysis, Change, Fix, Location};
use crate::edits::Edits;
use crate::position::{Point, Range};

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

/// A note to show within a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlayHint {
    /// Where it goes.
    pub point: Point,
    /// With any space that is to come before it.
    pub label: String,
    /// Whether it is a type or a parameter's name.
    pub kind: HintKind,
}

/// One binding of a name: a global, function, parameter, local, bound variable or type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// Tells it from other symbols of the same analysis.
    pub id: SymbolId,
    /// As it is declared.
    pub name: String,
    /// What sort of thing it names.
    pub kind: SymbolKind,
    /// The name with its type.
    pub detail: String,
    /// `None` if it is built in, or if its declaration has been edited since the analysis.
    pub declaration: Option<Location>,
}

impl Answers<'_> {
    pub(crate) fn range(&self, span: Span) -> Option<Range> {
        let range = self.analysis.range(span);
        self.edits.map_or(Some(range), |edits| edits.range_now(range))
    }

    /// The characters after and before a point, in the analysed text.
    fn neighbours(&self, point: Point) -> Option<[Option<Span>; 2]> {
        let point = self.edits.map_or(Some(point), |edits| edits.point_before(point))?;
        Some(self.analysis.unmarked(point).neighbours(&self.analysis.sources, self.analysis.root))
    }

    /// A cursor just past a name is still on it.
    fn occurrence(&self, point: Point) -> Option<(&Occurrence, Range)> {
        let index = self.analysis.index.as_ref()?;
        let [after, before] = self.neighbours(point)?.map(|place| index.at(place?));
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
        self.location(self.occurrence(point)?.0.definition?)
    }

    /// The symbol that is declared or used at a point, or that ends just before it.
    pub fn symbol(&self, point: Point) -> Option<Symbol> {
        let index = self.analysis.index.as_ref()?;
        let id = self.neighbours(point)?.into_iter().flatten().find_map(|place| index.symbol_at(place))?;
        Some(self.describe(index, id))
    }

    /// The declaration of a symbol of this analysis and its uses in the document, in the order of the text.
    /// Those that have been edited since are left out.
    pub fn references(&self, symbol: SymbolId) -> Vec<Location> {
        let Some(index) = &self.analysis.index else { return Vec::new() };
        index.references(symbol).into_iter().filter_map(|span| self.location(span)).collect()
    }

    /// The symbols that can be named at a point, sorted by name, without those that inner ones hide.
    /// In text that has been typed since the analysis, they are those where the new text starts.
    pub fn visible_at(&self, point: Point) -> Vec<Symbol> {
        let (Some(index), Some(place)) = (&self.analysis.index, self.nearest_place(point)) else {
            return Vec::new();
        };
        index.visible_at(place).into_iter().map(|id| self.describe(index, id)).collect()
    }

    /// Where the point is in the text that was analysed, or the nearest place if it has been edited since.
    pub(crate) fn nearest_place(&self, point: Point) -> Option<Span> {
        let Analysis { sources, root, .. } = self.analysis;
        let point = self.edits.map_or(point, |edits| edits.nearest_point_before(point));
        let offset = self.analysis.unmarked(point).offset(sources, *root)?;
        Some(Span::new(*root, offset, offset))
    }

    fn describe(&self, index: &Index, id: SymbolId) -> Symbol {
        let symbol = index.symbol(id);
        Symbol {
            id,
            name: symbol.name.clone(),
            kind: symbol.kind,
            detail: symbol.detail.clone(),
            declaration: self.location(symbol.declaration),
        }
    }

    /// Where a span of the analysed text is now.
    fn location(&self, span: Span) -> Option<Location> {
        if span.file == self.analysis.root {
            return Some(Location { path: None, range: self.range(span)? });
        } else if !self.analysis.is_current_in(span.file, self.buffers) {
            return None;
        }
        self.analysis.location(span)
    }

    /// The inferred types and refinements, and the names of parameters, in the order of the text.
    pub fn hints(&self) -> Vec<InlayHint> {
        let hints = self.analysis.index.iter().flat_map(|index| &index.hints).filter_map(|hint| {
            let Range { start, end } = self.range(hint.subject)?;
            let point = if hint.kind == HintKind::Type { end } else { start };
            Some(InlayHint { point, label: hint.label.clone(), kind: hint.kind })
        });
        let mut hints = Vec::from_iter(hints);
        hints.sort_by_key(|hint| hint.point);
        hints
    }

    /// Offers to write the inferred signature of each function whose declaration touches the range.
    pub fn signatures_to_write(&self, range: Range) -> Vec<Fix> {
        let Some(index) = self.analysis.index.as_ref().filter(|_| self.edits.is_none()) else {
            return Vec::new();
        };
        let touched = index.signatures.iter().filter(|(name, edit)| {
            self.analysis.range(edit.span.to(*index.extents.get(name).unwrap_or(name))).touches(range)
        });
        let offer = touched.map(|(name, edit)| Fix {
            title: format!("Write the inferred signature of `{}`", self.analysis.sources.slice(*name)),
            changes: Vec::from_iter(
                self.location(edit.span).map(|location| Change { location, text: edit.text.clone() }),
            ),
        });
        offer.collect()
    }
}
