//! The front end of Vale: typing and verification. A Vale program is proved, and never run.
//!
//! A file goes into [`check()`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, or the [`Obligations`] to prove. Start reading at `typed.rs`, the tree that `check/` makes and that
//! `verify/` reads.
//!
//! It never knows Z3, and reads included files only through a [`Loader`].

#![warn(missing_docs)]

mod check;
mod codes;
mod derivation;
mod includes;
mod index;
mod listing;
mod range;
mod typed;
mod types;
mod verify;

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnosed, FileId, Index, Loader, Sources};
pub use verify::Obligations;

/// A program that the typing rules accept.
pub struct Checked {
    program: typed::Program,
    root: FileId,
}

/// Parses and type-checks a file and those that it includes. There is a result exactly when there is no error.
pub fn check(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Checked> {
    typed_with_errors(sources, root, loader).strict().map(|program| Checked { program, root })
}

/// Checks a file for an editor. Type errors leave the rest of the index right.
pub fn index(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Index> {
    typed_with_errors(sources, root, loader).map(|program| Checked { program, root }.index(sources))
}

fn typed_with_errors(
    sources: &mut Sources,
    root: FileId,
    loader: &mut dyn Loader,
) -> Diagnosed<typed::Program> {
    includes::read(sources, root, loader).and_then(|read| {
        check::check(&read.files).map(|mut program| {
            program.mentions.extend(read.includes);
            program
        })
    })
}

impl Checked {
    /// The signature of each function and procedure, and the type of each local.
    pub fn types(&self) -> String {
        listing::types(&self.program, self.root)
    }

    /// The typing derivation of each declaration.
    pub fn derivation(&self, sources: &Sources, format: Format) -> String {
        derivation::render(&self.program, sources, format)
    }

    /// Indexes the program for an editor. For one that may have errors, see [`index()`].
    pub fn index(&self, sources: &Sources) -> Index {
        index::program(&self.program, self.root, sources)
    }

    /// What must be proved for each procedure to meet its contract.
    pub fn obligations(&self) -> Obligations {
        verify::obligations(&self.program, self.root)
    }
}
