//! NanoJS, the subset of JavaScript with refinement types.

use cairn_derivation::Format;
use cairn_diagnostics::Index;
use cairn_logic::{QueryLimits, Tally};
use cairn_nanojs::{Checked, Refinements, Shown};
use cairn_syntax::Lexicon;

use super::listings;
use crate::language::{Language, Tree, Working};
use crate::options::{Flag, Purpose, Stage};
use crate::proving::{conclude, try_prover, with_prover};
use crate::unit::Unit;

pub const NANOJS: Language = Language {
    late_options: true,
    flags: &[Flag::NoVerify],
    index: Some(|unit| Some(check(unit)?.index(&unit.sources))),
    verify_and_index: Some(verify_and_index),
    verify: Some(|unit| verify(&check(unit)?, unit)),
    classes: listings::classes!(nanojs),
    stages: &[
        listings::tokens!(nanojs),
        listings::ast!(nanojs),
        (Stage::Ssa, |unit| Some(check(unit)?.ssa(&mut unit.sources))),
        (Stage::Anf, |unit| Some(check(unit)?.anf(&unit.sources))),
        (Stage::Types, signatures),
        (Stage::Constraints, constraints),
        (Stage::Smt, smt),
    ],
    workings: &[(Stage::Derivation, derivation), (Stage::Inference, inference)],
    lower: Some(lower),
    ..Language::checked_by("nanojs", &["js"], &Lexicon::NANOJS, |unit| check(unit).map(drop))
};

fn check(unit: &mut Unit) -> Option<Checked> {
    let checked = cairn_nanojs::check(&mut unit.sources, unit.root);
    unit.absorb(checked)
}

fn verify_and_index(unit: &mut Unit) -> Option<(Tally, Index)> {
    let checked = check(unit)?;
    let (report, index) = with_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.verify_and_index(prover, sources)
    })?;
    Some((conclude(unit, report), index))
}

fn signatures(unit: &mut Unit) -> Option<String> {
    let checked = check(unit)?;
    with_prover(unit, QueryLimits::default(), |prover, _| checked.types(prover))
}

/// With a solver, the listing also shows the solution.
fn constraints(unit: &mut Unit) -> Option<String> {
    let checked = check(unit)?;
    let solved = try_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.working().listing(Some(prover), sources)
    });
    Some(solved.unwrap_or_else(|_| checked.working().listing(None, &unit.sources)))
}

/// With no solver, the implications are marked as unchecked.
fn derivation(unit: &mut Unit, format: Format) -> Option<Working> {
    let checked = check(unit)?;
    let solved = try_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.working().derivation(Some(prover), sources, format)
    });
    let shown = solved.unwrap_or_else(|_| checked.working().derivation(None, &unit.sources, format));
    Some(Working::Trees(reported(unit, shown)))
}

fn inference(unit: &mut Unit, format: Format) -> Option<Working> {
    let checked = check(unit)?;
    let shown = with_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.working().inference(prover, sources, format)
    })?;
    Some(Working::Document(reported(unit, shown)))
}

/// What is not proved is an error, as it is for `verify`.
fn reported(unit: &mut Unit, Shown { text, report }: Shown) -> String {
    if let Some(report) = report {
        conclude(unit, report);
    }
    text
}

fn smt(unit: &mut Unit) -> Option<String> {
    let checked = check(unit)?;
    with_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.constraints().smt_script(prover, sources)
    })
}

fn verify(checked: &Checked, unit: &mut Unit) -> Option<Tally> {
    let report = with_prover(unit, QueryLimits::default(), |prover, sources| {
        checked.constraints().verify(prover, sources)
    })?;
    Some(conclude(unit, report))
}

fn lower(unit: &mut Unit, purpose: Purpose) -> Option<Tree> {
    let checked = check(unit)?;
    let refinements = if unit.options.no_verify { Refinements::Tested } else { Refinements::Proved };
    if refinements == Refinements::Proved && purpose != Purpose::Emit {
        verify(&checked, unit)?;
        if unit.has_errors() {
            return None;
        }
    }
    unit.absorb(checked.lower(&unit.sources, refinements)).map(Tree::Program)
}
