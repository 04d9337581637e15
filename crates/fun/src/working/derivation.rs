//! The derivations of `Γ ⊢ E :: σ`, one for each declaration's body and one for the expression.

use std::cell::RefCell;
use std::{fmt, io};

use cairn_derivation::{Format, Tree};

use super::shown::Notation;
use crate::infer::signature;
use crate::term::{Kind, Pattern, Term, VariableId};
use crate::types::Namer;
use crate::{Checked, Resolved};

impl Checked {
    /// The typing derivation of each declaration's body, and of the program's expression.
    pub fn derivation(&self, format: Format) -> String {
        let notation = &Notation::new(self, self.polymorphism);
        let bodies = self.program.declarations.iter().map(|declaration| {
            (declaration.parameters.iter().flat_map(Pattern::variables).collect(), &declaration.body)
        });
        let given = || self.notes.context.iter().map(|entry| entry.0).collect();
        let main = self.program.main.iter().map(|main| (given(), main));
        Tree::render(format, |tree| {
            bodies.chain(main).try_for_each(|(context, term)| {
                let namer = Namer::new(&self.typing.types).into();
                Deriver { checked: self, notation, namer, context }.derive(term, tree)
            })
        })
    }
}

/// The typing rule for a term of this form.
pub fn rule(resolved: &Resolved, term: &Term) -> &'static str {
    match &term.kind {
        Kind::Int(_) => "INT",
        Kind::Bool(true) => "TRUE",
        Kind::Bool(false) => "FALSE",
        Kind::Variable(id) if resolved.notes.assumed.iter().all(|(assumed, _)| assumed != id) => "VAR",
        Kind::Variable(_) | Kind::Declared(_) | Kind::Builtin(_) => "IDR",
        Kind::Nil => "NIL",
        Kind::Binary(operator, ..) => signature(*operator).0,
        Kind::Not(_) => "NOT",
        Kind::If(..) => "COND",
        Kind::Pair(..) => "PAIR",
        Kind::Annotated(..) if term.is_typed_nil() => "NIL",
        Kind::Annotated(..) => "ANN",
        Kind::Apply(function, _) => match function.kind {
            Kind::Builtin(builtin) => ["FST", "SND", "HD", "TL", "ELIST"][builtin as usize],
            _ => "AP",
        },
        Kind::Fn(..) => "ABS",
        Kind::Let(..) => "LET",
        Kind::Cons(..) => "CONS",
    }
}

struct Deriver<'a> {
    checked: &'a Checked,
    notation: &'a Notation<'a>,
    namer: RefCell<Namer<'a>>,
    context: Vec<VariableId>,
}

impl<'a> Deriver<'a> {
    fn derive(&mut self, term: &'a Term, tree: &mut Tree) -> io::Result<()> {
        if let Kind::Variable(id) = term.kind
            && let Some(copy) = self.notation.lets.copy(id)
        {
            // The copy has the derivation of the original, at the instance of its type that this use has.
            let typing = &self.checked.typing;
            let (scheme, quantified) = &typing.variables[&id];
            self.namer.get_mut().instantiate(*scheme, quantified, typing.terms[&term.span]);
            self.derive(copy, tree)?;
            self.namer.get_mut().forget(quantified);
            return Ok(());
        }
        tree.open_at(term.span);
        let depth = self.context.len();
        let premises = match &term.kind {
            Kind::Apply(function, argument) if matches!(function.kind, Kind::Builtin(_)) => vec![&**argument],
            Kind::Annotated(..) if term.is_typed_nil() => Vec::new(),
            Kind::Fn(parameter, body) => {
                self.context.extend(parameter.variables());
                vec![&**body]
            }
            Kind::Let(variable, value, body) => {
                self.derive(value, tree)?;
                self.context.extend(self.notation.lets.copy(*variable).is_none().then_some(*variable));
                vec![&**body]
            }
            Kind::Cons(cells, rest) => {
                for (index, cell) in cells.iter().enumerate() {
                    if index > 0 {
                        tree.open_at(cell.span.to(rest.span));
                    }
                    self.derive(cell, tree)?;
                }
                self.derive(rest, tree)?;
                return (0..cells.len()).rev().try_for_each(|skipped| self.conclude(term, skipped, tree));
            }
            _ => term.parts(),
        };
        premises.into_iter().try_for_each(|premise| self.derive(premise, tree))?;
        self.context.truncate(depth);
        self.conclude(term, 0, tree)
    }

    fn conclude(&self, term: &'a Term, skipped: usize, tree: &mut Tree) -> io::Result<()> {
        let context = tree.part(&fmt::from_fn(|f| self.write_context(f)));
        let subject = tree.part(&self.notation.show(term, skipped));
        let ty = tree.part(&self.namer.borrow_mut().show(self.checked.typing.terms[&term.span]));
        tree.close(rule(self.checked, term), format!("{context} ⊢ {subject} :: {ty}").trim_start())
    }

    fn write_context(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut namer = self.namer.borrow_mut();
        for (index, id) in self.context.iter().enumerate() {
            let (ty, quantified) = &self.checked.typing.variables[id];
            write!(f, "{}{} :: ", if index == 0 { "" } else { ", " }, self.notation.lets.name(*id))?;
            quantified.iter().try_for_each(|&variable| write!(f, "∀{}. ", namer.show(variable)))?;
            f.write_str(&namer.show(*ty))?;
        }
        Ok(())
    }
}
