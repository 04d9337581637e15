//! What an editor can learn of a checked file: types, definitions and an outline.

use crate::Span;

#[derive(Debug, Default)]
pub struct Index {
    occurrences: Vec<Occurrence>,
    pub symbols: Vec<Symbol>,
}

/// A name or an expression.
#[derive(Debug)]
pub struct Occurrence {
    pub span: Span,
    /// Its type, in the language's own notation.
    pub hover: String,
    pub definition: Option<Span>,
}

/// An entry of the file's outline.
#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Of the name where it is declared.
    pub span: Span,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Function,
    Variable,
    Constant,
    Type,
}

impl Index {
    pub fn expression(&mut self, span: Span, ty: String) {
        self.occurrences.push(Occurrence { span, hover: ty, definition: None });
    }

    pub fn name(&mut self, span: Span, hover: String, definition: Span) {
        self.occurrences.push(Occurrence { span, hover, definition: Some(definition) });
    }

    /// A name where it is declared, which also goes in the outline.
    pub fn symbol(&mut self, name: &str, kind: SymbolKind, span: Span, hover: String) {
        self.name(span, hover.clone(), span);
        self.symbols.push(Symbol { name: name.to_owned(), kind, span, detail: hover });
    }

    /// The smallest occurrence that covers `place`. Of several, the first that was added.
    pub fn at(&self, place: Span) -> Option<&Occurrence> {
        let covers =
            |span: Span| span.file == place.file && span.start <= place.start && place.end <= span.end;
        self.occurrences.iter().filter(|it| covers(it.span)).min_by_key(|it| it.span.range().len())
    }
}
