//! Assignment, and the judgment `Γ, Γ' ⊢ d :: t ⊣ Γ''` for destinations.

use cairn_diagnostics::{Diagnostic, Span, count};
use cairn_syntax::eta::ast;

use super::context::Checker;
use crate::codes;
use crate::typed::{Dest, StmtKind};
use crate::types::Type;

impl Checker {
    /// Destinations and values are checked in Γ; only then do the new variables extend it.
    pub(super) fn assignment(&mut self, dests: &[ast::Dest], values: &[ast::Expr], span: Span) -> StmtKind {
        let mut next_local = self.locals.len();
        let typed = dests.iter().map(|dest| self.rule_dest(dest, &mut next_local)).unzip();
        let kind = match values {
            [ast::Expr { kind: ast::ExprKind::Call(call), .. }]
                if dests.len() > 1 && self.constructor(call).is_none() =>
            {
                self.rule_multi_assign_call(dests, typed, call, span)
            }
            _ => self.rule_multi_assign(dests, typed, values, span),
        };
        for dest in dests {
            if let ast::Dest::Declare(binding) = dest {
                self.declare(&binding.name, binding.ty);
            }
        }
        kind
    }

    /// Dest: the type that a destination takes.
    fn rule_dest(&mut self, dest: &ast::Dest, next_local: &mut usize) -> (Dest, Type) {
        match dest {
            ast::Dest::Discard(span) => (Dest::Discard(*span), Type::ANY),
            ast::Dest::Declare(binding) => {
                self.rule_type(binding.ty);
                *next_local += 1;
                (Dest::Declare(*next_local - 1, binding.span()), self.known(binding.ty))
            }
            ast::Dest::Variable(name) => match self.resolve_variable(&name.text, name.span) {
                Some(var) => (Dest::Variable(var, name.span), self.variable(var).ty),
                None => (Dest::Discard(name.span), Type::ERROR),
            },
            ast::Dest::Cell { array, index, span } => {
                let (array, index, ty) = self.rule_index(array, index);
                (Dest::Cell { array, index, span: *span }, ty)
            }
            ast::Dest::Field { record, field, span } => match self.rule_field(record, field) {
                Some((record, field, ty)) => (Dest::Field { record, field, span: *span }, ty),
                None => (Dest::Discard(*span), Type::ERROR),
            },
        }
    }

    /// MultiAssign, of which Assign, ArrAssign, FieldAssign and VarInit are the case of one destination.
    fn rule_multi_assign(
        &mut self,
        written: &[ast::Dest],
        (dests, types): (Vec<Dest>, Vec<Type>),
        values: &[ast::Expr],
        span: Span,
    ) -> StmtKind {
        let values = self.expressions(values);
        if values.len() != dests.len() {
            self.report(value_count(span, dests.len(), values.len()));
            return StmtKind::Error;
        }
        for ((value, ty), dest) in values.iter().zip(types).zip(written) {
            self.require(value, ty, |error| error.label(dest.span(), format!("this takes `{ty}`")));
        }
        StmtKind::Assign(dests, values)
    }

    /// MultiAssignCall: each destination takes the type of the matching result.
    fn rule_multi_assign_call(
        &mut self,
        written: &[ast::Dest],
        (dests, types): (Vec<Dest>, Vec<Type>),
        call: &ast::Call,
        span: Span,
    ) -> StmtKind {
        let Some((call, header)) = self.application(call) else { return StmtKind::Error };
        if header.results.len() != dests.len() {
            self.report(
                value_count(span, dests.len(), header.results.len()).label(header.span, "declared here"),
            );
            return StmtKind::Error;
        }
        for ((&result, ty), dest) in header.results.iter().zip(types).zip(written) {
            if ty.unify(self.known(result)).is_none() {
                self.report(
                    Diagnostic::error(codes::MISMATCH, format!("expected `{ty}`, found `{result}`"))
                        .label(dest.span(), format!("this takes `{ty}`"))
                        .label(result.span, format!("but the result is `{result}`")),
                );
            }
        }
        StmtKind::Call(dests, call)
    }
}

fn value_count(span: Span, dests: usize, values: usize) -> Diagnostic {
    let message = format!("cannot assign {} to {}", count(values, "value"), count(dests, "destination"));
    Diagnostic::error(codes::VALUE_COUNT, message)
        .label(span, "the two sides differ in number")
        .maybe_help((values > dests).then_some("a `_` discards one value"))
}
