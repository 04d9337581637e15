//! Records each name's declaration, scope and uses, for editors.
//!
//! The names of code are read from the syntax tree, since the typed tree drops the spans of names in
//! contracts, and unreachable code. Those of annotations are recorded as they are resolved.

use cairn_diagnostics::{FileId, Span};
use cairn_syntax::nanojs::ast::{self, ExprKind, StmtKind};

use super::scopes::{Meaning, ScopeId, TOP, each_statement};
use super::{Checker, own};
use crate::typed::{Binding, Bound, Reference};

impl Checker<'_> {
    pub(super) fn bind(&mut self, name: &ast::Name, meaning: Bound, scope: Span) {
        self.program.bindings.push(Binding { name: own(name), meaning, scope });
    }

    pub(super) fn refer(&mut self, name: &ast::Name, declaration: Span) {
        self.program.references.push(Reference { span: name.span, declaration });
    }

    /// For the types of measures and qualifiers, which are never resolved. `variables` hide named types.
    pub(super) fn record_named_types(&mut self, ty: &ast::Type, variables: &[ast::Name]) {
        if let ast::TypeKind::Named(name, _) = &ty.kind
            && variables.iter().all(|variable| variable.text != name.text)
            && let Some(alias) = self.aliases.get(name.text.as_str())
        {
            self.refer(name, self.program.aliases[alias.0].name.span);
        }
        ty.parts().into_iter().for_each(|part| self.record_named_types(part, variables));
    }

    /// Records the variables and functions of the top level and of each function.
    pub(super) fn record_code_names(&mut self, file: FileId) {
        for scope in TOP..self.scopes.len() {
            let extent = match self.scopes[scope].function {
                None => Span::whole(file),
                Some(id) => {
                    let Some(code) = self.declared[id.0].code else { continue };
                    Span::new(file, code.name.span.end, code.end.start)
                }
            };
            let mut meanings = Vec::from_iter(self.scopes[scope].names.values().copied());
            meanings.sort();
            for meaning in meanings {
                let (name, meaning) = match meaning {
                    Meaning::Variable(id) => (self.program.variables[id.0].clone(), Bound::Variable(id)),
                    Meaning::Function(id) => (self.program.functions[id.0].name.clone(), Bound::Function(id)),
                };
                self.program.bindings.push(Binding { name, meaning, scope: extent });
            }
            each_statement(self.scopes[scope].body, &mut |statement| self.record_uses(statement, scope));
        }
    }

    fn record_uses(&mut self, statement: &ast::Stmt, scope: ScopeId) {
        let mut names = match &statement.kind {
            StmtKind::Var(declared) => declared.iter().map(|(name, _)| name).collect(),
            StmtKind::Assign(name, _) => vec![name],
            StmtKind::If(.., phis) => phis.iter().map(|phi| &phi.name).collect(),
            _ => Vec::new(),
        };
        for expr in statement.expressions().into_iter().flat_map(ast::Expr::descendants) {
            if let ExprKind::Name(name) | ExprKind::Instance(name, _) = &expr.kind {
                names.push(name);
            }
        }
        for name in names {
            if let Some(meaning) = self.lookup(scope, &name.text, None) {
                self.refer(name, self.span_of(meaning));
            }
        }
    }
}
