//! Checks, proves, runs and traces programs in Eta, IMP, FUN, NanoJS and Vale. Start at [`Program`].
//!
//! ```
//! let program = cairn::Program::from_text("imp", "y := x * x").arguments(["x=7"]);
//! assert_eq!(program.check().status, 0);
//! assert_eq!(program.run().output, "x = 7\ny = 49\n");
//! ```

#![warn(missing_docs)]

mod api;
mod back_end;
mod cli;
mod commands;
mod engines;
mod lsp;
mod repl;
mod report;
mod running;
mod system;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use cairn_core::{Status, languages};
use cairn_diagnostics::Sources;

pub use crate::api::{Diagnostic, Outcome, Program};
use crate::cli::{Cli, Command};
use crate::report::Reporter;
use crate::system::{os, threads};

/// Does what the `cairn` executable does with these arguments, of which the first is its own name.
///
/// It uses the process's standard streams. `lsp`, `--timeout` and a lack of memory may end the process, and `repl` starts
/// the current executable for each entry.
pub fn command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    os::survive_large_files();
    let status = match parse(&arguments) {
        Ok(cli) => {
            let reporter = Reporter::new(cli.style);
            let shortage = || reporter.render(&threads::out_of_memory(), &Sources::new());
            cairn_runtime::os::explain_shortage(shortage, Status::Usage as i32);
            match threads::on_large_stacks(|| commands::dispatch(&cli.command, &reporter)) {
                Ok(Ok(status)) => status,
                Ok(Err(failure)) => reporter.fail(failure),
                Err(no_threads) => reporter.fail(no_threads.into()),
            }
        }
        Err(error) => Reporter::new(cli::Style::guess(&arguments)).explain_usage(&error),
    };
    ExitCode::from(status as u8)
}

/// Options may follow the file only where they cannot be the program's own arguments.
fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let own_name = arguments.first().and_then(|first| Path::new(first).file_stem());
    let name = ["etac", "xic"].into_iter().find(|&name| own_name.is_some_and(|own| own == name));
    if name.is_some() {
        return Ok(Cli {
            command: Command::Etac { name, words: arguments[1..].to_vec() },
            style: cli::Style::default(),
        });
    }
    let cli = Cli::read(arguments)?;
    let language = cli.invocation().and_then(|call| match &call.options.lang {
        Some(name) => languages::named(name).ok(),
        None => languages::of_path(call.file_and_arguments().0?),
    });
    if language.is_some_and(|language| language.late_options) {
        Cli::with_late_options(arguments)
    } else {
        Ok(cli)
    }
}
