//! The driver of cairn: the command line, files, the terminal, the linker and the table of languages.

mod cli;
mod commands;
mod failure;
mod files;
mod input;
mod languages;
mod link;
mod report;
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
/// the compiler needs, so call it before any other use of rayon.
pub fn command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let status = match Cli::try_parse_from(&arguments) {
        Ok(cli) => {
            let reporter = Reporter::new(cli.style);
            threads::on_large_stacks(|| commands::perform(&cli.command, &reporter))
                .unwrap_or_else(|failure| reporter.fail(failure))
        }
        Err(error) => Reporter::new(cli::Style::guess(&arguments)).explain_usage(&error),
    };
    ExitCode::from(status as u8)
}
