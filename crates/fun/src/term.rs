//! A program whose names are resolved, which typing, evaluation and lowering all read.
//!
//! Whatever is evaluated is evaluated left to right: operands, the parts of a pair or list, and a function
//! before its argument. A call happens as soon as it has its parameters, ahead of any further argument.

use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_runtime::exact::Int;
pub use cairn_syntax::common::Operator;

/// The message of the `Fault::Raised` that `hd(nil)` ends in.
pub const HEAD_OF_NIL: &str = "`hd` of an empty list; test the list with `elist` first";

/// When an argument is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Before the call: call by value.
    Eager,
    /// Arguments, `let`, pairs and `:` hold their parts unevaluated.
    Lazy,
}

/// An index into [`Program::variables`]. Each binder in the program has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub usize);

#[derive(Debug, Default)]
pub struct Program {
    pub declarations: Vec<Declaration>,
    /// A program that is run has one, and it is closed.
    pub main: Option<Term>,
    pub variables: Vec<Variable>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Rc<str>,
    pub span: Span,
}

/// With no parameters it is a constant, evaluated only when it is used. A use during its own evaluation is
/// `Fault::SelfDependent`, at that use.
#[derive(Debug)]
pub struct Declaration {
    pub name: Rc<str>,
    /// Of the name in its equation.
    pub span: Span,
    pub parameters: Vec<Pattern>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Variable(VariableId),
    /// Eagerly, the argument is a pair of values, and these match its parts. Lazily, matching evaluates
    /// nothing: for an argument `P` these match `fst(P)` and `snd(P)`, so `P` is evaluated only when one of
    /// the pattern's variables is.
    Pair(Box<Pattern>, Box<Pattern>),
}

impl Pattern {
    /// Left to right.
    pub(crate) fn variables(&self) -> Vec<VariableId> {
        match self {
            Pattern::Variable(id) => vec![*id],
            Pattern::Pair(a, b) => [a.variables(), b.variables()].concat(),
        }
    }
}

#[derive(Debug)]
pub struct Term {
    pub kind: Kind,
    /// No other term has the same.
    pub span: Span,
}

impl Term {
    /// The terms directly inside it, left to right.
    pub(crate) fn parts(&self) -> Vec<&Term> {
        match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Nil => Vec::new(),
            Kind::Variable(_) | Kind::Declared(_) | Kind::Builtin(_) => Vec::new(),
            Kind::Not(a) | Kind::Fn(_, a) | Kind::Annotated(a, _) => vec![a],
            Kind::Binary(_, _, a, b) | Kind::Pair(a, b) | Kind::Apply(a, b) | Kind::Let(_, a, b) => {
                vec![a, b]
            }
            Kind::If(a, b, c) => vec![a, b, c],
            Kind::Cons(cells, rest) => cells.iter().chain([&**rest]).collect(),
        }
    }

    /// Visits it and all the terms inside it.
    pub(crate) fn each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        let mut waiting = vec![self];
        while let Some(term) = waiting.pop() {
            visit(term);
            waiting.extend(term.parts());
        }
    }

    /// Whether it was written `nil_σ`, and so has no bracket before its `nil`.
    pub(crate) fn is_typed_nil(&self) -> bool {
        matches!(&self.kind, Kind::Annotated(inner, _) if matches!(inner.kind, Kind::Nil) && inner.span.start == self.span.start)
    }
}

#[derive(Debug)]
pub enum Kind {
    Int(Int),
    Bool(bool),
    Variable(VariableId),
    /// An index into [`Program::declarations`].
    Declared(usize),
    /// A function value; `hd(l)` is an `Apply` of one. `hd` fails at this term's span, wherever it is applied.
    Builtin(Builtin),
    /// The span is the operator's, which is where it fails. `and` and `or` may skip their right side.
    Binary(Operator, Span, Box<Term>, Box<Term>),
    Not(Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Nil,
    /// `E1 : ... : En : E`, with at least one cell before the rest. A list in brackets ends in `Nil`.
    Cons(Vec<Term>, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Fn(Pattern, Box<Term>),
    /// Not recursive.
    Let(VariableId, Box<Term>, Box<Term>),
    /// `(E :: type)`, which runs as `E` does. The number tells typing which annotation it is.
    Annotated(Box<Term>, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Fst,
    Snd,
    Hd,
    /// `tl(nil)` is `nil`.
    Tl,
    Elist,
}

impl Builtin {
    pub const ALL: [Builtin; 5] = [Self::Fst, Self::Snd, Self::Hd, Self::Tl, Self::Elist];

    pub fn name(self) -> &'static str {
        cairn_syntax::fun::ast::BUILTINS[self as usize]
    }
}
