//! `cairn repl`: reads entries, with line editing and history, and hands them to a session.

mod entry;
mod session;

use std::env;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use cairn_diagnostics::Diagnostic;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use self::entry::Dialect;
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
    let (mut editor, is_interactive) = (DefaultEditor::new().map_err(unusable)?, io::stdin().is_terminal());
    let history = env::home_dir()
        .filter(|_| is_interactive)
        .map(|home| home.join(format!(".cairn_{}_history", dialect.name())));
    history.iter().for_each(|path| _ = editor.load_history(path));
    if is_interactive {
        reporter.print("Type :help for the commands.")?;
    }
    signals::survive_ctrl_c();
    let mut session = Session::new(dialect, repl.lazy, reporter);
    repl.file.iter().try_for_each(|file| load(file, &mut session))?;
    loop {
        let text = match read_entry(&mut editor, dialect, is_interactive) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(error) => Err(unusable(error))?,
        };
        _ = editor.add_history_entry(&text);
        history.iter().for_each(|path| _ = editor.append_history(path));
        let done = match split_command(&text) {
            (":quit" | ":q", _) => return Ok(Status::Success),
            (":help" | ":h" | ":?", _) => reporter.print(HELP),
            (":type" | ":t", entry) => session.show_type(entry),
            (":css", entry) => session.show(&["emit", "css"], entry),
            (":trace", entry) => session.show(&["trace"], entry),
            (":lazy", setting) => session.set_lazy(setting),
            (":load" | ":l", file) => load(&PathBuf::from(file), &mut session),
            (":state", _) => reporter.print(&session.state()),
            ("", entry) => session.enter(entry),
            (unknown, _) => {
                let message = format!("there is no command {}", cairn_diagnostics::quoted(unknown));
                Err(Diagnostic::error(failure::BAD_USAGE, message).help("`:help` lists the commands").into())
            }
        };
        _ = done.map_err(|failure| reporter.fail(failure));
    }
}

/// The command, or "" if there is none, and the rest.
fn split_command(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (command, rest) = text.split_at(if text.starts_with(':') {
        text.find(char::is_whitespace).unwrap_or(text.len())
    } else {
        0
    });
    (command, rest.trim_start())
}

fn read_entry(
    editor: &mut DefaultEditor,
    dialect: Dialect,
    shows_prompts: bool,
) -> rustyline::Result<String> {
    let mut read = |prompt: &str| editor.readline(if shows_prompts { prompt } else { "" });
    let mut text = read(&format!("{}> ", dialect.name()))?;
    loop {
        let (command, entry) = split_command(&text);
        let takes_entry = ["", ":type", ":t", ":css", ":trace"].contains(&command);
        let Some(separator) = dialect.continuation(entry).filter(|_| takes_entry) else { return Ok(text) };
        match read("...> ") {
            Ok(line) if !line.trim().is_empty() => text = text + separator + &line,
            Ok(_) | Err(ReadlineError::Eof) => return Ok(text),
            Err(error) => return Err(error),
        }
    }
}

fn load(file: &Path, session: &mut Session) -> Result<()> {
    let bytes = crate::input::read_file(file).map_err(|error| failure::unreadable(file, &error))?;
    let decoded = bytes
        .ok_or_else(cairn_diagnostics::DecodeError::too_large)
        .and_then(|bytes| cairn_diagnostics::decode(&bytes));
    let not_text =
        |why| Diagnostic::error(failure::NOT_TEXT, format!("cannot load {}: {why}", failure::shown(file)));
    session.enter(&decoded.map_err(|error| not_text(error.message))?.text)
}
