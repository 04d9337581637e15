//! Eta, Xi, its older name, and Rho, which adds records.

use std::path::Path;

use cairn_eta::{Checked, Dialect, Entry, FileKind};
use cairn_ir::contract::Annotated;
use cairn_syntax::Lexicon;
use cairn_syntax::eta as syntax;

use super::listings;
use crate::language::{Language, Tree, Working};
use crate::options::{Flag, Purpose, Stage};
use crate::safety;
use crate::unit::Unit;

/// The dialects differ only in the value that their steps pass on.
macro_rules! language {
    ($name:literal, $extensions:expr, $dialect:expr) => {
        Language {
            family: Some("eta"),
            flags: &[Flag::Prove, Flag::Audit],
            index: Some(|unit| {
                let kind = kind(unit);
                let indexed =
                    cairn_eta::index(&mut unit.sources, unit.root, $dialect, kind, &mut unit.reader);
                unit.absorb(indexed)
            }),
            verify: Some(|unit| safety::verify(&annotated(unit, $dialect, Purpose::Emit)?, unit)),
            annotated: Some(|unit, purpose| annotated(unit, $dialect, purpose)),
            claim_keywords: Some(&["exists", "forall", "old"]),
            classes: listings::classes!(eta, $dialect),
            stages: &[
                listings::tokens!(eta, $dialect),
                (Stage::Ast, |unit| Some(parse(unit, $dialect)?.to_string())),
                (Stage::Types, |unit| Some(check(unit, $dialect)?.types())),
                (Stage::Constraints, |unit| {
                    Some(safety::constraints(&annotated(unit, $dialect, Purpose::Emit)?, unit))
                }),
                (Stage::Smt, |unit| safety::smt(&annotated(unit, $dialect, Purpose::Emit)?, unit)),
            ],
            workings: &[(Stage::Derivation, |unit, format| {
                Some(Working::Trees(check(unit, $dialect)?.derivation(&unit.sources, format)))
            })],
            lower: Some(|unit, purpose| lower(unit, $dialect, purpose)),
            ..Language::checked_by($name, $extensions, &Lexicon::ETA, |unit| check(unit, $dialect).map(drop))
        }
    };
}

pub const ETA: Language = language!("eta", &["eta", "eti"], Dialect::Eta);
pub const XI: Language = language!("xi", &["xi", "ixi"], Dialect::Xi);
pub const RHO: Language = language!("rho", &["rh", "ri"], Dialect::Rho);

/// `None` for a language that is not of this family.
pub fn dialect(language: &Language) -> Option<Dialect> {
    [(ETA.name, Dialect::Eta), (XI.name, Dialect::Xi), (RHO.name, Dialect::Rho)]
        .into_iter()
        .find(|(name, _)| *name == language.name)
        .map(|(_, dialect)| dialect)
}

pub fn kind(unit: &Unit) -> FileKind {
    let extension = unit.reader.path(unit.root).and_then(Path::extension).unwrap_or_default();
    let is_interface = ["eti", "ixi", "ri"].iter().any(|interface| extension.eq_ignore_ascii_case(interface));
    if is_interface { FileKind::Interface } else { FileKind::Program }
}

pub fn parse(unit: &mut Unit, dialect: Dialect) -> Option<syntax::ast::File> {
    let parsed = syntax::parse(unit.root, unit.text(), dialect, kind(unit));
    unit.absorb(parsed.strict())
}

fn check(unit: &mut Unit, dialect: Dialect) -> Option<Checked> {
    let kind = kind(unit);
    let checked = cairn_eta::check(&mut unit.sources, unit.root, dialect, kind, &mut unit.reader);
    unit.absorb(checked)
}

fn entry(purpose: Purpose) -> Entry {
    if purpose == Purpose::Emit { Entry::Optional } else { Entry::Required }
}

fn lower(unit: &mut Unit, dialect: Dialect, purpose: Purpose) -> Option<Tree> {
    let checked = check(unit, dialect)?;
    let lowered = checked.lower(&mut unit.sources, entry(purpose), &mut unit.reader);
    unit.absorb(lowered).map(Tree::Program)
}

fn annotated(unit: &mut Unit, dialect: Dialect, purpose: Purpose) -> Option<Annotated> {
    let checked = check(unit, dialect)?;
    let lowered = checked.lower_annotated(&mut unit.sources, entry(purpose), &mut unit.reader);
    unit.absorb(lowered)
}
