//! Typing and verification of Vale. It does no I/O, and never knows Z3.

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
use cairn_diagnostics::{Diagnostic, FileId, Index, Loader, Sources, has_errors};
pub use verify::Obligations;

/// A program that the typing rules accept.
pub struct Checked {
    program: typed::Program,
    root: FileId,
}

/// There is a result exactly when there is no error.
pub fn check(
    sources: &mut Sources,
    root: FileId,
    loader: &mut dyn Loader,
) -> (Option<Checked>, Vec<Diagnostic>) {
    let (program, diagnostics) = typed_with_errors(sources, root, loader);
    (program.filter(|_| !has_errors(&diagnostics)).map(|program| Checked { program, root }), diagnostics)
}

/// Checks a file for an editor. Type errors leave the rest of the index right.
pub fn index(
    sources: &mut Sources,
    root: FileId,
    loader: &mut dyn Loader,
) -> (Option<Index>, Vec<Diagnostic>) {
    let (program, diagnostics) = typed_with_errors(sources, root, loader);
    (program.map(|program| index::program(&program, root, sources)), diagnostics)
}

fn typed_with_errors(
    sources: &mut Sources,
    root: FileId,
    loader: &mut dyn Loader,
) -> (Option<typed::Program>, Vec<Diagnostic>) {
    match includes::read(sources, root, loader) {
        Ok((files, includes)) => {
            let (mut program, diagnostics) = check::check(&files);
            program.mentions.extend(includes);
            (Some(program), diagnostics)
        }
        Err(errors) => (None, errors),
    }
}

pub fn emit_tokens(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    match cairn_syntax::vale::emit_tokens(sources, file) {
        Ok(listing) => (Some(listing), Vec::new()),
        Err(errors) => (None, errors),
    }
}

pub fn emit_ast(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (parsed, errors) = cairn_syntax::vale::parse(sources, file);
    (errors.is_empty().then(|| cairn_syntax::vale::print(&parsed)), errors)
}

impl Checked {
    pub fn types(&self) -> String {
        listing::types(&self.program, self.root)
    }

    pub fn derivation(&self, sources: &Sources, format: Format) -> String {
        derivation::render(&self.program, self.root, sources, format)
    }

    pub fn obligations(&self) -> Obligations {
        verify::obligations(&self.program, self.root)
    }
}
