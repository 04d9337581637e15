//! The front end of Vale: typing, verification, and the instructions of a procedure.
//!
//! A file goes into [`check()`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, or the [`Obligations`] to prove. [`expand`] gives an [`Expanded`], which also has code. Start reading
//! at `typed.rs`, the tree that `check/` makes and that `verify/` and `code/` read.
//!
//! It never knows Z3, and reads included files only through a [`Loader`].

#![warn(missing_docs)]

mod check;
mod code;
mod codes;
mod derivation;
mod includes;
mod index;
mod library;
mod listing;
mod range;
mod typed;
mod types;
mod verify;

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnosed, FileId, Index, Loader, Sources, has_errors};
use typed::Purpose;
pub use verify::Obligations;

/// A program that the typing rules accept.
pub struct Checked {
    program: typed::Program,
    root: FileId,
}

/// A checked program with the bodies of its included files, which code is made of too.
pub struct Expanded(Checked);

/// Parses and type-checks a file and those that it includes. There is a result exactly when there is no error.
pub fn check(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Checked> {
    typed_with_errors(sources, root, loader, Purpose::Proof).strict().map(|program| Checked { program, root })
}

/// Like [`check()`], but it trusts no body of an included file.
pub fn expand(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Expanded> {
    let typed = typed_with_errors(sources, root, loader, Purpose::Code);
    typed.strict().map(|program| Expanded(Checked { program, root }))
}

/// Checks a file for an editor. Type errors leave the rest of the index right.
pub fn index(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Index> {
    typed_with_errors(sources, root, loader, Purpose::Proof)
        .map(|program| Checked { program, root }.index(sources))
}

fn typed_with_errors(
    sources: &mut Sources,
    root: FileId,
    loader: &mut dyn Loader,
    purpose: Purpose,
) -> Diagnosed<typed::Program> {
    includes::read(sources, root, loader).and_then(|read| {
        let mut typed = check::check(&read, purpose);
        if let Some(program) = &mut typed.value {
            program.mentions.extend(read.includes);
            if !has_errors(&typed.diagnostics) {
                typed.diagnostics.extend(code::check_encodings(program, root, sources));
            }
        }
        typed
    })
}

impl Expanded {
    /// The instructions of the file's procedures. With the built-in `x64.vaf`, it is text for the GNU assembler.
    pub fn assembly(&self, sources: &Sources) -> Diagnosed<String> {
        code::assembly(&self.0.program, self.0.root, sources)
    }

    /// Whether it includes the built-in `x64.vaf`.
    pub fn is_for_x64(&self) -> bool {
        self.0.program.libraries.x64.is_some()
    }

    /// A function for each public procedure of a program for x86-64. They are right only if the
    /// [`obligations`](Self::obligations) hold.
    pub fn functions(&self, sources: &Sources) -> Diagnosed<Vec<cairn_x64::Function>> {
        code::exported(&self.0.program, self.0.root, sources)
    }

    /// Those of every file's procedures, and those of the calling convention.
    pub fn obligations(&self) -> Obligations {
        self.0.obligations()
    }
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
