//! FUN for cairn: its types, its two evaluation relations and its lowering. It never knows a back end.
//!
//! Walks over a program are recursive, so callers provide a large stack.

pub mod codes;
mod derivation;
mod evaluation;
mod index;
mod infer;
pub mod lower;
mod mismatch;
mod resolve;
pub mod term;
mod types;

use cairn_diagnostics::{Diagnostic, FileId, Sources};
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
pub fn check(sources: &Sources, file: FileId, context: Option<FileId>) -> (Option<Checked>, Vec<Diagnostic>) {
    check_after(sources, None, file, context)
}

/// Like [`check`], with the declarations of an `earlier` program, which has no syntax errors, in force.
pub fn check_after(
    sources: &Sources,
    earlier: Option<FileId>,
    file: FileId,
    context: Option<FileId>,
) -> (Option<Checked>, Vec<Diagnostic>) {
    let (mut file, mut errors) = fun::parse(file, sources.text(file));
    if let Some((file, earlier)) =
        file.as_mut().zip(earlier.and_then(|id| fun::parse(id, sources.text(id)).0))
    {
        file.items.splice(..0, earlier.items);
    }
    let (context, more) =
        context.map_or((Some(Vec::new()), Vec::new()), |id| fun::parse_context(id, sources.text(id)));
    errors.extend(more);
    let (Some(file), Some(context)) = (file, context) else { return (None, errors) };
    let (program, notes, mut errors) = resolve::file(file, context);
    let (typing, more) = infer::program(&program, &notes);
    errors.extend(more);
    errors.sort_by_key(Diagnostic::span);
    errors.dedup();
    let names =
        || program.declarations.iter().map(|it| &it.name).chain(program.variables.iter().map(|it| &it.name));
    let word = |(short, long)| if names().any(|name| &**name == short) { long } else { short };
    let truth_words = [("F", "false"), ("T", "true")].map(word);
    (errors.is_empty().then_some(Checked { program, notes, typing, truth_words }), errors)
}

/// A line for each token.
pub fn emit_tokens(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (tokens, errors) = fun::lex(file, sources.text(file));
    (errors.is_empty().then(|| tokens.listing(sources)), errors)
}

/// The file as it was parsed, as source text.
pub fn emit_ast(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (parsed, errors) = fun::parse(file, sources.text(file));
    (parsed.as_ref().map(ToString::to_string), errors)
}

impl Checked {
    /// Each declaration's name and type.
    pub fn declared_types(&self) -> impl Iterator<Item = (String, String)> {
        let declarations = self.program.declarations.iter().enumerate();
        declarations.map(|(index, it)| (it.name.to_string(), self.show(self.typing.declarations[&index])))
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

    /// The program must be closed.
    pub fn lower(&self, strategy: Strategy) -> cairn_ir::tree::Program {
        lower::program(&self.program, strategy)
    }
}
