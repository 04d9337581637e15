//! IMP, the imperative language of the semantics course.

use std::io;

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnostic, Label, Sources, Span};
use cairn_imp::{Checked, Semantics, Starts, Terminal, Unchecked};
use cairn_ir::contract::Annotated;
use cairn_logic::Budgeted;
use cairn_runtime::Halt;
use cairn_syntax::Lexicon;

use super::listings;
use crate::job::{self, Ending, Interpreter, Job};
use crate::language::{Language, Tree, Working};
use crate::options::{Engine, Flag, Stage};
use crate::proving::conclude as conclude_proof;
use crate::safety;
use crate::unit::Unit;

/// What the implications of one Hoare proof may cost the solver.
const HOARE_BUDGET: u64 = 30_000_000;

pub const IMP: Language = Language {
    late_options: true,
    flags: &[Flag::Prove, Flag::Audit, Flag::Unchecked],
    index: Some(|unit| Some(check(unit)?.index(&unit.sources))),
    typings: Some(|unit| Some(check(unit)?.types())),
    verify: Some(|unit| safety::verify(&annotated(unit, Starts::Required)?, unit)),
    annotated: Some(|unit, _| annotated(unit, Starts::Any)),
    claim_keywords: Some(&["old"]),
    classes: listings::classes!(imp),
    stages: &[
        listings::tokens!(imp),
        listings::ast!(imp),
        (Stage::Types, |unit| Some(check(unit)?.types().to_string())),
        (Stage::Constraints, |unit| Some(safety::constraints(&annotated(unit, Starts::Required)?, unit))),
        (Stage::Smt, |unit| safety::smt(&annotated(unit, Starts::Required)?, unit)),
    ],
    workings: &[
        (Stage::Tree, |unit, format| Some(Working::Trees(read(unit)?.0.tree(format)))),
        (Stage::Derivation, |unit, format| Some(Working::Trees(check(unit)?.derivation(format)))),
        (Stage::Hoare, hoare),
        (Stage::Inference, inference),
    ],
    lower: Some(|unit, _| Some(Tree::Script(check(unit)?.lower()))),
    interpreters: &[
        (Engine::SmallStep, |unit| interpreter(unit, Semantics::Transitions)),
        (Engine::BigStep, |unit| interpreter(unit, Semantics::Evaluation)),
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

fn annotated(unit: &mut Unit, starts: Starts) -> Option<Annotated> {
    let specified = check(unit)?.specified(&unit.sources, starts);
    Some(unit.absorb(specified)?.lower())
}

/// The tree comes with the errors that `verify` finds, which say more than its own.
fn hoare(unit: &mut Unit, format: Format) -> Option<Working> {
    let (annotated, earlier, root) = (annotated(unit, Starts::Required)?, unit.earlier, unit.root);
    let (report, tree) = safety::with_proof(&annotated, unit, |proof, prover, sources| {
        // A syntax tree cannot go to the solver's thread, so the program is read again there.
        let checked = cairn_imp::check_after(sources, earlier, root).value;
        let specified =
            checked.and_then(|it| it.specified(sources, Starts::Required).value).expect("it was read before");
        let facts = proof.loop_facts();
        let facts = |span| facts.get(&span).cloned().unwrap_or_default();
        (
            proof.report(prover, sources),
            specified.hoare(&facts, &mut Budgeted::new(prover, HOARE_BUDGET), format),
        )
    })?;
    conclude_proof(unit, report);
    if tree.value.is_none() || !unit.has_errors() {
        unit.diagnostics.extend(tree.diagnostics);
    }
    tree.value.map(Working::Trees)
}

/// The program and its type errors.
fn read(unit: &mut Unit) -> Option<(Unchecked, Vec<Diagnostic>)> {
    unit.absorb(cairn_imp::read(&unit.sources, unit.earlier, unit.root)).filter(|_| !unit.has_errors())
}

fn inference(unit: &mut Unit, format: Format) -> Option<Working> {
    let (program, type_errors) = read(unit)?;
    unit.diagnostics.extend(type_errors);
    Some(Working::Trees(program.inference(format)))
}

fn interpreter(unit: &mut Unit, semantics: Semantics) -> Option<Interpreter> {
    // The two kinds of program have a `run` of the same form.
    macro_rules! running {
        ($program:expr) => {{
            let program = $program;
            Box::new(move |_, sources, job| {
                let trace = job.trace.map(|format| (&mut *job.output as _, format));
                let ran = program.run(semantics, &job.settings.arguments[1..], job.settings.limits, trace);
                conclude(ran, sources, job)
            })
        }};
    }
    Some(if unit.options.unchecked { running!(read(unit)?.0) } else { running!(check(unit)?) })
}

fn conclude(ran: Result<Terminal, Halt<Span>>, sources: &Sources, job: &mut Job) -> io::Result<Ending> {
    if let Ok(terminal) = &ran
        && job.trace.is_none()
    {
        write!(job.output, "{terminal}")?;
    }
    job.output.flush()?;
    ran.map_or_else(|halt| job::halted(halt, sources), |_| Ok(Ending::Finished))
}
