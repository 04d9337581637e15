//! Gathers lines into entries, with line editing and history on a terminal.

use std::collections::VecDeque;
use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Completion;
use super::entry::Dialect;

pub struct Reader {
    editor: Editor<Completion, DefaultHistory>,
    dialect: Dialect,
    pub is_interactive: bool,
    history: Option<PathBuf>,
    /// What is left of several lines that were pasted at once.
    pasted: VecDeque<String>,
}

impl Reader {
    pub fn new(dialect: Dialect) -> rustyline::Result<Reader> {
        let mut editor =
            Editor::with_config(Config::builder().completion_type(CompletionType::List).build())?;
        let is_interactive = io::stdin().is_terminal();
        let home = env::home_dir().filter(|_| is_interactive);
        let history = home.map(|home| home.join(format!(".cairn_{}_history", dialect.name())));
        if let Some(path) = &history {
            _ = editor.load_history(path);
        }
        Ok(Reader { editor, dialect, is_interactive, history, pasted: VecDeque::new() })
    }

    /// Tab offers the `names`.
    pub fn entry(&mut self, names: Vec<String>) -> rustyline::Result<String> {
        self.editor.set_helper(Some(Completion { dialect: self.dialect, names }));
        let first = self.line(&format!("{}> ", self.dialect.name()))?;
        let text = if first.trim() == ":{" { self.block()? } else { self.finish(first)? };
        _ = self.editor.add_history_entry(&text);
        if let Some(path) = &self.history {
            _ = self.editor.append_history(path);
        }
        Ok(text)
    }

    /// The lines up to `:}`, as a file would hold them.
    fn block(&mut self) -> rustyline::Result<String> {
        let mut lines = Vec::new();
        loop {
            match self.line("...> ") {
                Ok(line) if line.trim() != ":}" => lines.push(line),
                Ok(_) | Err(ReadlineError::Eof) => return Ok(lines.join("\n")),
                Err(error) => return Err(error),
            }
        }
    }

    fn finish(&mut self, mut text: String) -> rustyline::Result<String> {
        loop {
            let (command, entry) = split_command(&text);
            let takes_entry = ["", ":type", ":t", ":css", ":trace"].contains(&command);
            let Some(separator) = self.dialect.continuation(entry).filter(|_| takes_entry) else {
                return Ok(text);
            };
            match self.line("...> ") {
                Ok(line) if !line.trim().is_empty() => text = text + separator + &line,
                Ok(_) | Err(ReadlineError::Eof) => return Ok(text),
                Err(error) => return Err(error),
            }
        }
    }

    fn line(&mut self, prompt: &str) -> rustyline::Result<String> {
        if self.pasted.is_empty() {
            let text = self.editor.readline(if self.is_interactive { prompt } else { "" })?;
            self.pasted = lines_of(&text, self.dialect).into();
        }
        Ok(self.pasted.pop_front().unwrap_or_default())
    }
}

/// A whole program stays whole, and an indented line stays with the one before.
fn lines_of(pasted: &str, dialect: Dialect) -> Vec<String> {
    if !pasted.contains('\n') || dialect.is_program(pasted) {
        return vec![pasted.to_owned()];
    }
    let mut lines: Vec<String> = Vec::new();
    for line in pasted.lines() {
        match lines.last_mut().filter(|last| line.starts_with([' ', '\t']) && last.trim() != ":{") {
            Some(last) => *last = format!("{last}\n{line}"),
            None => lines.push(line.to_owned()),
        }
    }
    lines
}

/// The command, or "" if there is none, and the rest.
pub fn split_command(text: &str) -> (&str, &str) {
    let text = text.trim();
    let length = if text.starts_with(':') { text.find(char::is_whitespace).unwrap_or(text.len()) } else { 0 };
    (&text[..length], text[length..].trim_start())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_paste_is_one_program_or_an_entry_for_each_line() {
        let program = "even n = if n = 0 then T else odd (n - 1)\nodd n = if n = 0 then F else even (n - 1)";
        assert_eq!(lines_of(program, Dialect::Fun), [program]);
        assert_eq!(
            lines_of("f x = x\n  + 1\nf 2\n:type f", Dialect::Fun),
            ["f x = x\n  + 1", "f 2", ":type f"]
        );
        assert_eq!(lines_of("1 + 2\n3 + 4", Dialect::Fun), ["1 + 2", "3 + 4"]);
        assert_eq!(lines_of("x := 1;\ny := 2", Dialect::Imp), ["x := 1;\ny := 2"]);
        assert_eq!(lines_of("x := 1\ny := 2", Dialect::Imp), ["x := 1", "y := 2"]);
    }
}
