//! FUN, the functional language of the semantics course, with its polymorphic extension.

use cairn_fun::{Checked, Halt, Limits, Strategy};
use cairn_runtime::Outcome;

use super::{Language, Lowered};
use crate::cli::{Engine, Stage};
use crate::engines::{Ending, Job, to_standard_output};
use crate::failure::Result;
use crate::machine;
use crate::report::Reporter;
use crate::unit::Unit;

pub const FUN: Language = Language {
    name: "fun",
    extensions: &["fun"],
    lexicon: &cairn_syntax::Lexicon::COMMON,
    check: |unit| check(unit).map(drop),
    index: Some(|unit, _| Some(check(unit)?.index())),
    verify: None,
    annotated: None,
    stages: &[
        (Stage::Tokens, |unit| unit.absorb(cairn_fun::emit_tokens(&unit.sources, unit.root))),
        (Stage::Ast, |unit| unit.absorb(cairn_fun::emit_ast(&unit.sources, unit.root))),
        (Stage::Types, |unit| Some(check(unit)?.emit_types())),
    ],
    derivation: Some(|unit, format| Some(check(unit)?.emit_derivation(format))),
    lower: Some(|unit, _| Some(Lowered::Program(runnable(unit)?.lower(strategy(unit))))),
    interpreters: &[(Engine::Css, machine::interpret), (Engine::BigStep, evaluate)],
    late_options: true,
};

fn strategy(unit: &Unit) -> Strategy {
    if unit.options.lazy { Strategy::Lazy } else { Strategy::Eager }
}

fn check(unit: &mut Unit) -> Option<Checked> {
    let context = unit
        .options
        .context
        .as_ref()
        .map(|text| unit.files.add(&mut unit.sources, "<context>".to_owned(), Some(text.as_bytes())));
    let (context, fault) = context.unzip();
    unit.diagnostics.extend(fault.flatten());
    unit.absorb(cairn_fun::check_after(&unit.sources, unit.earlier, unit.root, context))
}

fn runnable(unit: &mut Unit) -> Option<Checked> {
    let checked = check(unit)?;
    let missing = checked.missing_expression();
    unit.absorb((missing.is_none().then_some(checked), Vec::from_iter(missing)))
}

fn evaluate(unit: &mut Unit, job: &Job, reporter: &Reporter) -> Result<Ending> {
    let checked = unit.require(reporter, runnable)?;
    let limits = Limits { steps: job.max_steps, max_heap: job.settings.max_heap };
    to_standard_output(job, |out| match checked.run(strategy(unit), limits, out, job.trace) {
        Ok(()) => Ok(Ending::Ended(Outcome::Finished)),
        Err(Halt::Fault(fault, span)) => Ok(Ending::failed_at(fault, span, &unit.sources)),
        Err(Halt::OutOfSteps) => Ok(Ending::OutOfSteps),
        Err(Halt::Output(error)) => Err(error),
    })
}
