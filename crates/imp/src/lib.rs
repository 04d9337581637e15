//! The front end of IMP: type inference, two reference semantics and lowering.
//!
//! A file goes into [`check`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, a run by either [`Semantics`], or a script in the IR. Start reading at `infer.rs`, and then at
//! `transitions.rs`. For a proof, a [`Specified`] adds the program's annotations.
//!
//! It never knows a back end, and writes only to what it is handed. Walks over a program are recursive, so
//! callers provide a large stack.

#![warn(missing_docs)]

mod advice;
pub mod codes;
mod constructors;
mod derivation;
mod evaluation;
mod hoare;
mod indentation;
mod index;
mod infer;
mod lower;
mod phi;
mod reads;
mod run;
mod specification;
mod transitions;

use std::collections::BTreeMap;
use std::rc::Rc;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Span, Typings};
use cairn_syntax::imp;
pub use cairn_syntax::imp::ast::Type;
use cairn_syntax::imp::ast::{File, Term};
pub use run::{Semantics, Terminal};
use specification::Specification;

/// A well-typed program.
pub struct Checked {
    program: Rc<Term>,
    ty: Type,
    locations: BTreeMap<Rc<str>, Location>,
}

/// A well-typed program with its annotations.
pub struct Specified {
    checked: Checked,
    specification: Specification,
}

/// Which initial states a proof is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Starts {
    /// Those that meet `requires`, and have whatever the annotations read.
    Required,
    /// All that a run accepts, since it does not test `requires`.
    Any,
}

/// A program that parses, whatever its types.
pub struct Unchecked {
    program: Rc<Term>,
    locations: BTreeMap<Rc<str>, Location>,
}

/// A location that a program declares or mentions.
#[derive(Clone)]
pub struct Location {
    /// Declared or inferred, and never `Cmd`.
    pub ty: Type,
    first_mention: Span,
    /// The declaration or use that gives it its type.
    pub typed_at: Span,
    /// The first read that may come before it is set.
    pub unset_read: Option<Span>,
}

/// Parses and type-checks one file. There is a result exactly when there is no error.
pub fn check(sources: &Sources, file: FileId) -> Diagnosed<Checked> {
    check_after(sources, None, file)
}

/// Like [`check`], with the declarations of an `earlier` program, which has no errors, in force.
pub fn check_after(sources: &Sources, earlier: Option<FileId>, file: FileId) -> Diagnosed<Checked> {
    parse_after(sources, earlier, file).and_then(|parsed| {
        let (Unchecked { program, mut locations }, ty, mut errors) = infer::file(parsed);
        if errors.is_empty() {
            errors = indentation::warnings(&program, sources.text(file));
            errors.sort_by_key(Diagnostic::span);
        }
        errors.extend(lower::refuse_if_too_large(&program));
        reads::mark_unset_reads(&program, &Specification::default(), &mut locations);
        Diagnosed::unless_errors(errors, || Checked { program, ty, locations })
    })
}

/// Only parses. The type errors come with the program, for a caller that wants them.
pub fn read(
    sources: &Sources,
    earlier: Option<FileId>,
    file: FileId,
) -> Diagnosed<(Unchecked, Vec<Diagnostic>)> {
    parse_after(sources, earlier, file).map(|file| {
        let (unchecked, _, errors) = infer::file(file);
        (unchecked, errors)
    })
}

fn parse_after(sources: &Sources, earlier: Option<FileId>, file: FileId) -> Diagnosed<File> {
    imp::parse(file, sources.text(file)).map(|mut file| {
        if let Some(earlier) = earlier.and_then(|id| imp::parse(id, sources.text(id)).value) {
            file.environment.splice(..0, earlier.environment);
        }
        file
    })
}

impl Checked {
    /// Reads and types the `--@` annotations. There is a result exactly when they have no error.
    pub fn specified(mut self, sources: &Sources, starts: Starts) -> Diagnosed<Specified> {
        let source = sources.text(self.program.span.file);
        let (mut specification, diagnostics) =
            specification::read(&self.program, &mut self.locations, source);
        Diagnosed::unless_errors(diagnostics, || {
            match starts {
                Starts::Required => {
                    reads::mark_unset_reads(&self.program, &specification, &mut self.locations)
                }
                Starts::Any => specification.requires.clear(),
            }
            Specified { checked: self, specification }
        })
    }

    /// Each location with its name, sorted by name.
    pub fn locations(&self) -> impl Iterator<Item = (&str, &Location)> {
        self.locations.iter().map(|(name, location)| (&**name, location))
    }

    /// The type of each location, and of the program.
    pub fn types(&self) -> Typings {
        let names = self.locations().map(|(name, location)| (name.to_owned(), location.ty.to_string()));
        Typings { names: names.collect(), whole: Some(self.ty.to_string()) }
    }

    /// The program's own type.
    pub fn ty(&self) -> Type {
        self.ty
    }
}
