//! The names of the files that a program refers to.

use cairn_diagnostics::{Diagnostic, Span};
use cairn_syntax::eta::{Dialect, FileKind};

pub(crate) fn file_name(stem: &str, dialect: Dialect, kind: FileKind) -> String {
    let extension = match (dialect, kind) {
        (Dialect::Eta, FileKind::Program) => "eta",
        (Dialect::Eta, FileKind::Interface) => "eti",
        (Dialect::Xi, FileKind::Program) => "xi",
        (Dialect::Xi, FileKind::Interface) => "ixi",
    };
    format!("{stem}.{extension}")
}

/// Puts a loader's error at the `use`, unless it has a place of its own.
pub(crate) fn placed(error: Diagnostic, import: Span) -> Diagnostic {
    if error.labels.is_empty() { error.label(import, "needed by this `use`") } else { error }
}
