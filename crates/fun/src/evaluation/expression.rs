//! The expressions that evaluation rewrites. They share their parts, and know if they are closed or values.

use std::cell::Cell;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_runtime::exact::{self, Int};
use cairn_syntax::fun::printer::{Form, Printable};

use crate::Resolved;
use crate::term::{self, Builtin, Operator, Strategy, Term, VariableId};

/// Above the number of every variable that has a binder.
pub const CLOSED: VariableId = VariableId(usize::MAX);

thread_local! {
    static LIVE_BYTES: Cell<u64> = const { Cell::new(0) };
}

/// The memory that this thread's expressions take.
pub fn live_bytes() -> u64 {
    LIVE_BYTES.get()
}

pub type Expr = Rc<Node>;

pub struct Node {
    pub head: Head,
    parts: [Option<Expr>; 3],
    /// Where it comes from.
    pub span: Span,
    /// The free variable whose binder is outermost, or [`CLOSED`].
    pub outermost_free: VariableId,
    pub is_value: bool,
    /// For a value `F P1 ... Pl`, how many more parameters `F` has; otherwise 0.
    pub missing: u32,
}

/// An expression without its parts.
#[derive(Clone)]
pub enum Head {
    Int(Int),
    Bool(bool, &'static str),
    Variable(Binder),
    Declared(Rc<Identifier>),
    Builtin(Builtin),
    /// With how far into the expression its operator is written, which is where it fails.
    Binary(Operator, u32),
    Not,
    If,
    Pair,
    Nil,
    Cons,
    Apply,
    Fn(Rc<Pattern>),
    Let(Binder),
}

pub struct Identifier {
    pub index: usize,
    pub name: Rc<str>,
    pub parameters: Vec<Pattern>,
}

#[derive(Clone)]
pub struct Binder {
    pub id: VariableId,
    pub name: Rc<str>,
}

pub enum Pattern {
    Variable(Binder),
    Pair(Box<Pattern>, Box<Pattern>),
}

impl Pattern {
    fn first(&self) -> VariableId {
        match self {
            Pattern::Variable(binder) => binder.id,
            Pattern::Pair(first, _) => first.first(),
        }
    }

    fn text(&self) -> String {
        match self {
            Pattern::Variable(binder) => binder.name.to_string(),
            Pattern::Pair(a, b) => format!("({}, {})", a.text(), b.text()),
        }
    }
}

impl Node {
    pub fn new(strategy: Strategy, head: Head, given: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        let mut given = given.into_iter();
        let parts = [given.next(), given.next(), given.next()];
        let all = || parts.iter().flatten();
        let holds_values = strategy == Strategy::Lazy || all().all(|part| part.is_value);
        let missing = match (&head, &parts[0]) {
            (Head::Declared(identifier), _) => identifier.parameters.len() as u32,
            (Head::Apply, Some(function)) if holds_values => function.missing.saturating_sub(1),
            _ => 0,
        };
        let is_value = match head {
            Head::Int(_) | Head::Bool(..) | Head::Builtin(_) | Head::Nil | Head::Fn(_) => true,
            Head::Pair | Head::Cons => holds_values,
            _ => missing > 0,
        };
        let outside = |own| move |part: &Expr| Some(part.outermost_free).filter(|&free| free < own);
        let outermost_free = match &head {
            Head::Variable(binder) => Some(binder.id),
            Head::Fn(parameter) => all().filter_map(outside(parameter.first())).min(),
            Head::Let(binder) => all().filter_map(outside(binder.id)).min(),
            _ => all().filter_map(outside(CLOSED)).min(),
        };
        let node =
            Node { head, parts, span, outermost_free: outermost_free.unwrap_or(CLOSED), is_value, missing };
        LIVE_BYTES.set(LIVE_BYTES.get() + node.bytes());
        Rc::new(node)
    }

    pub fn part(&self, index: usize) -> &Expr {
        self.parts[index].as_ref().expect("the form has this part")
    }

    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.parts.iter().flatten()
    }

    fn bytes(&self) -> u64 {
        size_of::<Node>() as u64 + if let Head::Int(value) = &self.head { exact::bytes(value) } else { 0 }
    }
}

/// Without recursion, since a list may be of any length.
impl Drop for Node {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - self.bytes());
        let release = |node: &mut Node, orphans: &mut Vec<Node>| {
            let unshared = node.parts.iter_mut().filter_map(|part| Rc::into_inner(part.take()?));
            orphans.extend(unshared.filter(|part| part.parts[0].is_some()));
        };
        let mut orphans = Vec::new();
        release(self, &mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            release(&mut orphan, &mut orphans);
        }
    }
}

impl<'a> Printable<'a> for &'a Node {
    fn form(self) -> Form<'a, Self> {
        let part = |index| &**self.part(index);
        match &self.head {
            Head::Int(value) => Form::Int(value),
            Head::Bool(_, word) => Form::Word(word),
            Head::Variable(binder) => Form::Word(&binder.name),
            Head::Declared(identifier) => Form::Word(&identifier.name),
            Head::Builtin(builtin) => Form::Word(builtin.name()),
            Head::Nil => Form::Word("nil"),
            Head::Binary(operator, _) => Form::Binary(*operator, part(0), part(1)),
            Head::Not => Form::Not(part(0)),
            Head::If => Form::If(part(0), part(1), part(2)),
            Head::Pair => Form::Pair(part(0), part(1)),
            Head::Cons => Form::Cons(part(0), part(1)),
            Head::Apply => Form::Apply(part(0), part(1)),
            Head::Fn(parameter) => Form::Fn(parameter.text(), part(0)),
            Head::Let(binder) => Form::Let(&binder.name, part(0), part(1)),
        }
    }
}

impl std::fmt::Display for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.printed().fmt(f)
    }
}

/// Makes expressions of a program's terms.
pub struct Loader<'a> {
    resolved: &'a Resolved,
    strategy: Strategy,
    identifiers: Vec<Rc<Identifier>>,
}

impl<'a> Loader<'a> {
    pub fn new(resolved: &'a Resolved, strategy: Strategy) -> Loader<'a> {
        let mut loader = Loader { resolved, strategy, identifiers: Vec::new() };
        for (index, declaration) in resolved.program.declarations.iter().enumerate() {
            let parameters =
                declaration.parameters.iter().map(|parameter| loader.pattern(parameter)).collect();
            loader.identifiers.push(Rc::new(Identifier {
                index,
                name: declaration.name.clone(),
                parameters,
            }));
        }
        loader
    }

    fn binder(&self, id: VariableId) -> Binder {
        Binder { id, name: self.resolved.program.variables[id.0].name.clone() }
    }

    fn pattern(&self, pattern: &term::Pattern) -> Pattern {
        match pattern {
            term::Pattern::Variable(id) => Pattern::Variable(self.binder(*id)),
            term::Pattern::Pair(a, b) => Pattern::Pair(self.pattern(a).into(), self.pattern(b).into()),
        }
    }

    pub fn load(&self, term: &Term) -> Expr {
        use term::Kind;
        let (head, parts): (Head, &[&Term]) = match &term.kind {
            Kind::Int(value) => (Head::Int(value.clone()), &[]),
            Kind::Bool(truth) => (Head::Bool(*truth, self.resolved.truth_words[usize::from(*truth)]), &[]),
            Kind::Variable(id) if self.resolved.notes.unbound.contains(id) => {
                (Head::Variable(Binder { id: CLOSED, ..self.binder(*id) }), &[])
            }
            Kind::Variable(id) => (Head::Variable(self.binder(*id)), &[]),
            Kind::Declared(index) => (Head::Declared(self.identifiers[*index].clone()), &[]),
            Kind::Builtin(builtin) => (Head::Builtin(*builtin), &[]),
            Kind::Nil => (Head::Nil, &[]),
            Kind::Binary(operator, at, a, b) => {
                (Head::Binary(*operator, at.start - term.span.start), &[a, b])
            }
            Kind::Not(a) => (Head::Not, &[a]),
            Kind::If(a, b, c) => (Head::If, &[a, b, c]),
            Kind::Pair(a, b) => (Head::Pair, &[a, b]),
            Kind::Apply(a, b) => (Head::Apply, &[a, b]),
            Kind::Fn(parameter, body) => (Head::Fn(self.pattern(parameter).into()), &[body]),
            Kind::Let(id, a, b) => (Head::Let(self.binder(*id)), &[a, b]),
            Kind::Annotated(inner, _) => return self.load(inner),
            Kind::Cons(cells, rest) => {
                let cons =
                    |rest, cell| Node::new(self.strategy, Head::Cons, [self.load(cell), rest], term.span);
                return cells.iter().rfold(self.load(rest), cons);
            }
        };
        Node::new(self.strategy, head, parts.iter().map(|part| self.load(part)), term.span)
    }
}
