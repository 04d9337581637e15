//! `E[P1, ..., Pn / x1, ..., xn]`, for closed `P`s.
//!
//! Variables go by number, so none is ever captured. A name could be, as when the identifier `f` goes under
//! `fn f`; in a trace, where names show, that binder is renamed.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::expression::{Binder, CLOSED, Expr, Head, Node, Pattern};
use crate::term::{Builtin, Strategy, VariableId};

pub struct Substitution<'a> {
    strategy: Strategy,
    /// Every name in the program, if names show.
    taken: Option<&'a FxHashSet<Rc<str>>>,
    /// In the order of their numbers.
    bindings: Vec<(VariableId, Expr)>,
}

impl<'a> Substitution<'a> {
    pub fn new(strategy: Strategy, taken: Option<&'a FxHashSet<Rc<str>>>) -> Substitution<'a> {
        Substitution { strategy, taken, bindings: Vec::new() }
    }

    pub fn bind(&mut self, binder: &Binder, argument: &Expr) {
        self.bindings.push((binder.id, argument.clone()));
    }

    pub fn match_pattern(&mut self, pattern: &Pattern, argument: &Expr) {
        let (first, second) = match pattern {
            Pattern::Variable(binder) => return self.bind(binder, argument),
            Pattern::Pair(first, second) => (first, second),
        };
        for (index, (pattern, projection)) in
            [(first, Builtin::Fst), (second, Builtin::Snd)].into_iter().enumerate()
        {
            let new =
                |head, parts: &[Expr]| Node::new(self.strategy, head, parts.iter().cloned(), argument.span);
            let part = match argument.head {
                Head::Pair => argument.part(index).clone(),
                _ => new(Head::Apply, &[new(Head::Builtin(projection), &[]), argument.clone()]),
            };
            self.match_pattern(pattern, &part);
        }
    }

    pub fn apply(&self, expr: &Expr) -> Expr {
        if self.bindings.last().is_none_or(|(innermost, _)| expr.outermost_free > *innermost) {
            return expr.clone();
        }
        if let Head::Variable(binder) = &expr.head {
            let found = self.bindings.binary_search_by_key(&binder.id, |binding| binding.0);
            return found.map_or(expr, |index| &self.bindings[index].1).clone();
        }
        let result =
            Node::new(self.strategy, expr.head.clone(), expr.parts().map(|part| self.apply(part)), expr.span);
        if self.taken.is_some() { self.avoid_capture(result) } else { result }
    }

    fn avoid_capture(&self, expr: Expr) -> Expr {
        let mut renaming = Substitution::new(self.strategy, None);
        let head = match &expr.head {
            Head::Let(binder) => Head::Let(self.rename(binder, expr.part(1), &mut renaming)),
            Head::Fn(parameter) => Head::Fn(self.rename_all(parameter, expr.part(0), &mut renaming).into()),
            _ => return expr,
        };
        Node::new(self.strategy, head, expr.parts().map(|part| renaming.apply(part)), expr.span)
    }

    fn rename_all(&self, pattern: &Pattern, scope: &Expr, renaming: &mut Substitution) -> Pattern {
        let mut part = |part| Box::new(self.rename_all(part, scope, renaming));
        match pattern {
            Pattern::Pair(a, b) => Pattern::Pair(part(a), part(b)),
            Pattern::Variable(binder) => Pattern::Variable(self.rename(binder, scope, renaming)),
        }
    }

    fn rename(&self, binder: &Binder, scope: &Expr, renaming: &mut Substitution) -> Binder {
        if !self.bindings.iter().any(|(_, value)| mentions(value, &binder.name))
            || !mentions(scope, &binder.name)
        {
            return binder.clone();
        }
        let mut name = format!("{}'", binder.name);
        while self.taken.is_some_and(|taken| taken.contains(name.as_str())) {
            name.push('\'');
        }
        let renamed = Binder { id: binder.id, name: name.into() };
        renaming.bind(binder, &Node::new(self.strategy, Head::Variable(renamed.clone()), [], scope.span));
        renamed
    }
}

/// Whether an identifier, a built-in function or an unbound variable of this name occurs.
fn mentions(expr: &Expr, name: &str) -> bool {
    let (mut pending, mut seen) = (vec![expr], FxHashSet::default());
    while let Some(expr) = pending.pop() {
        match &expr.head {
            Head::Declared(identifier) if &*identifier.name == name => return true,
            Head::Variable(unbound) if unbound.id == CLOSED && &*unbound.name == name => return true,
            Head::Builtin(builtin) if builtin.name() == name => return true,
            _ => pending.extend(expr.parts().filter(|part| seen.insert(Rc::as_ptr(part)))),
        }
    }
    false
}
