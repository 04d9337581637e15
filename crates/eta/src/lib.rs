//! Typing and lowering of Eta for cairn. It does no I/O and never knows a back end.

mod loader;

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_ir::tree;
pub use loader::{LoadError, Loader};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Eta,
    Xi,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Program,
    Interface,
}

/// Whether a program must have a `main` to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Required,
    Optional,
}

/// A well-typed file.
pub struct Checked;

/// Parses and type-checks one file. There is a result exactly when there is no error.
pub fn check(
    _: &mut Sources,
    _: FileId,
    _: Dialect,
    _: FileKind,
    _: &mut dyn Loader,
) -> (Option<Checked>, Vec<Diagnostic>) {
    unimplemented!()
}

/// Finds and checks the files that define what a program calls, and lowers them all.
pub fn lower(
    _: &mut Sources,
    _: Checked,
    _: Entry,
    _: &mut dyn Loader,
) -> (Option<tree::Program>, Vec<Diagnostic>) {
    unimplemented!()
}

/// A line for each token.
pub fn emit_tokens(_: &Sources, _: FileId, _: Dialect) -> (Option<String>, Vec<Diagnostic>) {
    unimplemented!()
}

/// The file as it was parsed, as source text.
pub fn emit_ast(_: &Sources, _: FileId, _: Dialect, _: FileKind) -> (Option<String>, Vec<Diagnostic>) {
    unimplemented!()
}

/// The type of each global, function and local.
pub fn emit_types(_: &Checked) -> String {
    unimplemented!()
}
