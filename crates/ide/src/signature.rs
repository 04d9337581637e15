//! The signature of the call that a cursor is in, and which parameter it is at.

use std::ops::Range;

use cairn_diagnostics::SymbolKind;

use crate::answers::Answers;
use crate::cursor::{Cursor, Typed};
use crate::position::Point;
use crate::text::{Lines, Token, before_group};

/// A function's type, to show while its arguments are typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The name with its type.
    pub label: String,
    /// The bytes of `label` that describe each parameter.
    pub parameters: Vec<Range<usize>>,
    /// How many arguments come before the cursor's.
    pub active: usize,
}

/// A name that may be what is called.
struct Call<'a> {
    name: &'a str,
    arguments_before: usize,
    /// As in `f a b`, and not `f(a, b)`.
    is_curried: bool,
}

impl Cursor<'_> {
    /// Of the innermost call around the cursor whose function is known.
    pub fn signature(&self) -> Option<Signature> {
        let lines = Lines::of(self.snapshot.text(self.host));
        let typed = self.typed(&lines)?;
        let calls = Vec::from_iter(application(&typed).into_iter().chain(open_calls(&typed.tokens)));
        if calls.is_empty() {
            return None;
        }
        self.understood(&typed, typed.word.start, |answers, point| {
            calls.iter().find_map(|call| signature(answers, point, call))
        })
    }
}

/// The names before the brackets that are still open, innermost first, as far as the start of the statement.
fn open_calls<'a>(mut tokens: &[Token<'a>]) -> Vec<Call<'a>> {
    let (mut calls, mut commas) = (Vec::new(), 0);
    while let [rest @ .., last] = tokens {
        if last.closes() {
            tokens = before_group(tokens).unwrap_or_default();
            continue;
        } else if last.text == ";" {
            break;
        } else if last.opens() {
            let name = rest.last().filter(|name| last.text == "(" && name.is_name());
            calls.extend(name.map(|name| Call {
                name: name.text,
                arguments_before: commas,
                is_curried: false,
            }));
            commas = 0;
        }
        commas += usize::from(last.text == ",");
        tokens = rest;
    }
    calls
}

/// The first of the terms that stand side by side before the cursor, on its line.
fn application<'a>(typed: &Typed<'a>) -> Option<Call<'a>> {
    let line = typed.lines.line(typed.lines.point(typed.cursor).line);
    let mut tokens = &typed.tokens[typed.tokens.partition_point(|token| token.bytes.start < line.start)..];
    let (mut head, mut terms) = (None, 0);
    while let [rest @ .., last] = tokens {
        (head, tokens) = match last.class {
            _ if last.closes() => (None, before_group(tokens)?),
            "name" => (Some(last.text), rest),
            "integer" => (None, rest),
            _ if ["T", "F", "true", "false", "nil"].contains(&last.text) => (None, rest),
            // The cursor is in the brackets of an argument, such as `f (n - ‸)`.
            _ if head.is_none() => return None,
            _ => break,
        };
        terms += 1;
    }
    Some(Call { name: head?, arguments_before: terms - 1, is_curried: true })
}

fn signature(answers: &Answers, point: Point, call: &Call) -> Option<Signature> {
    let index = answers.analysis.index.as_ref()?;
    let mut named =
        answers.visible_at(point).into_iter().filter(|symbol| symbol.name == call.name).collect::<Vec<_>>();
    named.sort_by_key(|symbol| symbol.kind == SymbolKind::Type);
    let label = match named.into_iter().next() {
        Some(record) if record.kind == SymbolKind::Type => {
            let fields = index.members.get(call.name)?.iter();
            let fields = fields.filter_map(|field| Some(format!("{}: {}", field.name.as_ref()?, field.ty)));
            format!("{}({})", call.name, Vec::from_iter(fields).join(", "))
        }
        Some(symbol) => symbol.detail,
        None => index.builtins.iter().find(|(name, _)| name == call.name)?.1.clone(),
    };
    let mut arrows = split(&label, label.find(" :: ").map_or(label.len(), |at| at + " :: ".len()), "->");
    arrows.pop();
    let parameters = match arrows.is_empty() {
        true if call.is_curried => return None,
        true => split(&label, label.find('(')? + 1, ","),
        false => arrows,
    };
    Some(Signature { label, parameters, active: call.arguments_before })
}

/// The parts between the separators that are in no bracket, from `start` up to the bracket that closes there.
fn split(label: &str, start: usize, separator: &str) -> Vec<Range<usize>> {
    let (mut parts, mut from, mut depth, mut end) = (Vec::new(), start, 0, label.len());
    for (at, character) in label[start..].char_indices().map(|(within, it)| (start + within, it)) {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => {
                end = at;
                break;
            }
            ')' | ']' | '}' => depth -= 1,
            _ if depth == 0 && label[at..].starts_with(separator) => {
                parts.push(from..at);
                from = at + separator.len();
            }
            _ => {}
        }
    }
    parts.push(from..end);
    let trimmed = parts.into_iter().map(|part| {
        let text = &label[part.clone()];
        part.end - text.trim_start().len()..part.start + text.trim_end().len()
    });
    trimmed.filter(|part| !part.is_empty()).collect()
}
