//! FUN, the functional language of the semantics course, with its polymorphic extension.

use cairn_fun::{Checked, Copies, Strategy};
use cairn_syntax::Lexicon;

use super::listings;
use crate::job::{self, Ending, Interpreter};
use crate::language::{Language, Tree};
use crate::options::{Engine, Flag, Stage};
use crate::unit::Unit;

pub const FUN: Language = Language {
    late_options: true,
    flags: &[Flag::Lazy, Flag::Context],
    index: Some(|unit| Some(check(unit)?.index())),
    typings: Some(|unit| Some(check(unit)?.types())),
    stages: &[
        listings::tokens!(fun),
        listings::ast!(fun),
        (Stage::Types, |unit| Some(check(unit)?.types().to_string())),
    ],
    derivation: Some(|unit, format| Some(check(unit)?.derivation(format))),
    lower: Some(|unit, _| lower(unit)),
    interpreters: &[(Engine::BigStep, evaluator)],
    ..Language::checked_by("fun", &["fun"], &Lexicon::COMMON, |unit| check(unit).map(drop))
};

fn strategy(unit: &Unit) -> Strategy {
    if unit.options.lazy { Strategy::Lazy } else { Strategy::Eager }
}

fn check(unit: &mut Unit) -> Option<Checked> {
    let mut context = None;
    if let Some(text) = &unit.options.context {
        let (file, fault) = unit.reader.add(&mut unit.sources, "<context>".to_owned(), Some(text.as_bytes()));
        unit.diagnostics.extend(fault);
        context = Some(file);
    }
    unit.absorb(cairn_fun::check_after(&unit.sources, unit.earlier, unit.root, context))
}

fn runnable(unit: &mut Unit) -> Option<Checked> {
    let checked = check(unit)?;
    let Some(error) = checked.missing_expression() else { return Some(checked) };
    unit.diagnostics.push(error);
    None
}

fn lower(unit: &mut Unit) -> Option<Tree> {
    let copies = if unit.options.as_written { Copies::One } else { Copies::Specialised };
    Some(Tree::Program(runnable(unit)?.lower(strategy(unit), copies)))
}

fn evaluator(unit: &mut Unit) -> Option<Interpreter> {
    let checked = runnable(unit)?;
    let strategy = strategy(unit);
    Some(Box::new(move |_, sources, job| {
        let ran = checked.run(strategy, job.settings.limits, job.output, job.trace);
        job.output.flush()?;
        ran.map_or_else(|halt| job::halted(halt, sources), |()| Ok(Ending::Finished))
    }))
}
