//! Infers the base type that a refinement leaves out, from the first use of `v` that shows it.
//!
//! ```text
//! {v >= z}          int
//! {v <=> x < 0}     bool
//! {len v > 0}       list[top]
//! {v = z}           the type of z, which must be a parameter further left
//! ```
//!
//! It looks at no variable and at no later parameter, so a type's shape is known before any predicate is resolved.

use cairn_diagnostics::{Diagnostic, Span};
use cairn_syntax::nanojs::ast::{Expr, ExprKind, Operator};

use super::Checker;
use super::annotations::{Setting, plain};
use super::expressions::{Meant, meaning};
use crate::codes;
use crate::types::{AliasId, Annotation, Base, Union};

fn is_value(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Name(name) if name.text == "v")
}

fn measure_name(callee: &Expr) -> &str {
    if let ExprKind::Name(name) = &callee.kind { &name.text } else { "" }
}

impl Checker<'_> {
    pub(super) fn omitted_base(&mut self, predicate: &Expr, span: Span, setting: &Setting) -> Annotation {
        if is_value(predicate) {
            return plain(Base::Bool);
        }
        predicate.descendants().find_map(|expr| self.demanded_by(expr, setting)).unwrap_or_else(|| {
            self.report(
                Diagnostic::error(codes::BAD_TYPE, "the base type of this refinement cannot be inferred")
                    .label(span, "nothing here shows what `v` is")
                    .help("write the base type, as in `{v: int | v = x}`; of all names, only an earlier parameter of the same type lends its own"),
            );
            Union::default()
        })
    }

    /// The type that an operation needs of `v`, if that is one of its operands.
    fn demanded_by(&self, expr: &Expr, setting: &Setting) -> Option<Annotation> {
        if !expr.parts().into_iter().any(is_value) {
            return None;
        }
        Some(plain(match &expr.kind {
            ExprKind::Binary(Operator::Equal | Operator::NotEqual, _, a, b) => {
                return self.evident_type(if is_value(a) { b } else { a }, setting);
            }
            ExprKind::Binary(Operator::And | Operator::Or, ..) | ExprKind::Not(_) | ExprKind::List(_) => {
                Base::Bool
            }
            ExprKind::Binary(..) => Base::Int,
            ExprKind::If(parts) if is_value(&parts[0]) => Base::Bool,
            ExprKind::If(parts) => {
                return self.evident_type(&parts[if is_value(&parts[1]) { 2 } else { 1 }], setting);
            }
            ExprKind::Call(callee, _) => match measure_name(callee) {
                "Prop" => Base::Bool,
                "len" if self.program.has_record_lists => Base::Named(AliasId(0), vec![plain(Base::Top)]),
                "len" => Base::List(plain(Base::Top)),
                _ => return None,
            },
            _ => return None,
        }))
    }

    /// The type of a term that `v` is compared with.
    fn evident_type(&self, term: &Expr, setting: &Setting) -> Option<Annotation> {
        Some(plain(match &term.kind {
            ExprKind::Int(_) => Base::Int,
            ExprKind::Str(_) => Base::Str,
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::List(_) => Base::Bool,
            ExprKind::Binary(operator, ..) if matches!(meaning(*operator), Meant::Arith(_)) => Base::Int,
            ExprKind::Binary(..) => Base::Bool,
            ExprKind::If(parts) => return parts[1..].iter().find_map(|arm| self.evident_type(arm, setting)),
            ExprKind::Name(name) if !is_value(term) => {
                let (_, shape) = setting.earlier.iter().rfind(|(own, _)| *own == name.text)?;
                return shape.as_deref().cloned();
            }
            ExprKind::Call(callee, _) => match measure_name(callee) {
                "len" => Base::Int,
                "ttag" => Base::Str,
                "Prop" => Base::Bool,
                declared => match &self.program.measures[self.measures.get(declared)?.0] {
                    measure if measure.gives_integer => Base::Int,
                    measure if measure.gives_boolean => Base::Bool,
                    _ => return None,
                },
            },
            _ => return None,
        }))
    }
}
