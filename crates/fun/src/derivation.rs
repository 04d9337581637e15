//! The derivations of `Γ ⊢ E :: σ`, one for each declaration's body and one for the expression.

use std::cell::RefCell;
use std::{fmt, io};

use cairn_derivation::{Format, Tree};
use cairn_syntax::fun::printer::{Form, Printable};

use crate::Checked;
use crate::infer::signature;
use crate::term::{Kind, Pattern, Term, VariableId};
use crate::types::Namer;

impl Checked {
    /// The typing derivation of each declaration's body, and of the program's expression.
    pub fn derivation(&self, format: Format) -> String {
        let bodies = self.program.declarations.iter().map(|declaration| {
            let mut context = Vec::new();
            declaration.parameters.iter().for_each(|parameter| extend(&mut context, parameter));
            (context, &declaration.body)
        });
        let main = self
            .program
            .main
            .iter()
            .map(|main| (self.notes.context.iter().map(|entry| entry.0).collect(), main));
        Tree::render(format, |tree| {
            bodies.chain(main).try_for_each(|(context, term)| {
                Deriver { checked: self, namer: Namer::new(&self.typing.types).into(), context }
                    .derive(term, tree)
            })
        })
    }

    fn pattern_text(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Variable(id) => self.program.variables[id.0].name.to_string(),
            Pattern::Pair(a, b) => format!("({}, {})", self.pattern_text(a), self.pattern_text(b)),
        }
    }
}

fn extend(context: &mut Vec<VariableId>, pattern: &Pattern) {
    match pattern {
        Pattern::Variable(id) => context.push(*id),
        Pattern::Pair(a, b) => [a, b].into_iter().for_each(|part| extend(context, part)),
    }
}

struct Deriver<'a> {
    checked: &'a Checked,
    namer: RefCell<Namer<'a>>,
    context: Vec<VariableId>,
}

impl Deriver<'_> {
    fn derive(&mut self, term: &Term, tree: &mut Tree) -> io::Result<()> {
        tree.open();
        let depth = self.context.len();
        let (rule, premises): (&str, &[&Term]) = match &term.kind {
            Kind::Int(_) => ("INT", &[]),
            Kind::Bool(truth) => (if *truth { "TRUE" } else { "FALSE" }, &[]),
            Kind::Variable(_) => ("VAR", &[]),
            Kind::Declared(_) | Kind::Builtin(_) => ("IDR", &[]),
            Kind::Nil => ("NIL", &[]),
            Kind::Binary(operator, _, a, b) => (signature(*operator).0, &[a, b]),
            Kind::Not(a) => ("NOT", &[a]),
            Kind::If(a, b, c) => ("COND", &[a, b, c]),
            Kind::Pair(a, b) => ("PAIR", &[a, b]),
            Kind::Annotated(a, _) => ("ANN", &[a]),
            Kind::Apply(function, argument) => match function.kind {
                Kind::Builtin(builtin) => {
                    (["FST", "SND", "HD", "TL", "ELIST"][builtin as usize], &[argument])
                }
                _ => ("AP", &[function, argument]),
            },
            Kind::Fn(parameter, body) => {
                extend(&mut self.context, parameter);
                ("ABS", &[body])
            }
            Kind::Let(variable, value, body) => {
                self.derive(value, tree)?;
                self.context.push(*variable);
                ("LET", &[body])
            }
            Kind::Cons(cells, rest) => {
                for cell in cells {
                    self.derive(cell, tree)?;
                    if !std::ptr::eq(cell, &cells[cells.len() - 1]) {
                        tree.open();
                    }
                }
                self.derive(rest, tree)?;
                return (0..cells.len())
                    .rev()
                    .try_for_each(|skipped| self.conclude("CONS", term, skipped, tree));
            }
        };
        premises.iter().try_for_each(|premise| self.derive(premise, tree))?;
        self.context.truncate(depth);
        self.conclude(rule, term, 0, tree)
    }

    fn conclude(&self, rule: &str, term: &Term, skipped: usize, tree: &mut Tree) -> io::Result<()> {
        let context = tree.part(&fmt::from_fn(|f| self.write_context(f)));
        let subject = tree.part(&Shown(self.checked, term, skipped).printed());
        let ty = tree.part(&self.namer.borrow_mut().show(self.checked.typing.terms[&term.span]));
        tree.close(rule, format!("{context} ⊢ {subject} :: {ty}").trim_start())
    }

    fn write_context(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut namer = self.namer.borrow_mut();
        for (index, id) in self.context.iter().enumerate() {
            let (ty, quantified) = &self.checked.typing.variables[id];
            write!(
                f,
                "{}{} :: ",
                if index == 0 { "" } else { ", " },
                self.checked.program.variables[id.0].name
            )?;
            quantified.iter().try_for_each(|&variable| write!(f, "∀{}. ", namer.show(variable)))?;
            f.write_str(&namer.show(*ty))?;
        }
        Ok(())
    }
}

/// A term, or the list that it is without this many of its first cells.
#[derive(Clone, Copy)]
struct Shown<'a>(&'a Checked, &'a Term, usize);

impl<'a> Printable<'a> for Shown<'a> {
    fn form(self) -> Form<'a, Self> {
        let Shown(checked, term, skipped) = self;
        let part = |part| Shown(checked, part, 0);
        let name = |id: &VariableId| &*checked.program.variables[id.0].name;
        match &term.kind {
            Kind::Int(value) => Form::Int(value),
            Kind::Bool(truth) => Form::Word(checked.truth_words[usize::from(*truth)]),
            Kind::Variable(id) => Form::Word(name(id)),
            Kind::Declared(index) => Form::Word(&checked.program.declarations[*index].name),
            Kind::Builtin(builtin) => Form::Word(builtin.name()),
            Kind::Nil => Form::Word("nil"),
            Kind::Binary(operator, _, a, b) => Form::Binary(*operator, part(a), part(b)),
            Kind::Not(a) => Form::Not(part(a)),
            Kind::If(a, b, c) => Form::If(part(a), part(b), part(c)),
            Kind::Pair(a, b) => Form::Pair(part(a), part(b)),
            Kind::Cons(cells, rest) => match cells.get(skipped) {
                Some(cell) => Form::Cons(part(cell), Shown(checked, term, skipped + 1)),
                None => part(rest).form(),
            },
            Kind::Apply(a, b) => Form::Apply(part(a), part(b)),
            Kind::Fn(parameter, body) => Form::Fn(checked.pattern_text(parameter), part(body)),
            Kind::Let(id, a, b) => Form::Let(name(id), part(a), part(b)),
            Kind::Annotated(a, index) => Form::Annotated(part(a), &checked.notes.annotations[*index]),
        }
    }
}
