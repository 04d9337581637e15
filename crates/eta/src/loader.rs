//! The names of the files that a program refers to.

use std::path::Path;

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span};
use cairn_syntax::eta::{Dialect, FileKind};

pub(crate) fn file_name(stem: &str, dialect: Dialect, kind: FileKind) -> String {
    let extension = match (dialect, kind) {
        (Dialect::Eta, FileKind::Program) => "eta",
        (Dialect::Eta, FileKind::Interface) => "eti",
        (Dialect::Xi, FileKind::Program) => "xi",
        (Dialect::Xi, FileKind::Interface) => "ixi",
        (Dialect::Rho, FileKind::Program) => "rh",
        (Dialect::Rho, FileKind::Interface) => "ri",
    };
    format!("{stem}.{extension}")
}

/// Puts a loader's error at the `use`, unless it has a place of its own.
pub(crate) fn placed(error: Diagnostic, import: Span) -> Diagnostic {
    if error.labels.is_empty() { error.label(import, "needed by this `use`") } else { error }
}

/// A file's name without its folder and extension, which is its module's name.
pub(crate) fn stem(file: FileId, sources: &Sources) -> String {
    Path::new(sources.name(file)).file_stem().unwrap_or_default().to_string_lossy().into()
}
