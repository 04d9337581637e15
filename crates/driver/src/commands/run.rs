//! `cairn run`: compiles a program and runs it in this process.

use std::ffi::OsString;
use std::iter;
use std::path::Path;

use cairn_diagnostics::Diagnostic;
use cairn_runtime::{Console, Outcome, Settings};

use crate::cli::{Engine, Run};
use crate::failure::{self, Result, Status};
use crate::input::Input;
use crate::languages::Purpose;
use crate::report::Reporter;
use crate::unit::Unit;

pub fn perform(run: &Run, reporter: &Reporter) -> Result<Status> {
    let (file, arguments) = file_and_arguments(run);
    let input = Input::new(file, &run.options);
    let arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned());
    let settings = Settings::from_environment(iter::once(input.name()).chain(arguments).collect())
        .map_err(|message| Diagnostic::error(failure::BAD_USAGE, message))?;

    let mut unit = Unit::load(&input, &run.options)?;
    unit.language.lowering_for(Purpose::Run)?;
    unit.language.require_engine(run.engine)?;
    let outcome = match run.engine {
        Engine::Native => {
            let module = super::module(Purpose::Run, &mut unit, reporter)?;
            let compiled = cairn_native::compile(&module, &unit.sources, super::for_this_machine(&unit))?;
            compiled.run(&mut Console::standard(), &settings)
        }
    };
    Ok(match outcome {
        Outcome::Finished | Outcome::OutputClosed => Status::Success,
        Outcome::Refused(refusal) => {
            return Err(Diagnostic::error(failure::BAD_USAGE, refusal.message).into());
        }
        Outcome::Failed(error) => {
            reporter.run_error(&error, &unit.sources);
            Status::RunError
        }
    })
}

/// A `--` straight after the file is the customary separator, not an argument.
fn file_and_arguments(run: &Run) -> (Option<&Path>, &[OsString]) {
    match run.words.as_slice() {
        arguments if run.options.text.is_some() => (None, arguments),
        [file, separator, arguments @ ..] if separator == "--" => (Some(Path::new(file)), arguments),
        [file, arguments @ ..] => (Some(Path::new(file)), arguments),
        [] => (None, &[]),
    }
}
