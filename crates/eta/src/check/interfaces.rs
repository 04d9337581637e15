//! `use`, and the rules for the headers of an interface.

use cairn_diagnostics::{Diagnostic, FileId, Sources, nearest, one_of, quoted};
use cairn_syntax::eta::ast::{Header, Item, Name};
use cairn_syntax::eta::{FileKind, parse};

use super::context::{Checker, Meaning};
use crate::loader::{file_name, placed};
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
    /// Use: every header of the interface extends Γ.
    pub(super) fn rule_use(&mut self, name: &Name, sources: &mut Sources, loader: &mut dyn Loader) {
        if self.module.imports.iter().any(|import| import.name.text == name.text) {
            return self.module.declarations.push(Declaration::Use(name.clone(), Vec::new()));
        }
        let builtin = builtin::INTERFACES.iter().find(|(builtin, _)| *builtin == name.text);
        let file = match builtin {
            Some((name, text)) => Some(sources.add(format!("<built-in {name}>"), *text)),
            None => self.load_interface(name, sources, loader),
        };
        let Some(file) = file else { return self.excuse_all = true };
        let parsed = parse(file, sources.text(file), self.module.dialect, FileKind::Interface);
        self.excuse_all |= !parsed.diagnostics.is_empty();
        self.diagnostics.extend(parsed.diagnostics);
        self.module.imports.push(Import { name: name.clone(), file, builtin: builtin.is_some() });
        let mut signatures = Vec::new();
        for item in parsed.value.iter().flat_map(|file| &file.items) {
            if let Item::Declaration(header) = item {
                signatures.extend(self.rule_header(header, Some(self.module.imports.len() - 1)));
            }
        }
        self.module.declarations.push(Declaration::Use(name.clone(), signatures));
    }

    fn load_interface(
        &mut self,
        name: &Name,
        sources: &mut Sources,
        loader: &mut dyn Loader,
    ) -> Option<FileId> {
        let wanted = file_name(&name.text, self.module.dialect, FileKind::Interface);
        self.report(
            match loader.load(sources, self.module.file, &wanted, cairn_diagnostics::Search::Everywhere) {
                Ok(file) => return Some(file),
                Err(LoadError::Unreadable(error)) => placed(error, name.span),
                Err(LoadError::NotFound { searched }) => {
                    let folders =
                        one_of(&searched.iter().map(|folder| format!("`{folder}`")).collect::<Vec<_>>());
                    let place = if searched.is_empty() { String::new() } else { format!(" in {folders}") };
                    let message = format!("cannot find the interface {}", quoted(&name.text));
                    let error = Diagnostic::error(codes::NO_INTERFACE, message)
                        .label(name.span, format!("there is no {}{place}", quoted(&wanted)));
                    match nearest(&name.text, builtin::INTERFACES.map(|(name, _)| name)) {
                        Some(near) => error.help(format!("did you mean the built-in `{near}`?")).edit(name.span, near),
                        None => error.help(
                            "put it beside this file, or name its folder with `-I`; `io` and `conv` are built in",
                        ),
                    }
                }
            },
        );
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
