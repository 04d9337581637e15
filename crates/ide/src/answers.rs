//! Hover, definitions, the outline, references and scopes, from a document's text or from the last one that had an index.

use cairn_core::Buffers;
use cairn_diagnostics::{Index, Occurrence, Span, SymbolId, SymbolKind};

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
    fn range(&self, span: Span) -> Option<Range> {
        let range = position::range(&self.analysis.sources, span);
        self.edits.map_or(Some(range), |edits| edits.range_now(range))
    }

    /// The characters after and before a point, in the analysed text.
    fn neighbours(&self, point: Point) -> Option<[Option<Span>; 2]> {
        let point = self.edits.map_or(Some(point), |edits| edits.point_before(point))?;
        Some(point.neighbours(&self.analysis.sources, self.analysis.root))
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
        let Analysis { index: Some(index), sources, root, .. } = self.analysis else { return Vec::new() };
        let point = self.edits.map_or(point, |edits| edits.nearest_point_before(point));
        let Some(offset) = point.offset(sources, *root) else { return Vec::new() };
        let visible = index.visible_at(Span::new(*root, offset, offset));
        visible.into_iter().map(|id| self.describe(index, id)).collect()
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

    /// The document's declarations, in the order of its text.
    pub fn outline(&self) -> Vec<OutlineEntry> {
        let mut symbols = Vec::from_iter(self.analysis.index.iter().flat_map(|index| &index.outline));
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
