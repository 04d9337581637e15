//! Chooses the `let`s that are typed by substitution, as on the slides, and names binders so that none captures.
//!
//! ```text
//! let y = x in fn x. y      is typed through      fn x'. x
//! ```

use std::rc::Rc;

use cairn_syntax::fun::ast::{self, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Kind, Pattern, Term, VariableId};
use crate::{Polymorphism, Resolved};

/// After `x'''` comes `x'4`.
const MOST_PRIMES: usize = 3;
/// The copies of a `let`'s expression may have this many terms in all. With more, its type is generalised instead.
const MOST_COPIED: usize = 60;

pub struct Lets<'a> {
    resolved: &'a Resolved,
    uses: Vec<usize>,
    /// For each variable that is substituted: its expression, and the size of that one's derivation.
    copies: FxHashMap<VariableId, (&'a Term, usize)>,
    renamed: FxHashMap<VariableId, Rc<str>>,
    taken: FxHashSet<Rc<str>>,
    /// How many new names have been made from each name.
    primes: FxHashMap<Rc<str>, usize>,
}

impl<'a> Lets<'a> {
    pub fn new(resolved: &'a Resolved, polymorphism: Polymorphism) -> Lets<'a> {
        let program = &resolved.program;
        let names =
            program.variables.iter().map(|it| &it.name).chain(program.declarations.iter().map(|it| &it.name));
        let mut lets = Lets {
            resolved,
            uses: vec![0; program.variables.len()],
            copies: FxHashMap::default(),
            renamed: FxHashMap::default(),
            taken: names.cloned().collect(),
            primes: FxHashMap::default(),
        };
        let declared = program
            .declarations
            .iter()
            .map(|it| (Vec::from_iter(it.parameters.iter().flat_map(Pattern::variables)), &it.body));
        let given = || resolved.notes.context.iter().map(|entry| entry.0).collect();
        for (context, body) in declared.chain(program.main.iter().map(|main| (given(), main))) {
            body.each_term(&mut |term| {
                if let Kind::Variable(id) = term.kind {
                    lets.uses[id.0] += 1;
                }
            });
            // Copies could each have a type of their own.
            if polymorphism == Polymorphism::Allowed {
                lets.choose(body);
            }
            lets.under(&context, body, &mut FxHashMap::default(), false);
        }
        lets
    }

    /// The expression that takes the variable's place, if it is substituted.
    pub fn copy(&self, id: VariableId) -> Option<&'a Term> {
        self.copies.get(&id).map(|&(term, _)| term)
    }

    pub fn name(&self, id: VariableId) -> &str {
        self.renamed.get(&id).unwrap_or(&self.resolved.program.variables[id.0].name)
    }

    /// Gives the size of the term's derivation. A written type variable means one type in all copies, so an
    /// expression that has one counts as too large.
    fn choose(&mut self, term: &'a Term) -> usize {
        let own = match &term.kind {
            Kind::Variable(id) => self.copies.get(id).map_or(1, |&(_, size)| size),
            Kind::Annotated(_, index) if has_variable(&self.resolved.notes.annotations[*index]) => {
                MOST_COPIED
            }
            Kind::Let(id, value, body) => {
                let size = self.choose(value);
                if size.saturating_mul(self.uses[id.0].max(1)) <= MOST_COPIED {
                    self.copies.insert(*id, (value, size));
                }
                return size + self.choose(body) + 1;
            }
            _ => 1,
        };
        term.parts().into_iter().fold(own, |sum, part| sum + self.choose(part))
    }

    fn rename(&mut self, binder: VariableId) {
        let name = &self.resolved.program.variables[binder.0].name;
        let primes = self.primes.entry(name.clone()).or_default();
        while !self.renamed.contains_key(&binder) {
            *primes += 1;
            let mark = if *primes <= MOST_PRIMES { "'".repeat(*primes) } else { format!("'{primes}") };
            let primed: Rc<str> = format!("{name}{mark}").into();
            if self.taken.insert(primed.clone()) {
                self.renamed.insert(binder, primed);
            }
        }
    }

    /// Renames each binder that a copy in its scope would otherwise seem to mention.
    fn visit(&mut self, term: &'a Term, scopes: &mut FxHashMap<Rc<str>, Vec<VariableId>>, is_copy: bool) {
        let program = &self.resolved.program;
        let (name, own): (&str, _) = match &term.kind {
            Kind::Variable(id) if let Some(copy) = self.copy(*id) => return self.visit(copy, scopes, true),
            Kind::Variable(id) => (&program.variables[id.0].name, Some(*id)),
            Kind::Declared(index) => (&program.declarations[*index].name, None),
            Kind::Builtin(builtin) => (builtin.name(), None),
            Kind::Fn(parameter, body) => return self.under(&parameter.variables(), body, scopes, is_copy),
            Kind::Let(id, value, body) => {
                self.visit(value, scopes, is_copy);
                return self.under(&[*id], body, scopes, is_copy);
            }
            _ => return term.parts().into_iter().for_each(|part| self.visit(part, scopes, is_copy)),
        };
        let binders = scopes.get(name).filter(|_| is_copy).into_iter().flatten().rev();
        for &binder in binders.take_while(|&&binder| Some(binder) != own) {
            self.rename(binder);
        }
    }

    fn under(
        &mut self,
        binders: &[VariableId],
        body: &'a Term,
        scopes: &mut FxHashMap<Rc<str>, Vec<VariableId>>,
        is_copy: bool,
    ) {
        let name = |id: &VariableId| &self.resolved.program.variables[id.0].name;
        let names = Vec::from_iter(binders.iter().map(name));
        for (&name, &id) in names.iter().zip(binders) {
            let outer = scopes.entry(name.clone()).or_default();
            // A context has each name once, and a `let` that is substituted never enters it.
            if self.copy(id).is_none() && outer.iter().rev().any(|&outer| self.copy(outer).is_none()) {
                self.rename(id);
            }
            outer.push(id);
        }
        self.visit(body, scopes, is_copy);
        for name in names {
            scopes.get_mut(name).and_then(Vec::pop);
        }
    }
}

fn has_variable(ty: &ast::Type) -> bool {
    match &ty.kind {
        TypeKind::Named(name) => !matches!(&*name.text, "int" | "Int" | "bool" | "Bool"),
        TypeKind::List(cell) => has_variable(cell),
        TypeKind::Pair(a, b) | TypeKind::Function(a, b) => has_variable(a) || has_variable(b),
    }
}
