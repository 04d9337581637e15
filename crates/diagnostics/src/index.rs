//! What an editor can learn of a checked file: types, definitions, an outline, and each symbol's references
//! and scope.
//!
//! ```text
//! let x = 1 in (fn x. x) x      two symbols are called `x`
//!     a            b  b  a      the references of each
//!              aaaaaaaaaaa      the scope of the first
//!                     b         the scope of the second, which hides the first there
//! ```

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::{Edit, Span};

/// The names and expressions of one file. A front end fills it in, and an editor asks it about places.
#[derive(Debug, Default)]
pub struct Index {
    occurrences: Vec<Occurrence>,
    /// The file's main declarations, in no particular order.
    pub outline: Vec<Heading>,
    symbols: Vec<Symbol>,
    by_declaration: HashMap<Span, SymbolId>,
    /// From each use of a name to its declaration.
    references: BTreeMap<Span, Span>,
    /// From a declared name to the whole of its declaration, where that is more than the name.
    pub extents: HashMap<Span, Span>,
    /// The functions that no file declares, each with its name and type as a symbol's `detail` has them.
    pub builtins: Vec<(String, String)>,
    /// What an `ensures` calls each function's results. Nothing refers to them, so they cannot be renamed.
    pub results: Vec<Symbol>,
    /// From a declared name to its type, or a function's result's, as a key of `members`.
    pub value_types: HashMap<Span, String>,
    /// What can be selected from a value of each type.
    pub members: HashMap<String, Vec<Member>>,
    /// What the text leaves unsaid, in no particular order.
    pub hints: Vec<Hint>,
    /// For a function's declared name, the edit that writes its inferred signature.
    pub signatures: Vec<(Span, Edit)>,
    /// The declared name of the function that a run calls because of its name.
    pub entry: Option<Span>,
    /// Whether an annotation has an error that only a proof reports, so that its names may be missing.
    pub has_faulty_annotation: bool,
}

/// A field of a type, or its cells.
#[derive(Debug)]
pub struct Member {
    /// `None` for what an index selects.
    pub name: Option<String>,
    /// In the language's own notation.
    pub ty: String,
}

/// A note to show within a line.
#[derive(Debug)]
pub struct Hint {
    /// What it is about.
    pub subject: Span,
    /// Whether it goes before its subject or after it.
    pub kind: HintKind,
    /// In the language's own notation.
    pub label: String,
}

/// What a [`Hint`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    /// A type or a refinement, which follows its subject.
    Type,
    /// The parameter or field that an argument is for, which comes before it.
    Parameter,
}

/// A name or an expression that has something to show under the cursor.
#[derive(Debug)]
pub struct Occurrence {
    /// Where it is written.
    pub span: Span,
    /// Its type, in the language's own notation.
    pub hover: String,
    /// For a name, where it is declared.
    pub definition: Option<Span>,
}

/// An entry of the file's outline.
#[derive(Debug)]
pub struct Heading {
    /// The name as it is declared.
    pub name: String,
    /// What sort of thing it names.
    pub kind: SymbolKind,
    /// The span of the name where it is declared.
    pub span: Span,
    /// The name with its type, in the language's own notation.
    pub detail: String,
}

/// Tells a symbol from the others of one [`Index`], even from those with the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(usize);

/// One binding of a name: a global, function, parameter, local, bound variable or type.
#[derive(Debug)]
pub struct Symbol {
    /// The name as it is declared.
    pub name: String,
    /// What sort of thing it names.
    pub kind: SymbolKind,
    /// The span of the name where it is declared, which may be in another file.
    pub declaration: Span,
    /// The name with its type, in the language's own notation.
    pub detail: String,
    /// Where it can be named, unless an inner symbol hides it.
    pub scope: Span,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// A function or a procedure.
    Function,
    /// A global, parameter, local or bound variable.
    Variable,
    /// A global value that never changes.
    Constant,
    /// A record's field, which is in no scope.
    Field,
    /// A type or a type variable. It hides only other types.
    Type,
}

impl Index {
    /// Adds the hover of an expression.
    pub fn expression(&mut self, span: Span, ty: String) {
        self.occurrences.push(Occurrence { span, hover: ty, definition: None });
    }

    /// Adds the hover of a name, and the place to go to from it.
    pub fn name(&mut self, span: Span, hover: String, definition: Span) {
        self.occurrences.push(Occurrence { span, hover, definition: Some(definition) });
    }

    /// Adds a name where it is declared to the outline, with its hover.
    pub fn heading(&mut self, name: &str, kind: SymbolKind, span: Span, hover: String) {
        self.name(span, hover.clone(), span);
        self.outline.push(Heading { name: name.to_owned(), kind, span, detail: hover });
    }

    /// Adds a symbol, unless one is already declared at the same place.
    pub fn declare(&mut self, name: &str, kind: SymbolKind, declaration: Span, detail: String, scope: Span) {
        if !self.by_declaration.contains_key(&declaration) {
            self.by_declaration.insert(declaration, SymbolId(self.symbols.len()));
            self.symbols.push(Symbol { name: name.to_owned(), kind, declaration, detail, scope });
            self.refer(declaration, declaration);
        }
    }

    /// Adds a use of the symbol that is declared at `declaration`. `span` covers only the name.
    pub fn refer(&mut self, span: Span, declaration: Span) {
        self.references.insert(span, declaration);
    }

    /// Adds a type to show after `subject`.
    pub fn hint_type(&mut self, subject: Span, label: String) {
        self.hints.push(Hint { subject, kind: HintKind::Type, label });
    }

    /// Every symbol, in the order in which they were declared.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter()
    }

    /// Every place that names a symbol, in the order of the text.
    pub fn uses(&self) -> impl Iterator<Item = (Span, SymbolId)> {
        self.references.iter().filter_map(|(&span, to)| Some((span, *self.by_declaration.get(to)?)))
    }

    /// The smallest occurrence that covers `place`. Of several, the first that was added.
    pub fn at(&self, place: Span) -> Option<&Occurrence> {
        self.occurrences.iter().filter(|it| it.span.contains(place)).min_by_key(|it| it.span.range().len())
    }

    /// The symbol with this identity, which must come from this index.
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    /// The symbol that is declared or used at `place`.
    pub fn symbol_at(&self, place: Span) -> Option<SymbolId> {
        let (_, declaration) = self.references.iter().find(|(span, _)| span.contains(place))?;
        self.by_declaration.get(declaration).copied()
    }

    /// Every place that names the symbol, its declaration included, in the order of the text.
    pub fn references(&self, id: SymbolId) -> Vec<Span> {
        let declaration = self.symbol(id).declaration;
        self.references.iter().filter(|(_, to)| **to == declaration).map(|(span, _)| *span).collect()
    }

    /// The symbols that can be named at `place`, sorted by name. Of those with one name, the innermost wins.
    pub fn visible_at(&self, place: Span) -> Vec<SymbolId> {
        let depth = |symbol: &Symbol| (symbol.scope.start, Reverse(symbol.scope.end));
        let mut innermost = BTreeMap::new();
        for (number, symbol) in self.symbols.iter().enumerate() {
            if symbol.scope.contains(place) && symbol.kind != SymbolKind::Field {
                let key = (&symbol.name, symbol.kind == SymbolKind::Type);
                let winner = innermost.entry(key).or_insert(SymbolId(number));
                if depth(symbol) >= depth(self.symbol(*winner)) {
                    *winner = SymbolId(number);
                }
            }
        }
        innermost.into_values().collect()
    }
}
