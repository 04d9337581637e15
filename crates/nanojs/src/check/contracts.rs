//! `requires`, `ensures` and `invariant`, which look like calls and never run.

use cairn_diagnostics::Diagnostic;
use cairn_ir::Compare;
use cairn_syntax::nanojs::ast::{self, Stmt, StmtKind};

use super::Checker;
use crate::codes;
use crate::typed::{Builtin, Definition, Expr, ExprKind, Formula, Predicate};
use crate::types::Base;

impl<'a> Checker<'a> {
    /// The form's name and its expression, if the statement is one.
    pub(super) fn contract<'s>(&self, statement: &'s Stmt) -> Option<(&'s str, &'s ast::Expr)> {
        let StmtKind::Call(ast::Expr { kind: ast::ExprKind::Call(callee, args), .. }) = &statement.kind
        else {
            return None;
        };
        let (ast::ExprKind::Name(name), [expr]) = (&callee.kind, &args[..]) else { return None };
        let is_form = matches!(name.text.as_str(), "requires" | "ensures" | "invariant");
        (is_form && self.lookup(self.scope, &name.text, None).is_none()).then_some((&name.text, expr))
    }

    /// The conjuncts of the forms of this name that stand directly in `body`.
    pub(super) fn contracts(&mut self, form: &str, body: &'a [Stmt]) -> Vec<Predicate> {
        let mut conjuncts = Vec::new();
        for statement in body {
            if let Some((_, expr)) = self.contract(statement).filter(|(name, _)| *name == form) {
                let expr = self.condition(expr).expr;
                self.add_conjuncts(&expr, &mut conjuncts);
            }
        }
        conjuncts
    }

    fn add_conjuncts(&mut self, expr: &Expr, conjuncts: &mut Vec<Predicate>) {
        if let ExprKind::And(a, b) = &expr.kind {
            self.add_conjuncts(a, conjuncts);
            return self.add_conjuncts(b, conjuncts);
        }
        conjuncts.push(Predicate { formula: self.pure(expr), span: expr.span });
    }

    fn pure(&mut self, expr: &Expr) -> Formula {
        let builtin = match &expr.kind {
            ExprKind::Call(callee, _) => match callee.kind {
                ExprKind::Function(id, _) => match self.program.functions[id.0].definition {
                    Definition::Builtin(builtin) => Some(builtin),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        };
        let (has_record_lists, result) = (self.program.has_record_lists, self.result_variable);
        let mut part = |expr: &Expr| Box::new(self.pure(expr));
        let is_null = |expr: &Expr| expr.ty == Base::Null.into() || expr.ty == Base::Undefined.into();
        match (&expr.kind, builtin) {
            (ExprKind::Int(int), _) => Formula::Int(int.clone()),
            (ExprKind::Bool(truth), _) => Formula::Bool(*truth),
            (ExprKind::Str(text), _) => Formula::Str(text.clone()),
            (ExprKind::Unreachable, _) => Formula::Bool(true),
            (ExprKind::Var(id), _) => {
                if result == Some(*id) {
                    Formula::Value
                } else {
                    Formula::Var(*id)
                }
            }
            (ExprKind::Arith(arith, _, a, b), _) => Formula::Arith(*arith, part(a), part(b)),
            (ExprKind::Compare(compare, a, b), _) if is_null(a) || is_null(b) => {
                let test = Formula::IsNull(part(if is_null(b) { a } else { b }));
                if *compare == Compare::Eq { test } else { Formula::Not(test.into()) }
            }
            (ExprKind::Compare(compare, a, b), _) => Formula::Compare(*compare, part(a), part(b)),
            (ExprKind::Not(a), _) => Formula::Not(part(a)),
            (ExprKind::And(a, b), _) => Formula::And(part(a), part(b)),
            (ExprKind::Or(a, b), _) => Formula::Or(part(a), part(b)),
            (ExprKind::TypeOf(a), _) => Formula::Tag(part(a)),
            (ExprKind::Field(object, name) | ExprKind::AbsentField(object, name), _) => {
                Formula::Field(part(object), name.clone())
            }
            (ExprKind::Call(_, args), Some(Builtin::Length)) => Formula::Len(part(&args[0])),
            (ExprKind::Call(_, args), Some(Builtin::IsEmpty)) if !has_record_lists => Formula::Compare(
                Compare::Eq,
                Formula::Len(part(&args[0])).into(),
                Formula::Int(0.into()).into(),
            ),
            (ExprKind::Call(_, args), Some(Builtin::IsEmpty | Builtin::IsNull)) => {
                Formula::IsNull(part(&args[0]))
            }
            _ => {
                self.report(
                    Diagnostic::error(codes::BAD_CONTRACT, "a contract never runs, so it cannot have this")
                        .label(expr.span, "this would have to be evaluated")
                        .help("a contract may use variables, fields, operators, `typeof`, `length` and `isEmpty`"),
                );
                Formula::Bool(true)
            }
        }
    }
}
