//! Vale, the language of verified assembly. It is verified and built into object files, not run.

use cairn_diagnostics::{Diagnostic, Index};
use cairn_logic::{QueryLimits, Tally};
use cairn_syntax::Lexicon;
use cairn_vale::{Checked, Expanded, Obligations};

use super::listings;
use crate::codes;
use crate::language::{Language, Working};
use crate::options::Stage;
use crate::proving::{conclude, with_prover};
use crate::unit::Unit;

pub const VALE: Language = Language {
    family: Some("vale"),
    index: Some(index),
    verify: Some(verify),
    assemble: Some(assemble),
    classes: listings::classes!(vale),
    stages: &[
        listings::tokens!(vale),
        listings::ast!(vale),
        (Stage::Types, |unit| Some(check(unit)?.types())),
        (Stage::Asm, assembly),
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
    prove(unit, &obligations)
}

fn expand(unit: &mut Unit) -> Option<Expanded> {
    let expanded = cairn_vale::expand(&mut unit.sources, unit.root, &mut unit.reader);
    unit.absorb(expanded)
}

fn assembly(unit: &mut Unit) -> Option<String> {
    let text = expand(unit)?.assembly(&unit.sources);
    unit.absorb(text)
}

fn assemble(unit: &mut Unit) -> Option<Vec<cairn_x64::Function>> {
    let program = expand(unit)?;
    if !program.is_for_x64() {
        let message =
            "the command `build` applies only to a Vale program that includes the built-in `x64.vaf`";
        let help = "a file named `x64.vaf` hides the built-in one; for a machine of your own, use `emit asm`";
        return unit.refuse(Diagnostic::error(codes::DOES_NOT_APPLY, message).help(help));
    }
    let functions = program.functions(&unit.sources);
    let functions = unit.absorb(functions)?;
    prove(unit, &program.obligations())?;
    Some(functions)
}

fn prove(unit: &mut Unit, obligations: &Obligations) -> Option<Tally> {
    let report =
        with_prover(unit, QueryLimits::default(), |prover, sources| obligations.verify(prover, sources))?;
    Some(conclude(unit, report))
}
