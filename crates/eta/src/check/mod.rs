//! The typing rules. Checking never stops at an error: what is wrong gets the error type and goes on.

mod assignments;
mod claims;
mod constants;
mod context;
mod expressions;
mod foreign_names;
mod interfaces;
mod quantifiers;
mod records;
mod statements;

use std::sync::Arc;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, quoted};
use cairn_syntax::eta::ast::{self, Item};
use cairn_syntax::eta::{Dialect, FileKind, parse};

use crate::typed::{Body, Claims, Declaration, Function, Module, Signature, Variable};
use crate::types::StatementType;
use crate::{Loader, codes, unset};
pub use claims::claims;
use context::{Checker, Meaning};
pub use interfaces::signature_conflict;
pub use records::record_conflict;

/// Gives a module in spite of errors, where it can. The file's syntax errors come first, then those of its
/// interfaces, then the rest in source order.
pub fn module(
    sources: &mut Sources,
    file: FileId,
    dialect: Dialect,
    kind: FileKind,
    loader: &mut dyn Loader,
) -> Diagnosed<Module> {
    let parsed = parse(file, sources.text(file), dialect, kind);
    let mut diagnostics = parsed.diagnostics;
    let Some(syntax) = parsed.value else { return Diagnosed::failed(diagnostics) };
    let mut checker = Checker::new(Module::new(file, dialect, kind));
    checker.uses(&syntax.uses, sources, loader);
    diagnostics.append(&mut checker.diagnostics);
    checker.rule_program(&syntax.items, kind);
    checker.diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.span()));
    diagnostics.append(&mut checker.diagnostics);
    Diagnosed { value: Some(checker.module), diagnostics }
}

impl Checker {
    /// Prog: first every definition extends Γ, then each is checked against the whole of it.
    fn rule_program(&mut self, items: &[Item], kind: FileKind) {
        // A type may be named before its definition.
        for item in items {
            match item {
                Item::Record(record) => {
                    let declaration = self.rule_record_decl(record, None);
                    self.module.declarations.extend(declaration);
                }
                Item::Broken(names) => self.excused_types.extend(names.iter().map(|name| name.text.clone())),
                _ => {}
            }
        }
        items.iter().flat_map(records::written_types).for_each(|ty| self.rule_type(ty));
        let mut bodies = Vec::new();
        for (index, item) in items.iter().enumerate() {
            // Stray text after a function may be the rest of its body.
            let cut_short = matches!(items.get(index + 1), Some(Item::Broken(_)));
            match item {
                Item::Global(binding, value) => self.rule_global(binding, value.as_ref()),
                Item::Declaration(header) if kind == FileKind::Interface => {
                    let signature = self.rule_header(header, None);
                    self.module.declarations.extend(signature.map(Declaration::Function));
                }
                Item::Declaration(header) => drop(self.rule_function_decl(header)),
                Item::Function(header, body) => {
                    bodies.push((self.rule_function_decl(header), header, body, cut_short))
                }
                Item::Record(_) => {}
                Item::Broken(names) => self.excused.extend(names.iter().map(|name| name.text.clone())),
            }
        }
        for (function, header, body, cut_short) in bodies {
            let body = self.rule_function_def(header, body, cut_short);
            if let Some(function) = function {
                self.module.functions[function].body = Some(body);
            }
        }
    }

    /// Global: `x ∉ Γ`, and an initialiser is a constant of the declared type.
    fn rule_global(&mut self, binding: &ast::Binding, value: Option<&ast::Expr>) {
        let ty = self.known(binding.ty);
        let errors_before = self.diagnostics.len();
        let value = value.map(|value| self.expect_declared(value, binding.ty));
        let mut initial = 0;
        if let Some(value) = &value {
            match constants::value(value, &self.module) {
                Ok(constant) => initial = constant,
                Err(error) if self.diagnostics.len() == errors_before => self.report(error),
                Err(_) => {}
            }
        }
        let global = self.module.globals.len();
        self.module.globals.push((Variable { name: binding.name.clone(), ty }, initial));
        self.bind(&binding.name, Meaning::Global(global));
        let span = value.as_ref().map_or(binding.span(), |value| binding.span().to(value.span));
        self.module.declarations.push(Declaration::Global { global, value, span });
    }

    /// FnDecl: `f ∉ Γ`, unless only interfaces have declared it, with the same signature.
    fn rule_function_decl(&mut self, header: &ast::Header) -> Option<usize> {
        let signature = if let Some(Meaning::Function(index)) = self.lookup(&header.name.text)
            && self.module.functions[index].header.span.file != header.span.file
        {
            let declared =
                std::mem::replace(&mut self.module.functions[index].header, Arc::new(header.clone()));
            self.require_agreement(header, &declared);
            Signature { function: index, span: header.span, is_new: false }
        } else {
            self.add_function(header)?
        };
        let function = signature.function;
        self.module.declarations.push(Declaration::Function(signature));
        Some(function)
    }

    fn add_function(&mut self, header: &ast::Header) -> Option<Signature> {
        let index = self.module.functions.len();
        let function =
            Function { header: Arc::new(header.clone()), declared_in: vec![], first_call: None, body: None };
        self.module.functions.push(function);
        let signature = Signature { function: index, span: header.span, is_new: true };
        self.bind(&header.name, Meaning::Function(index)).then_some(signature)
    }

    /// FnDef and ProcDef: parameters shadow nothing, and the body of a function has type void.
    fn rule_function_def(&mut self, header: &ast::Header, body: &ast::Stmt, cut_short: bool) -> Body {
        let errors_before = self.diagnostics.len();
        self.enter_function(header);
        let block = self.scoped(|checker| {
            header.params.iter().for_each(|param| checker.declare(&param.name, param.ty));
            checker.statement(body)
        });
        if !header.results.is_empty() && block.outcome == StatementType::Unit && !cut_short {
            let (place, reason) = statements::open_path(&block);
            let name = quoted(&header.name.text);
            self.report(
                Diagnostic::error(codes::MISSING_RETURN, format!("{name} can end without returning a value"))
                    .label(body.span, "not every path through this body returns")
                    .label(place, reason)
                    .help("end that path with a `return`"),
            );
        }
        let body = Body { locals: std::mem::take(&mut self.locals), block, claims: Claims::default() };
        // Rho defines what an unset variable holds.
        if self.module.dialect != Dialect::Rho
            && !cairn_diagnostics::has_errors(&self.diagnostics[errors_before..])
            && !self.excuse_all
            && self.excused.is_empty()
        {
            self.diagnostics.extend(unset::warnings(&body));
        }
        body
    }
}
