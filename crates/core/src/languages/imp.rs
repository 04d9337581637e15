//! IMP, the imperative language of the semantics course.

use cairn_diagnostics::Label;
use cairn_imp::{Checked, Semantics};
use cairn_ir::contract::Annotated;
use cairn_syntax::Lexicon;

use super::listings;
use crate::job::{self, Ending, Interpreter};
use crate::language::{Language, Tree};
use crate::options::{Engine, Flag, Stage};
use crate::safety;
use crate::unit::Unit;

pub const IMP: Language = Language {
    late_options: true,
    flags: &[Flag::Prove, Flag::Audit],
    index: Some(|unit| Some(check(unit)?.index())),
    typings: Some(|unit| Some(check(unit)?.types())),
    verify: Some(|unit| safety::verify(&annotated(unit)?, unit)),
    annotated: Some(|unit, _| annotated(unit)),
    stages: &[
        listings::tokens!(imp),
        listings::ast!(imp),
        (Stage::Types, |unit| Some(check(unit)?.types().to_string())),
        (Stage::Constraints, |unit| Some(safety::constraints(&annotated(unit)?, unit))),
        (Stage::Smt, |unit| safety::smt(&annotated(unit)?, unit)),
    ],
    derivation: Some(|unit, format| Some(check(unit)?.derivation(format))),
    lower: Some(|unit, _| Some(Tree::Script(check(unit)?.lower()))),
    interpreters: &[
        (Engine::SmallStep, |unit| Some(interpreter(check(unit)?, Semantics::Transitions))),
        (Engine::BigStep, |unit| Some(interpreter(check(unit)?, Semantics::Evaluation))),
    ],
    ..Language::checked_by("imp", &["imp"], &Lexicon::COMMON, |unit| check(unit).map(drop))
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

fn annotated(unit: &mut Unit) -> Option<Annotated> {
    Some(check(unit)?.lower().into_program().into())
}

fn interpreter(checked: Checked, semantics: Semantics) -> Interpreter {
    Box::new(move |_, sources, job| {
        let trace = job.trace.map(|format| (&mut *job.output as _, format));
        let ran = checked.run(semantics, &job.settings.arguments[1..], job.settings.limits, trace);
        if let Ok(terminal) = &ran
            && job.trace.is_none()
        {
            write!(job.output, "{terminal}")?;
        }
        job.output.flush()?;
        ran.map_or_else(|halt| job::halted(halt, sources), |_| Ok(Ending::Finished))
    })
}
