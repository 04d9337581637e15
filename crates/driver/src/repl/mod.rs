//! `cairn repl`: its commands, and the loop that hands entries to a session.

mod completion;
mod entry;
mod handover;
mod reader;
mod session;

use std::env;
use std::path::{Path, PathBuf};

use cairn_core::{Exercise, ReadError, Status, codes, failure, languages};
use cairn_diagnostics::{DecodeError, Diagnostic, decode};
use rustyline::error::ReadlineError;

use self::entry::{Dialect, Entry};
use self::handover::Action;
use self::reader::{Reader, split_command};
use self::session::Session;
use crate::cli::Repl;
use crate::report::{Reporter, Result};
use crate::system::{input, os};

const HELP: &str = "\
:type ENTRY    its type
:css ENTRY     its code for the CSS machine
:trace ENTRY   its run on the machine, which changes nothing here
:mgu σ, τ      unify two types, call by call
:apply S{σ}    apply a substitution, such as <X ↦ int, Y ↦ X>, to a type or a context
:compose S · S compose substitutions
:subst E[E/x]  substitute expressions for variables, all at once and without capture
:free E        the free variables of an expression
:lazy [on|off] switch FUN between eager and lazy evaluation
:load FILE     enter what the file holds
:{ ... :}      enter the lines between these two as one entry
:state         the locations or declarations so far
:reset         forget them
:quit          leave, as Ctrl-D does
An unfinished entry goes on over more lines, and an empty line ends it. Tab completes a name.";

pub fn repl(repl: &Repl, reporter: &Reporter) -> Result<Status> {
    if repl.run_entry {
        return handover::receive(reporter);
    }
    let named = repl.lang.as_deref().map(languages::named).transpose()?;
    let language = named.or(repl.file.as_deref().and_then(languages::of_path));
    let dialect = match language.map(|language| language.name) {
        Some("imp") if !repl.lazy => Dialect::Imp,
        Some("fun") | None => Dialect::Fun,
        Some(name) => {
            let what = if name == "imp" { "`--lazy`" } else { "the command `repl`" };
            let message = format!("{what} does not apply to the language `{name}`");
            Err(Diagnostic::error(codes::DOES_NOT_APPLY, message)
                .help("use `--lang fun`, or `--lang imp` alone"))?
        }
    };
    let unusable = |error| Diagnostic::error(codes::UNREADABLE, format!("cannot read the terminal: {error}"));
    let mut reader = Reader::new(dialect).map_err(unusable)?;
    if reader.is_interactive {
        reporter.print("Type :help for the commands.")?;
    }
    os::survive_ctrl_c();
    let mut session = Session::new(dialect, repl.lazy, reporter);
    if let Some(file) = &repl.file {
        load(file, &mut session)?;
    }
    loop {
        let text = match reader.entry(session.names()) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(error) => Err(unusable(error))?,
        };
        // Unless the session has given them a meaning, these are what a newcomer types for the commands.
        let is_free = !session.names().iter().any(|name| name == text.trim());
        let done = match split_command(&text) {
            ("", "exit" | "quit" | "exit()" | "quit()") if is_free => return Ok(Status::Success),
            ("", "help" | "help()" | "?") if is_free => reporter.print(HELP),
            (":reset", _) => session.reset(),
            (":quit" | ":q" | ":exit", _) => return Ok(Status::Success),
            (":help" | ":h" | ":?", _) => reporter.print(HELP),
            (":type" | ":t", entry) => session.show_type(Entry::typed(entry)),
            (":css", entry) => session.show_code(Entry::typed(entry)),
            (":trace", entry) => session.run(Action::Trace, Entry::typed(entry)),
            (":mgu", question) => session.solve(Exercise::Unify, question),
            (":apply", question) => session.solve(Exercise::Apply, question),
            (":compose", question) => session.solve(Exercise::Compose, question),
            (":subst", question) => session.solve(Exercise::Substitute, question),
            (":free", question) => session.solve(Exercise::Free, question),
            (":lazy", setting) => session.set_lazy(setting),
            (":load" | ":l", file) => typed_path(file).and_then(|file| load(&file, &mut session)),
            (":state", _) => reporter.print(&session.state()),
            ("", entry) => session.enter(Entry::typed(entry)),
            (unknown, _) => {
                let message = format!("there is no command {}", cairn_diagnostics::quoted(unknown));
                Err(Diagnostic::error(codes::BAD_USAGE, message).help("`:help` lists the commands").into())
            }
        };
        _ = done.map_err(|failure| reporter.fail(failure));
    }
}

/// No shell has expanded what is typed here.
fn typed_path(text: &str) -> Result<PathBuf> {
    if text.is_empty() {
        Err(Diagnostic::error(codes::BAD_USAGE, "`:load` needs the name of a file"))?;
    }
    // Windows puts a path in quotation marks when it is copied, or its file is dropped on the console.
    let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let in_home = text
        .strip_prefix('~')
        .and_then(|rest| rest.strip_prefix(std::path::is_separator))
        .and_then(|rest| Some(env::home_dir()?.join(rest)));
    Ok(in_home.unwrap_or_else(|| text.into()))
}

fn load(file: &Path, session: &mut Session) -> Result<()> {
    let decoded = match input::read_file(file) {
        Ok(bytes) => decode(&bytes),
        Err(ReadError::TooLarge) => Err(DecodeError::too_large()),
        Err(ReadError::NotFound) => return Err(failure::missing(file).into()),
        Err(ReadError::Other(why)) => return Err(failure::unreadable(file, &why).into()),
    };
    let not_text =
        |why| Diagnostic::error(codes::NOT_TEXT, format!("cannot load {}: {why}", failure::shown(file)));
    let text = decoded.map_err(|error| not_text(error.message))?.text;
    session.load(Entry { name: &file.to_string_lossy(), text: &text })
}
