//! One module for each command, and the steps that they share.

mod build;
mod check;
mod completions;
mod emit;
mod etac;
mod explain;
mod run;

use cairn_diagnostics::Diagnostic;
use cairn_ir::ssa;

use crate::cli::{Command, Program, Stage};
use crate::failure::{self, Result, Status};
use crate::input::Input;
use crate::languages::Purpose;
use crate::report::Reporter;
use crate::safety;
use crate::unit::Unit;

pub fn perform(command: &Command, reporter: &Reporter) -> Result<Status> {
    require_closed(command)?;
    match command {
        Command::Check(check) => check::check(check, reporter),
        Command::Verify(verify) => check::verify(verify, reporter),
        Command::Run(run) => run::run(run, reporter),
        Command::Trace(trace) => run::trace(trace, reporter),
        Command::Build(build) => build::perform(build, reporter),
        Command::Emit(emit) => emit::perform(emit, reporter),
        Command::Etac { name, words } => etac::perform(name.unwrap_or("cairn etac"), words, reporter),
        Command::Repl(repl) => crate::repl::perform(repl, reporter),
        Command::Explain { code } => explain::perform(code.as_deref(), reporter),
        Command::Lsp(lsp) => crate::lsp::perform(lsp, reporter),
        Command::Completions { shell } => completions::perform(*shell, reporter),
    }
}

/// An open expression has a type, but no value and no code.
fn require_closed(command: &Command) -> Result<()> {
    let options = match command {
        Command::Run(run) => &run.invocation.options,
        Command::Trace(trace) => &trace.invocation.options,
        Command::Build(build) => &build.program.options,
        Command::Emit(emit) if !matches!(emit.stage, Stage::Types | Stage::Derivation) => {
            &emit.program.options
        }
        _ => return Ok(()),
    };
    let message = "`--context` applies only to `check`, `emit types` and `emit derivation`";
    if options.context.is_some() {
        Err(Diagnostic::error(failure::DOES_NOT_APPLY, message).into())
    } else {
        Ok(())
    }
}

fn load(Program { file, options }: &Program) -> Result<Unit<'_>> {
    Unit::load(&Input::new(file.as_deref(), options), options)
}

/// Takes a program as far as the code that the native back end starts from.
fn module(purpose: Purpose, unit: &mut Unit, reporter: &Reporter) -> Result<ssa::Module> {
    let lower = unit.language.lowering_for(purpose)?;
    unit.shows_progress = reporter.is_for_people();
    let mut module = if unit.options.prove || unit.options.audit {
        unit.require(reporter, |unit| safety::proved_module(unit, purpose))?
    } else {
        ssa::build(&unit.require(reporter, |unit| lower(unit, purpose))?.into_program())
    };
    if unit.options.optimise() {
        cairn_opt::optimise(&mut module);
    } else {
        cairn_opt::split_long_functions(&mut module);
    }
    Ok(module)
}
