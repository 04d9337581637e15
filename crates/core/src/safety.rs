//! Proofs that run-time checks cannot fail, for the languages that have them.

use cairn_diagnostics::Sources;
use cairn_ir::contract::Annotated;
use cairn_ir::ssa;
use cairn_logic::{Prover, Tally};
use cairn_safety::{Analysed, LIMITS, Proof};

use crate::proving::{conclude, try_prover, with_prover};
use crate::unit::Unit;

pub fn with_proof<R: Send + Sync>(
    annotated: &Annotated,
    unit: &mut Unit,
    work: impl FnOnce(Proof, &mut dyn Prover, &Sources) -> R + Send + Sync,
) -> Option<R> {
    let host = unit.host;
    with_prover(unit, LIMITS, |prover, sources| {
        let analysed = Analysed::of(annotated);
        let proof = analysed.prove(prover, &|done, total| host.progress(done, total));
        work(proof, prover, sources)
    })
}

pub fn verify(annotated: &Annotated, unit: &mut Unit) -> Option<Tally> {
    let report = with_proof(annotated, unit, |proof, prover, sources| proof.report(prover, sources))?;
    Some(conclude(unit, report))
}

/// With a solver, the listing also shows the solution.
pub fn constraints(annotated: &Annotated, unit: &Unit) -> String {
    let analysed = Analysed::of(annotated);
    let solved =
        try_prover(unit, LIMITS, |prover, sources| analysed.prove(prover, &|_, _| {}).listing(sources));
    solved.unwrap_or_else(|_| analysed.listing(&unit.sources))
}

pub fn smt(annotated: &Annotated, unit: &mut Unit) -> Option<String> {
    with_proof(annotated, unit, |proof, _, sources| proof.smt_script(sources))
}

/// The program without the checks that are proved, or with a test of each proof.
pub fn proved_module(annotated: &Annotated, unit: &mut Unit) -> Option<ssa::Module> {
    let proved = with_proof(annotated, unit, |proof, _, _| proof.proved())?;
    let mut module = ssa::build(&annotated.program);
    if unit.options.audit {
        proved.audit_in(&mut module);
    } else {
        proved.remove_from(&mut module);
    }
    Some(module)
}
