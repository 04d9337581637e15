//! The working: `emit derivation` and `emit inference`, read off a record of what the constraint generator did.
//!
//! `record.rs` keeps a tree of the rules that were applied, whose leaves are the very demands that the solver gets.
//! `derivation.rs` writes that tree, and `inference.rs` its templates, its leaves and the fixpoint's log.

mod code;
mod derivation;
mod implications;
mod inference;
mod names;
mod notation;
mod record;
mod solutions;
mod types;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Diagnostic, Sources};
use cairn_logic::{Prover, Tally, solve, solve_logged};

pub(super) use self::names::Versions;
use self::notation::Notation;
pub(super) use self::record::{Entry, Recorder, Tags};
use self::solutions::Solutions;
use super::Constraints;

/// A program's constraints, with the record of how they arose.
pub struct Working<'a>(pub(super) Constraints<'a>);

/// Working in one format.
pub struct Shown {
    /// For a derivation in HTML, the records of a page.
    pub text: String,
    /// What [`Constraints::verify`] gives, if there was a prover.
    pub report: Option<(Tally, Vec<Diagnostic>)>,
}

impl Working<'_> {
    /// Typing, well-formedness and subtyping, down to implications. With no prover, those are marked as unchecked.
    pub fn derivation(&self, prover: Option<&mut dyn Prover>, sources: &Sources, format: Format) -> Shown {
        let generator = &self.0.0;
        let mut notation = Notation::new(generator);
        let Some(prover) = prover else {
            let text = Tree::render(format, |tree| derivation::write(&notation, None, tree));
            return Shown { text, report: None };
        };
        let solved = solve(&generator.system, prover);
        notation.solutions = Some(Solutions::default().of_all(&notation, &solved.solution, prover));
        let text = Tree::render(format, |tree| derivation::write(&notation, Some((&solved, prover)), tree));
        Shown { text, report: Some(self.0.report(&solved, sources)) }
    }

    /// The templated program, the subtyping constraints, and each round of weakening.
    pub fn inference(&self, prover: &mut dyn Prover, sources: &Sources, format: Format) -> Shown {
        let generator = &self.0.0;
        let (solved, log) = solve_logged(&generator.system, prover);
        let sheet = inference::sheet(&Notation::new(generator), &solved, &log, prover, sources);
        Shown { text: sheet.render(format), report: Some(self.0.report(&solved, sources)) }
    }

    /// The Horn constraints, in the program's names. With a prover, it also shows the solution.
    pub fn listing(&self, prover: Option<&mut dyn Prover>, sources: &Sources) -> String {
        let system = &self.0.0.system;
        let notation = Notation::new(&self.0.0);
        let solved = prover.map(|prover| solve(system, prover));
        system.plain_listing(
            solved.as_ref().map(|solved| &solved.solution),
            |source| source.describe(sources),
            |term| notation.renamed(&notation.visible(term)),
        )
    }
}
