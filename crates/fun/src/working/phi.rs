//! The type inference function Φ, as the slides define it, with each call written down.
//!
//! `infer.rs` is what checks programs. This is slower, and the tests show that the two find the same types. The
//! forms that the slides leave out follow the pattern of their clause for operators.

use std::fmt;
use std::rc::Rc;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::Span;
use cairn_syntax::fun::ast;
use rustc_hash::FxHashMap;

use super::mgu::{NoResult, failure, mgu};
use super::shown::Notation;
use super::substitution::{Form, MAX_PARTS, Substitution, Type};
use crate::infer::{groups, signature};
use crate::term::{Builtin, Kind, Pattern, Term, VariableId};
use crate::types::Node;
use crate::{Polymorphism, Resolved, monomorphic};

/// Each call applies a substitution to the whole context, so the work is bounded, in parts of types.
const MAX_WORK: usize = 5_000_000;

/// A type, and the variables in it that each use renames.
#[derive(Clone)]
struct Scheme(Vec<Type>, Type);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Variable(VariableId),
    Declared(usize),
}

type Context = Vec<(Named, Scheme)>;

/// The substitutions of one clause so far, composed, and what they make of its context.
struct Progress {
    substitution: Substitution,
    context: Context,
    /// The variables that this clause has made, which are left out of its result.
    own: Vec<Type>,
}

struct Phi<'a, 't, 'w> {
    notation: &'a Notation<'a>,
    tree: &'t mut Tree<'w>,
    polymorphism: Polymorphism,
    /// The identifier environment.
    identifiers: FxHashMap<Named, Scheme>,
    written: FxHashMap<Rc<str>, Type>,
    made: usize,
    work: usize,
}

impl Resolved {
    /// The calls of Φ and MGU for each declaration and for the expression, up to the first `FAIL`.
    pub fn inference(&self, polymorphism: Polymorphism, format: Format) -> String {
        let notation = &Notation::new(self, polymorphism);
        Tree::render(format, |tree| {
            let (identifiers, written) = Default::default();
            match (Phi { notation, tree, polymorphism, identifiers, written, made: 0, work: 0 }).program() {
                Err(NoResult::Output(error)) => Err(error),
                _ => Ok(()),
            }
        })
    }
}

impl<'a> Phi<'a, '_, '_> {
    fn program(&mut self) -> Result<(), NoResult> {
        let Resolved { program, notes, .. } = self.notation.resolved;
        if self.polymorphism == Polymorphism::Forbidden {
            if notes.signatures.iter().any(Option::is_none) {
                let why = "every declaration needs a signature";
                return self.concluding("declaration", None, |_| Err(NoResult::Polymorphic(why)));
            } else if let Some(span) = monomorphic::written_variables(notes).next() {
                let why = "no type has a variable";
                return self.concluding("declaration", Some(span), |_| Err(NoResult::Polymorphic(why)));
            }
        }
        let signed = Vec::from_iter(
            notes.signatures.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))),
        );
        let given = signed.iter().map(|&(index, ty)| (Named::Declared(index), ty));
        for (name, ty) in given.chain(notes.assumed.iter().map(|(id, ty)| (Named::Variable(*id), ty))) {
            let ty = Type::written(ty, &mut |name| Form::Rigid(name.text.clone()).into());
            self.identifiers.insert(name, closed(ty));
        }
        for group in groups(notes).into_iter().chain(signed.iter().map(|&(index, _)| vec![index])) {
            self.concluding("declaration", None, |this| this.declarations(&group))?;
        }
        let Some(main) = &program.main else { return Ok(()) };
        self.concluding("principal", Some(main.span), |this| this.principal_typing(main))
    }

    /// A root, whose conclusion `work` gives.
    fn concluding(
        &mut self,
        rule: &str,
        span: Option<Span>,
        work: impl FnOnce(&mut Self) -> Result<String, NoResult>,
    ) -> Result<(), NoResult> {
        self.written.clear();
        self.made = 0;
        self.tree.open();
        span.inspect(|&span| self.tree.locate(span));
        let result = work(self);
        let conclusion = match &result {
            Ok(conclusion) => conclusion,
            Err(NoResult::TooLarge) => "the working is too large to show",
            Err(NoResult::Polymorphic(why)) => &format!("FAIL: in monomorphic FUN, {why}"),
            Err(_) => "FAIL: there is no typing",
        };
        self.tree.close(rule, conclusion)?;
        result.map(drop)
    }

    /// Declarations that mention one another. Each has one type until all are done, unless it has a signature.
    fn declarations(&mut self, group: &[usize]) -> Result<String, NoResult> {
        let Resolved { program, notes, .. } = self.notation.resolved;
        let mut progress = Progress::new(Vec::new());
        let mut types = Vec::new();
        for &index in group {
            types.push(match &notes.signatures[index] {
                Some(signature) => self.written_type(signature, Form::Rigid),
                None => {
                    let ty = self.fresh(&mut progress);
                    progress.context.push((Named::Declared(index), Scheme(Vec::new(), ty.clone())));
                    ty
                }
            });
        }
        for (&index, ty) in group.iter().zip(&types) {
            let (declaration, outer) = (&program.declarations[index], progress.context.len());
            let parameters =
                Vec::from_iter(declaration.parameters.iter().map(|it| self.pattern(it, &mut progress)));
            let result = self.call(&mut progress, &declaration.body, 0)?;
            progress.context.truncate(outer);
            let whole = parameters.into_iter().rfold(result, |to, from| Form::Function(from, to).into());
            self.unify(&mut progress, ty, &whole)?;
        }
        let mut typings = Vec::new();
        for (&index, ty) in group.iter().zip(&types) {
            let ty = progress.substitution.apply(ty);
            typings.push(format!("{} :: {}", program.declarations[index].name, renamed(&[], &ty).apply(&ty)));
            self.identifiers.entry(Named::Declared(index)).or_insert(closed(ty));
        }
        Ok(typings.join(", "))
    }

    /// `S{Γ} ⊢ E :: τ`, with the usual names for new variables, and what `S` does to the given context.
    fn principal_typing(&mut self, main: &'a Term) -> Result<String, NoResult> {
        let (mut context, mut given) = (Context::new(), Vec::new());
        for (id, ty) in &self.notation.resolved.notes.context {
            let ty = self.written_type(ty, Form::Variable);
            ty.variables(&mut given);
            context.push((Named::Variable(*id), Scheme(Vec::new(), ty)));
        }
        let mut progress = Progress::new(context);
        let ty = self.call(&mut progress, main, 0)?;
        let whole =
            progress.context.iter().rfold(ty.clone(), |rest, (_, it)| Form::Pair(it.1.clone(), rest).into());
        if self.polymorphism == Polymorphism::Forbidden && !closed(ty.clone()).0.is_empty() {
            return Err(NoResult::Polymorphic("an expression has one type, but this has many"));
        }
        let renaming = renamed(&given, &whole);
        self.advance(&mut progress, &renaming)?;
        let typing = format!("{} :: {}", self.question(&progress.context, main, 0), renaming.apply(&ty));
        let substitution = progress.substitution.only(|variable| given.contains(variable));
        Ok(if progress.context.is_empty() {
            typing
        } else {
            format!("{typing}, by the substitution {substitution}")
        })
    }

    /// `Φ(Γ ⊢ E)` in the context so far. `skipped` leaves out a list's first cells.
    fn call(&mut self, outer: &mut Progress, term: &'a Term, skipped: usize) -> Result<Type, NoResult> {
        match &term.kind {
            Kind::Variable(id) if let Some(copy) = self.notation.lets.copy(*id) => {
                return self.call(outer, copy, 0);
            }
            Kind::Cons(cells, rest) if skipped == cells.len() => return self.call(outer, rest, 0),
            _ => {}
        }
        self.tree.open_at(term.span);
        let mut progress = Progress::new(outer.context.clone());
        let result = self.clause(&mut progress, term, skipped).map(|ty| progress.substitution.apply(&ty));
        let Progress { substitution, own, .. } = progress;
        let substitution = substitution.only(|variable| !own.contains(variable));
        let shown = match &result {
            Ok(ty) => format!("({}, {})", self.tree.part(&substitution), self.tree.part(ty)),
            Err(why) => failure(why).into(),
        };
        let question = self.question(&outer.context, term, skipped);
        self.tree.close(
            super::derivation::rule(self.notation.resolved, term),
            &format!("Φ({question}) = {shown}"),
        )?;
        let ty = result?;
        if ty.parts > MAX_PARTS {
            return Err(NoResult::TooLarge);
        }
        self.advance(outer, &substitution).map(|()| ty)
    }

    /// The type, to which the clause's substitution is still to be applied.
    fn clause(&mut self, progress: &mut Progress, term: &'a Term, skipped: usize) -> Result<Type, NoResult> {
        let base = |node: Node| Type::from(if matches!(node, Node::Int) { Form::Int } else { Form::Bool });
        Ok(match &term.kind {
            Kind::Int(_) => Form::Int.into(),
            Kind::Bool(_) => Form::Bool.into(),
            Kind::Variable(id) => self.instance(progress, Named::Variable(*id))?,
            Kind::Declared(index) => self.instance(progress, Named::Declared(*index))?,
            Kind::Builtin(builtin) => {
                let [from, to] = self.builtin(*builtin, progress);
                Form::Function(from, to).into()
            }
            Kind::Nil => Form::List(self.fresh(progress)).into(),
            Kind::Binary(operator, _, left, right) => {
                let (_, operand, result) = signature(*operator);
                let operand = base(operand);
                self.expect(progress, left, &operand)?;
                self.expect(progress, right, &operand)?;
                base(result)
            }
            Kind::Not(operand) => self.expect(progress, operand, &Form::Bool.into())?,
            Kind::If(test, then, otherwise) => {
                self.expect(progress, test, &Form::Bool.into())?;
                let ty = self.call(progress, then, 0)?;
                self.expect(progress, otherwise, &ty)?
            }
            Kind::Pair(first, second) => {
                Form::Pair(self.call(progress, first, 0)?, self.call(progress, second, 0)?).into()
            }
            Kind::Cons(cells, _) => {
                let list = Form::List(self.call(progress, &cells[skipped], 0)?).into();
                let rest = self.call(progress, term, skipped + 1)?;
                self.unify(progress, &rest, &list)?;
                list
            }
            Kind::Apply(function, argument) if let Kind::Builtin(builtin) = function.kind => {
                let found = self.call(progress, argument, 0)?;
                let [from, to] = self.builtin(builtin, progress);
                self.unify(progress, &found, &from)?;
                to
            }
            Kind::Apply(function, argument) => {
                let (found, from) = (self.call(progress, function, 0)?, self.call(progress, argument, 0)?);
                let to = self.fresh(progress);
                self.unify(progress, &found, &Form::Function(from, to.clone()).into())?;
                to
            }
            Kind::Fn(parameter, body) => {
                Form::Function(self.pattern(parameter, progress), self.call(progress, body, 0)?).into()
            }
            Kind::Let(id, value, body) => {
                let earlier = Vec::from_iter(self.written.values().map(|ty| progress.substitution.apply(ty)));
                let ty = self.call(progress, value, 0)?;
                if self.polymorphism == Polymorphism::Forbidden {
                    progress.context.push((Named::Variable(*id), Scheme(Vec::new(), ty)));
                } else if self.notation.lets.copy(*id).is_none() {
                    let scheme = self.generalised(ty, &progress.context, &earlier);
                    progress.context.push((Named::Variable(*id), scheme));
                }
                self.call(progress, body, 0)?
            }
            Kind::Annotated(inner, index) => {
                let ty = self.written_type(&self.notation.resolved.notes.annotations[*index], Form::Rigid);
                if term.is_typed_nil() { ty } else { self.expect(progress, inner, &ty)? }
            }
        })
    }

    /// `Φ` of the term, and then `MGU` of its type and the one wanted, which it gives back.
    fn expect(&mut self, progress: &mut Progress, term: &'a Term, wanted: &Type) -> Result<Type, NoResult> {
        let found = self.call(progress, term, 0)?;
        self.unify(progress, &found, wanted).map(|()| wanted.clone())
    }

    fn unify(&mut self, progress: &mut Progress, left: &Type, right: &Type) -> Result<(), NoResult> {
        let [left, right] = [left, right].map(|ty| progress.substitution.apply(ty));
        let unifier = mgu(&left, &right, self.tree)?;
        self.advance(progress, &unifier)
    }

    fn advance(&mut self, progress: &mut Progress, substitution: &Substitution) -> Result<(), NoResult> {
        progress.substitution = substitution.after(&progress.substitution);
        let mut parts = progress.substitution.parts();
        for (_, Scheme(_, ty)) in &mut progress.context {
            *ty = substitution.apply(ty);
            parts = parts.saturating_add(ty.parts);
        }
        for ty in self.written.values_mut() {
            *ty = substitution.apply(ty);
        }
        self.work = self.work.saturating_add(parts);
        if self.work > MAX_WORK || parts > MAX_PARTS { Err(NoResult::TooLarge) } else { Ok(()) }
    }

    fn fresh(&mut self, progress: &mut Progress) -> Type {
        loop {
            self.made += 1;
            let name: Rc<str> = format!("V{}", self.made).into();
            if !self.written.contains_key(&name) {
                progress.own.push(Form::Variable(name.clone()).into());
                return Form::Variable(name).into();
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern, progress: &mut Progress) -> Type {
        match pattern {
            Pattern::Variable(id) => {
                let ty = self.fresh(progress);
                progress.context.push((Named::Variable(*id), Scheme(Vec::new(), ty.clone())));
                ty
            }
            Pattern::Pair(a, b) => Form::Pair(self.pattern(a, progress), self.pattern(b, progress)).into(),
        }
    }

    /// What it takes, and what it gives.
    fn builtin(&mut self, builtin: Builtin, progress: &mut Progress) -> [Type; 2] {
        let first = self.fresh(progress);
        let list = Type::from(Form::List(first.clone()));
        match builtin {
            Builtin::Fst | Builtin::Snd => {
                let second = self.fresh(progress);
                [
                    Form::Pair(first.clone(), second.clone()).into(),
                    if builtin == Builtin::Fst { first } else { second },
                ]
            }
            Builtin::Hd => [list, first],
            Builtin::Tl => [list.clone(), list],
            Builtin::Elist => [list, Form::Bool.into()],
        }
    }

    /// A name that nothing binds has no type.
    fn instance(&mut self, progress: &mut Progress, name: Named) -> Result<Type, NoResult> {
        let in_context = progress.context.iter().rfind(|(own, _)| *own == name).map(|(_, scheme)| scheme);
        let Scheme(quantified, ty) =
            in_context.or(self.identifiers.get(&name)).cloned().ok_or(NoResult::Fail)?;
        let renaming: Substitution = quantified.into_iter().map(|old| (old, self.fresh(progress))).collect();
        Ok(renaming.apply(&ty))
    }

    /// Quantifies the variables that neither the context nor an `earlier` annotation has. Each gets a name that
    /// nothing else will, so that no later substitution touches it.
    fn generalised(&mut self, ty: Type, context: &Context, earlier: &[Type]) -> Scheme {
        let mut variables = Vec::new();
        ty.variables(&mut variables);
        let is_free = |variable: &Type| {
            context.iter().map(|(_, it)| &it.1).chain(earlier).any(|it| it.contains(variable))
        };
        variables.retain(|variable| !is_free(variable));
        self.written.retain(|_, written| !variables.contains(written));
        let mut unused = Progress::new(Vec::new());
        let renaming: Substitution =
            variables.into_iter().map(|old| (old, self.fresh(&mut unused))).collect();
        Scheme(unused.own, renaming.apply(&ty))
    }

    fn written_type(&mut self, ty: &ast::Type, form: fn(Rc<str>) -> Form) -> Type {
        Type::written(ty, &mut |name| {
            self.written.entry(name.text.clone()).or_insert_with(|| form(name.text.clone()).into()).clone()
        })
    }

    /// `Γ ⊢ E`
    fn question(&self, context: &Context, term: &'a Term, skipped: usize) -> String {
        let entries = fmt::from_fn(|f| {
            for (index, (name, Scheme(quantified, ty))) in context.iter().enumerate() {
                let name = match *name {
                    Named::Variable(id) => self.notation.lets.name(id),
                    Named::Declared(index) => &self.notation.resolved.program.declarations[index].name,
                };
                write!(f, "{}{name} :: ", if index == 0 { "" } else { ", " })?;
                quantified.iter().try_for_each(|variable| write!(f, "∀{variable}. "))?;
                write!(f, "{ty}")?;
            }
            f.write_str(if context.is_empty() { "∅" } else { "" })
        });
        format!("{} ⊢ {}", self.tree.part(&entries), self.tree.part(&self.notation.show(term, skipped)))
    }
}

impl Progress {
    fn new(context: Context) -> Progress {
        Progress { substitution: Substitution::default(), context, own: Vec::new() }
    }
}

fn closed(ty: Type) -> Scheme {
    let mut variables = Vec::new();
    ty.variables(&mut variables);
    Scheme(variables, ty)
}

/// Names the type's variables `X`, `Y`, `Z`, `X1` and so on, apart from those that are `kept`.
fn renamed(kept: &[Type], ty: &Type) -> Substitution {
    let mut variables = kept.to_vec();
    ty.variables(&mut variables);
    let names = (0..).map(|index| Type::from(Form::Variable(crate::types::usual_name(index))));
    variables.into_iter().skip(kept.len()).zip(names.filter(|name| !kept.contains(name))).collect()
}
