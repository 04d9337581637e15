//! Vale, the language of verified assembly. It is checked and verified, not run.

use cairn_diagnostics::Index;
use cairn_logic::{QueryLimits, Tally};
use cairn_syntax::Lexicon;
use cairn_vale::Checked;

use super::listings;
use crate::language::{Language, Working};
use crate::options::Stage;
use crate::proving::{conclude, with_prover};
use crate::unit::Unit;

pub const VALE: Language = Language {
    family: Some("vale"),
    index: Some(index),
    verify: Some(verify),
    classes: listings::classes!(vale),
    stages: &[
        listings::tokens!(vale),
        listings::ast!(vale),
        (Stage::Types, |unit| Some(check(unit)?.types())),
        (Stage::Constraints, |unit| Some(check(unit)?.obligations().listing(&unit.sources))),
        (Stage::Smt, |unit| Some(check(unit)?.obligations().smt_script(&unit.sources))),
    ],
    workings: &[(Stage::Derivation, |unit, format| {
        Some(Working::Trees(check(unit)?.derivation(&unit.sources, format)))
    })],
    ..Language::checked_by("vale", &["vaf"], &Lexicon::VALE, |unit| check(unit).map(drop))
};

fn check(unit: &mut Unit) -> Option<Checked> {
    let checked = cairn_vale::check(&mut unit.sources, unit.root, &mut unit.reader);
    unit.absorb(checked)
}

fn index(unit: &mut Unit) -> Option<Index> {
    let indexed = cairn_vale::index(&mut unit.sources, unit.root, &mut unit.reader);
    unit.absorb(indexed)
}

fn verify(unit: &mut Unit) -> Option<Tally> {
    let obligations = check(unit)?.obligations();
    let report =
        with_prover(unit, QueryLimits::default(), |prover, sources| obligations.verify(prover, sources))?;
    Some(conclude(unit, report))
}
