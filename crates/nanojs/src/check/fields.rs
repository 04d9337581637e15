//! Finds each place that names a field, for editors.
//!
//! Object types are structural, so a field has no declaration. All the fields that have one name count as one.

use cairn_syntax::nanojs::ast::{Annotation, Expr, ExprKind, Stmt, StmtKind, Type, TypeKind};

use super::own;
use super::scopes::each_statement;
use crate::typed::Name;

/// In code and in annotations, in the order of the text.
pub fn mentions(body: &[Stmt]) -> Vec<Name> {
    let mut found = Mentions(Vec::new());
    found.body(body);
    found.0.sort_by_key(|name| name.span);
    found.0
}

struct Mentions(Vec<Name>);

impl Mentions {
    fn body(&mut self, body: &[Stmt]) {
        each_statement(body, &mut |statement| {
            statement.expressions().into_iter().for_each(|expr| self.expression(expr));
            statement.types().into_iter().for_each(|ty| self.ty(ty));
            match &statement.kind {
                StmtKind::Function(function) => self.body(&function.body),
                StmtKind::Annotation(annotation) => self.annotation(annotation),
                _ => {}
            }
        });
    }

    fn annotation(&mut self, annotation: &Annotation) {
        match annotation {
            Annotation::Signature(_, scheme) | Annotation::Measure(_, scheme) => self.ty(&scheme.ty),
            Annotation::Alias(_, _, ty) | Annotation::Invariant(ty) => self.ty(ty),
            Annotation::Qualifier(_, params, _) => params.iter().for_each(|(_, ty)| self.ty(ty)),
        }
    }

    fn ty(&mut self, ty: &Type) {
        if let TypeKind::Object(fields) = &ty.kind {
            self.0.extend(fields.iter().map(|(name, _)| own(name)));
        }
        ty.parts().into_iter().for_each(|part| self.ty(part));
    }

    fn expression(&mut self, expr: &Expr) {
        for part in expr.descendants() {
            match &part.kind {
                ExprKind::Field(_, name) => self.0.push(own(name)),
                ExprKind::Object(fields) => self.0.extend(fields.iter().map(|(name, _)| own(name))),
                _ => {}
            }
        }
    }
}
