//! The φ variables of `if [x: T] (e)`, which have their written types where the branches meet.

use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_syntax::nanojs::ast;
use rustc_hash::FxHashMap;

use super::annotations::Setting;
use super::scopes::Meaning;
use super::{Checker, duplicate};
use crate::codes;
use crate::typed::{Expr, ExprKind, Phi};

impl<'a> Checker<'a> {
    /// Takes the environment where the branches meet to `G + φ`, and gives what is left to prove.
    pub(super) fn rule_phis(&mut self, phis: &'a [ast::Phi]) -> Vec<Phi> {
        let mut seen = FxHashMap::default();
        let mut typed = Vec::new();
        for ast::Phi { name, ty } in phis {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.report(duplicate("the φ variable", name, first));
            }
            let Some(value) = self.phi_variable(name) else { continue };
            let (ExprKind::Var(variable), Some(ty)) = (&value.kind, ty) else { continue };
            let shape = self.annotation(ty, &Setting { erases: true, ..Setting::new(self.scope) }).erased();
            if !shape.0.is_empty() {
                self.require(&value, &shape, "this φ variable", Some(ty.span));
            }
            Rc::make_mut(&mut self.env).entry(*variable).and_modify(|assigned| assigned.ty = shape);
            typed.push((*variable, ty, name.span));
        }
        // The predicates come last, since each may mention any of the variables.
        let setting = Setting::new(self.scope);
        let phis: Vec<Phi> = (typed.into_iter())
            .map(|(variable, ty, span)| Phi { variable, ty: self.annotation(ty, &setting), span })
            .collect();
        if phis.iter().any(|phi| self.is_refined(&phi.ty)) { phis } else { Vec::new() }
    }

    fn phi_variable(&mut self, name: &ast::Name) -> Option<Expr> {
        if let Some(Meaning::Variable(_)) = self.scopes[self.scope].names.get(name.text.as_str()) {
            return Some(self.rule_var(name, None));
        }
        let code = if self.lookup(self.scope, &name.text, None).is_some() {
            codes::NOT_ASSIGNABLE
        } else {
            codes::UNKNOWN_NAME
        };
        self.report(
            Diagnostic::error(code, format!("{} cannot be a φ variable", quoted(&name.text)))
                .label(name.span, "it is not a variable of this function")
                .help("assign it in each branch"),
        );
        None
    }
}
