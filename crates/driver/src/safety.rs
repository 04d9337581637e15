//! Proofs that run-time checks cannot fail, for the languages that have them.

use cairn_diagnostics::Sources;
use cairn_ir::contract::Annotated;
use cairn_ir::ssa;
use cairn_logic::{Prover, Tally};
use cairn_safety::{Analysed, LIMITS, Proof};

use crate::languages::Purpose;
use crate::progress::Progress;
use crate::proving::{conclude, try_prover, with_prover};
use crate::unit::Unit;

/// Checks a program, and lowers it along with its annotations.
pub type Annotating = fn(&mut Unit, Purpose) -> Option<Annotated>;

fn annotated(unit: &mut Unit, purpose: Purpose) -> Option<Annotated> {
    unit.language.annotated?(unit, purpose)
}

fn with_proof<R: Send + Sync>(
    annotated: &Annotated,
    unit: &mut Unit,
    work: impl FnOnce(Proof, &mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Option<R> {
    let (progress, name) = (Progress::new(unit.shows_progress), unit.sources.name(unit.root).to_owned());
    with_prover(unit, LIMITS, |prover, sources| {
        let analysed = Analysed::of(annotated);
        let proof = analysed
            .prove(prover, &|done, all| progress.show(|| format!("proving: {done} of {all} in {name}")));
        work(proof, prover, sources)
    })
}

pub fn verify(unit: &mut Unit) -> Option<Tally> {
    let annotated = annotated(unit, Purpose::Emit)?;
    let report = with_proof(&annotated, unit, |proof, prover, sources| proof.report(prover, sources))?;
    Some(conclude(unit, report))
}

pub fn constraints(unit: &mut Unit) -> Option<String> {
    let annotated = annotated(unit, Purpose::Emit)?;
    let analysed = Analysed::of(&annotated);
    let solved =
        try_prover(unit, LIMITS, |prover, sources| analysed.prove(prover, &|_, _| {}).listing(sources));
    Some(solved.unwrap_or_else(|_| analysed.listing(&unit.sources)))
}

pub fn smt(unit: &mut Unit) -> Option<String> {
    with_proof(&annotated(unit, Purpose::Emit)?, unit, |proof, _, sources| proof.smt_script(sources))
}

/// The program without the checks that are proved, or with a test of each proof.
pub fn proved_module(unit: &mut Unit, purpose: Purpose) -> Option<ssa::Module> {
    let annotated = annotated(unit, purpose)?;
    let proved = with_proof(&annotated, unit, |proof, _, _| proof.proved())?;
    let mut module = ssa::build(&annotated.program);
    if unit.options.audit {
        proved.audit_in(&mut module);
    } else {
        proved.remove_from(&mut module);
    }
    Some(module)
}
