//! Refinements and contracts as run-time tests. Only a value's own refinement is tested, not those of its parts.

use std::collections::BTreeSet;

use cairn_diagnostics::{Span, quoted};
use cairn_ir::tree::{At, Expr, Origin, Stmt, constant};
use cairn_ir::{Class, Type};

use super::alternatives::{Alternative, alternatives};
use super::captures::variables;
use super::helpers::Helper;
use super::predicates::{Meanings, Truth};
use super::{Form, Lowering, Refinements};
use crate::typed::{Code, Definition, FunId, Phi, Predicate};
use crate::types::{Annotation, Base};

/// A message quotes at most this many members of a union.
const MAX_QUOTED: usize = 4;

/// A conjunct, or the choice among a union's members.
pub(super) struct Test {
    /// To be run before `truth` is used.
    pub setup: Vec<Stmt>,
    pub truth: Truth,
    /// As a message quotes it.
    pub text: String,
    pub span: Span,
}

impl Lowering<'_> {
    pub(super) fn meanings(&self, id: FunId, code: &Code, args: &[Expr]) -> Meanings {
        let binders = self.source.functions[id.0].signature.params.iter().map(|(binder, _)| *binder);
        let names = binders.zip(&code.params).zip(args).flat_map(|((binder, &param), arg)| {
            binder.into_iter().chain([param]).map(|name| (name, arg.clone()))
        });
        Meanings { value: None, names: names.collect() }
    }

    /// The function's precondition, as tests of these arguments.
    pub(super) fn preconditions(&mut self, id: FunId, code: &Code, args: &[Expr]) -> Vec<Test> {
        let mut meanings = self.meanings(id, code, args);
        let mut tests = Vec::new();
        for ((_, ty), arg) in self.source.functions[id.0].signature.params.iter().zip(args) {
            meanings.value = Some(arg.clone());
            tests.extend(self.refinement_tests(ty, arg, &meanings));
        }
        tests.extend(self.tests(&code.requires, &meanings));
        tests
    }

    /// Each conjunct that all the members share is tested alone, so that a message can name it.
    fn refinement_tests(&mut self, ty: &Annotation, value: &Expr, meanings: &Meanings) -> Vec<Test> {
        let mut members = alternatives(ty, self.source).unwrap_or_default();
        let mut shared = members.first().map(|first| first.conjuncts.clone()).unwrap_or_default();
        for member in members.iter().skip(1) {
            shared.retain(|conjunct| member.conjuncts.contains(conjunct));
        }
        for member in &mut members {
            member.conjuncts.retain(|conjunct| !shared.contains(conjunct));
        }
        let mut tests = Vec::from_iter(self.union_test(&members, value, meanings));
        tests.extend(self.tests(shared, meanings));
        tests
    }

    /// That the value has the tag and the refinement of some member. `None` if no member is refined.
    fn union_test(&mut self, members: &[Alternative], value: &Expr, meanings: &Meanings) -> Option<Test> {
        let span = members.iter().find_map(|member| member.conjuncts.first())?.span;
        let at = At(span);
        let mut setup = Vec::new();
        let mut any = Truth { holds: at.truth(false), may_hold: at.truth(false) };
        for member in members {
            let has_tag = self.has_tag(member.base, value, at);
            let has_tag = self.keep(has_tag, &mut setup);
            let mut all = Truth { holds: has_tag.clone(), may_hold: has_tag };
            for conjunct in &member.conjuncts {
                let truth = self.evaluate(conjunct, meanings, &mut setup);
                all.holds = at.both(all.holds, truth.holds);
                all.may_hold = at.both(all.may_hold, truth.may_hold);
            }
            any.holds = at.either(any.holds, all.holds);
            any.may_hold = at.either(any.may_hold, all.may_hold);
        }
        let refined = members.iter().filter(|member| !member.conjuncts.is_empty());
        let mut texts: Vec<String> = refined.map(|member| self.text_of(&member.conjuncts)).collect();
        if texts.len() > MAX_QUOTED {
            texts.truncate(MAX_QUOTED);
            texts.push("...".into());
        }
        Some(Test { setup, truth: any, text: texts.join(" or "), span })
    }

    fn has_tag(&mut self, base: &Base<Vec<Predicate>>, value: &Expr, at: At) -> Expr {
        let tag = match base {
            Base::Int => return at.is(Class::Int, value.clone()),
            Base::Bool => return at.is(Class::Bool, value.clone()),
            Base::Function(_) => return at.is(Class::Function, value.clone()),
            Base::Null | Base::Undefined | Base::Void => return self.is_null(value.clone(), at),
            Base::Top | Base::Var(_) | Base::Named(..) => return at.truth(true),
            Base::Str => "string",
            Base::List(_) | Base::Object(_) => "object",
        };
        let actual = self.help(Helper::TypeOf, vec![value.clone()], at);
        self.is(Form::Text(tag.into()), actual, at)
    }

    pub(super) fn tests<'p>(
        &mut self,
        predicates: impl IntoIterator<Item = &'p Predicate>,
        meanings: &Meanings,
    ) -> Vec<Test> {
        let test = |predicate: &Predicate| {
            let mut setup = Vec::new();
            let truth = self.evaluate(predicate, meanings, &mut setup);
            Test { setup, truth, text: self.text_of(&[predicate]), span: predicate.span }
        };
        predicates.into_iter().map(test).collect()
    }

    fn text_of(&self, conjuncts: &[&Predicate]) -> String {
        let text =
            |it: &&Predicate| self.sources.slice(it.span).split_whitespace().collect::<Vec<_>>().join(" ");
        quoted(&conjuncts.iter().map(text).collect::<Vec<_>>().join(" && "))
    }

    pub(super) fn test_entry(&mut self, id: FunId, code: &Code, out: &mut Vec<Stmt>) {
        let (at, mut args) = (At(self.source.functions[id.0].name.span), Vec::new());
        for &param in &code.params {
            let copy = self.new_local(&self.source.variables[param.0].text, Type::Any);
            out.push(at.set(copy, self.read(param, at)));
            self.frame.entry_values.push(copy);
            args.push(at.local(copy));
        }
        insist_on(self.preconditions(id, code, &args), None, "the precondition", out);
    }

    /// Gives an expression for the result, after any tests of it.
    pub(super) fn test_result(&mut self, value: Expr, at: At, out: &mut Vec<Stmt>) -> Expr {
        let source = self.source;
        let Some(id) = self.frame.function.filter(|_| self.refinements == Refinements::Tested) else {
            return value;
        };
        let Definition::Code(code) = &source.functions[id.0].definition else { return value };
        let args: Vec<Expr> = self.frame.entry_values.iter().map(|&copy| at.local(copy)).collect();
        let result = self.new_local("result", Type::Any);
        let meanings = Meanings { value: Some(at.local(result)), ..self.meanings(id, code, &args) };
        let mut tests = self.tests(&code.ensures, &meanings);
        tests.extend(self.refinement_tests(
            &source.functions[id.0].signature.result,
            &at.local(result),
            &meanings,
        ));
        let mut testing = Vec::new();
        insist_on(tests, Some(at), "the postcondition", &mut testing);
        if testing.is_empty() {
            return value;
        }
        out.push(at.set(result, value));
        out.append(&mut testing);
        at.local(result)
    }

    pub(super) fn test_phis(&mut self, phis: &[Phi], out: &mut Vec<Stmt>) {
        if self.refinements == Refinements::Proved {
            return;
        }
        for phi in phis {
            let value = self.read(phi.variable, At(phi.span));
            let meanings = Meanings { value: Some(value.clone()), ..Meanings::default() };
            insist_on(self.refinement_tests(&phi.ty, &value, &meanings), None, "the refinement", out);
        }
    }

    /// Gives the value, after any tests of it. Those are statements, so each cast has a function of its own.
    pub(super) fn test_cast(&mut self, value: Expr, ty: &Annotation, at: At) -> Expr {
        if self.refinements == Refinements::Proved {
            return value;
        }
        let members = alternatives(ty, self.source).unwrap_or_default();
        let mut mentioned = BTreeSet::new();
        for conjunct in members.iter().flat_map(|member| &member.conjuncts) {
            variables(&conjunct.formula, &mut mentioned);
        }
        let function = self.reserve();
        self.primitives.insert(function);
        let names = vec!["x"; 1 + mentioned.len()];
        self.write(function, ("Cast", at.0, Origin::Generated("a cast")), &names, |this, params| {
            let value = at.local(params[0]);
            let mut fits = at.truth(false);
            for member in &members {
                let has_tag = match member.base {
                    // `null` is not of these types, though it equals their value.
                    Base::Undefined | Base::Void => this.is(Form::Undefined, value.clone(), at),
                    base => this.has_tag(base, &value, at),
                };
                fits = at.either(fits, has_tag);
            }
            let message =
                format!("the value that is cast is not of type {}", quoted(&ty.erased().text(this.source)));
            let mut body = vec![at.when(at.negation(fits), vec![at.fail(message)])];
            let names = mentioned.iter().zip(&params[1..]).map(|(&id, &param)| (id, at.local(param)));
            let meanings = Meanings { value: Some(value.clone()), names: names.collect() };
            insist_on(this.refinement_tests(ty, &value, &meanings), Some(at), "the refinement", &mut body);
            body.push(at.give(value));
            body
        });
        let mut args = vec![value];
        args.extend(mentioned.iter().map(|&id| self.read(id, at)));
        at.call(function, args)
    }

    pub(super) fn test_invariants(&mut self, invariants: &[Predicate], out: &mut Vec<Stmt>) {
        if self.refinements == Refinements::Tested {
            insist_on(self.tests(invariants, &Meanings::default()), None, "the invariant", out);
        }
    }
}

/// Stops the run at a claim that is sure not to hold. One that cannot be decided is passed over.
fn insist_on(tests: Vec<Test>, place: Option<At>, what: &str, out: &mut Vec<Stmt>) {
    for Test { setup, truth, text, span } in tests {
        let at = place.unwrap_or(At(span));
        if constant(&truth.may_hold) != Some(true) {
            out.extend(setup);
            out.push(
                at.when(at.negation(truth.may_hold), vec![at.fail(format!("{what} {text} does not hold"))]),
            );
        }
    }
}
