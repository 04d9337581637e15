//! The typing rules of expressions, but for calls.

use cairn_diagnostics::{Span, quoted};
use cairn_syntax::vale::ast::{self, ExprForm};

use super::names::Wanted;
use super::{Checker, Restriction, StateUse, fault};
use crate::codes::{DIVISOR, MISMATCH, NOT_INFERRED, NOT_INLINE, OPERAND, WRONG_SORT_OF_NAME};
use crate::range::Range;
use crate::typed::{Expr, Form, LocalId, Meaning, Name, Operator, Quantifier, Role};
use crate::types::{Former, INT, Type};

pub type Typed = (Form, Type);

pub const INVALID: Typed = (Form::Invalid, Type::Invalid);

impl Checker {
    /// An expression that is an inference problem of its own.
    pub(super) fn whole(&mut self, expr: &ast::Expr, expected: Option<&Type>) -> Expr {
        let mut typed = self.expr(expr, expected);
        self.finish();
        typed.ty = self.program.resolve(&typed.ty);
        typed
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr, expected: Option<&Type>) -> Expr {
        let span = expr.span;
        let (form, ty) = match &expr.form {
            ExprForm::Variable(name) => self.variable(name, span),
            ExprForm::Int(n) => (Form::Int(n.clone()), Type::Range(Range::exactly(n))),
            ExprForm::Bool(truth) => (Form::Bool(*truth), Type::Bool),
            ExprForm::String(text) => (Form::String(text.clone()), Type::primitive("string", Vec::new())),
            ExprForm::Real(_) => {
                self.report(fault(MISMATCH, span, "a real number has no type in Vale", "not an integer"));
                INVALID
            }
            ExprForm::Const(inner) => return self.expr(inner, expected),
            ExprForm::Old(state, inner) => self.old(state.as_deref(), inner, expected),
            ExprForm::Tuple(parts) => self.tuple(parts, expected, span),
            ExprForm::Cast(ty, inner) => (Form::Cast(Box::new(self.expr(inner, None))), self.ty(ty)),
            ExprForm::Location(name) => self.location(name),
            ExprForm::Negate(inner) => self.negation(inner),
            ExprForm::Prefix(op, inner) if op.text == "!" => self.not(inner, expected),
            ExprForm::Prefix(op, inner) if op.text == "~" && !self.is_declared_operator(op) => {
                (Form::Not(Box::new(self.expr(inner, Some(&Type::Prop)))), Type::Prop)
            }
            ExprForm::Prefix(op, inner) => self.declared_operator(op, &[inner], expected, span),
            ExprForm::Binary(op, left, right) => self.binary(op, [left, right], expected, span),
            ExprForm::Is(inner, name) => {
                (Form::Is(Box::new(self.expr(inner, None)), name.text.clone()), Type::Bool)
            }
            ExprForm::Call { callee, type_args, args } => {
                self.call(callee, type_args.as_deref(), args, expected, span)
            }
            ExprForm::Overloaded(op, args) => self.overloaded(op, args, expected, span),
            ExprForm::If(parts) => self.conditional(parts, expected, span),
            ExprForm::Let(formal, value, body) => self.let_in(formal, value, body, expected),
            ExprForm::Bind(Quantifier::Fun, binder, body) => self.lambda(binder, body, expected, span),
            ExprForm::Bind(quantifier, binder, body) => self.quantifier(*quantifier, binder, body),
        };
        self.reach(span.end);
        let ty = self.bounded(ty, span);
        self.problem.is_faulty |= ty == Type::Invalid;
        self.subsumption(Expr { form, ty, expected: None, span }, expected)
    }

    pub(super) fn subsumption(&mut self, expr: Expr, expected: Option<&Type>) -> Expr {
        if let Some(expected) = expected {
            self.subtype(&expr.ty, expected, expr.span);
        }
        Expr { expected: expected.cloned(), ..expr }
    }

    fn variable(&mut self, name: &str, span: Span) -> Typed {
        match self.resolve(name, span) {
            _ if name == "this" => {
                self.require_state(name, span);
                self.admit(name, span, Role::Mutable);
                (Form::This, Type::primitive("state", Vec::new()))
            }
            Some(Meaning::Local(id)) => {
                self.admit(name, span, self.program.locals[id].role);
                (Form::Local(id), self.program.locals[id].ty.clone())
            }
            Some(Meaning::State(cell)) => {
                self.require_state(name, span);
                self.refuse_if_inline(name, span, "a state member");
                self.state_uses.push(StateUse { cell, is_write: false, span });
                (Form::State(cell), self.program.cells[cell].ty.clone())
            }
            Some(Meaning::Function(id)) => self.global(id, None, span),
            _ => {
                self.misnamed(name, span, Wanted::Value);
                INVALID
            }
        }
    }

    fn require_state(&mut self, name: &str, span: Span) {
        if !self.is_in_procedure {
            let message = format!("only a procedure has a state, so {} means nothing here", quoted(name));
            self.report(fault(WRONG_SORT_OF_NAME, span, message, "in a function's contract"));
        }
    }

    /// The premise `inline_only not in G`, and its like for the tests that the machine evaluates.
    fn admit(&mut self, name: &str, span: Span, role: Role) {
        match role {
            Role::Ghost | Role::Mutable if self.restriction == Some(Restriction::Test) => {
                let message = format!("the machine cannot test the ghost variable {}", quoted(name));
                self.report(
                    fault(NOT_INLINE, span, message, "a ghost variable").help("branch on it with `ghost if`"),
                );
            }
            Role::Ghost | Role::Mutable => self.refuse_if_inline(name, span, "a ghost variable"),
            Role::Operand(..) => self.refuse_if_inline(name, span, "an operand"),
            Role::Inline => {}
        }
    }

    fn refuse_if_inline(&mut self, name: &str, span: Span, what: &str) {
        if let Some(Restriction::Inline(place)) = self.restriction {
            let message =
                format!("{place} must be known when code is generated, but {} is {what}", quoted(name));
            let help = "it may use literals, `inline` parameters, constants and functions";
            self.report(fault(NOT_INLINE, span, message, what).help(help));
        }
    }

    fn old(&mut self, state: Option<&ast::Expr>, inner: &ast::Expr, expected: Option<&Type>) -> Typed {
        let state =
            state.map(|state| Box::new(self.expr(state, Some(&Type::primitive("state", Vec::new())))));
        let inner = self.expr(inner, expected);
        let ty = expected.unwrap_or(&inner.ty).clone();
        (Form::Old(state, Box::new(inner)), ty)
    }

    /// Lets the expected type decide the unknowns of `ty`, before the parts of the expression are typed.
    pub(super) fn expect_early(&mut self, ty: &Type, expected: Option<&Type>, span: Span) {
        let Some(expected) = expected else { return };
        let can_fit = match (self.program.head(ty), self.program.head(expected)) {
            (Type::Formed(f, xs), Type::Formed(g, ys)) => f == g && xs.len() == ys.len(),
            (ty, _) => matches!(ty, Type::Unknown(_)),
        };
        if can_fit {
            self.subtype(ty, expected, span);
        }
    }

    fn tuple(&mut self, parts: &[ast::Expr], expected: Option<&Type>, span: Span) -> Typed {
        let types = parts.iter().map(|part| self.unknown("the type of this component", part.span)).collect();
        let ty = Type::Formed(Former::Tuple, types);
        self.expect_early(&ty, expected, span);
        (Form::Tuple(parts.iter().zip(ty.parts()).map(|(part, ty)| self.expr(part, Some(ty))).collect()), ty)
    }

    fn location(&mut self, name: &Name) -> Typed {
        match self.resolve(&name.text, name.span) {
            Some(Meaning::Local(id)) if self.program.locals[id].ty == Type::Invalid => return INVALID,
            Some(Meaning::Local(id)) => {
                if let Role::Operand(_, operand) = self.program.locals[id].role
                    && let Some(ty) = &self.program.operand_types[operand].location
                {
                    return (Form::Location(id), ty.clone());
                }
            }
            None => return self.variable(&name.text, name.span),
            Some(_) => {}
        }
        let message = "`@` needs an operand parameter whose operand type has a type of locations";
        let help = "declare one after `@`, as in `operand_type reg:int @ place := ...;`";
        self.report(fault(OPERAND, name.span, message, "this is not one").help(help));
        INVALID
    }

    /// Types an expression whose type is needed at once.
    pub(super) fn on_the_spot(&mut self, expr: &ast::Expr) -> Expr {
        let mut typed = self.expr(expr, None);
        typed.ty = self.settle(&typed.ty);
        if let Type::Unknown(_) = typed.ty {
            if !self.problem.is_faulty {
                let error = fault(NOT_INFERRED, expr.span, "cannot infer this operand's type", "needed here");
                self.report(error.help("write the type where the value is bound, as in `x:int`"));
            }
            self.subtype(&typed.ty, &Type::Invalid, expr.span);
            typed.ty = Type::Invalid;
        }
        typed
    }

    fn integer(&mut self, expr: &ast::Expr) -> (Expr, Option<Range>) {
        let typed = self.on_the_spot(expr);
        self.subtype(&typed.ty, &INT, expr.span);
        let range = if let Type::Range(range) = &typed.ty { Some(range.clone()) } else { None };
        (typed, range)
    }

    fn negation(&mut self, inner: &ast::Expr) -> Typed {
        let (inner, range) = self.integer(inner);
        (Form::Negate(Box::new(inner)), range.map_or(Type::Invalid, |range| Type::Range(range.negation())))
    }

    fn binary(
        &mut self,
        name: &Name,
        operands: [&ast::Expr; 2],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let Some(op) = Operator::spelt(&name.text).filter(|_| !self.is_declared_operator(name)) else {
            return self.declared_operator(name, &operands, expected, span);
        };
        let wants_bool = expected.is_some_and(|ty| self.must_be_bool(ty));
        let (operands, ty) = match op {
            _ if op.is_arithmetic() => self.arithmetic(op, operands),
            _ if op.is_ordering() => (operands.map(|it| self.expr(it, Some(&INT))), Type::Bool),
            Operator::Equal { is_decidable } | Operator::Unequal { is_decidable } => (
                self.equality(operands, span),
                if is_decidable || wants_bool { Type::Bool } else { Type::Prop },
            ),
            Operator::And { is_overloaded: true } | Operator::Or { is_overloaded: true } => {
                let operands = operands.map(|it| self.truth_value(it, wants_bool));
                let is_prop = !wants_bool && operands.iter().any(|it| it.ty == Type::Prop);
                (operands, if is_prop { Type::Prop } else { Type::Bool })
            }
            _ => (operands.map(|it| self.expr(it, Some(&Type::Prop))), Type::Prop),
        };
        (Form::Binary(op, Box::new(operands)), ty)
    }

    fn arithmetic(&mut self, op: Operator, operands: [&ast::Expr; 2]) -> ([Expr; 2], Type) {
        let [(left, a), (right, b)] = operands.map(|it| self.integer(it));
        let (Some(a), Some(b)) = (a, b) else { return ([left, right], Type::Invalid) };
        let range = match op {
            Operator::Add => Some(a.sum(&b)),
            Operator::Subtract => Some(a.difference(&b)),
            Operator::Multiply => Some(a.product(&b)),
            Operator::Divide => a.quotient(&b),
            _ => b.remainder(),
        };
        if range.is_none() {
            let error = fault(DIVISOR, right.span, "the divisor's range holds 0", format!("this is `{b}`"));
            self.report(error.help("give it a range without 0, or cast it: `#int_range(1, _)(...)`"));
        }
        ([left, right], range.map_or(Type::Invalid, Type::Range))
    }

    fn equality(&mut self, operands: [&ast::Expr; 2], span: Span) -> [Expr; 2] {
        let common = self.unknown("the type of what is compared", span);
        operands.map(|it| self.expr(it, Some(&common)))
    }

    /// An operand of `!`, `&&` or `||`.
    fn truth_value(&mut self, expr: &ast::Expr, wants_bool: bool) -> Expr {
        if wants_bool {
            return self.expr(expr, Some(&Type::Bool));
        }
        let typed = self.expr(expr, None);
        let ty = self.settle(&typed.ty);
        self.subtype(&ty, &Type::Prop, expr.span);
        Expr { ty: self.settle(&ty), ..typed }
    }

    fn not(&mut self, inner: &ast::Expr, expected: Option<&Type>) -> Typed {
        let wants_bool = expected.is_some_and(|ty| self.must_be_bool(ty));
        let inner = self.truth_value(inner, wants_bool);
        let ty = if inner.ty == Type::Prop && !wants_bool { Type::Prop } else { Type::Bool };
        (Form::Not(Box::new(inner)), ty)
    }

    fn conditional(
        &mut self,
        [test, yes, no]: &[ast::Expr; 3],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let ty = expected.cloned().unwrap_or_else(|| self.unknown("the type of this `if`", span));
        let parts = [self.expr(test, Some(&Type::Bool)), self.expr(yes, Some(&ty)), self.expr(no, Some(&ty))];
        (Form::If(Box::new(parts)), ty)
    }

    fn let_in(
        &mut self,
        formal: &ast::Formal,
        value: &ast::Expr,
        body: &ast::Expr,
        expected: Option<&Type>,
    ) -> Typed {
        let written = formal.ty.as_ref().map(|ty| self.ty(ty));
        let value = self.expr(value, written.as_ref());
        self.scoped(|this| {
            this.reach(value.span.end);
            let local = this.declare_new(&formal.name, written.unwrap_or(value.ty.clone()), Role::Ghost);
            let body = this.expr(body, expected);
            let ty = expected.unwrap_or(&body.ty).clone();
            (Form::Let(local, Box::new([value, body])), ty)
        })
    }

    fn bind_all(&mut self, binder: &ast::Binder) -> Vec<LocalId> {
        let declare = |formal: &ast::Formal| {
            let ty = match &formal.ty {
                Some(ty) => self.ty(ty),
                None => self.unknown(format!("the type of {}", quoted(&formal.name.text)), formal.name.span),
            };
            self.declare_new(&formal.name, ty, Role::Ghost)
        };
        binder.formals.iter().map(declare).collect()
    }

    /// Triggers are typed, and then left for the solver to choose.
    pub(super) fn triggers(&mut self, binder: &ast::Binder) {
        binder.triggers.iter().flatten().for_each(|trigger| _ = self.expr(trigger, None));
    }

    fn quantifier(&mut self, quantifier: Quantifier, binder: &ast::Binder, body: &ast::Expr) -> Typed {
        self.scoped(|this| {
            let bound = this.bind_all(binder);
            let body = this.expr(body, Some(&Type::Prop));
            this.triggers(binder);
            (Form::Bind(quantifier, bound, Box::new(body)), Type::Prop)
        })
    }

    fn lambda(
        &mut self,
        binder: &ast::Binder,
        body: &ast::Expr,
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        self.scoped(|this| {
            let bound = this.bind_all(binder);
            let result = this.unknown("the result type of this function", span);
            let ty =
                Type::function(bound.iter().map(|&id| this.program.locals[id].ty.clone()), result.clone());
            this.expect_early(&ty, expected, span);
            (Form::Bind(Quantifier::Fun, bound, Box::new(this.expr(body, Some(&result)))), ty)
        })
    }
}
