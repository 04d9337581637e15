//! One module for each command, and the steps that they share.

mod build;
mod check;
mod emit;
mod run;

use cairn_ir::ssa;

use crate::cli::{Command, Program};
use crate::failure::{Result, Status};
use crate::input::Input;
use crate::languages::Purpose;
use crate::report::Reporter;
use crate::unit::Unit;

pub fn perform(command: &Command, reporter: &Reporter) -> Result<Status> {
    match command {
        Command::Check(check) => check::perform(check, reporter),
        Command::Run(run) => run::run(run, reporter),
        Command::Trace(trace) => run::trace(trace, reporter),
        Command::Build(build) => build::perform(build, reporter),
        Command::Emit(emit) => emit::perform(emit, reporter),
    }
}

fn load(Program { file, options }: &Program) -> Result<Unit<'_>> {
    Unit::load(&Input::new(file.as_deref(), options), options)
}

/// Takes a program as far as the code that the native back end starts from.
fn module(purpose: Purpose, unit: &mut Unit, reporter: &Reporter) -> Result<ssa::Module> {
    let lower = unit.language.lowering_for(purpose)?;
    let mut module = ssa::build(&unit.require(reporter, |unit| lower(unit, purpose))?.into_program());
    if unit.options.optimise() {
        cairn_opt::optimise(&mut module);
    }
    Ok(module)
}
