//! Joins the core to the optimiser and the native back end, so that a program can run on any engine.

use cairn_core::{
    Engine, Files, Host, Job, Language, Locations, Lowered, Prepared, Purpose, Report, Request, RunFailure,
    Status, codes,
};
use cairn_diagnostics::Diagnostic;
use cairn_runtime::Settings;

use crate::back_end::{self, Compiled};

/// How hard the optimiser works.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Level {
    /// `-O0`.
    None,
    #[default]
    Full,
}

pub fn default_engine(language: &Language) -> Engine {
    if back_end::IS_DEFAULT && language.has_engine(Engine::Native) { Engine::Native } else { Engine::Css }
}

/// The settings that the environment gives to a run with these arguments.
pub fn settings(request: &Request, arguments: Vec<String>) -> Result<Settings, Diagnostic> {
    Settings::from_environment([vec![request.input.name()], arguments].concat())
        .map_err(|message| Diagnostic::error(codes::BAD_USAGE, message))
}

/// Takes a program as far as the code that the native back end starts from.
pub fn optimised(host: &dyn Host, request: &Request, purpose: Purpose, level: Level) -> Report<Lowered> {
    let mut report = cairn_core::lower(host, request, purpose);
    if let Some(Lowered { module, .. }) = &mut report.value {
        match level {
            Level::Full => cairn_opt::optimise(module),
            Level::None => cairn_opt::split_long_functions(module),
        }
    }
    report
}

/// A program that is ready to run.
pub enum Runnable {
    Native(Box<Compiled>, Locations),
    Stepping(Prepared),
}

pub fn prepare(host: &dyn Host, request: &Request, engine: Engine, level: Level) -> Report<Runnable> {
    if let Err(error) = request.language.require_engine(engine) {
        return error.into();
    } else if engine != Engine::Native {
        return cairn_core::prepare(host, request, engine).map(Runnable::Stepping);
    }
    let Report { value, mut status, mut diagnostics, files } = optimised(host, request, Purpose::Run, level);
    let mut runnable = None;
    if let Some(Lowered { module, locations }) = value {
        match back_end::compile(&module, &files.sources) {
            Ok(compiled) => runnable = Some(Runnable::Native(Box::new(compiled), locations)),
            Err(error) => {
                diagnostics.push(error);
                status = Status::Usage;
            }
        }
    }
    Report { value: runnable, status, diagnostics, files }
}

impl Runnable {
    /// `files` are those of the report that it came in.
    pub fn run(&self, host: &dyn Host, files: &Files, job: &mut Job) -> Result<(), RunFailure> {
        match self {
            Runnable::Stepping(prepared) => cairn_core::interpret(host, prepared, files, job),
            Runnable::Native(compiled, locations) => {
                let (settings, mut console) = job.console();
                let ending = compiled.run(&mut console, settings);
                drop(console);
                locations.judge(ending.widen(), job)
            }
        }
    }
}
