//! FUN's syntax tree.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use cairn_diagnostics::Span;
use dashu_int::IBig;

use crate::common::{Operand, Operator};
pub use crate::imp::ast::Name;

/// The functions that make an atom with a bracket that they touch.
pub const BUILTINS: [&str; 5] = ["fst", "snd", "hd", "tl", "elist"];

#[derive(Debug)]
pub struct File {
    pub items: Vec<Item>,
    pub main: Option<Expr>,
}

#[derive(Debug)]
pub enum Item {
    Signature(Name, Type),
    Equation(Name, Vec<Pattern>, Expr),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name),
    Pair(Box<Pattern>, Box<Pattern>),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `int`, `bool` or a variable.
    Named(Name),
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
    height: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Int(IBig),
    /// `true` or `false`. `T` and `F` are names, since a file may declare them.
    Bool(bool),
    Name(Name),
    /// The span is the operator's.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Pair(Box<Expr>, Box<Expr>),
    Nil,
    /// At least one cell, and the rest of the list.
    Cons(Vec<Expr>, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    Fn(Pattern, Box<Expr>),
    Let(Name, Box<Expr>, Box<Expr>),
    Annotated(Box<Expr>, Type),
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, height: 0 };
        expr.height = 1 + expr.parts().iter().map(|part| part.height).max().unwrap_or(0);
        expr
    }

    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Name(_) | Kind::Nil => Vec::new(),
            Kind::Not(a) | Kind::Fn(_, a) | Kind::Annotated(a, _) => vec![a],
            Kind::Binary(_, _, a, b) | Kind::Pair(a, b) | Kind::Apply(a, b) | Kind::Let(_, a, b) => {
                vec![a, b]
            }
            Kind::If(a, b, c) => vec![a, b, c],
            Kind::Cons(cells, rest) => cells.iter().chain([&**rest]).collect(),
        }
    }

    /// `nil_σ`, which starts at `start`. Unlike `(nil :: [σ])`, it starts where its `nil` does.
    pub fn typed_nil(start: Span, cell: Type) -> Expr {
        let nil = Expr::new(Kind::Nil, Span { end: start.start + 3, ..start });
        let span = start.to(cell.span);
        Expr::new(
            Kind::Annotated(nil.into(), Type { span: cell.span, kind: TypeKind::List(cell.into()) }),
            span,
        )
    }
}

impl Pattern {
    /// Left to right.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Pattern::Name(name) => vec![name],
            Pattern::Pair(a, b) => [a.names(), b.names()].concat(),
        }
    }
}

impl Operand for Expr {
    fn integer(value: IBig, span: Span) -> Expr {
        Expr::new(Kind::Int(value), span)
    }

    fn not(operand: Expr, span: Span) -> Expr {
        Expr::new(Kind::Not(operand.into()), span)
    }

    fn binary(operator: Operator, at: Span, left: Expr, right: Expr) -> Expr {
        let whole = left.span.to(right.span);
        Expr::new(Kind::Binary(operator, at, left.into(), right.into()), whole)
    }

    fn height(&self) -> usize {
        self.height
    }
}
