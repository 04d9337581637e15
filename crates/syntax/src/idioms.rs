//! Recognises other languages' idioms around a syntax error, from a table that each language keeps.
//!
//! A pattern is a list of words, each of which matches the text of one token unless it is one of these:
//!
//! | Word | Matches |
//! |---|---|
//! | `NAME`, `NUMBER`, `ANY` | One token of that class |
//! | `def/func` | One token that is any of these |
//! | `...` | As few tokens as will do, at least one, on one line and with their brackets closed |
//! | `REST` | The rest of the line |
//! | `^`, `$` | Nothing, where a statement may start or end |
//! | `HERE` | Nothing, before the faulty token |
//!
//! In help and replacements, `$1`, `$2` and so on stand for what the first three kinds matched.

use std::ops::Range;

use cairn_diagnostics::{Diagnostic, Span, printable};

use crate::tokens::{Token, Tokens};

/// A match lies within this many tokens of the fault, which bounds the work on a long line.
const REACH: usize = 40;

/// Help shows a longer piece of the program as `...`.
const LONGEST_QUOTE: usize = 40;

/// Something that another language writes, and what this one writes instead.
pub struct Idiom {
    pattern: &'static str,
    help: &'static str,
    replacement: Option<&'static str>,
    has_body: bool,
}

pub const fn idiom(pattern: &'static str, help: &'static str) -> Idiom {
    Idiom { pattern, help, replacement: None, has_body: false }
}

impl Idiom {
    /// Gives the text that mends the program when it takes the place of the whole match.
    pub const fn becomes(self, replacement: &'static str) -> Idiom {
        Idiom { replacement: Some(replacement), ..self }
    }

    /// Says that the lines indented below it are part of the same mistake.
    pub const fn with_body(self) -> Idiom {
        Idiom { has_body: true, ..self }
    }
}

/// Gives each error that is at an idiom the help of the first such in the table, and drops the further errors
/// that the idiom causes. The errors are in source order.
pub fn explain<T: Token>(errors: &mut Vec<Diagnostic>, tokens: &Tokens<T>, table: &[Idiom]) {
    let mut explained = 0..0;
    errors.retain_mut(|error| {
        let Some(span) = error.span() else { return true };
        let fault = tokens.index_at(span.start);
        if explained.contains(&fault) {
            return false;
        }
        let Some((idiom, found)) = table.iter().find_map(|it| Some((it, find(it.pattern, tokens, fault)?)))
        else {
            return true;
        };
        let quote = |text: &str| if text.len() > LONGEST_QUOTE { "...".into() } else { printable(text) };
        error.help = Some(found.fill(idiom.help, tokens, quote));
        error.edits = Box::default();
        // A bracket that is still open is not the cause.
        error.labels.truncate(1);
        if let Some(replacement) = idiom.replacement {
            let text = found.fill(replacement, tokens, str::to_owned);
            *error = error.clone().edit(tokens.covering(found.run.clone()), text);
        }
        let first = found.run.start;
        explained = fault..if idiom.has_body { end_of_body(tokens, first) } else { tokens.next_line(first) };
        true
    });
}

/// The first token after the lines that belong to the one of `head`.
fn end_of_body<T: Token>(tokens: &Tokens<T>, head: usize) -> usize {
    let indent = tokens.indentation(tokens.line_start(head));
    let ends = |&index: &usize| {
        tokens.indentation(index).is_some_and(|own| Some(own) <= indent)
            && !matches!(tokens.text(index), "{" | "}" | "else" | "elif" | "end")
    };
    // An error at the end of the file is at no token.
    (head + 1..tokens.kinds.len()).find(ends).unwrap_or(usize::MAX)
}

struct Match {
    run: Range<usize>,
    captures: Vec<Span>,
}

impl Match {
    fn fill<T: Token>(&self, template: &str, tokens: &Tokens<T>, show: impl Fn(&str) -> String) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.chars().next().and_then(|digit| digit.to_digit(10)) {
                Some(number) => {
                    text += &show(&tokens.source[self.captures[number as usize - 1].range()]);
                    text += &piece[1..];
                }
                None => text += &format!("${piece}"),
            }
        }
        text
    }
}

/// The earliest match that holds the faulty token or ends just before it.
fn find<T: Token>(pattern: &str, tokens: &Tokens<T>, fault: usize) -> Option<Match> {
    let words = Vec::from_iter(pattern.split(' '));
    let starts_line = |&index: &usize| tokens.indentation(index).is_some();
    let nearest = fault.saturating_sub(REACH);
    let first = (nearest..fault).rfind(starts_line).unwrap_or(nearest);
    let mut matcher = Matcher { tokens, fault, captures: Vec::new() };
    (first..=fault).find_map(|start| {
        let end = matcher.rest(&words, start)?;
        Some(Match { run: start..end, captures: std::mem::take(&mut matcher.captures) })
    })
}

struct Matcher<'a, T> {
    tokens: &'a Tokens<'a, T>,
    fault: usize,
    captures: Vec<Span>,
}

impl<T: Token> Matcher<'_, T> {
    /// Where the words end, if they match from the token `at`.
    fn rest(&mut self, words: &[&str], at: usize) -> Option<usize> {
        let Some((&word, rest)) = words.split_first() else { return (at >= self.fault).then_some(at) };
        let tokens = self.tokens;
        let text = tokens.text(at);
        let class = tokens.kind(at).map(T::class);
        let is_new_line = class.is_none() || tokens.indentation(at).is_some();
        let (fits, length) = match word {
            "^" => (is_new_line || matches!(tokens.text(at - 1), "{" | "}" | ";"), 0),
            "$" => (is_new_line || matches!(text, "}" | ";"), 0),
            "HERE" => (at == self.fault, 0),
            "REST" => (true, tokens.next_line(at - 1) - at),
            "..." => return self.run(rest, at),
            "NAME" if class == Some("name") => return self.capture(rest, at..at + 1),
            "NUMBER" if class == Some("integer") => return self.capture(rest, at..at + 1),
            "ANY" if class.is_some() => return self.capture(rest, at..at + 1),
            "NAME" | "NUMBER" | "ANY" => return None,
            _ if word.len() > 2 && word.contains('/') && word.split('/').any(|choice| choice == text) => {
                return self.capture(rest, at..at + 1);
            }
            _ => (word == text, 1),
        };
        if fits { self.rest(rest, at + length) } else { None }
    }

    fn capture(&mut self, rest: &[&str], run: Range<usize>) -> Option<usize> {
        self.captures.push(self.tokens.covering(run.clone()));
        let end = self.rest(rest, run.end);
        if end.is_none() {
            self.captures.pop();
        }
        end
    }

    fn run(&mut self, rest: &[&str], start: usize) -> Option<usize> {
        let mut depth = 0_usize;
        for index in start..self.tokens.kinds.len().min(self.fault + REACH) {
            if self.tokens.indentation(index).is_some() {
                break;
            } else if self.tokens.kinds[index].closer().is_some() {
                depth += 1;
            } else if matches!(self.tokens.text(index), ")" | "]" | "}") {
                depth = depth.checked_sub(1)?;
            }
            if depth == 0
                && let Some(end) = self.capture(rest, start..index + 1)
            {
                return Some(end);
            }
        }
        None
    }
}
