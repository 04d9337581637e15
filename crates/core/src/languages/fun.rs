//! FUN, the functional language of the semantics course, with its polymorphic extension.

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnosed, Diagnostic};
use cairn_fun::{Checked, Copies, Polymorphism, Resolved, Semantics, Strategy, codes};
use cairn_syntax::Lexicon;

use super::listings;
use crate::job::{self, Ending, Interpreter};
use crate::language::{Language, Tree, Working};
use crate::options::{Engine, Flag, Stage};
use crate::unit::Unit;

pub const FUN: Language = Language {
    late_options: true,
    flags: &[Flag::Lazy, Flag::Context, Flag::Mono, Flag::Unchecked],
    index: Some(|unit| Some(check(unit)?.index())),
    typings: Some(|unit| Some(check(unit)?.types())),
    classes: listings::classes!(fun),
    stages: &[
        listings::tokens!(fun),
        listings::ast!(fun),
        (Stage::Types, |unit| Some(check(unit)?.types().to_string())),
    ],
    workings: &[
        (Stage::Tree, tree),
        (Stage::Derivation, |unit, format| Some(Working::Trees(check(unit)?.derivation(format)))),
        (Stage::Inference, inference),
    ],
    lower: Some(|unit, _| lower(unit)),
    interpreters: &[
        (Engine::SmallStep, |unit| interpreter(unit, Semantics::Transitions)),
        (Engine::BigStep, |unit| interpreter(unit, Semantics::Evaluation)),
    ],
    ..Language::checked_by("fun", &["fun"], &Lexicon::COMMON, |unit| check(unit).map(drop))
};

fn strategy(unit: &Unit) -> Strategy {
    if unit.options.lazy { Strategy::Lazy } else { Strategy::Eager }
}

fn polymorphism(unit: &Unit) -> Polymorphism {
    if unit.options.mono { Polymorphism::Forbidden } else { Polymorphism::Allowed }
}

fn read(unit: &mut Unit) -> Diagnosed<Resolved> {
    let mut context = None;
    if let Some(text) = &unit.options.context {
        let (file, fault) = unit.reader.add(&mut unit.sources, "<context>".to_owned(), Some(text.as_bytes()));
        unit.diagnostics.extend(fault);
        context = Some(file);
    }
    cairn_fun::read(&unit.sources, unit.earlier, unit.root, context)
}

fn check(unit: &mut Unit) -> Option<Checked> {
    let Diagnosed { value, diagnostics } = read(unit);
    let checked = match value {
        Some(resolved) => resolved.check(polymorphism(unit), diagnostics),
        None => Diagnosed::failed(diagnostics),
    };
    unit.absorb(checked).filter(|_| !unit.has_errors())
}

fn tree(unit: &mut Unit, format: Format) -> Option<Working> {
    let file = unit.absorb(cairn_syntax::fun::parse(unit.root, unit.text()).strict())?;
    Some(Working::Trees(cairn_fun::tree(&file, format)))
}

/// Φ fails at an unknown name, and a run gets stuck there. Neither has a rule for any other fault of scope.
fn is_beyond_the_rules(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error() && diagnostic.code != codes::UNKNOWN_NAME
}

fn inference(unit: &mut Unit, format: Format) -> Option<Working> {
    let Diagnosed { value, diagnostics } = read(unit);
    let Some(resolved) = value.filter(|_| !diagnostics.iter().any(is_beyond_the_rules)) else {
        unit.diagnostics.extend(diagnostics);
        return None;
    };
    let trees = resolved.inference(polymorphism(unit), format);
    unit.absorb(resolved.check(polymorphism(unit), diagnostics));
    Some(Working::Trees(trees))
}

/// Refuses a program that has nothing to run.
fn require_runnable(program: &Resolved, unit: &mut Unit) -> Option<()> {
    let Some(error) = program.obstacle_to_running() else { return Some(()) };
    unit.diagnostics.push(error);
    None
}

fn lower(unit: &mut Unit) -> Option<Tree> {
    let copies = if unit.options.as_written { Copies::One } else { Copies::Specialised };
    let checked = check(unit)?;
    require_runnable(&checked, unit)?;
    Some(Tree::Program(checked.lower(strategy(unit), copies)))
}

fn interpreter(unit: &mut Unit, semantics: Semantics) -> Option<Interpreter> {
    let program = if unit.options.unchecked {
        let mut read = read(unit);
        read.diagnostics.retain(|it| !it.is_error() || is_beyond_the_rules(it));
        unit.absorb(read).filter(|_| !unit.has_errors())?
    } else {
        check(unit)?.into()
    };
    require_runnable(&program, unit)?;
    let strategy = strategy(unit);
    Some(Box::new(move |_, sources, job| {
        let ran = program.run(semantics, strategy, job.settings.limits, job.output, job.trace);
        job.output.flush()?;
        ran.map_or_else(|halt| job::halted(halt, sources), |()| Ok(Ending::Finished))
    }))
}
