//! How the REPL hands an entry to the process that runs it.
//!
//! Standard input holds the initial state, what earlier entries declared, and then the entry. The last two become
//! two files, so that an error's line and column are those that the user typed.

use std::env;
use std::io::Write;
use std::process::{Child, Command, Stdio};

/// Holds the lengths of the state and of the earlier text, and the entry's name, with spaces between.
const VARIABLE: &str = "CAIRN_REPL_ENTRY";

/// What diagnostics call the text of earlier entries.
pub const EARLIER: &str = "<earlier entries>";

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> Entry<'a> {
    pub fn typed(text: &'a str) -> Self {
        Entry { name: "<entry>", text }
    }
}

/// What earlier entries have left.
#[derive(Default)]
pub struct Surroundings {
    pub declarations: String,
    /// As `run` takes it, but a value may be too long for a command line.
    pub state: Vec<String>,
}

pub fn start(command: &mut Command, earlier: &Surroundings, entry: Entry) -> std::io::Result<Child> {
    let state = earlier.state.join(" ");
    command.env(VARIABLE, format!("{} {} {}", state.len(), earlier.declarations.len(), entry.name));
    let mut child = command.stdin(Stdio::piped()).spawn()?;
    let text = state + &earlier.declarations + entry.text;
    // A child that has ended without reading has said why.
    _ = child.stdin.take().map(|mut input| input.write_all(text.as_bytes()));
    Ok(child)
}

/// In a process that the REPL started: the entry's name, its surroundings and its text.
pub fn receive(standard_input: &[u8]) -> Option<(String, Surroundings, &[u8])> {
    let heading = env::var(VARIABLE).ok()?;
    let (mut fields, mut rest) = (heading.splitn(3, ' '), standard_input);
    let mut part = || str::from_utf8(rest.split_off(..fields.next()?.parse().ok()?)?).ok();
    let state = part()?.split_whitespace().map(String::from).collect();
    let declarations = part()?.to_owned();
    Some((fields.next()?.to_owned(), Surroundings { declarations, state }, rest))
}
