//! The front end of NanoJS: ordinary typing, refinement constraints and lowering.
//!
//! A file goes into [`check()`], and a [`Checked`] comes out, which gives the [`Constraints`] to prove, types, an
//! index for editors, or a program in the IR. Start reading at `typed.rs`, the tree that `check/` makes and that
//! `verify/` and `lower/` read. `forms/` prints a program in SSA form and in ANF.
//!
//! It does no I/O, and never knows a back end or Z3: it asks a [`Prover`].

#![warn(missing_docs)]

mod check;
pub mod codes;
mod forms;
mod index;
mod lower;
mod typed;
mod types;
mod verify;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Index, Sources};
use cairn_ir::tree;
use cairn_logic::{Prover, Tally};
use cairn_syntax::nanojs as syntax;
pub use lower::Refinements;
pub use verify::{Constraints, Shown, Working};

/// A program that ordinary typing accepts.
pub struct Checked {
    program: typed::Program,
    file: FileId,
}

/// Parses and type-checks one file, with no solver. There is a result exactly when there is no error.
pub fn check(sources: &mut Sources, file: FileId) -> Diagnosed<Checked> {
    syntax::parse(file, sources.text(file)).and_then(|parsed| {
        let mut checked = check::check(&parsed, file, sources);
        for syntax::NearAnnotation { span, fix } in syntax::near_annotations(file, sources.text(file)) {
            let warning =
                Diagnostic::warning(codes::NEAR_ANNOTATION, "this comment looks like an annotation");
            checked
                .diagnostics
                .push(warning.label(span, "it is a plain comment, so nothing checks it").help(fix));
        }
        checked.diagnostics.sort_by_key(Diagnostic::span);
        checked.map(|program| Checked { program, file })
    })
}

impl Checked {
    /// Each function's signature, with the refinements that the prover infers.
    pub fn types(&self, prover: &mut dyn Prover) -> String {
        self.constraints().signatures(prover)
    }

    /// The Horn constraints that hold if the program meets its refinements.
    pub fn constraints(&self) -> Constraints<'_> {
        verify::constraints(&self.program, self.file)
    }

    /// The same constraints, with a record of the rules that made them.
    pub fn working(&self) -> Working<'_> {
        verify::working(&self.program, self.file)
    }

    /// Indexes the program for an editor.
    pub fn index(&self, sources: &Sources) -> Index {
        index::program(&self.program, self.file, &[], sources)
    }

    /// Proves the program. In the index, functions and parameters show their refinements, written and inferred.
    pub fn verify_and_index(
        &self,
        prover: &mut dyn Prover,
        sources: &Sources,
    ) -> ((Tally, Vec<Diagnostic>), Index) {
        let (report, signatures) = self.constraints().verify_and_infer(prover, sources);
        (report, index::program(&self.program, self.file, &signatures, sources))
    }

    /// The program in static single assignment form, as source text.
    pub fn ssa(&self, sources: &mut Sources) -> String {
        forms::ssa(&self.program, self.file, sources)
    }

    /// The program in administrative normal form, as source text.
    pub fn anf(&self, sources: &Sources) -> String {
        forms::anf(&self.program, self.file, sources)
    }

    /// Compiles the program. It fails if `main` cannot take integers.
    pub fn lower(&self, sources: &Sources, refinements: Refinements) -> Diagnosed<tree::Program> {
        lower::program(&self.program, self.file, sources, refinements).into()
    }
}
