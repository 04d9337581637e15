//! IMP, the imperative language of the semantics course.

use cairn_diagnostics::{Label, Sources};
use cairn_imp::{Checked, Halt, Limits, Semantics};
use cairn_runtime::Outcome;

use super::{Language, Lowered};
use crate::cli::{Engine, Stage};
use crate::engines::{Ending, Job, to_standard_output};
use crate::failure::Result;
use crate::report::Reporter;
use crate::unit::Unit;
use crate::{machine, safety};

pub const IMP: Language = Language {
    name: "imp",
    extensions: &["imp"],
    lexicon: &cairn_syntax::Lexicon::COMMON,
    check: |unit| check(unit).map(drop),
    index: Some(|unit, _| Some(check(unit)?.index())),
    verify: Some(safety::verify),
    annotated: Some(|unit, _| Some(check(unit)?.lower().into_program().into())),
    stages: &[
        (Stage::Tokens, |unit| unit.absorb(cairn_imp::emit_tokens(&unit.sources, unit.root))),
        (Stage::Ast, |unit| unit.absorb(cairn_imp::emit_ast(&unit.sources, unit.root))),
        (Stage::Types, |unit| Some(check(unit)?.emit_types())),
        (Stage::Constraints, safety::constraints),
        (Stage::Smt, safety::smt),
    ],
    derivation: Some(|unit, format| Some(check(unit)?.emit_derivation(format))),
    lower: Some(|unit, _| Some(Lowered::Script(check(unit)?.lower()))),
    interpreters: &[
        (Engine::Css, machine::interpret),
        (Engine::SmallStep, |unit, job, reporter| interpret(Semantics::Transitions, unit, job, reporter)),
        (Engine::BigStep, |unit, job, reporter| interpret(Semantics::Evaluation, unit, job, reporter)),
    ],
    late_options: true,
};

fn check(unit: &mut Unit) -> Option<Checked> {
    let checked = unit.absorb(cairn_imp::check_after(&unit.sources, unit.earlier, unit.root))?;
    for (name, location) in checked.locations() {
        let label = match location.unset_read {
            Some(span) => Label { span, message: format!("read here, as `{}`", location.ty) },
            None => Label { span: location.typed_at, message: format!("this has type `{}`", location.ty) },
        };
        unit.location_labels.insert(name.to_owned(), label);
    }
    Some(checked)
}

fn interpret(semantics: Semantics, unit: &mut Unit, job: &Job, reporter: &Reporter) -> Result<Ending> {
    let checked = unit.require(reporter, check)?;
    let limits = Limits { steps: job.max_steps, max_heap: job.settings.max_heap };
    to_standard_output(job, |out| {
        let trace = job.trace.map(|format| (&mut *out as _, format));
        match checked.run(semantics, &job.settings.arguments[1..], limits, trace) {
            Ok(terminal) if job.trace.is_none() => write!(out, "{terminal}")?,
            Ok(_) => {}
            Err(halt) => return ending(halt, &unit.sources),
        }
        Ok(Ending::Ended(Outcome::Finished))
    })
}

fn ending(halt: Halt, sources: &Sources) -> std::io::Result<Ending> {
    Ok(match halt {
        Halt::Refused(refusal) => Ending::Ended(Outcome::Refused(refusal)),
        Halt::Fault(fault, span) => Ending::failed_at(fault, span, sources),
        Halt::OutOfSteps => Ending::OutOfSteps,
        Halt::Output(error) => return Err(error),
    })
}
