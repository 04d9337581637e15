//! The judgment `Γ ⊢ e : t`.

use std::sync::Arc;

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_syntax::eta::ast::{self, Binary, Header, Unary};

use super::context::Checker;
use crate::codes;
use crate::typed::{Call, Expr, ExprKind};
use crate::types::Type;

pub type Typed = (ExprKind, Type);

const FAILED: Typed = (ExprKind::Error, Type::ERROR);

pub fn mismatch(span: Span, expected: Type, found: Type) -> Diagnostic {
    let help = match (expected, found) {
        (Type::BOOL, Type::INT) => Some("an `int` is not a condition; compare it, as in `x != 0`"),
        (_, Type::INT) if expected == Type::INT.array() => {
            Some("`unparseInt(n)` from `conv` gives a number's digits, and `{c}` an array of one cell")
        }
        (Type::INT, Type::BOOL) => Some("a `bool` is not a number; choose one with `if`"),
        (Type::INT, _) if found == Type::INT.array() => Some(
            "one character goes in single quotes, `a[i]` is one cell, and `parseInt` from `conv` reads a number",
        ),
        (_, Type::NULL) => Some("only a record or an array can be `null`"),
        (Type::BOOL, _) if found.as_record().is_some() => {
            Some("a record is not a condition; compare it, as in `p != null`")
        }
        _ if expected.element() == Some(found) => Some("`{x}` is an array of one cell"),
        _ if found.element() == Some(expected) => Some("take one cell of it, as in `a[i]`"),
        _ => None,
    };
    Diagnostic::error(codes::MISMATCH, format!("expected `{expected}`, found `{found}`"))
        .label(span, format!("this is `{found}`"))
        .maybe_help(help)
}

pub fn unsuitable(expr: &Expr, expected: &str) -> Diagnostic {
    Diagnostic::error(codes::MISMATCH, format!("expected {expected}, found `{}`", expr.ty))
        .label(expr.span, format!("this is `{}`", expr.ty))
}

fn is_fresh_array(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::String(_) | ExprKind::Array(_) => true,
        ExprKind::Binary(Binary::Add, ..) => expr.ty != Type::ERROR && expr.ty.element().is_some(),
        _ => false,
    }
}

impl Checker {
    pub(super) fn expression(&mut self, expr: &ast::Expr) -> Expr {
        let (kind, ty) = match &expr.kind {
            // 2^63 wraps to the least integer, which is its own negation.
            ast::ExprKind::Integer(value) => (ExprKind::Int(*value as i64), Type::INT),
            ast::ExprKind::Character(value) => (ExprKind::Int(i64::from(*value)), Type::INT),
            ast::ExprKind::Bool(value) => (ExprKind::Bool(*value), Type::BOOL),
            ast::ExprKind::String(cells) => (ExprKind::String(cells.clone()), Type::INT.array()),
            ast::ExprKind::Variable(name) => self.rule_var(name, expr.span),
            ast::ExprKind::Null => (ExprKind::Null, Type::NULL),
            ast::ExprKind::Call(call) => match self.constructor(call) {
                Some(record) => self.rule_construct(record, call),
                None => self.rule_call(call),
            },
            ast::ExprKind::Field(record, field) => (self.rule_field(record, field))
                .map_or(FAILED, |(record, field, ty)| (ExprKind::Field(Box::new(record), field), ty)),
            ast::ExprKind::Length(array) => self.rule_length(array),
            ast::ExprKind::Array(cells) => self.rule_array(cells),
            ast::ExprKind::Index(array, index) => {
                let (array, index, ty) = self.rule_index(array, index);
                (ExprKind::Index(Box::new(array), Box::new(index)), ty)
            }
            ast::ExprKind::Old(inner) => self.rule_old(inner),
            ast::ExprKind::Quantified(quantified) => self.rule_quantifier(quantified),
            ast::ExprKind::Unary(op, operand) => self.rule_unary(*op, operand),
            ast::ExprKind::Binary(op, at, a, b) => {
                let (a, b) = (Box::new(self.expression(a)), Box::new(self.expression(b)));
                let ty = self.binary(*op, *at, &a, &b);
                (ExprKind::Binary(*op, *at, a, b), ty)
            }
        };
        Expr { kind, ty, span: expr.span }
    }

    pub(super) fn expressions(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    /// Requires a type, and tells whether the expression has it. `why` adds the reason to an error.
    pub(super) fn require(
        &mut self,
        expr: &Expr,
        ty: Type,
        why: impl FnOnce(Diagnostic) -> Diagnostic,
    ) -> bool {
        let fits = expr.ty.unify(ty).is_some();
        if !fits {
            self.report(why(mismatch(expr.span, ty, expr.ty)));
        }
        fits
    }

    pub(super) fn expect(&mut self, expr: &ast::Expr, ty: Type) -> Expr {
        let expr = self.expression(expr);
        self.require(&expr, ty, |error| error);
        expr
    }

    /// Checks against a type that is written in the source.
    pub(super) fn expect_declared(&mut self, expr: &ast::Expr, ty: ast::Type) -> Expr {
        let expr = self.expression(expr);
        self.require(&expr, self.known(ty), |error| error.label(ty.span, "expected because of this"));
        expr
    }

    /// Var: `Γ(x) = var t` gives `x : t`.
    fn rule_var(&mut self, name: &str, span: Span) -> Typed {
        if let Some(level) = self.bound.iter().rposition(|bound| bound == name) {
            return (ExprKind::Bound(level as u32), Type::INT);
        }
        self.resolve_variable(name, span)
            .map_or(FAILED, |var| (ExprKind::Variable(var), self.variable(var).ty))
    }

    /// Neg and Not: `-e : int` for `e : int`, and `!e : bool` for `e : bool`.
    fn rule_unary(&mut self, op: Unary, operand: &ast::Expr) -> Typed {
        let ty = if op == Unary::Negate { Type::INT } else { Type::BOOL };
        let operand = self.expression(operand);
        let ty = if self.require(&operand, ty, |error| error) { ty } else { Type::ERROR };
        (ExprKind::Unary(op, Box::new(operand)), ty)
    }

    fn binary(&mut self, op: Binary, at: Span, a: &Expr, b: &Expr) -> Type {
        use Binary::*;
        match op {
            Add => self.rule_plus(a, b),
            Eq | Ne => self.rule_equality(op, a, b),
            Sub | Mul | MulHigh | Div | Rem => self.rule_operator(op, at, [a, b], Type::INT, Type::INT),
            Lt | Le | Gt | Ge => self.rule_operator(op, at, [a, b], Type::INT, Type::BOOL),
            And | Or | Implies => self.rule_operator(op, at, [a, b], Type::BOOL, Type::BOOL),
        }
    }

    /// Arith, Order and Logic: both operands have the type that the operator takes.
    fn rule_operator(
        &mut self,
        op: Binary,
        at: Span,
        operands: [&Expr; 2],
        takes: Type,
        gives: Type,
    ) -> Type {
        let is_chain = matches!(
            operands[0].kind,
            ExprKind::Binary(Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge, ..)
        ) && (takes, gives) == (Type::INT, Type::BOOL);
        let why = |error: Diagnostic| {
            let error = error.label(at, format!("`{op}` takes two of `{takes}`"));
            if is_chain { error.help("comparisons do not chain; write `a < b & b < c`") } else { error }
        };
        if operands.into_iter().all(|operand| self.require(operand, takes, why)) {
            gives
        } else {
            Type::ERROR
        }
    }

    /// Add and Concat: two integers, or two arrays of one type.
    fn rule_plus(&mut self, a: &Expr, b: &Expr) -> Type {
        let Some(left) = a.ty.unify(Type::SUMMABLE) else {
            self.report(unsuitable(a, "`int` or an array for `+`"));
            return Type::ERROR;
        };
        if left != Type::INT && b.ty == Type::NULL {
            self.report(unsuitable(b, "an array for `+`"));
            return Type::ERROR;
        }
        self.require(b, left, |error| error.label(a.span, format!("the left side is `{}`", a.ty)));
        left.unify(b.ty).unwrap_or(Type::ERROR)
    }

    /// Equal: two integers, two booleans, or two arrays or records of one type.
    fn rule_equality(&mut self, op: Binary, a: &Expr, b: &Expr) -> Type {
        let why = |error: Diagnostic| error.label(a.span, format!("it is compared with this `{}`", a.ty));
        if self.require(b, a.ty, why)
            && let Some(fresh) = [b, a].into_iter().find(|side| is_fresh_array(side))
            && ![a.ty, b.ty].contains(&Type::NULL)
        {
            let message = format!("this comparison is always {}", op == Binary::Ne);
            self.report(
                Diagnostic::warning(codes::FRESH_ARRAY, message)
                    .label(fresh.span, "this makes a new array, which is never the same as another")
                    .help(format!(
                        "`{op}` compares arrays by identity; for their contents, compare the lengths, and then \
                         the cells in a loop"
                    )),
            );
        }
        Type::BOOL
    }

    /// An expression that must be an array, and the type of its cells.
    fn array(&mut self, array: &ast::Expr) -> (Expr, Type) {
        let array = self.expression(array);
        let element = array.ty.element().filter(|_| array.ty != Type::NULL).unwrap_or_else(|| {
            self.report(unsuitable(&array, "an array"));
            Type::ERROR
        });
        (array, element)
    }

    /// Length: `e : t[]` gives `length(e) : int`.
    fn rule_length(&mut self, array: &ast::Expr) -> Typed {
        (ExprKind::Length(Box::new(self.array(array).0)), Type::INT)
    }

    /// Index: `e1 : t[]` and `e2 : int` give `e1[e2] : t`.
    pub(super) fn rule_index(&mut self, array: &ast::Expr, index: &ast::Expr) -> (Expr, Expr, Type) {
        let (array, element) = self.array(array);
        (array, self.expect(index, Type::INT), element)
    }

    /// Array: cells of one type `t` give `t[]`.
    fn rule_array(&mut self, cells: &[ast::Expr]) -> Typed {
        let cells = self.expressions(cells);
        let (mut element, mut decided_by) = (Type::ANY, 0);
        for (index, cell) in cells.iter().enumerate() {
            self.require(cell, element, |error| {
                error.label(cells[decided_by].span, "all cells have this one's type")
            });
            let narrowed = element.unify(cell.ty).unwrap_or(Type::ERROR);
            if narrowed != element {
                (element, decided_by) = (narrowed, index);
            }
        }
        (ExprKind::Array(cells), element.array())
    }

    /// Call: a function with exactly one result.
    fn rule_call(&mut self, call: &ast::Call) -> Typed {
        let Some((call, header)) = self.application(call) else { return FAILED };
        let help = match header.results[..] {
            [result] => return (ExprKind::Call(call), self.known(result)),
            [] => "a procedure is called as a statement of its own",
            _ => "assign the results first, as in `a, b = f()`; `_` discards one",
        };
        self.result_count(&call, &header, "one value is needed here", help);
        FAILED
    }

    pub(super) fn result_count(&mut self, call: &Call, header: &Header, label: &str, help: &str) {
        let message =
            format!("{} returns {}", quoted(&header.name.text), count(header.results.len(), "value"));
        let error = Diagnostic::error(codes::RESULT_COUNT, message).label(call.span, label);
        self.report(error.label(header.span, "declared here").help(help));
    }

    /// What every call rule asks: `f` is a function, and the arguments have its parameters' types.
    pub(super) fn application(&mut self, call: &ast::Call) -> Option<(Call, Arc<Header>)> {
        let Some(function) = self.resolve_function(&call.name) else {
            self.expressions(&call.args);
            return None;
        };
        self.module.functions[function].first_call.get_or_insert(call.span);
        let header = self.module.functions[function].header.clone();
        let args = self.arguments(call, &header.params, header.span);
        Some((Call { function, args, span: call.span }, header))
    }

    /// One for each of a function's parameters or a record's fields, of its type.
    pub(super) fn arguments(
        &mut self,
        call: &ast::Call,
        params: &[ast::Binding],
        declared: Span,
    ) -> Vec<Expr> {
        if call.args.len() == params.len() {
            return call
                .args
                .iter()
                .zip(params)
                .map(|(arg, param)| self.expect_declared(arg, param.ty))
                .collect();
        }
        let names = Vec::from_iter(params.iter().map(|param| param.name.text.as_str()));
        let message = format!("{} takes {}", quoted(&call.name.text), count(params.len(), "argument"));
        self.report(
            Diagnostic::error(codes::ARGUMENT_COUNT, message)
                .label(call.span, format!("this call has {}", call.args.len()))
                .label(declared, "declared here")
                .help(format!("call it as `{}({})`", call.name.text, names.join(", "))),
        );
        self.expressions(&call.args)
    }
}
