//! Administrative normal form: every operand is a name or a constant.
//!
//! ```text
//! return f(g(x) + 1);        var t0 = g(x); var t1 = t0 + 1; return f(t1);
//! if (x < 0) ...             var t0 = x < 0; if (t0) ...
//! ```
//!
//! Three things stay as they are written: contracts, which never run; the test of a loop, which runs many times;
//! and a test that narrows a variable, which would not do so through a name. No expression assigns a variable, so
//! a name may be read later than it was.

use std::mem;

use cairn_diagnostics::Span;
use cairn_syntax::nanojs::ast::{Expr, ExprKind, File, Name, Operator, Phi, Stmt, StmtKind};

use super::{Names, declare, read};

pub fn convert(file: &mut File, names: &Names) {
    Converter { names, has_records: file.has_records, next: 0 }.block(&mut file.body);
}

/// Converts one function, or the top level.
struct Converter<'a> {
    names: &'a Names<'a>,
    has_records: bool,
    /// The number of the next temporary.
    next: usize,
}

fn is_atom(expr: &Expr) -> bool {
    matches!(expr.negated().unwrap_or(expr).kind, ExprKind::Int(_))
        || matches!(
            expr.kind,
            ExprKind::Bool(_)
                | ExprKind::Str(_)
                | ExprKind::Null
                | ExprKind::Name(_)
                | ExprKind::Instance(..)
        )
}

fn is_connective(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Not(_) | ExprKind::Binary(Operator::And | Operator::Or, ..))
}

/// Whether evaluating it has no effect and needs no proof.
fn is_harmless(expr: &Expr) -> bool {
    expr.descendants().all(|part| match part.kind {
        ExprKind::Binary(operator, ..) => !matches!(operator, Operator::Divide | Operator::Remainder),
        ExprKind::Not(_) | ExprKind::TypeOf(_) => true,
        _ => is_atom(part),
    })
}

fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, Expr::new(ExprKind::Null, expr.span))
}

impl Converter<'_> {
    fn block(&mut self, body: &mut Vec<Stmt>) {
        for mut statement in mem::take(body) {
            match &mut statement.kind {
                // Each value may read the variables before it, so each gets a statement.
                StmtKind::Var(declared) => {
                    for (name, mut value) in mem::take(declared) {
                        if let Some(value) = &mut value {
                            self.operation(value, body);
                        }
                        body.push(Stmt { kind: StmtKind::Var(vec![(name, value)]), span: statement.span });
                    }
                    continue;
                }
                StmtKind::Call(call) if self.names.contract(call).is_some() => {}
                StmtKind::Assign(_, expr) | StmtKind::Call(expr) | StmtKind::Return(Some(expr)) => {
                    self.operation(expr, body)
                }
                StmtKind::If(test, ..) if self.narrows(test) => self.narrowing_test(test, body),
                StmtKind::If(test, ..) => self.atom(test, body),
                StmtKind::Function(function) => Converter { next: 0, ..*self }.block(&mut function.body),
                StmtKind::While(..)
                | StmtKind::Block(_)
                | StmtKind::Return(None)
                | StmtKind::Skip
                | StmtKind::Annotation(_) => {}
            }
            statement.blocks_mut().into_iter().for_each(|block| self.block(block));
            body.push(statement);
        }
    }

    fn temporary(&mut self, span: Span) -> Name {
        loop {
            let text = format!("t{}", self.next);
            self.next += 1;
            if !self.names.taken.contains(text.as_str()) {
                return Name { text, span };
            }
        }
    }

    /// Leaves a name or a constant. Here and below, `out` gets the statements that must come first.
    fn atom(&mut self, expr: &mut Expr, out: &mut Vec<Stmt>) {
        self.operation(expr, out);
        self.name(expr, out);
    }

    fn name(&mut self, expr: &mut Expr, out: &mut Vec<Stmt>) {
        if !is_atom(expr) {
            let name = self.temporary(expr.span);
            out.push(declare(name.clone(), mem::replace(expr, read(name))));
        }
    }

    /// Leaves at most one operation, on names and constants.
    fn operation(&mut self, expr: &mut Expr, out: &mut Vec<Stmt>) {
        if self.narrows(expr) { self.narrowing_test(expr, out) } else { self.plain_operation(expr, out) }
    }

    /// Like `operation`, where the expression is known to narrow nothing.
    fn plain_operation(&mut self, expr: &mut Expr, out: &mut Vec<Stmt>) {
        let is_connective = is_connective(expr);
        match &mut expr.kind {
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), _, left, right)
                if !is_harmless(right) =>
            {
                *expr = self.short_circuit(*operator, take(left), take(right), out);
            }
            _ => {
                for part in expr.parts_mut() {
                    if is_connective {
                        self.plain_operation(part, out)
                    } else {
                        self.operation(part, out)
                    }
                    self.name(part, out);
                }
            }
        }
    }

    /// `a && b` is `t` after `if [t] (a) { var t = b; } else { var t = false; }`.
    fn short_circuit(
        &mut self,
        operator: Operator,
        mut left: Expr,
        mut right: Expr,
        out: &mut Vec<Stmt>,
    ) -> Expr {
        let span = left.span;
        self.plain_operation(&mut left, out);
        self.name(&mut left, out);
        let mut evaluated = Vec::new();
        self.plain_operation(&mut right, &mut evaluated);
        let name = self.temporary(span);
        evaluated.push(declare(name.clone(), right));
        let is_or = operator == Operator::Or;
        let skipped = vec![declare(name.clone(), Expr::new(ExprKind::Bool(is_or), span))];
        let (then, otherwise) = if is_or { (skipped, evaluated) } else { (evaluated, skipped) };
        let phi = Phi { name: name.clone(), ty: None };
        out.push(Stmt { kind: StmtKind::If(left, then, otherwise, vec![phi]), span });
        read(name)
    }

    /// Only the leftmost operand is sure to be evaluated, and to need no narrowing.
    fn narrowing_test(&mut self, mut expr: &mut Expr, out: &mut Vec<Stmt>) {
        while is_connective(expr) {
            expr = expr.parts_mut().swap_remove(0);
        }
        if !self.narrows(expr) {
            self.atom(expr, out);
        }
    }

    /// Whether it is a test of a variable's tag, or a connective with such an operand.
    fn narrows(&self, expr: &Expr) -> bool {
        let is_name = |expr: &Expr| matches!(expr.kind, ExprKind::Name(_));
        match &expr.kind {
            _ if is_connective(expr) => expr.parts().into_iter().any(|part| self.narrows(part)),
            ExprKind::Binary(Operator::Equal | Operator::NotEqual, _, a, b) => {
                [(a, b), (b, a)].into_iter().any(|(one, other)| match (&one.kind, &other.kind) {
                    (ExprKind::TypeOf(operand), ExprKind::Str(_)) => is_name(operand),
                    (ExprKind::Name(_), ExprKind::Null) => true,
                    (ExprKind::Name(_), ExprKind::Name(other)) => other.text == "undefined",
                    _ => false,
                })
            }
            ExprKind::Call(callee, args) => {
                let (ExprKind::Name(name) | ExprKind::Instance(name, _)) = &callee.kind else { return false };
                let tests_null = match name.text.as_str() {
                    "empty" | "isEmpty" => self.has_records,
                    other => other == "emptyPoly",
                };
                tests_null && args.first().is_some_and(is_name)
            }
            _ => false,
        }
    }
}
