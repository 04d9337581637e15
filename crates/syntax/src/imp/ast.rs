//! IMP's syntax tree. Subterms are shared, so that the transition semantics can rewrite it cheaply.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use std::rc::Rc;

use cairn_diagnostics::Span;
use dashu_int::IBig;

use crate::common::{Operand, Operator};

#[derive(Debug)]
pub struct File {
    pub environment: Vec<(Name, Type)>,
    pub program: Rc<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Cmd,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

/// An expression or a command: only types tell them apart.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    pub span: Span,
    height: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Int(IBig),
    Bool(bool),
    Location(Name),
    /// The span is the operator's.
    Binary(Operator, Span, Rc<Term>, Rc<Term>),
    Not(Rc<Term>),
    Skip,
    Assign(Name, Rc<Term>),
    Sequence(Rc<Term>, Rc<Term>),
    If(Rc<Term>, Rc<Term>, Rc<Term>),
    While(Rc<Term>, Rc<Term>),
    /// The body, and then the test that ends it.
    Repeat(Rc<Term>, Rc<Term>),
}

impl Term {
    pub fn new(kind: Kind, span: Span) -> Rc<Term> {
        let height = 1 + kind.parts().map(|part| part.height).max().unwrap_or(0);
        Rc::new(Term { kind, span, height })
    }
}

impl Kind {
    /// The immediate subterms, left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Rc<Term>> {
        let parts = match self {
            Kind::Int(_) | Kind::Bool(_) | Kind::Location(_) | Kind::Skip => [None; 3],
            Kind::Not(a) | Kind::Assign(_, a) => [Some(a), None, None],
            Kind::Binary(_, _, a, b) | Kind::Sequence(a, b) | Kind::While(a, b) | Kind::Repeat(a, b) => {
                [Some(a), Some(b), None]
            }
            Kind::If(a, b, c) => [a, b, c].map(Some),
        };
        parts.into_iter().flatten()
    }
}

impl Operand for Rc<Term> {
    fn integer(value: IBig, span: Span) -> Self {
        Term::new(Kind::Int(value), span)
    }

    fn not(operand: Self, span: Span) -> Self {
        Term::new(Kind::Not(operand), span)
    }

    fn binary(operator: Operator, at: Span, left: Self, right: Self) -> Self {
        let span = left.span.to(right.span);
        Term::new(Kind::Binary(operator, at, left, right), span)
    }

    fn height(&self) -> usize {
        self.height
    }
}
