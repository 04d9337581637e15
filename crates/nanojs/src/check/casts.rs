//! `Cast(e, T)`, which has the type `T`. That the value is a `T` is left to the proof, or else to a test of its tag.

use cairn_diagnostics::{Diagnostic, Span};
use cairn_syntax::nanojs::ast;

use super::Checker;
use super::annotations::Setting;
use crate::codes;
use crate::typed::{Expr, ExprKind};
use crate::types::Base;

/// Whether a value of `source`, which is not of the target type, could pass the test for the member `target`.
fn is_mistaken_for(source: &Base<()>, target: &Base<()>) -> bool {
    let is_object = |base: &Base<()>| matches!(base, Base::List(_) | Base::Object(_));
    match (source, target) {
        (_, Base::Var(_)) | (Base::Top | Base::Var(_) | Base::Function(_), Base::Function(_)) => true,
        (Base::Top | Base::Var(_), _) => is_object(target),
        _ => is_object(source) && is_object(target),
    }
}

impl<'a> Checker<'a> {
    /// Cast
    pub(super) fn rule_cast(&mut self, value: &'a ast::Expr, ty: &'a ast::Type, span: Span) -> Expr {
        let mut value = self.expression(value);
        let target = self.annotation(ty, &Setting::new(self.scope));
        let shape = target.erased();
        self.instantiate_for(&mut value, &shape);
        let targets = self.members(&shape);
        for source in self.members(&value.ty) {
            if let Some(target) = targets.iter().find(|target| is_mistaken_for(&source, target))
                && !self.is_subtype(&source.clone().into(), &shape)
            {
                let [source, target] = [source, target.clone()].map(|base| self.show(&base.into()));
                self.report(
                    Diagnostic::error(codes::BAD_CAST, format!("a cast cannot tell {source} from {target}"))
                        .label(value.span, format!("this has type {}", self.show(&value.ty)))
                        .label(ty.span, "it is cast to this")
                        .help("a cast chooses among members by their tags, as `typeof` does"),
                );
                break;
            }
        }
        Expr { kind: ExprKind::Cast(value.into(), target), ty: shape, span }
    }
}
