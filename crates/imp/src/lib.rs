//! IMP for cairn: its types, its two reference semantics and its lowering. It never knows a back end.
//!
//! Walks over a program are recursive, so callers provide a large stack.

pub mod codes;
mod derivation;
mod evaluation;
mod index;
mod infer;
mod lower;
mod reads;
mod run;
mod transitions;

use std::collections::BTreeMap;
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span};
use cairn_syntax::imp::ast::Term;
pub use cairn_syntax::imp::ast::Type;
use cairn_syntax::{common, imp};
pub use run::{Semantics, Terminal};

/// A well-typed program.
pub struct Checked {
    program: Rc<Term>,
    ty: Type,
    locations: BTreeMap<Rc<str>, Location>,
}

/// A location that a program declares or mentions.
pub struct Location {
    pub ty: Type,
    first_mention: Span,
    /// The declaration or use that gives it its type.
    pub typed_at: Span,
    /// The first read that may come before it is set.
    pub unset_read: Option<Span>,
}

/// Parses and type-checks one file. There is a result exactly when there is no error.
pub fn check(sources: &Sources, file: FileId) -> (Option<Checked>, Vec<Diagnostic>) {
    check_after(sources, None, file)
}

/// Like [`check`], with the declarations of an `earlier` program, which has no errors, in force.
pub fn check_after(
    sources: &Sources,
    earlier: Option<FileId>,
    file: FileId,
) -> (Option<Checked>, Vec<Diagnostic>) {
    let (mut file, errors) = imp::parse(file, sources.text(file));
    if let Some((file, earlier)) =
        file.as_mut().zip(earlier.and_then(|id| imp::parse(id, sources.text(id)).0))
    {
        file.environment.splice(..0, earlier.environment);
    }
    match file.map(infer::file) {
        Some(Ok(mut checked)) => {
            reads::mark_unset_reads(&checked.program, &mut checked.locations);
            (Some(checked), errors)
        }
        Some(Err(errors)) => (None, errors),
        None => (None, errors),
    }
}

/// A line for each token.
pub fn emit_tokens(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (tokens, errors) = common::lex(file, sources.text(file));
    (errors.is_empty().then(|| tokens.listing(sources)), errors)
}

/// The file as it was parsed, as source text.
pub fn emit_ast(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (file, errors) = imp::parse(file, sources.text(file));
    (file.map(|file| file.to_string()), errors)
}

impl Checked {
    /// Sorted by name.
    pub fn locations(&self) -> impl Iterator<Item = (&str, &Location)> {
        self.locations.iter().map(|(name, location)| (&**name, location))
    }

    /// The program's own type.
    pub fn ty(&self) -> Type {
        self.ty
    }
}
