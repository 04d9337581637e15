//! Code that evaluates a predicate, and itself never fails.
//!
//! The result is a value, no value (as for `10 / 0`), or unknown (as for a measure, which has no code).
//! [`Formula`] says when a formula has a value.

use cairn_ir::tree::{At, Expr, ExprKind, Stmt, StmtKind};
use cairn_ir::{Arith, Class, Compare, Type};
use rustc_hash::FxHashMap;

use super::helpers::Helper;
use super::{Form, Lowering};
use crate::typed::{Formula, Predicate, VarId};

/// What the names in a formula stand for, where that is not their present value.
#[derive(Default)]
pub(super) struct Meanings {
    pub value: Option<Expr>,
    pub names: FxHashMap<VarId, Expr>,
}

/// Two tests of a claim. They differ only where the run cannot tell whether it holds.
pub(super) struct Truth {
    pub holds: Expr,
    pub may_hold: Expr,
}

/// The code that evaluates a formula. The result is unknown where neither flag is true.
struct Evaluated {
    /// Of use only where `has_value` is true.
    value: Expr,
    has_value: Expr,
    has_no_value: Expr,
    may_divide_by_zero: bool,
}

/// Writes statements that compute the parts of one predicate.
struct Evaluator<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    meanings: &'a Meanings,
    out: &'a mut Vec<Stmt>,
    at: At,
}

impl Lowering<'_> {
    /// The tests may be used after the statements that this adds to `out`.
    pub(super) fn evaluate(
        &mut self,
        predicate: &Predicate,
        meanings: &Meanings,
        out: &mut Vec<Stmt>,
    ) -> Truth {
        let at = At(predicate.span);
        let evaluated = Evaluator { lowering: self, meanings, out, at }.boolean(&predicate.formula);
        let is_refuted = at.either(evaluated.has_no_value.clone(), evaluated.is(false, at));
        Truth { holds: evaluated.is(true, at), may_hold: at.negation(is_refuted) }
    }

    /// An expression with the same value that is cheap to repeat.
    pub(super) fn keep(&mut self, expr: Expr, out: &mut Vec<Stmt>) -> Expr {
        if matches!(expr.kind, ExprKind::Local(_) | ExprKind::Bool(_) | ExprKind::Int(_)) {
            return expr;
        }
        let at = At(expr.span);
        let local = self.new_local("part", expr.ty);
        let kept = at.expr(ExprKind::Local(local), expr.ty);
        out.push(at.set(local, expr));
        kept
    }
}

impl Evaluated {
    fn known(value: Expr, at: At) -> Evaluated {
        Evaluated {
            value,
            has_value: at.truth(true),
            has_no_value: at.truth(false),
            may_divide_by_zero: false,
        }
    }

    fn unknown(at: At) -> Evaluated {
        Evaluated { has_value: at.truth(false), ..Evaluated::known(at.int(0), at) }
    }

    /// Whether a boolean is known to have this value.
    fn is(&self, truth: bool, at: At) -> Expr {
        let value = if truth { self.value.clone() } else { at.negation(self.value.clone()) };
        at.both(self.has_value.clone(), value)
    }
}

impl Evaluator<'_, '_> {
    fn keep(&mut self, expr: Expr) -> Expr {
        self.lowering.keep(expr, self.out)
    }

    fn formula(&mut self, formula: &Formula) -> Evaluated {
        let evaluated = self.operation(formula);
        Evaluated {
            value: self.keep(evaluated.value),
            has_value: self.keep(evaluated.has_value),
            has_no_value: self.keep(evaluated.has_no_value),
            may_divide_by_zero: evaluated.may_divide_by_zero || formula.is_partial_division(),
        }
    }

    fn operation(&mut self, formula: &Formula) -> Evaluated {
        let at = self.at;
        match formula {
            Formula::Int(int) => Evaluated::known(at.int(int.clone()), at),
            Formula::Bool(truth) => Evaluated::known(at.truth(*truth), at),
            Formula::Str(text) => Evaluated::known(self.lowering.constant(Form::Text(text.clone()), at), at),
            Formula::Value => match &self.meanings.value {
                Some(value) => Evaluated::known(value.clone(), at),
                None => Evaluated::unknown(at),
            },
            Formula::Var(id) => self.variable(*id),
            Formula::AsInt(operand) => self.integer(operand),
            Formula::Len(list) => self.helper(Helper::Length, list),
            Formula::Tag(operand) => self.helper(Helper::TypeOf, operand),
            Formula::Field(object, name) => self.helper(Helper::Field(name.clone()), object),
            Formula::IsNull(operand) => {
                let operand = self.formula(operand);
                Evaluated { value: self.lowering.is_null(at.boxed(operand.value), at), ..operand }
            }
            Formula::Measure(_, args) => {
                let mut evaluated = Evaluated::unknown(at);
                for arg in args {
                    let arg = self.formula(arg);
                    evaluated = self.strict(at.int(0), evaluated, arg);
                }
                evaluated
            }
            Formula::Arith(arith, a, b) => self.arithmetic(*arith, a, b),
            Formula::Compare(compare @ (Compare::Eq | Compare::Ne), a, b) => {
                let [a, b] = [a, b].map(|side| self.formula(side));
                let equal = self.equal(at.boxed(a.value.clone()), at.boxed(b.value.clone()));
                self.strict(if *compare == Compare::Eq { equal } else { at.not(equal) }, a, b)
            }
            Formula::Compare(compare, a, b) => {
                let [a, b] = [a, b].map(|side| self.integer(side));
                self.strict(at.compare(*compare, a.value.clone(), b.value.clone()), a, b)
            }
            Formula::Not(operand) => self.negation(operand),
            Formula::And(a, b) | Formula::Or(a, b) => {
                let [a, b] = [a, b].map(|side| self.boolean(side));
                self.connective(matches!(formula, Formula::Or(..)), a, b)
            }
            Formula::If(premise, conclusion, no) if **no == Formula::Bool(true) => {
                let premise = self.negation(premise);
                let conclusion = self.boolean(conclusion);
                self.connective(true, premise, conclusion)
            }
            Formula::If(test, yes, no) => self.choice(test, yes, no),
        }
    }

    fn variable(&mut self, id: VarId) -> Evaluated {
        if let Some(value) = self.meanings.names.get(&id) {
            Evaluated::known(value.clone(), self.at)
        } else if self.lowering.frame.variables.contains_key(&id)
            || self.lowering.global_ids.contains_key(&id)
        {
            Evaluated::known(self.lowering.read(id, self.at), self.at)
        } else {
            Evaluated::unknown(self.at)
        }
    }

    /// Only `true` counts as true.
    fn boolean(&mut self, formula: &Formula) -> Evaluated {
        let at = self.at;
        let evaluated = self.formula(formula);
        let value = match evaluated.value.ty {
            Type::Bool => evaluated.value,
            Type::Int => at.truth(false),
            _ => self.keep(at.and(at.is(Class::Bool, evaluated.value.clone()), at.unboxed(evaluated.value))),
        };
        Evaluated { value, ..evaluated }
    }

    fn negation(&mut self, formula: &Formula) -> Evaluated {
        let operand = self.boolean(formula);
        Evaluated { value: self.at.negation(operand.value), ..operand }
    }

    fn integer(&mut self, formula: &Formula) -> Evaluated {
        let at = self.at;
        let evaluated = self.formula(formula);
        if evaluated.value.ty == Type::Int {
            return evaluated;
        }
        let value = at.boxed(evaluated.value.clone());
        self.only_if(at.is(Class::Int, value.clone()), Evaluated { value, ..evaluated })
    }

    /// An integer that has a value, and is computed, only where `test` is true.
    fn only_if(&mut self, test: Expr, evaluated: Evaluated) -> Evaluated {
        let at = self.at;
        let test = self.keep(test);
        let local = self.lowering.new_local("part", Type::Int);
        self.out.push(at.set(local, at.int(0)));
        self.out.push(at.when(test.clone(), vec![at.set(local, evaluated.value)]));
        let fails_test = at.both(evaluated.has_value.clone(), at.negation(test.clone()));
        Evaluated {
            value: at.expr(ExprKind::Local(local), Type::Int),
            has_value: at.both(evaluated.has_value, test),
            has_no_value: at.either(evaluated.has_no_value, fails_test),
            may_divide_by_zero: evaluated.may_divide_by_zero,
        }
    }

    /// The result of an operation that needs the values of both operands.
    fn strict(&mut self, value: Expr, a: Evaluated, b: Evaluated) -> Evaluated {
        Evaluated {
            value,
            has_value: self.at.both(a.has_value, b.has_value),
            has_no_value: self.at.either(a.has_no_value, b.has_no_value),
            may_divide_by_zero: a.may_divide_by_zero || b.may_divide_by_zero,
        }
    }

    fn helper(&mut self, helper: Helper, operand: &Formula) -> Evaluated {
        let operand = self.formula(operand);
        Evaluated {
            value: self.lowering.help(helper, vec![self.at.boxed(operand.value)], self.at),
            ..operand
        }
    }

    fn arithmetic(&mut self, arith: Arith, a: &Formula, b: &Formula) -> Evaluated {
        let at = self.at;
        let [a, b] = [a, b].map(|side| self.integer(side));
        let value = at.arith(arith, a.value.clone(), b.value.clone());
        if !arith.divides() {
            return self.strict(value, a, b);
        }
        let is_not_zero = at.compare(Compare::Ne, b.value.clone(), at.int(0));
        let quotient = self.only_if(is_not_zero, Evaluated { value, ..b });
        self.strict(quotient.value.clone(), a, quotient)
    }

    /// A predicate tells `null` from `undefined`, which the program's `==` does not.
    fn equal(&mut self, a: Expr, b: Expr) -> Expr {
        let at = self.at;
        if a.ty == Type::Int && b.ty == Type::Int {
            return at.compare(Compare::Eq, a, b);
        }
        let [a_is_null, b_is_null] = [&a, &b].map(|side| self.lowering.is(Form::Null, side.clone(), at));
        let are_alike =
            at.or(at.and(a_is_null.clone(), b_is_null.clone()), at.not(at.or(a_is_null, b_is_null)));
        at.and(at.unboxed(self.lowering.help(Helper::Equal, vec![a, b], at)), are_alike)
    }

    /// `||` if `decisive` is true, and `&&` if it is false: an operand with that value gives the whole its value.
    fn connective(&mut self, decisive: bool, a: Evaluated, b: Evaluated) -> Evaluated {
        let at = self.at;
        let goes_on = self.keep(a.is(!decisive, at));
        let right_may_decide = if a.may_divide_by_zero { goes_on.clone() } else { at.truth(true) };
        let is_decided = at.either(a.is(decisive, at), at.both(right_may_decide, b.is(decisive, at)));
        let is_decided = self.keep(is_decided);
        let right_does_not_decide = if a.may_divide_by_zero {
            at.truth(true)
        } else {
            at.either(b.is(!decisive, at), b.has_no_value.clone())
        };
        Evaluated {
            value: if decisive { is_decided.clone() } else { at.negation(is_decided.clone()) },
            has_value: at.either(is_decided, at.both(goes_on.clone(), b.is(!decisive, at))),
            has_no_value: at
                .either(at.both(a.has_no_value, right_does_not_decide), at.both(goes_on, b.has_no_value)),
            may_divide_by_zero: a.may_divide_by_zero || b.may_divide_by_zero,
        }
    }

    fn choice(&mut self, test: &Formula, yes: &Formula, no: &Formula) -> Evaluated {
        let at = self.at;
        let test = self.boolean(test);
        let [yes, no] = [yes, no].map(|arm| self.formula(arm));
        let local = self.lowering.new_local("part", Type::Any);
        self.out.push(at.stmt(StmtKind::If {
            test: test.value.clone(),
            then: vec![at.set(local, at.boxed(yes.value))],
            otherwise: vec![at.set(local, at.boxed(no.value))],
        }));
        let chosen = |yes, no| at.either(at.both(test.is(true, at), yes), at.both(test.is(false, at), no));
        Evaluated {
            value: at.local(local),
            has_value: chosen(yes.has_value, no.has_value),
            has_no_value: at.either(test.has_no_value.clone(), chosen(yes.has_no_value, no.has_no_value)),
            may_divide_by_zero: test.may_divide_by_zero || yes.may_divide_by_zero || no.may_divide_by_zero,
        }
    }
}
