//! `cairn repl`: its commands, and the loop that hands entries to a session.

mod entry;
pub mod handover;
mod reader;
mod session;

use std::env;
use std::path::{Path, PathBuf};

use cairn_diagnostics::Diagnostic;
use rustyline::error::ReadlineError;

use self::entry::Dialect;
use self::handover::Entry;
use self::reader::{Reader, split_command};
use self::session::Session;
use crate::cli::Repl;
use crate::failure::{self, Result, Status};
use crate::report::Reporter;
use crate::{languages, signals};

const HELP: &str = "\
:type ENTRY    its type
:css ENTRY     its code for the CSS machine
:trace ENTRY   its run on the machine, which changes nothing here
:lazy [on|off] switch FUN between eager and lazy evaluation
:load FILE     enter what the file holds
:{ ... :}      enter the lines between these two as one entry
:state         the locations or declarations so far
:quit          leave, as Ctrl-D does
An unfinished entry goes on over more lines, and an empty line ends it.";

pub fn perform(repl: &Repl, reporter: &Reporter) -> Result<Status> {
    let named = repl.lang.as_deref().map(languages::named).transpose()?;
    let language = named.or(repl.file.as_deref().and_then(languages::of_path));
    let dialect = match language.map(|language| language.name) {
        Some("imp") if !repl.lazy => Dialect::Imp,
        Some("fun") | None => Dialect::Fun,
        Some(name) => {
            let what = if name == "imp" { "`--lazy`" } else { "the command `repl`" };
            let message = format!("{what} does not apply to the language `{name}`");
            Err(Diagnostic::error(failure::DOES_NOT_APPLY, message)
                .help("use `--lang fun`, or `--lang imp` alone"))?
        }
    };
    let unusable =
        |error| Diagnostic::error(failure::UNREADABLE, format!("cannot read the terminal: {error}"));
    let mut reader = Reader::new(dialect).map_err(unusable)?;
    if reader.is_interactive {
        reporter.print("Type :help for the commands.")?;
    }
    signals::survive_ctrl_c();
    let mut session = Session::new(dialect, repl.lazy, reporter);
    repl.file.iter().try_for_each(|file| load(file, &mut session))?;
    loop {
        let text = match reader.entry() {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(error) => Err(unusable(error))?,
        };
        let done = match split_command(&text) {
            (":quit" | ":q", _) => return Ok(Status::Success),
            (":help" | ":h" | ":?", _) => reporter.print(HELP),
            (":type" | ":t", entry) => session.show_type(Entry::typed(entry)),
            (":css", entry) => session.show(&["emit", "css"], Entry::typed(entry)),
            (":trace", entry) => session.show(&["trace"], Entry::typed(entry)),
            (":lazy", setting) => session.set_lazy(setting),
            (":load" | ":l", file) => typed_path(file).and_then(|file| load(&file, &mut session)),
            (":state", _) => reporter.print(&session.state()),
            ("", entry) => session.enter(Entry::typed(entry)),
            (unknown, _) => {
                let message = format!("there is no command {}", cairn_diagnostics::quoted(unknown));
                Err(Diagnostic::error(failure::BAD_USAGE, message).help("`:help` lists the commands").into())
            }
        };
        _ = done.map_err(|failure| reporter.fail(failure));
    }
}

/// No shell has expanded what is typed here.
fn typed_path(text: &str) -> Result<PathBuf> {
    if text.is_empty() {
        Err(Diagnostic::error(failure::BAD_USAGE, "`:load` needs the name of a file"))?;
    }
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(env::home_dir()?.join(rest)));
    Ok(in_home.unwrap_or_else(|| text.into()))
}

fn load(file: &Path, session: &mut Session) -> Result<()> {
    let bytes = crate::input::read_file(file).map_err(|error| failure::unreadable(file, &error))?;
    let decoded = bytes
        .ok_or_else(cairn_diagnostics::DecodeError::too_large)
        .and_then(|bytes| cairn_diagnostics::decode(&bytes));
    let not_text =
        |why| Diagnostic::error(failure::NOT_TEXT, format!("cannot load {}: {why}", failure::shown(file)));
    let text = decoded.map_err(|error| not_text(error.message))?.text;
    session.load(Entry { name: &file.to_string_lossy(), text: &text })
}
