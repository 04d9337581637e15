//! cairn's table of languages, and all that can be done with a program short of native code.
//!
//! A [`Request`] goes in, and a [`Report`] comes out, with diagnostics as values. The core does no I/O: it sees
//! files, the clock, cancellation and the solver only through a [`Host`]. It never knows the command line, the
//! optimiser or the native back end. Start reading at [`check`], and then at a file of [`languages`].
//!
//! ```
//! use cairn_core::{Input, MemoryHost, Options, Request, Status, languages};
//!
//! let input = Input::text("a.imp", "x := T + 1");
//! let request = Request { language: languages::named("imp").unwrap(), input, options: Options::default() };
//! let report = cairn_core::check(&MemoryHost::default(), &request);
//! assert_eq!((report.status, report.diagnostics.len()), (Status::Rejected, 1));
//! ```
//!
//! Walks over a program are recursive, so callers provide a large stack.

#![warn(missing_docs)]

pub mod codes;
pub mod course;
mod explanations;
pub mod failure;
mod files;
mod host;
mod job;
mod language;
pub mod languages;
mod machine;
mod options;
mod output;
mod proving;
mod request;
mod safety;
mod unit;

pub use cairn_derivation::Format;
use cairn_derivation::page;
pub use cairn_diagnostics::Typings;
use cairn_diagnostics::{Diagnostic, Index};
pub use cairn_fun::Exercise;
use cairn_ir::ssa;

pub use self::explanations::Explanation;
pub use self::failure::Status;
pub use self::files::Files;
pub use self::host::{Buffers, Host, MemoryHost, Overlay, ReadError};
use self::job::Interpreter;
pub use self::job::{Ending, Job, Locations, RunFailure};
pub use self::language::Language;
use self::language::Working;
pub use self::options::{Choice, Engine, Input, Options, Purpose, Stage};
pub use self::output::LimitedOutput;
pub use self::proving::Proof;
pub use self::request::Request;
pub use self::unit::Report;
use self::unit::Unit;

/// Parses and type-checks a program.
pub fn check(host: &dyn Host, request: &Request) -> Report<()> {
    request.whole(host, request.language.check)
}

/// Checks a program and then proves it. There is a [`Proof`] even if some obligations are not proved.
pub fn verify(host: &dyn Host, request: &Request) -> Report<Proof> {
    let language = request.language;
    let Some(verify) = language.verify else { return language.refuse_command("verify").into() };
    request.partial(host, |unit| verify(unit).map(|tally| Proof { tally, language }))
}

/// Checks a program and indexes it for an editor. Some languages have an index in spite of errors.
pub fn index(host: &dyn Host, request: &Request) -> Report<Index> {
    let Language { index, check, .. } = *request.language;
    request.partial(host, |unit| match index {
        Some(index) => index(unit),
        None => check(unit).map(|()| Index::default()),
    })
}

/// Like [`verify`], with an index that also shows what the solver has inferred.
pub fn verify_and_index(host: &dyn Host, request: &Request) -> Report<(Option<Proof>, Index)> {
    let language = request.language;
    let (Some(verify), Some(index)) = (language.verify, language.index) else {
        return language.refuse_command("verify").into();
    };
    request.partial(host, |unit| {
        if let Some(both) = language.verify_and_index {
            return both(unit).map(|(tally, index)| (Some(Proof { tally, language }), index));
        }
        let index = index(unit)?;
        // Verifying checks again, and finds the same.
        unit.diagnostics.clear();
        Some((verify(unit).map(|tally| Proof { tally, language }), index))
    })
}

/// The types in an entry of the REPL.
pub fn typings(host: &dyn Host, request: &Request) -> Report<Typings> {
    let Some(typings) = request.language.typings else {
        return request.language.refuse_command("repl").into();
    };
    request.whole(host, typings)
}

/// Prints a program as one stage sees it. For a stage of the back end, see [`lower`].
///
/// The stage `inference` has a value in spite of type errors: the working up to the failure.
pub fn emit(host: &dyn Host, request: &Request, stage: Stage, format: Format) -> Report<String> {
    let language = request.language;
    if let Err(error) = require_emit(request, stage, format) {
        return error.into();
    }
    if let Some((_, show)) = language.workings.iter().find(|(own, _)| *own == stage) {
        return request.partial(host, |unit| match show(unit, format)? {
            Working::Trees(records) if format == Format::Html => {
                Some(page::around(&records, &unit.sources, unit.root))
            }
            Working::Trees(text) | Working::Document(text) => Some(text),
        });
    }
    request.whole(host, |unit| match language.stages.iter().find(|(own, _)| *own == stage) {
        Some((_, step)) => step(unit),
        None if stage == Stage::Css => Some(language.machine_code(unit, Purpose::Emit)?.to_string()),
        None => {
            let message = format!("the stage `{}` needs the native back end", stage.name());
            unit.refuse(Diagnostic::error(codes::NO_NATIVE_CODE, message))
        }
    })
}

/// Refuses a stage that does not go with the language, the format or the options.
pub fn require_emit(request: &Request, stage: Stage, format: Format) -> Result<(), Diagnostic> {
    if !matches!(stage, Stage::Types | Stage::Derivation | Stage::Inference) {
        require_closed(request)?;
    }
    if format != Format::Text && !stage.is_working() {
        let message = format!("the stage `{}` has no format but `text`", stage.name());
        let help = "`--format` applies to `emit derivation`, `emit inference`, `emit tree` and `trace`";
        return Err(Diagnostic::error(codes::DOES_NOT_APPLY, message).help(help));
    }
    request.language.require_stage(stage)
}

/// An open expression has a type, but no value and no code.
fn require_closed(request: &Request) -> Result<(), Diagnostic> {
    let message = "`--context` applies only to `check`, `emit types`, `emit derivation` and `emit inference`";
    if request.options.context.is_some() {
        Err(Diagnostic::error(codes::DOES_NOT_APPLY, message))
    } else {
        Ok(())
    }
}

/// Answers one of the slides' small calculations, whose text is that of a FUN request.
pub fn solve(host: &dyn Host, request: &Request, exercise: Exercise) -> Report<String> {
    request.whole(host, |unit| unit.absorb(exercise.solve(&unit.sources, unit.earlier, unit.root)))
}

/// A program as the optimiser and the native back end take it.
pub struct Lowered {
    /// Not yet optimised.
    pub module: ssa::Module,
    /// To judge how its run ends.
    pub locations: Locations,
}

/// Checks a whole program, proves it where the language or the options ask for that, and lowers it.
pub fn lower(host: &dyn Host, request: &Request, purpose: Purpose) -> Report<Lowered> {
    let Request { language, options, .. } = request;
    let lowering = language.lower.ok_or_else(|| language.refuse_command(purpose.name()));
    let lower = match require_closed(request).and(lowering) {
        Ok(lower) => lower,
        Err(error) => return error.into(),
    };
    request.whole(host, |unit| {
        let module = match language.annotated {
            Some(annotated) if options.prove || options.audit => {
                safety::proved_module(&annotated(unit, purpose)?, unit)?
            }
            _ => ssa::build(&lower(unit, purpose)?.into_program()),
        };
        Some(Lowered { module, locations: locations(unit) })
    })
}

/// Proves a program that is assembly code itself, and gives the functions for its object file.
pub fn assemble(host: &dyn Host, request: &Request) -> Report<Vec<cairn_x64::Function>> {
    match request.language.assemble {
        Some(assemble) => request.whole(host, assemble),
        None => request.language.refuse_command("build").into(),
    }
}

/// A checked program, ready for an engine that takes steps.
pub struct Prepared {
    interpreter: Interpreter,
    locations: Locations,
}

/// The first half of a run or a trace, so that a program's warnings can be shown before its output.
pub fn prepare(host: &dyn Host, request: &Request, engine: Engine) -> Report<Prepared> {
    if let Err(error) =
        require_closed(request).and_then(|()| request.language.require_stepping_engine(engine))
    {
        return error.into();
    }
    request.whole(host, |unit| {
        let interpreter = request.language.interpreter(engine, unit)?;
        Some(Prepared { interpreter, locations: locations(unit) })
    })
}

/// Runs or traces a program. `files` are those of the report that it came in.
pub fn interpret(
    host: &dyn Host,
    program: &Prepared,
    files: &Files,
    job: &mut Job,
) -> Result<(), RunFailure> {
    job::carry_out(&program.interpreter, &program.locations, host, files, job)
}

fn locations(unit: &mut Unit) -> Locations {
    Locations { labels: std::mem::take(&mut unit.location_labels), are_from_repl: unit.earlier.is_some() }
}
