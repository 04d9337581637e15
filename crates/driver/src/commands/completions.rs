//! `cairn completions`: the command line's grammar, for a shell or for `man`.

use cairn_core::{Explanation, Status, failure, languages};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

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
            let mut section = Roff::new();
            section.control("SH", [format!("CAIRN {}", command.get_name().to_uppercase()).as_str()]);
            // Its help is laid out already.
            section
                .control("nf", [])
                .text([roman(command.clone().term_width(72).render_help().to_string())])
                .control("fi", []);
            section.to_writer(&mut page)?;
        }
        Ok(())
    };
    render().map_err(|error| failure::unwritable_output(&error))?;
    reporter.print(&String::from_utf8_lossy(&page)).map(|()| Status::Success)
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
