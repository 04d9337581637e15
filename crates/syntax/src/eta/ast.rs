//! Eta's syntax tree. `Display` prints each node as source text that parses to the same tree.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use cairn_diagnostics::Span;

/// A program, or an interface, which has only [`Item::Declaration`]s and [`Item::Record`]s.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub uses: Vec<Name>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Global(Binding, Option<Expr>),
    Function(Header, Stmt),
    Record(Record),
    /// A header in an interface, or a function whose body has a syntax error.
    Declaration(Header),
    /// Text with a syntax error, and the names that it may have been meant to define.
    Broken(Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub name: Name,
    pub params: Vec<Binding>,
    pub results: Vec<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub name: Name,
    pub fields: Vec<Binding>,
    pub span: Span,
}

/// `name: type`
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: Name,
    pub ty: Type,
}

/// `base` followed by `depth` pairs of brackets.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub base: Base,
    pub depth: u32,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Int,
    Bool,
    Record(RecordName),
}

/// A record's name in a type. Each spelling is stored once and kept, so that types are copied freely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordName(&'static str);

impl RecordName {
    pub fn new(text: &str) -> RecordName {
        static SPELLINGS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let mut spellings = SPELLINGS.lock().unwrap_or_else(PoisonError::into_inner);
        RecordName(spellings.get(text).copied().unwrap_or_else(|| {
            let kept = &*String::from(text).leak();
            spellings.insert(kept);
            kept
        }))
    }

    pub fn text(self) -> &'static str {
        self.0
    }
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    While(Expr, Box<Stmt>),
    Call(Call),
    /// A declaration with no initialiser: its names, their type, and the sizes in its first brackets.
    Declare(Vec<Name>, Type, Vec<Expr>),
    Assign(Vec<Dest>, Vec<Expr>),
    Return(Vec<Expr>),
    Break,
}

#[derive(Clone, Debug)]
pub enum Dest {
    Discard(Span),
    Declare(Binding),
    Variable(Name),
    Cell { array: Box<Expr>, index: Box<Expr>, span: Span },
    Field { record: Box<Expr>, field: Name, span: Span },
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Name,
    pub args: Vec<Expr>,
    pub span: Span,
}

/// Parentheses leave no node, and are outside the span of what they enclose.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub(super) height: u32,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// At most 2^63, and that only under [`Unary::Negate`].
    Integer(u64),
    Bool(bool),
    Character(u32),
    String(Vec<u32>),
    Null,
    Variable(String),
    /// Of a function, or of a record's constructor.
    Call(Box<Call>),
    Length(Box<Expr>),
    Array(Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Box<Name>),
    Unary(Unary, Box<Expr>),
    /// The span is the operator's.
    Binary(Binary, Span, Box<Expr>, Box<Expr>),
    /// Only in an annotation.
    Old(Box<Expr>),
    /// Only in an annotation.
    Quantified(Box<Quantified>),
}

/// `forall variable in from..to: body`, or the same with `exists`.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub is_universal: bool,
    pub variable: Name,
    pub from: Expr,
    pub to: Expr,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Mul,
    MulHigh,
    Div,
    Rem,
    Add,
    Sub,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    And,
    Or,
    /// Only in an annotation.
    Implies,
}

impl Binary {
    /// Higher binds tighter. Every level groups to the left, but for `==>`.
    pub(super) fn precedence(self) -> u16 {
        match self {
            Binary::Implies => 0,
            Binary::Or => 1,
            Binary::And => 2,
            Binary::Eq | Binary::Ne => 3,
            Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => 4,
            Binary::Add | Binary::Sub => 5,
            Binary::Mul | Binary::MulHigh | Binary::Div | Binary::Rem => 6,
        }
    }
}

impl Type {
    /// The record that it names, and where.
    pub fn record(self) -> Option<(RecordName, Span)> {
        let Base::Record(name) = self.base else { return None };
        Some((name, Span { end: self.span.start + name.text().len() as u32, ..self.span }))
    }
}

impl Binding {
    pub fn span(&self) -> Span {
        self.name.span.to(self.ty.span)
    }
}

impl Dest {
    pub fn span(&self) -> Span {
        match self {
            Dest::Discard(span) | Dest::Cell { span, .. } | Dest::Field { span, .. } => *span,
            Dest::Declare(binding) => binding.span(),
            Dest::Variable(name) => name.span,
        }
    }
}
