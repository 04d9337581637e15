//! Warns of a signature that names no function and is never used. It declares an external, but is most likely
//! misspelt or misplaced, and then nothing checks the function that it was meant for.

use cairn_diagnostics::{Diagnostic, nearest, quoted};
use cairn_syntax::nanojs::ast::{self, StmtKind};

use super::Checker;
use super::expressions::MAX_SUGGESTIONS;
use super::scopes::{BUILT_IN, Declared};
use crate::codes;

impl<'a> Checker<'a> {
    pub(super) fn warn_of_stray_signatures(&mut self) {
        let mut warnings = Vec::new();
        for (declared, function) in self.declared.iter().zip(&self.program.functions) {
            if declared.home == BUILT_IN || declared.code.is_some() || declared.is_mentioned {
                continue;
            }
            let name = &function.name;
            let message =
                format!("the signature of {} names no function, and is never used", quoted(&name.text));
            let warning = Diagnostic::warning(codes::STRAY_SIGNATURE, message)
                .label(name.span, "this declares an external that nothing mentions");
            let meant =
                if warnings.len() < MAX_SUGGESTIONS { self.likely_owner(declared, &name.text) } else { None };
            warnings.push(match meant {
                Some(meant) if meant.text == name.text => warning
                    .label(meant.span, "this function is outside the signature's scope")
                    .help("move the signature to just before the function"),
                Some(meant) => warning
                    .label(meant.span, "this function has no signature")
                    .help(format!("did you mean {}?", quoted(&meant.text))),
                None => warning.help("write the function, or remove the signature"),
            });
        }
        self.diagnostics.append(&mut warnings);
    }

    /// A function without a signature: one of this name or nearly, or else the one right after the signature.
    fn likely_owner(&self, signature: &Declared, name: &str) -> Option<&'a ast::Name> {
        let unsigned = self.declared.iter().filter(|declared| declared.signature.is_none());
        let unsigned: Vec<&ast::Name> = unsigned.filter_map(|declared| Some(&declared.code?.name)).collect();
        let called = |text: &str| unsigned.iter().copied().find(|own| own.text == text);
        let next = || {
            let mut body = self.scopes[signature.home].body.iter();
            let next = body.find(|statement| statement.span.start > signature.statement.span.start)?;
            let StmtKind::Function(function) = &next.kind else { return None };
            unsigned.iter().copied().find(|own| own.span == function.name.span)
        };
        called(name)
            .or_else(|| called(nearest(name, unsigned.iter().map(|own| own.text.as_str()))?))
            .or_else(next)
    }
}
