//! Text to tokens, and the values of strings.

use cairn_diagnostics::{Diagnostic, FileId, Span, quoted};
use logos::Logos;

use super::Word;
use crate::tokens::spellings;
use crate::{Lexed, Tokens, codes};

spellings! {
    #[logos(skip r"[ \t\n\r\f]+")]
    #[logos(skip(r"--[^\n]*", allow_greedy = true))]
    closers { Open Close }
    patterns {
        #[regex(r"[\p{Alphabetic}_][\p{Alphabetic}\p{M}\p{N}_']*(#[0-9]+)?|#[0-9]+")]
        Name "name" "a name",
        /// A name with a count, such as `cons/2`.
        #[regex(r"([\p{Alphabetic}_][\p{Alphabetic}\p{M}\p{N}_']*(#[0-9]+)?|#[0-9]+)/[0-9]+")]
        Counted "name" "a name with a count",
        #[regex("-?[0-9]+")]
        Integer "integer" "an integer",
        #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
        String "string" "a string",
        #[regex("@[0-9]+:[0-9]+")]
        Position "position" "a position",
        #[regex(r"[-+*/%<>≤≥≠]|\*>>|[<>!=]=")]
        Operator "symbol" "an operator",
    }
    "symbol" { Equal "=", Bullet "•", Colon ":", Comma ",", Open "(", Close ")" }
}

fn words(file: FileId, source: &str) -> impl Iterator<Item = Word<'_>> {
    Token::lexer(source).spanned().map(move |(kind, bytes)| Word {
        kind: kind.unwrap_or(Token::Invalid),
        span: Span::new(file, bytes.start as u32, bytes.end as u32),
        text: &source[bytes],
    })
}

/// Stops at the first faulty text, which becomes a [`Token::Invalid`].
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    let mut tokens = Tokens::new(file, source);
    for Word { kind, text, span } in words(file, source) {
        tokens.push(kind, span.range());
        if kind == Token::Invalid {
            let error = match text.starts_with('"') {
                true => Diagnostic::error(codes::UNCLOSED_LITERAL, "this string is not closed on its line"),
                false => {
                    Diagnostic::error(codes::STRAY_CHARACTER, format!("{} is not a token", quoted(text)))
                }
            };
            return Lexed { tokens, errors: vec![error.label(span, "here")] };
        }
    }
    Lexed { tokens, errors: Vec::new() }
}

/// The number in the version line, whatever follows it.
pub fn version(file: FileId, source: &str) -> Option<Word<'_>> {
    let mut words = words(file, source);
    words.next().filter(|word| word.text == "VERSION")?;
    words.next().filter(|word| word.kind == Token::Integer)
}

/// The code points of a string token, unless an escape is malformed.
pub fn string_value(token: &str) -> Option<Vec<i64>> {
    let (mut cells, mut rest) = (Vec::new(), token[1..token.len() - 1].chars());
    while let Some(character) = rest.next() {
        cells.push(match (character, if character == '\\' { rest.next() } else { None }) {
            (_, Some('n')) => '\n' as i64,
            (_, Some('u')) => {
                let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
                rest = after.chars();
                u32::from_str_radix(digits, 16).ok().filter(|&code| code <= char::MAX as u32)?.into()
            }
            (plain, None) | (_, Some(plain @ ('"' | '\\'))) => plain as i64,
            _ => return None,
        });
    }
    Some(cells)
}
