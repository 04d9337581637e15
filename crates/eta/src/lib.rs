//! Typing and lowering of Eta for cairn. It does no I/O and never knows a back end.
//!
//! Every walk is recursive, so callers provide a large stack.

mod annotations;
mod builtin;
mod check;
pub mod codes;
mod derivation;
mod exports;
mod index;
mod link;
mod loader;
mod lower;
mod typed;
mod types;
mod unset;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Diagnostic, FileId, Index, LoadError, Loader, Sources, has_errors};
use cairn_ir::contract::Annotated;
use cairn_ir::tree;
pub use cairn_syntax::eta::{Dialect, FileKind};
use link::Undefined;

/// Whether a program must have a `main` to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Required,
    Optional,
}

/// A well-typed file.
pub struct Checked(typed::Module);

/// Parses and type-checks one file. There is a result exactly when there is no error.
pub fn check(
    sources: &mut Sources,
    file: FileId,
    dialect: Dialect,
    kind: FileKind,
    loader: &mut dyn Loader,
) -> (Option<Checked>, Vec<Diagnostic>) {
    let (module, diagnostics) = check::module(sources, file, dialect, kind, loader);
    (module.map(Checked), diagnostics)
}

/// Finds and checks the files that define what a program calls, and lowers them all.
pub fn lower(
    sources: &mut Sources,
    program: Checked,
    entry: Entry,
    loader: &mut dyn Loader,
) -> (Option<tree::Program>, Vec<Diagnostic>) {
    let (linked, diagnostics) = link::link(sources, program.0, entry, Undefined::Error, loader);
    ((!has_errors(&diagnostics)).then(|| lower::program(&linked, &Default::default()).program), diagnostics)
}

/// Like [`lower`], with the `//@` annotations of every file and who may call each function. Where the
/// entry is optional, a called function that no file defines is foreign.
pub fn lower_annotated(
    sources: &mut Sources,
    Checked(root): Checked,
    entry: Entry,
    loader: &mut dyn Loader,
) -> (Option<Annotated>, Vec<Diagnostic>) {
    let (file, dialect) = (root.file, root.dialect);
    if root.kind == FileKind::Interface {
        let empty = lower::program(&Default::default(), &Default::default());
        return (Some(empty), annotations::in_interface(file, dialect, sources).collect());
    }
    let undefined = if entry == Entry::Optional { Undefined::Foreign } else { Undefined::Error };
    let (mut linked, mut diagnostics) = link::link(sources, root, entry, undefined, loader);
    for module in std::mem::take(&mut linked.modules) {
        let first = diagnostics.len();
        let written = annotations::read(&module, sources, &mut diagnostics);
        linked.modules.push(check::claims(module, &written, &mut diagnostics));
        diagnostics[first..].sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.span()));
    }
    let exports = exports::find(&linked, sources, loader);
    for &interface in &exports.interfaces {
        diagnostics.extend(annotations::in_interface(interface, dialect, sources));
    }
    ((!has_errors(&diagnostics)).then(|| lower::program(&linked, &exports.open)), diagnostics)
}

/// The type of each global, function and local.
pub fn emit_types(Checked(module): &Checked) -> String {
    let line = |indent: &str, variable: &typed::Variable| {
        format!("{indent}{}: {}\n", variable.name.text, variable.ty)
    };
    let mut out: String = module.globals.iter().map(|(global, _)| line("", global)).collect();
    let mut own: Vec<_> = module.functions.iter().filter(|f| f.header.span.file == module.file).collect();
    own.sort_by_key(|function| function.header.span);
    for function in own {
        out += &format!("{}\n", function.header);
        let locals = function.body.iter().flat_map(|body| &body.locals[function.header.params.len()..]);
        out.extend(locals.map(|local| line("    ", local)));
    }
    out
}

/// Checks one file for an editor. Types are declared, so errors leave the rest of the index right.
pub fn index(
    sources: &mut Sources,
    file: FileId,
    dialect: Dialect,
    kind: FileKind,
    loader: &mut dyn Loader,
) -> (Option<Index>, Vec<Diagnostic>) {
    let (module, diagnostics) = check::module_with_errors(sources, file, dialect, kind, loader);
    (module.as_ref().map(index::module), diagnostics)
}

/// The typing derivation of each definition.
pub fn emit_derivation(Checked(module): &Checked, sources: &Sources, format: Format) -> String {
    Tree::render(format, |tree| derivation::module(module, sources, tree))
}
