//! Refinements and contracts as run-time tests.
//!
//! A conjunct is tested where it is about the value itself and uses no measure of the user's. One that would
//! do arithmetic on what turns out not to be an integer, or divide by zero, is passed over.

use cairn_diagnostics::quoted;
use cairn_ir::tree::{Expr, ExprKind, Stmt};
use cairn_ir::{Class, Compare, Type};
use rustc_hash::FxHashMap;

use super::code::At;
use super::helpers::Helper;
use super::{Form, Lowering, Refinements};
use crate::typed::{Code, Formula, FunId, Predicate, VarId};
use crate::types::{Annotation, Base};

/// What the names in a formula stand for, where that is not their present value.
#[derive(Default)]
pub(super) struct Meanings {
    value: Option<Expr>,
    names: FxHashMap<VarId, Expr>,
}

impl Lowering<'_> {
    fn meanings(&self, id: FunId, code: &Code, args: &[Expr]) -> Meanings {
        let binders = self.source.functions[id.0].signature.params.iter().map(|(binder, _)| *binder);
        let names = binders.zip(&code.params).zip(args).flat_map(|((binder, &param), arg)| {
            binder.into_iter().chain([param]).map(|name| (name, arg.clone()))
        });
        Meanings { value: None, names: names.collect() }
    }

    /// Each conjunct of the function's precondition, as a test of these arguments.
    pub(super) fn preconditions(&mut self, id: FunId, code: &Code, args: &[Expr]) -> Vec<(Expr, Predicate)> {
        let (mut meanings, mut tests) = (self.meanings(id, code, args), Vec::new());
        for ((_, ty), arg) in self.source.functions[id.0].signature.params.iter().zip(args) {
            meanings.value = Some(arg.clone());
            self.refinement_tests(ty, &meanings, &mut tests, 0);
        }
        tests.extend(self.tests(&code.requires, &meanings));
        tests
    }

    fn refinement_tests(
        &mut self,
        ty: &Annotation,
        meanings: &Meanings,
        tests: &mut Vec<(Expr, Predicate)>,
        depth: usize,
    ) {
        for member in &ty.0 {
            let mut own = self.tests(&member.refinement, meanings);
            if let (Base::Named(alias, _), 0..8) = (&member.base, depth) {
                self.refinement_tests(&self.source.aliases[alias.0].body, meanings, &mut own, depth + 1);
            }
            let is_everywhere =
                |predicate: &Predicate| ty.0.iter().all(|member| member.refinement.contains(predicate));
            let is_only = ty
                .0
                .iter()
                .filter(|other| std::mem::discriminant(&other.base) == std::mem::discriminant(&member.base))
                .count()
                == 1;
            let class = match member.base {
                Base::Int if is_only => Some(Class::Int),
                Base::Bool if is_only => Some(Class::Bool),
                _ => None,
            };
            let is_open =
                ty.0.iter().any(|member| matches!(member.base, Base::Top | Base::Var(_) | Base::Named(..)));
            for (test, predicate) in own {
                let at = At(predicate.span);
                match (class.filter(|_| !is_open), &meanings.value) {
                    _ if ty.0.len() == 1 || is_everywhere(&predicate) => tests.push((test, predicate)),
                    (Some(class), Some(value)) => {
                        tests.push((at.or(at.not(at.is(class, value.clone())), test), predicate))
                    }
                    _ => {}
                }
            }
        }
    }

    fn tests(&mut self, predicates: &[Predicate], meanings: &Meanings) -> Vec<(Expr, Predicate)> {
        let test = |predicate: &Predicate| {
            let (at, mut needs) = (At(predicate.span), Vec::new());
            let holds = self.typed(&predicate.formula, Class::Bool, meanings, &mut needs, at)?;
            Some((
                needs.into_iter().rfold(holds, |holds, need| at.or(at.not(need), holds)),
                predicate.clone(),
            ))
        };
        predicates.iter().filter_map(test).collect()
    }

    pub(super) fn text_of(&self, predicate: &Predicate) -> String {
        quoted(&self.sources.slice(predicate.span).split_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn insist_on(&self, tests: Vec<(Expr, Predicate)>, place: Option<At>, what: &str, out: &mut Vec<Stmt>) {
        for (test, predicate) in tests {
            let at = place.unwrap_or(At(predicate.span));
            out.push(at.when(
                at.not(test),
                vec![at.fail(format!("{what} {} does not hold", self.text_of(&predicate)))],
            ));
        }
    }

    pub(super) fn test_entry(&mut self, id: FunId, code: &Code, out: &mut Vec<Stmt>) {
        let (at, mut args) = (At(self.source.functions[id.0].name.span), Vec::new());
        for &param in &code.params {
            let copy = self.new_local(&self.source.variables[param.0].text, Type::Any);
            out.push(at.set(copy, self.read(param, at)));
            self.frame.entry_values.push(copy);
            args.push(at.local(copy));
        }
        let tests = self.preconditions(id, code, &args);
        self.insist_on(tests, None, "the precondition", out);
    }

    /// Gives an expression for the result, after any tests of it.
    pub(super) fn test_result(&mut self, value: Expr, at: At, out: &mut Vec<Stmt>) -> Expr {
        let source = self.source;
        let Some(id) = self.frame.function.filter(|_| self.refinements == Refinements::Tested) else {
            return value;
        };
        let crate::typed::Definition::Code(code) = &source.functions[id.0].definition else { return value };
        let args: Vec<Expr> = self.frame.entry_values.iter().map(|&copy| at.local(copy)).collect();
        let result = self.new_local("result", Type::Any);
        let meanings = Meanings { value: Some(at.local(result)), ..self.meanings(id, code, &args) };
        let mut tests = self.tests(&code.ensures, &meanings);
        self.refinement_tests(&source.functions[id.0].signature.result, &meanings, &mut tests, 0);
        if tests.is_empty() {
            return value;
        }
        out.push(at.set(result, value));
        self.insist_on(tests, Some(at), "the postcondition", out);
        at.local(result)
    }

    pub(super) fn test_invariants(&mut self, invariants: &[Predicate], out: &mut Vec<Stmt>) {
        if self.refinements == Refinements::Tested {
            let tests = self.tests(invariants, &Meanings::default());
            self.insist_on(tests, None, "the invariant", out);
        }
    }

    /// The formula as an integer or a test. `needs` gets what must be true for it to be one.
    fn typed(
        &mut self,
        formula: &Formula,
        class: Class,
        meanings: &Meanings,
        needs: &mut Vec<Expr>,
        at: At,
    ) -> Option<Expr> {
        let value = self.formula(formula, meanings, needs, at)?;
        match (value.ty, class) {
            (Type::Bool, Class::Bool) | (Type::Int, Class::Int) => return Some(value),
            (Type::Any, _) => needs.push(at.is(class, value.clone())),
            _ => return None,
        }
        Some(if class == Class::Bool { at.unboxed(value) } else { value })
    }

    fn formula(
        &mut self,
        formula: &Formula,
        meanings: &Meanings,
        needs: &mut Vec<Expr>,
        at: At,
    ) -> Option<Expr> {
        let mut parts = |this: &mut Self, class: Option<Class>| {
            let part = |part| match class {
                Some(class) => this.typed(part, class, meanings, needs, at),
                None => Some(at.boxed(this.formula(part, meanings, needs, at)?)),
            };
            formula.parts().into_iter().map(part).collect::<Option<Vec<Expr>>>()
        };
        let mut two = |this: &mut Self, class| <[Expr; 2]>::try_from(parts(this, class)?).ok();
        Some(match formula {
            Formula::Int(int) => at.int(int.clone()),
            Formula::Bool(truth) => at.test(ExprKind::Bool(*truth)),
            Formula::Str(text) => self.constant(Form::Text(text.clone()), at),
            Formula::Value => meanings.value.clone()?,
            Formula::Var(id) if meanings.names.contains_key(id) => meanings.names[id].clone(),
            Formula::Var(id) => (self.frame.variables.contains_key(id) || self.global_ids.contains_key(id))
                .then(|| self.read(*id, at))?,
            Formula::Measure(..) => return None,
            Formula::Len(_) | Formula::Tag(_) | Formula::Field(..) => {
                let helper = match formula {
                    Formula::Field(_, name) => Helper::Field(name.clone()),
                    Formula::Len(_) => Helper::Length,
                    _ => Helper::TypeOf,
                };
                let args = parts(self, None)?;
                self.help(helper, args, at)
            }
            Formula::IsNull(_) => {
                let value = parts(self, None)?.remove(0);
                self.is_null(value, at)
            }
            Formula::Arith(arith, ..) => {
                let [a, b] = two(self, Some(Class::Int))?;
                needs.extend(arith.divides().then(|| at.compare(Compare::Ne, b.clone(), at.int(0))));
                at.arith(*arith, a, b)
            }
            Formula::Compare(compare @ (Compare::Eq | Compare::Ne), ..) => {
                let sides = parts(self, None)?;
                // The logic tells `null` from `undefined`, and `==` does not.
                needs.extend(
                    sides
                        .iter()
                        .filter(|side| side.ty == Type::Any)
                        .map(|side| at.not(self.is_null(side.clone(), at))),
                );
                let equal = at.unboxed(self.help(Helper::Equal, sides, at));
                if *compare == Compare::Eq { equal } else { at.not(equal) }
            }
            Formula::Compare(compare, ..) => {
                two(self, Some(Class::Int)).map(|[a, b]| at.compare(*compare, a, b))?
            }
            Formula::Not(_) => at.not(parts(self, Some(Class::Bool))?.remove(0)),
            Formula::And(..) => two(self, Some(Class::Bool)).map(|[a, b]| at.and(a, b))?,
            Formula::Or(..) => two(self, Some(Class::Bool)).map(|[a, b]| at.or(a, b))?,
            Formula::If(test, ..) => {
                let mut all = parts(self, None)?;
                all[0] = at.boxed(self.typed(test, Class::Bool, meanings, needs, at)?);
                self.help(Helper::Choose, all, at)
            }
        })
    }
}
