//! Typing, refinement constraints and lowering of NanoJS. It does no I/O, and never knows Z3 or a back end.

mod check;
pub mod codes;
mod index;
mod lower;
mod typed;
mod types;
mod verify;

use cairn_diagnostics::{Diagnostic, FileId, Index, Sources};
use cairn_ir::tree;
use cairn_logic::Prover;
use cairn_syntax::nanojs as syntax;
pub use lower::Refinements;
pub use verify::Constraints;

/// A program that ordinary typing accepts.
pub struct Checked {
    program: typed::Program,
    file: FileId,
}

/// There is a result exactly when there is no error.
pub fn check(sources: &mut Sources, file: FileId) -> (Option<Checked>, Vec<Diagnostic>) {
    let (parsed, errors) = syntax::parse(file, sources.text(file));
    let Some(parsed) = parsed else { return (None, errors) };
    let near = syntax::near_annotations(file, sources.text(file));
    let (program, mut diagnostics) = check::check(&parsed, sources);
    for syntax::NearAnnotation { span, fix } in near {
        let warning = Diagnostic::warning(codes::NEAR_ANNOTATION, "this comment looks like an annotation");
        diagnostics.push(warning.label(span, "it is a plain comment, so nothing checks it").help(fix));
    }
    diagnostics.sort_by_key(Diagnostic::span);
    (program.map(|program| Checked { program, file }), diagnostics)
}

pub fn emit_tokens(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (tokens, errors) = syntax::lex(file, sources.text(file));
    (errors.is_empty().then(|| tokens.listing(sources)), errors)
}

pub fn emit_ast(sources: &Sources, file: FileId) -> (Option<String>, Vec<Diagnostic>) {
    let (parsed, errors) = syntax::parse(file, sources.text(file));
    (parsed.map(|parsed| parsed.to_string()), errors)
}

impl Checked {
    pub fn constraints(&self) -> Constraints<'_> {
        verify::constraints(&self.program, self.file)
    }

    /// With a prover, functions and parameters show their refinements, written and inferred.
    pub fn index(&self, file: FileId, prover: Option<&mut dyn Prover>) -> Index {
        let signatures = prover.map(|prover| self.constraints().solved_signatures(prover));
        index::program(&self.program, file, &signatures.unwrap_or_default())
    }

    /// Fails if `main` cannot take integers.
    pub fn lower(
        &self,
        file: FileId,
        sources: &Sources,
        refinements: Refinements,
    ) -> Result<tree::Program, Diagnostic> {
        lower::program(&self.program, file, sources, refinements)
    }
}
