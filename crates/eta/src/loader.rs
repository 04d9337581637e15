//! How the driver hands in the files that a program refers to.

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span};
use cairn_syntax::eta::{Dialect, FileKind};

/// Finds files and adds them to the sources. Asked twice for one file, it gives the same [`FileId`].
pub trait Loader {
    /// The interface `file_name` (such as `sort.eti`) that the file `from` uses.
    fn interface(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        file_name: &str,
    ) -> Result<FileId, LoadError>;

    /// The source file `file_name` (such as `sort.eta`) beside an interface. A proof also asks the other
    /// way round, for the interface beside a source file.
    fn implementation(
        &mut self,
        sources: &mut Sources,
        interface: FileId,
        file_name: &str,
    ) -> Result<FileId, LoadError>;
}

#[derive(Clone, Debug)]
pub enum LoadError {
    /// There is no such file in these folders.
    NotFound { searched: Vec<String> },
    /// The file cannot be read or decoded. A diagnostic with no label is placed at the `use`.
    Unreadable(Diagnostic),
}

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
