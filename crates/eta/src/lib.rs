//! The front end of Eta, of Xi, its earlier name, and of Rho, which adds records: typing, linking and lowering.
//!
//! A file goes into [`check()`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, or a program in the IR. Start reading at `check/mod.rs`, where each typing rule is a method, and then
//! at `lower.rs`.
//!
//! It never knows a back end, and reads other files only through a [`Loader`]. Walks over a program are recursive, so
//! callers provide a large stack.

#![warn(missing_docs)]

mod annotations;
mod builtin;
mod check;
pub mod codes;
mod derivation;
mod exports;
mod index;
mod layouts;
mod link;
mod listing;
mod loader;
mod lower;
mod typed;
mod types;
mod unset;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Diagnosed, FileId, Index, LoadError, Loader, Sources};
use cairn_ir::contract::Annotated;
use cairn_ir::tree;
pub use cairn_syntax::eta::{Dialect, FileKind};
use link::Undefined;

/// Whether a program must have a `main` to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The program is to run.
    Required,
    /// The program may be a library.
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
) -> Diagnosed<Checked> {
    check::module(sources, file, dialect, kind, loader).strict().map(Checked)
}

/// Checks one file for an editor. Types are declared, so errors leave the rest of the index right.
pub fn index(
    sources: &mut Sources,
    file: FileId,
    dialect: Dialect,
    kind: FileKind,
    loader: &mut dyn Loader,
) -> Diagnosed<Index> {
    check::module(sources, file, dialect, kind, loader).map(|module| {
        let exported = exports::declared_beside(&module, sources, loader, &mut Default::default());
        let mut index = index::module(&module, sources);
        index::add_exports(&module, &exported.unwrap_or_default(), &mut index);
        index
    })
}

impl Checked {
    /// The type of each global, function and local.
    pub fn types(&self) -> String {
        listing::types(&self.0)
    }

    /// The typing derivation of the whole file.
    pub fn derivation(&self, sources: &Sources, format: Format) -> String {
        Tree::render(format, |tree| derivation::module(&self.0, sources, tree))
    }

    /// Indexes the file for an editor. For one that may have errors, see [`index()`].
    pub fn index(&self, sources: &Sources) -> Index {
        index::module(&self.0, sources)
    }

    /// Finds and checks the files that define what the program calls, and lowers them all.
    pub fn lower(
        self,
        sources: &mut Sources,
        entry: Entry,
        loader: &mut dyn Loader,
    ) -> Diagnosed<tree::Program> {
        let (linked, diagnostics) = link::link(sources, self.0, entry, Undefined::Error, loader);
        Diagnosed::unless_errors(diagnostics, || lower::program(&linked, &Default::default()).program)
    }

    /// Like [`lower`](Self::lower), with the `//@` annotations of every file and who may call each function.
    /// Where the entry is optional, a called function that no file defines is foreign.
    pub fn lower_annotated(
        self,
        sources: &mut Sources,
        entry: Entry,
        loader: &mut dyn Loader,
    ) -> Diagnosed<Annotated> {
        let Checked(root) = self;
        let dialect = root.dialect;
        if root.kind == FileKind::Interface {
            let empty = lower::program(&Default::default(), &Default::default());
            let diagnostics = annotations::in_interface(root.file, dialect, sources).collect();
            return Diagnosed { value: Some(empty), diagnostics };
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
        Diagnosed::unless_errors(diagnostics, || lower::program(&linked, &exports.open))
    }
}
