//! The driver of cairn: the command line, files, the terminal, the linker and the table of languages.

mod cli;
mod commands;
mod deadline;
mod engines;
mod failure;
mod files;
mod input;
mod languages;
mod link;
mod machine;
mod progress;
mod proving;
mod report;
mod safety;
mod signals;
mod threads;
mod unit;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use crate::cli::Cli;
use crate::report::Reporter;

/// Does what the `cairn` executable does with these arguments, of which the first is its own name.
///
/// It uses the process's standard streams, and sets up rayon's global pool with the large stacks that
/// the compiler needs, so call it before any other use of rayon. `run --timeout` ends the process when the time is up.
pub fn command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    signals::survive_large_files();
    let status = match parse(&arguments) {
        Ok(cli) => {
            let reporter = Reporter::new(cli.style);
            threads::on_large_stacks(|| commands::perform(&cli.command, &reporter))
                .unwrap_or_else(|failure| reporter.fail(failure))
        }
        Err(error) => Reporter::new(cli::Style::guess(&arguments)).explain_usage(&error),
    };
    ExitCode::from(status as u8)
}

/// Options may follow the file only where they cannot be the program's own arguments.
fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let cli = Cli::try_parse_from(arguments)?;
    let language = cli.invocation().and_then(|call| {
        let input = input::Input::new(call.file_and_arguments().0, &call.options);
        languages::choose(call.options.lang.as_deref(), &input).ok()
    });
    if language.is_some_and(|language| language.late_options) {
        Cli::with_late_options(arguments)
    } else {
        Ok(cli)
    }
}
