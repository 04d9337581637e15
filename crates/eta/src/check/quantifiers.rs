//! The typing rules of the forms that only claims have: quantifiers and `old`.

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_ir::tree::Quantifier;
use cairn_syntax::eta::ast;

use super::context::Checker;
use super::expressions::Typed;
use crate::codes;
use crate::typed::{Expr, ExprKind, Var};
use crate::types::Type;

impl Checker {
    /// Quantifier: the ends are `int`, and the body is `bool` with the variable as one more `int`.
    pub(super) fn rule_quantifier(&mut self, quantified: &ast::Quantified) -> Typed {
        let ast::Quantified { is_universal, variable, from, to, body } = quantified;
        let [from, to] = [from, to].map(|end| self.expect(end, Type::INT));
        self.bound.push(variable.text.clone());
        let body = self.expect(body, Type::BOOL);
        self.bound.pop();
        let quantifier = Quantifier { is_universal: *is_universal, variable: variable.span };
        (ExprKind::Quantified(quantifier, Box::new([from, to, body])), Type::BOOL)
    }

    /// Old: `e : t` gives `old(e) : t`, if each array and record that `e` names was there when the call began.
    pub(super) fn rule_old(&mut self, inner: &ast::Expr) -> Typed {
        self.has_old = true;
        let inner = self.expression(inner);
        let params = self.current.as_ref().map_or(0, |header| header.params.len());
        let is_late = |expr: &Expr| {
            let is_scalar = [Type::INT, Type::BOOL, Type::ERROR].contains(&expr.ty);
            matches!(expr.kind, ExprKind::Variable(Var::Local(local)) if local >= params && !is_scalar)
        };
        if let Some(late @ &Expr { kind: ExprKind::Variable(var), .. }) = inner.find_in_claim(&is_late) {
            let name = &self.variable(var).name.text;
            let shown = if name.starts_with("result") { "a result".into() } else { quoted(name) };
            self.report(
                Diagnostic::error(codes::MISPLACED_OLD, format!("{shown} cannot stand inside `old`"))
                    .label(late.span, "this may not have existed when the call began")
                    .help("inside `old`, reach arrays and records through parameters and globals"),
            );
        }
        let ty = inner.ty;
        (ExprKind::Old(Box::new(inner)), ty)
    }

    /// `old(a)[k]` reads the present cells of the array that `a` was, which is seldom what is meant.
    pub(super) fn warn_of_old_references(&mut self, claim: &Expr) {
        let is_old = |expr: &Expr| matches!(expr.kind, ExprKind::Old(_));
        let opens_old =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Index(it, _) | ExprKind::Field(it, _) if is_old(it));
        if let Some(read) = claim.find_in_claim(&opens_old) {
            self.report(
                Diagnostic::warning(
                    codes::OLD_REFERENCE,
                    "this reads the present contents, not the old ones",
                )
                .label(read.span, "`old` gives the same array or record, and not a copy of it")
                .help("put the whole read inside, as in `old(a[k])` or `old(p.x)`"),
            );
        }
    }
}

impl Expr {
    /// The first part of a claim, outermost first, of which the test holds.
    pub fn find_in_claim(&self, test: &impl Fn(&Expr) -> bool) -> Option<&Expr> {
        match &self.kind {
            _ if test(self) => Some(self),
            ExprKind::Length(a) | ExprKind::Unary(_, a) | ExprKind::Field(a, _) | ExprKind::Old(a) => {
                a.find_in_claim(test)
            }
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => {
                a.find_in_claim(test).or_else(|| b.find_in_claim(test))
            }
            ExprKind::Quantified(_, parts) => parts.iter().find_map(|part| part.find_in_claim(test)),
            _ => None,
        }
    }
}
