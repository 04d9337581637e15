//! From expressions to terms, with the obligations of casts, preconditions and `=`.

use std::mem::replace;

use cairn_diagnostics::Span;
use cairn_logic::{Op, Sort, Symbol, Term};

use super::Verifier;
use super::contracts::has_postcondition;
use super::counterexample::Shown;
use super::report::Demand;
use super::trust::Step;
use super::values::{exact_name, has_decidable_equality, membership, sort};
use crate::typed::{Expr, Form, FunctionId, LocalId, Operator, Quantifier, Role};
use crate::types::{Former, Instance, Type, commas};

/// How deeply one function's contract may lead to another's.
const MAX_UNFOLDING: usize = 4;

impl Verifier<'_> {
    pub(super) fn term(&mut self, expr: &Expr) -> Term {
        let (ty, span) = (self.ty(&expr.ty), expr.span);
        match &expr.form {
            Form::Int(n) => Term::int(n.clone()),
            Form::Bool(truth) => Term::bool(*truth),
            Form::String(text) => self.string(text, &ty),
            Form::Local(id) => self.local(*id, &ty, span),
            Form::State(cell) => {
                self.show(&self.program.cells[*cell].name.text, true, self.frame.store.machine[*cell].clone())
            }
            Form::This => self.this(),
            Form::Global(id, instance) => self.global(*id, instance, &ty, span),
            Form::Call(id, instance, args) => {
                let args = self.terms(args);
                let result = self.function_call(*id, instance, args, span);
                self.show_call(span, result)
            }
            Form::Apply(parts) => {
                let result = Term::apply("#apply", self.terms(parts), sort(&ty));
                let callee = self.ty(&parts[0].ty);
                let typed =
                    result.args()[1..].iter().zip(callee.parts()).map(|(arg, ty)| membership(arg, ty));
                if !callee.is_empty() {
                    self.assume(Term::and(typed).implies(&membership(&result, &ty)));
                }
                self.show_call(span, result)
            }
            Form::Old(state, inner) => self.old(state.as_deref(), inner),
            Form::Tuple(parts) => {
                let parts = self.terms(parts);
                self.tuple(parts, &ty)
            }
            Form::List(elements) => {
                let elements = self.terms(elements);
                if ty.head_name() != "set" {
                    return self.list(elements, &ty);
                }
                // Sets may be equal although their elements are listed differently.
                let set = Term::apply("#set", elements, sort(&ty));
                self.uninterpreted.insert(set.clone(), span);
                set
            }
            Form::Cast(inner) => self.cast(inner, &ty, span),
            Form::Location(id) => self.location(*id, &ty, span),
            Form::Negate(inner) => Term::binary(Op::Sub, &Term::int(0), &self.term(inner)),
            Form::Not(inner) => self.term(inner).negated(),
            Form::Binary(op, operands) => self.binary(*op, operands, span),
            Form::Is(inner, name) => {
                self.doubt(span, "`is`, whose constructors are declared in F*");
                Term::apply(format!("#is {name}"), vec![self.term(inner)], Sort::Bool)
            }
            Form::If(parts) => {
                let test = self.term(&parts[0]);
                let yes = self.under(&[], &test, |this| this.term(&parts[1]));
                test.choose(&yes, &self.under(&[], &test.negated(), |this| this.term(&parts[2])))
            }
            Form::Let(id, parts) => {
                let value = self.term(&parts[0]);
                self.define(*id, value);
                self.term(&parts[1])
            }
            Form::Bind(Quantifier::Fun, bound, body) => self.lambda(bound, body, &ty, span),
            Form::Bind(quantifier, bound, body) => {
                self.quantified(*quantifier == Quantifier::Forall, bound, |this, _| this.term(body))
            }
            Form::Invalid => unreachable!("a checked program has no faults"),
        }
    }

    pub(super) fn terms(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    /// Binds a `let`. Outside quantifiers it gets a symbol, so that listings do not repeat its value.
    pub(super) fn define(&mut self, id: LocalId, value: Term) {
        let name = &self.program.locals[id].name.text;
        let value = if self.bound.is_empty() { self.named(name, value) } else { value };
        self.frame.values.insert(id, value);
    }

    /// Notes a variable's value for counterexamples.
    fn show(&mut self, name: &str, is_state: bool, value: Term) -> Term {
        if self.unfolding == 0 && !name.is_empty() {
            let name = if is_state && self.frame.is_in_old { format!("old({name})") } else { name.into() };
            self.read.push((Shown::Name(name), value.clone()));
        }
        value
    }

    /// Likewise the value of a call, which is also what a field or an element is.
    fn show_call(&mut self, span: Span, value: Term) -> Term {
        if self.unfolding == 0 {
            self.read.push((Shown::Text { span, is_old: self.frame.is_in_old }, value.clone()));
        }
        value
    }

    fn local(&mut self, id: LocalId, ty: &Type, span: Span) -> Term {
        if self.program.locals[id].role == Role::Mutable {
            self.require_some_value(ty, span);
        }
        self.require_proviso(id, span);
        let operand = self.frame.operands.get(&id).cloned();
        let known = self.frame.store.variables.get(&id).or(self.frame.values.get(&id)).cloned();
        let value = match (&operand, known) {
            (Some(operand), _) if self.frame.is_trusted => self.value_of(operand, ty, span),
            (Some(operand), _) => self.checked_value_of(operand, ty, span),
            (None, Some(value)) => value,
            (None, None) => {
                self.doubt(span, "a variable that has no value here");
                self.opaque("unset", ty)
            }
        };
        self.show(&self.program.locals[id].name.text, operand.is_some(), value)
    }

    fn old(&mut self, state: Option<&Expr>, inner: &Expr) -> Term {
        let machine = match state.map(|state| self.term(state)) {
            Some(state) => self.machine_of(&state),
            None => self.frame.entry.clone(),
        };
        let outer =
            (replace(&mut self.frame.store.machine, machine), replace(&mut self.frame.is_in_old, true));
        let value = self.term(inner);
        (self.frame.store.machine, self.frame.is_in_old) = outer;
        value
    }

    fn cast(&mut self, inner: &Expr, to: &Type, span: Span) -> Term {
        let (from, value) = (self.ty(&inner.ty), self.term(inner));
        if sort(&from) != sort(to) {
            if matches!(from, Type::Formed(..)) || matches!(to, Type::Formed(..)) {
                self.doubt(span, "a cast between types that only F* could relate");
            }
            self.require_unless_trusted(Term::bool(false), Demand::Cast(from, to.clone()), span);
            return self.opaque("cast", to);
        }
        if narrows_prop(&from, to) {
            self.require_unless_trusted(Term::bool(false), Demand::PropAsBool, span);
        } else if !self.frame.is_trusted {
            self.require_membership(&value, to, Demand::Range, span);
        }
        value
    }

    fn binary(&mut self, op: Operator, [left, right]: &[Expr; 2], span: Span) -> Term {
        let a = self.term(left);
        let b = match op {
            Operator::And { .. } | Operator::Implies => self.under(&[], &a, |this| this.term(right)),
            Operator::Or { .. } => self.under(&[], &a.negated(), |this| this.term(right)),
            _ => self.term(right),
        };
        if let Operator::Equal { is_decidable: true } | Operator::Unequal { is_decidable: true } = op {
            let ty = self.ty(left.expected.as_ref().unwrap_or(&left.ty));
            self.require_unless_trusted(Term::bool(has_decidable_equality(&ty)), Demand::Decidable(ty), span);
        }
        operation(op, &a, &b)
    }

    /// Gives each variable a new symbol. Returns the symbols, and that they are of their types.
    pub(super) fn bind(&mut self, bound: &[LocalId]) -> (Vec<Symbol>, Term) {
        let (mut symbols, mut typed) = (Vec::new(), Vec::new());
        for &id in bound {
            let ty = self.local_type(id);
            let symbol = self.symbol(&self.program.locals[id].name.text, sort(&ty));
            self.frame.values.insert(id, symbol.term());
            typed.push(membership(&symbol.term(), &ty));
            symbols.push(symbol);
        }
        (symbols, Term::and(typed))
    }

    pub(super) fn quantified(
        &mut self,
        is_universal: bool,
        bound: &[LocalId],
        body: impl FnOnce(&mut Self, &[Symbol]) -> Term,
    ) -> Term {
        let ((symbols, typed), shown) = (self.bind(bound), self.read.len());
        let body = self.for_all(&symbols, &typed, |this| body(this, &symbols));
        let read = self.read.split_off(shown.min(self.read.len()));
        self.read.extend(
            read.into_iter().filter(|(_, term)| !term.symbols().iter().any(|it| symbols.contains(it))),
        );
        Term::quantify(
            is_universal,
            symbols,
            if is_universal { typed.implies(&body) } else { Term::and([typed, body]) },
        )
    }

    fn lambda(&mut self, bound: &[LocalId], body: &Expr, ty: &Type, span: Span) -> Term {
        let function = self.opaque("fun", ty);
        let definition = self.quantified(true, bound, |this, symbols| {
            let value = this.term(body);
            let args = [function.clone()].into_iter().chain(symbols.iter().map(Symbol::term));
            let definition = Term::apply("#apply", args.collect(), value.sort().clone()).equals(&value);
            // Every application is assumed to fit the result type, and here no cast in the body has been proved.
            match ty.parts().last() {
                Some(result) if this.frame.is_trusted => membership(&value, result).implies(&definition),
                _ => definition,
            }
        });
        self.assume(definition);
        self.doubt(span, "a function as a value");
        function
    }

    fn function_name(&self, id: FunctionId, instance: &Instance) -> String {
        let types = commas(instance.iter().map(|(_, ty)| exact_name(&self.ty(ty))));
        let name = format!("{}.{id}", self.program.functions[id].name.text);
        if instance.is_empty() { name } else { format!("{name}[{types}]") }
    }

    fn global(&mut self, id: FunctionId, instance: &Instance, ty: &Type, span: Span) -> Term {
        let function = &*self.program.functions[id];
        let value = Term::apply(format!("{} value", self.function_name(id, instance)), Vec::new(), sort(ty));
        let Some(params) = &function.params else {
            if let Some(number) = ty.only_value().filter(|_| self.program.built_in(function).is_some()) {
                return Term::int(number.clone());
            }
            let step = Step::Function(function.name.text.clone());
            self.trusted_step(step, span, |this| this.assume(membership(&value, ty)));
            return match (function.name.text.as_str(), ty) {
                ("True", Type::Prop) => Term::bool(true),
                ("False", Type::Prop) => Term::bool(false),
                (name, _) => self.show(name, false, value),
            };
        };
        // A value of a `fun` type may be applied to anything, so the precondition must always hold.
        let mut frame = self.frame_for(instance);
        let (symbols, typed) = self.within(&mut frame, |this| this.bind(params));
        let args: Vec<Term> = symbols.iter().map(Symbol::term).collect();
        self.for_all(&symbols, &typed, |this| {
            let result = this.function_call(id, instance, args.clone(), span);
            this.assume(
                Term::apply("#apply", [vec![value.clone()], args].concat(), result.sort().clone())
                    .equals(&result),
            );
        });
        value
    }

    fn function_call(&mut self, id: FunctionId, instance: &Instance, args: Vec<Term>, span: Span) -> Term {
        let (function, name) = (&*self.program.functions[id], self.function_name(id, instance));
        let (params, is_trusted) = (function.params.as_deref().unwrap_or_default(), self.frame.is_trusted);
        let mut frame = self.frame_for(instance);
        frame.values.extend(params.iter().copied().zip(args.iter().cloned()));
        self.within(&mut frame, |this| {
            let ty = this.local_type(function.result);
            let typed =
                Term::and(params.iter().zip(&args).map(|(&id, arg)| membership(arg, &this.local_type(id))));
            if let Some(meaning) = this.program.built_in(function) {
                return this.built_in_call(meaning, (name, &ty), args, &typed, span);
            }
            let result = Term::apply(name, args, sort(&ty));
            if this.unfolding == MAX_UNFOLDING && !function.clauses.is_empty() {
                this.doubt(span, "a long chain of functions' contracts");
                return result;
            }
            this.frame.values.insert(function.result, result.clone());
            if !is_trusted {
                let (context, read) = (this.context.clone(), std::mem::take(&mut this.read));
                this.require_clauses(
                    &function.clauses,
                    false,
                    &Demand::Precondition(function.name.text.clone()),
                    Some(span),
                );
                (this.context, this.read) = (context, read);
            }
            if !has_postcondition(&function.clauses) && this.unfolding == 0 {
                this.unspecified.insert(result.clone(), function.name.text.clone());
            }
            this.trusted_step(Step::Function(function.name.text.clone()), span, |this| {
                this.unfolding += 1;
                let [before, after] =
                    [false, true].map(|is_exit| this.conjunction(&function.clauses, is_exit));
                this.unfolding -= 1;
                this.assume(
                    Term::and([typed, before]).implies(&Term::and([membership(&result, &ty), after])),
                );
            });
            result
        })
    }
}

fn narrows_prop(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Formed(Former::Tuple, xs), Type::Formed(_, ys)) => {
            xs.iter().zip(&**ys).any(|(x, y)| narrows_prop(x, y))
        }
        _ => (from, to) == (&Type::Prop, &Type::Bool),
    }
}

pub fn operation(op: Operator, a: &Term, b: &Term) -> Term {
    match op {
        Operator::Add => Term::binary(Op::Add, a, b),
        Operator::Subtract => Term::binary(Op::Sub, a, b),
        Operator::Multiply => Term::binary(Op::Mul, a, b),
        Operator::Divide => Term::binary(Op::Div, a, b),
        Operator::Remainder => Term::binary(Op::Mod, a, b),
        Operator::Less => Term::binary(Op::Lt, a, b),
        Operator::AtMost => Term::binary(Op::Le, a, b),
        Operator::Greater => Term::binary(Op::Lt, b, a),
        Operator::AtLeast => Term::binary(Op::Le, b, a),
        Operator::Equal { .. } | Operator::Iff => a.equals(b),
        Operator::Unequal { .. } => a.equals(b).negated(),
        Operator::And { .. } => Term::binary(Op::And, a, b),
        Operator::Or { .. } => Term::binary(Op::Or, a, b),
        Operator::Implies => a.implies(b),
        Operator::ImpliedBy => b.implies(a),
    }
}
