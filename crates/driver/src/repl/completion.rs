//! What Tab offers in the REPL: commands, files after `:load`, and otherwise keywords and the session's names.

use cairn_syntax::fun::ast::BUILTINS;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper};

use super::entry::Dialect;

const COMMANDS: [&str; 14] = [
    ":apply", ":compose", ":css", ":free", ":help", ":lazy", ":load", ":mgu", ":quit", ":reset", ":state",
    ":subst", ":trace", ":type",
];
const IMP_WORDS: [&str; 9] = ["bool", "else", "false", "not", "repeat", "skip", "then", "until", "while"];
const FUN_WORDS: [&str; 8] = ["bool", "else", "false", "let", "nil", "not", "then", "true"];

pub struct Completion {
    pub dialect: Dialect,
    /// Those that the session has declared or set.
    pub names: Vec<String>,
}

impl Completion {
    /// Where the word at the end of the line starts, and what it could become.
    fn words(&self, line: &str) -> (usize, Vec<&str>) {
        let is_command = line.starts_with(':') && !line.contains(' ');
        let before = line.trim_end_matches(|it: char| it.is_alphanumeric() || it == '_' || it == '\'');
        let start = if is_command { 0 } else { before.len() };
        let mut words = match self.dialect {
            _ if is_command => COMMANDS.to_vec(),
            Dialect::Imp => IMP_WORDS.to_vec(),
            Dialect::Fun => [&FUN_WORDS[..], &BUILTINS].concat(),
        };
        words.extend(self.names.iter().map(String::as_str));
        words.retain(|word| start < line.len() && word.starts_with(&line[start..]));
        words.sort_unstable();
        words.dedup();
        (start, words)
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line.starts_with(":l ") {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, words) = self.words(&line[..at]);
        Ok((
            start,
            words.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}

impl rustyline::validate::Validator for Completion {}

impl Helper for Completion {}
