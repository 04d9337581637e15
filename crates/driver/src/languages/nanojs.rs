//! NanoJS, the subset of JavaScript with refinement types.

use cairn_diagnostics::{Index, has_errors};
use cairn_logic::{Limits, Tally};
use cairn_nanojs::{Checked, Refinements};

use super::{Language, Lowered, Purpose};
use crate::cli::{Engine, Stage};
use crate::machine;
use crate::proving::{conclude, try_prover, with_prover};
use crate::unit::Unit;

pub const NANOJS: Language = Language {
    name: "nanojs",
    extensions: &["js"],
    lexicon: &cairn_syntax::Lexicon::NANOJS,
    check: |unit| check(unit).map(drop),
    index: Some(index),
    verify: Some(|unit| verify(&check(unit)?, unit)),
    annotated: None,
    stages: &[
        (Stage::Tokens, |unit| unit.absorb(cairn_nanojs::emit_tokens(&unit.sources, unit.root))),
        (Stage::Ast, |unit| unit.absorb(cairn_nanojs::emit_ast(&unit.sources, unit.root))),
        (Stage::Types, |unit| {
            let checked = check(unit)?;
            with_prover(unit, Limits::default(), |prover, _| checked.constraints().signatures(prover))
        }),
        (Stage::Constraints, |unit| {
            let checked = check(unit)?;
            let solved = try_prover(unit, Limits::default(), |prover, sources| {
                checked.constraints().listing(Some(prover), sources)
            });
            Some(solved.unwrap_or_else(|_| checked.constraints().listing(None, &unit.sources)))
        }),
        (Stage::Smt, |unit| {
            let checked = check(unit)?;
            with_prover(unit, Limits::default(), |prover, sources| {
                checked.constraints().smt_script(prover, sources)
            })
        }),
    ],
    derivation: None,
    lower: Some(lower),
    interpreters: &[(Engine::Css, machine::interpret)],
    late_options: true,
};

fn check(unit: &mut Unit) -> Option<Checked> {
    let answer = cairn_nanojs::check(&mut unit.sources, unit.root);
    unit.absorb(answer)
}

fn index(unit: &mut Unit, infers: bool) -> Option<Index> {
    let (checked, root) = (check(unit)?, unit.root);
    if infers {
        with_prover(unit, Limits::default(), |prover, _| checked.index(root, Some(prover)))
    } else {
        Some(checked.index(root, None))
    }
}

fn verify(checked: &Checked, unit: &mut Unit) -> Option<Tally> {
    let report = with_prover(unit, Limits::default(), |prover, sources| {
        checked.constraints().verify(prover, sources)
    })?;
    Some(conclude(unit, report))
}

fn lower(unit: &mut Unit, purpose: Purpose) -> Option<Lowered> {
    let checked = check(unit)?;
    let refinements = if unit.options.no_verify { Refinements::Tested } else { Refinements::Proved };
    if refinements == Refinements::Proved && purpose != Purpose::Emit {
        verify(&checked, unit).filter(|_| !has_errors(&unit.diagnostics))?;
    }
    checked
        .lower(unit.root, &unit.sources, refinements)
        .map(Lowered::Program)
        .map_err(|error| unit.diagnostics.push(error))
        .ok()
}
