//! `cairn completions`: the command line's grammar, for a shell.

use cairn_core::{Explanation, Status, languages};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;

use super::etac;
use crate::cli::Cli;
use crate::report::{Reporter, Result};

pub fn completions(shell: Shell, reporter: &Reporter) -> Result<Status> {
    let mut grammar = Cli::grammar().mut_subcommands(with_values);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar, "cairn", &mut script);
    reporter.print(&String::from_utf8_lossy(&script)).map(|()| Status::Success)
}

/// Adds the words that the commands read for themselves, so as to give better errors than the grammar would.
fn with_values(command: Command) -> Command {
    let name = command.get_name().to_owned();
    let command = command.mut_args(|argument| match (&*name, argument.get_id().as_str()) {
        ("repl", "lang") => argument.value_parser(["imp", "fun"]),
        (_, "lang") => argument
            .value_parser(PossibleValuesParser::new(languages::ALL.iter().map(|language| language.name))),
        ("explain", "code") => {
            argument.value_parser(PossibleValuesParser::new(Explanation::all().map(|entry| entry.code)))
        }
        _ => argument,
    });
    let long_flags = etac::flags().filter(|_| name == "etac").filter_map(|flag| flag.strip_prefix("--"));
    command.args(long_flags.map(|flag| Arg::new(flag).long(flag).action(ArgAction::SetTrue)))
}
