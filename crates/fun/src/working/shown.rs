//! A term as a judgement shows it, with the substitutions that have been made in it so far.

use cairn_syntax::fun::ast::TypeKind;
use cairn_syntax::fun::printer::{Form, Printable};

use super::lets::Lets;
use crate::term::{Kind, Pattern, Term, VariableId};
use crate::{Polymorphism, Resolved};

pub struct Notation<'a> {
    pub resolved: &'a Resolved,
    pub lets: Lets<'a>,
}

impl<'a> Notation<'a> {
    pub fn new(resolved: &'a Resolved, polymorphism: Polymorphism) -> Notation<'a> {
        Notation { resolved, lets: Lets::new(resolved, polymorphism) }
    }

    /// The term, or the list that it is without `skipped` of its first cells.
    pub fn show(&'a self, term: &'a Term, skipped: usize) -> impl std::fmt::Display {
        Shown { notation: self, term, skipped, first_own: VariableId(usize::MAX) }.printed()
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Variable(id) => self.lets.name(*id).to_owned(),
            Pattern::Pair(a, b) => format!("({}, {})", self.pattern(a), self.pattern(b)),
        }
    }
}

#[derive(Clone, Copy)]
struct Shown<'a> {
    notation: &'a Notation<'a>,
    term: &'a Term,
    skipped: usize,
    /// The outermost `let` that is itself shown. Its variable, and those of the ones inside it, are not yet replaced.
    first_own: VariableId,
}

impl<'a> Printable<'a> for Shown<'a> {
    fn form(self) -> Form<'a, Self> {
        let Notation { resolved, lets } = self.notation;
        let part = |term| Shown { term, skipped: 0, ..self };
        match &self.term.kind {
            Kind::Int(value) => Form::Int(value),
            Kind::Bool(truth) => Form::Word(resolved.truth_words[usize::from(*truth)]),
            Kind::Variable(id) => match lets.copy(*id).filter(|_| *id < self.first_own) {
                Some(term) => Shown { first_own: VariableId(usize::MAX), ..part(term) }.form(),
                None => Form::Word(lets.name(*id)),
            },
            Kind::Declared(index) => Form::Word(&resolved.program.declarations[*index].name),
            Kind::Builtin(builtin) => Form::Word(builtin.name()),
            Kind::Nil => Form::Word("nil"),
            Kind::Binary(operator, _, a, b) => Form::Binary(*operator, part(a), part(b)),
            Kind::Not(a) => Form::Not(part(a)),
            Kind::If(a, b, c) => Form::If(part(a), part(b), part(c)),
            Kind::Pair(a, b) => Form::Pair(part(a), part(b)),
            Kind::Cons(cells, rest) => match cells.get(self.skipped) {
                Some(cell) => Form::Cons(part(cell), Shown { skipped: self.skipped + 1, ..self }),
                None => part(rest).form(),
            },
            Kind::Apply(a, b) => Form::Apply(part(a), part(b)),
            Kind::Fn(parameter, body) => Form::Fn(self.notation.pattern(parameter), part(body)),
            Kind::Let(id, a, b) => {
                Form::Let(lets.name(*id), part(a), Shown { first_own: self.first_own.min(*id), ..part(b) })
            }
            Kind::Annotated(a, index) => match &resolved.notes.annotations[*index].kind {
                TypeKind::List(cell) if self.term.is_typed_nil() => Form::Nil(cell),
                _ => Form::Annotated(part(a), &resolved.notes.annotations[*index]),
            },
        }
    }
}
