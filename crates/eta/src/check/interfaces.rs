//! `use`, and the rules for the headers of an interface.

use cairn_diagnostics::{Diagnostic, FileId, Search, Sources, Span, nearest, one_of, quoted};
use cairn_syntax::eta::ast::{File, Header, Item, Name};
use cairn_syntax::eta::{Dialect, FileKind, parse};
use rustc_hash::FxHashSet;

use super::context::{Checker, Meaning};
use super::records::written_types;
use crate::loader::{file_name, placed, stem};
use crate::typed::{Declaration, Import, Signature};
use crate::types::same_signature;
use crate::{LoadError, Loader, builtin, codes};

pub fn signature_conflict(later: &Header, earlier: &Header) -> Option<Diagnostic> {
    (!same_signature(later, earlier)).then(|| {
        let message = format!("{} does not match its declaration", quoted(&later.name.text));
        Diagnostic::error(codes::SIGNATURE_CONFLICT, message)
            .label(later.span, "this signature")
            .label(earlier.span, "differs from this one")
            .help("the types of all parameters and results must agree")
    })
}

impl Checker {
    /// A file's `use` lines. A Rho program also uses the interface of its own name, if there is one.
    pub(super) fn uses(&mut self, names: &[Name], sources: &mut Sources, loader: &mut dyn Loader) {
        let file = self.module.file;
        for name in names {
            let declaration = self.rule_use(name, file, sources, loader);
            self.module.declarations.push(declaration);
        }
        if (self.module.dialect, self.module.kind) == (Dialect::Rho, FileKind::Program) {
            let name = Name { text: stem(file, sources), span: Span::new(file, 0, 0) };
            let own = file_name(&name.text, Dialect::Rho, FileKind::Interface);
            match loader.load(sources, file, &own, Search::Beside) {
                Ok(own) if self.module.imports.iter().all(|import| import.file != own) => {
                    let declared = self.import(Import::new(&name, own, Dialect::Rho), sources, loader);
                    self.module.declarations.push(Declaration::Use(name, declared));
                }
                Err(LoadError::Unreadable(error)) => self.report(error),
                Ok(_) | Err(LoadError::NotFound { .. }) => {}
            }
        }
        self.require_declared_types();
    }

    /// Use: all that the interface declares or uses extends Γ.
    fn rule_use(
        &mut self,
        name: &Name,
        user: FileId,
        sources: &mut Sources,
        loader: &mut dyn Loader,
    ) -> Declaration {
        let mut declared = Vec::new();
        if self.import_named(name).is_none() {
            let import = match builtin::INTERFACES.iter().find(|(builtin, _)| *builtin == name.text) {
                Some((builtin, text)) => {
                    let file = sources.add(format!("<built-in {builtin}>"), *text);
                    Some(Import { builtin: true, ..Import::new(name, file, Dialect::Eta) })
                }
                None => self.load_interface(name, user, sources, loader),
            };
            match import {
                Some(import) => declared = self.import(import, sources, loader),
                None => self.excuse_all = true,
            }
        }
        Declaration::Use(name.clone(), declared)
    }

    fn import_named(&self, name: &Name) -> Option<usize> {
        self.module.imports.iter().position(|import| import.name.text == name.text)
    }

    /// It is listed before its own `use` lines are followed, which ends any cycle of them.
    fn import(&mut self, import: Import, sources: &mut Sources, loader: &mut dyn Loader) -> Vec<Declaration> {
        let (file, index) = (import.file, self.module.imports.len());
        let parsed = parse(file, sources.text(file), import.dialect, FileKind::Interface);
        self.excuse_all |= !parsed.diagnostics.is_empty();
        self.diagnostics.extend(parsed.diagnostics);
        self.module.imports.push(import);
        let File { uses, items } = parsed.value.unwrap_or_default();
        let mut declared = Vec::new();
        for name in &uses {
            declared.push(self.rule_use(name, file, sources, loader));
            let used = self.import_named(name);
            self.module.imports[index].uses.extend(used);
        }
        for item in &items {
            declared.extend(match item {
                Item::Declaration(header) => self.rule_header(header, Some(index)).map(Declaration::Function),
                Item::Record(record) => self.rule_record_decl(record, Some(index)),
                _ => None,
            });
        }
        self.module.imports[index].named_records =
            items.iter().flat_map(written_types).filter_map(|ty| ty.record()).collect();
        declared
    }

    /// An interface names only records that it declares or reaches through its own `use` lines.
    fn require_declared_types(&mut self) {
        let (imports, mut errors) = (&self.module.imports, Vec::new());
        for (index, import) in imports.iter().enumerate().filter(|_| !self.excuse_all) {
            let (mut reached, mut waiting) = (FxHashSet::default(), vec![index]);
            while let Some(next) = waiting.pop() {
                if reached.insert(next) {
                    waiting.extend(&imports[next].uses);
                }
            }
            let mut seen = FxHashSet::default();
            for &(name, span) in import.named_records.iter().filter(|(name, _)| seen.insert(*name)) {
                let record = self.module.record_named.get(&name).map(|&record| &self.module.records[record]);
                if !record.is_some_and(|record| record.declared_in.iter().any(|it| reached.contains(it))) {
                    let name = name.text();
                    self.excused_types.insert(name.into());
                    errors.push(
                        Diagnostic::error(codes::UNBOUND, format!("cannot find the type {}", quoted(name)))
                            .label(span, "not in this interface's scope")
                            .help(format!(
                                "declare it here, as `record {name} {{}}`, or `use` an interface that does"
                            )),
                    );
                }
            }
        }
        self.diagnostics.extend(errors);
    }

    /// Rho falls back on the interfaces of Eta and Xi.
    fn load_interface(
        &mut self,
        name: &Name,
        user: FileId,
        sources: &mut Sources,
        loader: &mut dyn Loader,
    ) -> Option<Import> {
        let own = self.module.dialect;
        let others: &[Dialect] = if own == Dialect::Rho { &[Dialect::Eta, Dialect::Xi] } else { &[] };
        let mut folders = Vec::new();
        for &dialect in [own].iter().chain(others) {
            match loader.load(
                sources,
                user,
                &file_name(&name.text, dialect, FileKind::Interface),
                Search::Everywhere,
            ) {
                Ok(file) => return Some(Import::new(name, file, dialect)),
                Err(LoadError::NotFound { searched }) => folders = searched,
                Err(LoadError::Unreadable(error)) => {
                    self.report(placed(error, name.span));
                    return None;
                }
            }
        }
        let wanted = file_name(&name.text, own, FileKind::Interface);
        let folders = Vec::from_iter(folders.iter().map(|folder| format!("`{folder}`")));
        let place = if folders.is_empty() { String::new() } else { format!(" in {}", one_of(&folders)) };
        let error = Diagnostic::error(
            codes::NO_INTERFACE,
            format!("cannot find the interface {}", quoted(&name.text)),
        )
        .label(name.span, format!("there is no {}{place}", quoted(&wanted)));
        self.report(match nearest(&name.text, builtin::INTERFACES.map(|(name, _)| name)) {
            Some(near) => error.help(format!("did you mean the built-in `{near}`?")).edit(name.span, near),
            None => error
                .help("put it beside this file, or name its folder with `-I`; `io` and `conv` are built in"),
        });
        None
    }

    /// Header: `f ∉ Γ`, or Γ already gives `f` the same signature.
    pub(super) fn rule_header(&mut self, header: &Header, import: Option<usize>) -> Option<Signature> {
        let signature = match self.lookup(&header.name.text) {
            Some(Meaning::Function(index)) => {
                self.require_agreement(header, &self.module.functions[index].header.clone());
                Signature { function: index, span: header.span, is_new: false }
            }
            _ => self.add_function(header)?,
        };
        self.module.functions[signature.function].declared_in.extend(import);
        Some(signature)
    }

    /// After a conflict, calls are not checked against either signature.
    pub(super) fn require_agreement(&mut self, later: &Header, earlier: &Header) {
        if let Some(error) = signature_conflict(later, earlier) {
            self.report(error);
            self.excused.insert(later.name.text.clone());
        }
    }
}
