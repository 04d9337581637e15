//! The front end of FUN: type inference, eager and lazy evaluation, and lowering.
//!
//! A file goes into [`check`], and a [`Checked`] comes out, which gives types, a derivation, an index for
//! editors, a run under either [`Strategy`], or a program in the IR. Start reading at `term.rs`, the resolved
//! tree that `infer.rs`, `evaluation/` and `lower/` all read.
//!
//! It never knows a back end, and writes only to what it is handed. Walks over a program are recursive, so
//! callers provide a large stack.

#![warn(missing_docs)]

pub mod codes;
mod derivation;
mod evaluation;
mod index;
mod infer;
mod lower;
mod mismatch;
mod resolve;
mod term;
mod types;

pub use crate::lower::Copies;
use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Typings};
use cairn_syntax::fun;
pub use term::Strategy;

/// A well-typed program.
pub struct Checked {
    program: term::Program,
    notes: resolve::Notes,
    typing: infer::Typing,
    /// How to write false and true, so that no name of the program is mistaken for them.
    truth_words: [&'static str; 2],
}

/// Parses and type-checks one file, whose expression may use the variables that the text `context` declares.
/// There is a result exactly when there is no error.
pub fn check(sources: &Sources, file: FileId, context: Option<FileId>) -> Diagnosed<Checked> {
    check_after(sources, None, file, context)
}

/// Like [`check`], with the declarations of an `earlier` program, which has no syntax errors, in force.
pub fn check_after(
    sources: &Sources,
    earlier: Option<FileId>,
    file: FileId,
    context: Option<FileId>,
) -> Diagnosed<Checked> {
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
    let (program, notes, mut errors) = resolve::file(file, context);
    let (typing, more) = infer::program(&program, &notes);
    errors.extend(more);
    errors.sort_by_key(Diagnostic::span);
    errors.dedup();
    let names =
        || program.declarations.iter().map(|it| &it.name).chain(program.variables.iter().map(|it| &it.name));
    let word = |(short, long)| if names().any(|name| &**name == short) { long } else { short };
    let truth_words = [("F", "false"), ("T", "true")].map(word);
    Diagnosed::unless_errors(errors, || Checked { program, notes, typing, truth_words })
}

impl Checked {
    /// The type of each declaration, and of the program's expression.
    pub fn types(&self) -> Typings {
        let declarations = self.program.declarations.iter().enumerate();
        let names = declarations
            .map(|(index, it)| (it.name.to_string(), self.show(self.typing.declarations[&index])));
        Typings { names: names.collect(), whole: self.ty() }
    }

    /// The type of the program's expression, if it has one.
    pub fn ty(&self) -> Option<String> {
        self.program.main.as_ref().map(|main| self.show(self.typing.terms[&main.span]))
    }

    fn show(&self, ty: types::Type) -> String {
        types::Namer::new(&self.typing.types).show(ty)
    }

    /// Why the program cannot run, if it is declarations alone.
    pub fn missing_expression(&self) -> Option<Diagnostic> {
        let last = self.program.declarations.last().filter(|_| self.program.main.is_none())?;
        let error = Diagnostic::error(codes::NO_EXPRESSION, "there is no expression to evaluate");
        Some(
            error
                .label(last.span, "this is the last declaration")
                .help("end the file with `in` and an expression"),
        )
    }

    /// Compiles the program, which must have an expression and no free variables.
    pub fn lower(&self, strategy: Strategy, copies: Copies) -> cairn_ir::tree::Program {
        lower::program(&self.program, strategy, copies)
    }
}
