//! `cairn completions`: the command line's grammar, for a shell or for `man`.

use cairn_core::{Explanation, Status, failure, languages};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::etac;
use crate::cli::Cli;
use crate::report::{Reporter, Result};

pub fn completions(shell: Shell, reporter: &Reporter) -> Result<Status> {
    let mut grammar = Cli::grammar().mut_subcommands(with_values);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar, "cairn", &mut script);
    reporter.print(&String::from_utf8_lossy(&script)).map(|()| Status::Success)
}

/// One page, with a section for each command.
pub fn man_page(reporter: &Reporter) -> Result<Status> {
    let mut grammar = Cli::grammar().disable_help_subcommand(true);
    grammar.build();
    let mut page = Vec::new();
    let mut render = || -> std::io::Result<()> {
        let man = Man::new(grammar.clone());
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        man.render_synopsis_section(&mut page)?;
        man.render_options_section(&mut page)?;
        for command in grammar.get_subcommands() {
            man_section(command).to_writer(&mut page)?;
        }
        Ok(())
    };
    render().map_err(|error| failure::unwritable_output(&error))?;
    reporter.print(&String::from_utf8_lossy(&page)).map(|()| Status::Success)
}

/// A command's help, as paragraphs that `man` can fit to the terminal. The options that all commands share are left out.
fn man_section(command: &Command) -> Roff {
    let mut section = Roff::new();
    section.control("SH", [format!("CAIRN {}", command.get_name().to_uppercase()).as_str()]);
    section.text([roman(command.get_about().map(ToString::to_string).unwrap_or_default())]);
    section.control("PP", []).text([roman(command.clone().render_usage().to_string())]);
    let options = command.get_arguments().filter(|argument| !argument.is_positional());
    for argument in command.get_positionals().chain(options) {
        if argument.is_global_set() || argument.is_hide_set() || argument.get_id() == "help" {
            continue;
        }
        section.control("TP", []).text([bold(argument.to_string())]);
        section.text([roman(argument.get_help().map(ToString::to_string).unwrap_or_default())]);
        if !argument.get_action().takes_values() {
            continue;
        }
        for value in argument.get_possible_values().iter().filter(|value| !value.is_hide_set()) {
            let help = value.get_help().map(|help| format!(": {help}")).unwrap_or_default();
            section.control("br", []).text([roman("- "), bold(value.get_name()), roman(help)]);
        }
        if let [default] = argument.get_default_values() {
            section.control("br", []).text([roman(format!("The default is {}.", default.display()))]);
        }
    }
    // Examples and tables are laid out already.
    if let Some(rest) = command.get_after_help() {
        section.control("PP", []).control("nf", []).text([roman(rest.to_string())]).control("fi", []);
    }
    section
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
