//! The front end of FUN: type inference, eager and lazy evaluation, and lowering.
//!
//! A file goes into [`check`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, a run under either [`Strategy`], or a program in the IR. Start reading at `term.rs`, the resolved
//! tree that `infer.rs`, `evaluation/` and `lower/` all read.
//!
//! It never knows a back end, and writes only to what it is handed. Walks over a program are recursive, so
//! callers provide a large stack.

#![warn(missing_docs)]

mod advice;
pub mod codes;
mod evaluation;
mod index;
mod infer;
mod lower;
mod mismatch;
mod monomorphic;
mod recursion;
mod resolve;
mod term;
mod types;
mod unknown;
mod working;

use std::ops::Deref;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Typings, quoted};
use cairn_syntax::fun;

pub use crate::evaluation::Semantics;
pub use crate::lower::Copies;
pub use crate::term::Strategy;
pub use crate::working::exercises::Exercise;
pub use crate::working::tree;

/// A program whose names have been looked up, whatever its types.
pub struct Resolved {
    program: term::Program,
    notes: resolve::Notes,
    /// The text of the file, for advice that quotes it.
    source: (FileId, Box<str>),
    /// How to write false and true, so that no name of the program is mistaken for them.
    truth_words: [&'static str; 2],
}

/// A well-typed program.
pub struct Checked {
    resolved: Resolved,
    typing: infer::Typing,
    polymorphism: Polymorphism,
}

impl Deref for Checked {
    type Target = Resolved;

    fn deref(&self) -> &Resolved {
        &self.resolved
    }
}

impl From<Checked> for Resolved {
    fn from(checked: Checked) -> Resolved {
        checked.resolved
    }
}

/// Which of the slides' two type systems applies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polymorphism {
    /// PFUN.
    Allowed,
    /// FUN, in which every expression has one type.
    Forbidden,
}

/// Parses and type-checks one file, whose expression may use the variables that the text `context` declares.
/// There is a result exactly when there is no error.
pub fn check(sources: &Sources, file: FileId, context: Option<FileId>) -> Diagnosed<Checked> {
    let Diagnosed { value, diagnostics } = read(sources, None, file, context);
    match value {
        Some(resolved) => resolved.check(Polymorphism::Allowed, diagnostics),
        None => Diagnosed::failed(diagnostics),
    }
}

/// Parses a file and looks its names up, with the declarations of an `earlier` program, which has no syntax errors,
/// in force. There is a result in spite of unknown names.
pub fn read(
    sources: &Sources,
    earlier: Option<FileId>,
    file: FileId,
    context: Option<FileId>,
) -> Diagnosed<Resolved> {
    let source = (file, sources.text(file).into());
    let Diagnosed { value: file, mut diagnostics } = fun::parse(file, sources.text(file));
    let context = match context {
        Some(id) => fun::parse_context(id, sources.text(id)),
        None => Diagnosed::clean(Vec::new()),
    };
    diagnostics.extend(context.diagnostics);
    let (Some(mut file), Some(context)) = (file, context.value) else {
        return Diagnosed::failed(diagnostics);
    };
    if let Some(earlier) = earlier.and_then(|id| fun::parse(id, sources.text(id)).value) {
        file.items.splice(..0, earlier.items);
    }
    let (program, notes, mut diagnostics) = resolve::file(file, context);
    diagnostics.extend(notes.near_misses.iter().map(|(name, near)| {
        Diagnostic::warning(
            codes::STRAY_SIGNATURE,
            format!("{} has a signature but no equation", quoted(&name.text)),
        )
        .label(name.span, "nothing defines this")
        .help(format!("did you mean {}?", quoted(near)))
        .edit(name.span, &**near)
    }));
    let names =
        || program.declarations.iter().map(|it| &it.name).chain(program.variables.iter().map(|it| &it.name));
    let word = |(short, long)| if names().any(|name| &**name == short) { long } else { short };
    let truth_words = [("F", "false"), ("T", "true")].map(word);
    Diagnosed { value: Some(Resolved { program, notes, source, truth_words }), diagnostics }
}

impl Resolved {
    /// Types the program. `diagnostics` are those of [`read`], which come back among the new ones.
    pub fn check(self, polymorphism: Polymorphism, mut diagnostics: Vec<Diagnostic>) -> Diagnosed<Checked> {
        let (typing, errors) = infer::program(&self, polymorphism);
        diagnostics.extend(errors);
        if polymorphism == Polymorphism::Forbidden {
            diagnostics.extend(monomorphic::errors(&self, &typing));
            if diagnostics.is_empty() {
                diagnostics.extend(monomorphic::ambiguity(&self, &typing));
            }
        }
        if diagnostics.is_empty() {
            let is_own = |warning: &Diagnostic| warning.span().is_some_and(|span| span.file == self.source.0);
            diagnostics.extend(recursion::warnings(&self.program).into_iter().filter(is_own));
        }
        diagnostics.sort_by_key(Diagnostic::span);
        diagnostics.dedup();
        Diagnosed::unless_errors(diagnostics, || Checked { resolved: self, typing, polymorphism })
    }

    /// Why the program cannot run: it is declarations alone, or mentions an identifier that has no equation.
    pub fn obstacle_to_running(&self) -> Option<Diagnostic> {
        let mut first_use = None;
        for body in self.program.declarations.iter().map(|it| &it.body).chain(&self.program.main) {
            body.each_term(&mut |term| match term.kind {
                // Those identifiers are the first variables to be numbered.
                term::Kind::Variable(id) if id.0 < self.notes.assumed.len() => {
                    _ = first_use.get_or_insert((id, term.span))
                }
                _ => {}
            });
        }
        if let Some((id, used_at)) = first_use {
            let variable = &self.program.variables[id.0];
            let message = format!("{} has a signature but no equation", quoted(&variable.name));
            let error =
                Diagnostic::error(codes::NO_EQUATION, message).label(variable.span, "nothing defines this");
            return Some(
                error
                    .label(used_at, "it is used here")
                    .help("a signature is enough for `check`, but not for a run"),
            );
        }
        let names = self.program.declarations.iter().map(|it| it.span);
        let last =
            names.chain(self.program.variables[..self.notes.assumed.len()].iter().map(|it| it.span)).max();
        let error = Diagnostic::error(codes::NO_EXPRESSION, "there is no expression to evaluate");
        Some(
            error
                .label(last.filter(|_| self.program.main.is_none())?, "this is the last declaration")
                .help("end the file with `in` and an expression"),
        )
    }
}

impl Checked {
    /// The type of each declaration, and of the program's expression.
    pub fn types(&self) -> Typings {
        let declarations = self.program.declarations.iter().enumerate();
        let names = declarations
            .map(|(index, it)| (it.name.to_string(), self.show(self.typing.declarations[&index])));
        let assumed = self.notes.assumed.iter().map(|(id, _)| {
            (self.program.variables[id.0].name.to_string(), self.show(self.typing.variables[id].0))
        });
        Typings { names: assumed.chain(names).collect(), whole: self.ty() }
    }

    /// The type of the program's expression, if it has one.
    pub fn ty(&self) -> Option<String> {
        self.program.main.as_ref().map(|main| self.show(self.typing.terms[&main.span]))
    }

    fn show(&self, ty: types::Type) -> String {
        types::Namer::new(&self.typing.types).show(ty)
    }

    /// Compiles the program, which must have an expression and no free variables.
    pub fn lower(&self, strategy: Strategy, copies: Copies) -> cairn_ir::tree::Program {
        lower::program(&self.program, strategy, copies)
    }
}
