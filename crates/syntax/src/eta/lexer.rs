//! Text to tokens, and the values of literals.

use std::ops::Range;

use cairn_diagnostics::{Code, Diagnostic, FileId, Span, quoted};
use logos::{Lexer, Logos};

use super::{Dialect, Token, Tokens};
use crate::Lexed;
use crate::codes;
use crate::session::MAX_ERRORS;

/// What is wrong with a token: a code, a message and help.
type Flaw = (Code, String, &'static str);

type Lexeme = (Result<Token, ()>, Range<usize>);

/// Faulty text becomes a [`Token::Invalid`], so that parsing can go on.
pub fn lex(file: FileId, source: &str, dialect: Dialect) -> Lexed<'_, Token> {
    lex_part(Span::new(file, 0, source.len() as u32), source, dialect)
}

/// The tokens of a part of a file, which splits no token.
pub(super) fn lex_part(part: Span, source: &str, dialect: Dialect) -> Lexed<'_, Token> {
    let lexer = lexer_of(part, source);
    validated(part.file, lexer.source(), lexer.spanned(), dialect)
}

fn lexer_of(part: Span, source: &str) -> Lexer<'_, Token> {
    let mut lexer = Token::lexer(&source[..part.end as usize]);
    lexer.bump(part.start as usize);
    lexer
}

/// The tokens of an annotation's claim, where `_` and `\name` are names, and quantifiers have their keywords.
pub(super) fn lex_claim(claim: Span, source: &str, dialect: Dialect) -> Lexed<'_, Token> {
    let lexer = lexer_of(claim, source);
    let source = lexer.source();
    let mut found: Vec<Lexeme> = Vec::new();
    for (kind, bytes) in lexer.spanned() {
        let joined = found.last().and_then(|(_, last)| match &source[last.start..bytes.end] {
            ".." => Some(Token::UpTo),
            "==>" => Some(Token::Implies),
            _ if kind == Ok(Token::Name) && &source[last.start..bytes.start] == "\\" => Some(Token::Name),
            _ => None,
        });
        match (joined, found.last_mut()) {
            (Some(joined), Some(last)) => *last = (Ok(joined), last.1.start..bytes.end),
            _ if kind == Ok(Token::Underscore) => found.push((Ok(Token::Name), bytes)),
            _ => found.push((kind, bytes)),
        }
    }
    for at in 0..found.len() {
        let kind = |at: usize| found.get(at).and_then(|(kind, _)| kind.ok());
        // Two names never stand side by side, and a claim has no calls.
        let keyword = match (source[found[at].1.clone()].trim_start_matches('\\'), kind(at + 1)) {
            ("forall", Some(Token::Name)) => Token::Forall,
            ("exists", Some(Token::Name)) => Token::Exists,
            ("in", _) if matches!(kind(at.wrapping_sub(2)), Some(Token::Forall | Token::Exists)) => Token::In,
            ("old", Some(Token::OpenParen)) => Token::Old,
            _ => continue,
        };
        found[at].0 = Ok(keyword);
    }
    validated(claim.file, source, found.into_iter(), dialect)
}

fn validated(
    file: FileId,
    source: &str,
    lexemes: impl Iterator<Item = Lexeme>,
    dialect: Dialect,
) -> Lexed<'_, Token> {
    let mut tokens = Tokens::new(file, source);
    let mut errors: Vec<Diagnostic> = Vec::new();
    for (kind, bytes) in lexemes {
        let span = Span::new(file, bytes.start as u32, bytes.end as u32);
        let kind = validate(kind, &source[bytes.clone()], dialect).unwrap_or_else(|(code, message, help)| {
            let last = errors.last_mut().filter(|last| last.code == code && code == codes::STRAY_CHARACTER);
            if let Some(last) = last.filter(|last| last.labels[0].span.end == span.start) {
                last.labels[0].span.end = span.end;
            } else if errors.len() < MAX_ERRORS {
                let label = if code == codes::STRAY_CHARACTER {
                    "no token starts with this"
                } else {
                    "in this literal"
                };
                errors.push(
                    Diagnostic::error(code, message)
                        .label(span, label)
                        .maybe_help((!help.is_empty()).then_some(help)),
                );
            }
            Token::Invalid
        });
        tokens.push(kind, bytes);
    }
    Lexed { tokens, errors }
}

/// Extends an opening quote to its closing one, or else to the end of the line.
pub(super) fn rest_of_literal(lexer: &mut Lexer<Token>) {
    let (quote, rest) = (lexer.slice().as_bytes()[0], lexer.remainder().as_bytes());
    // `'''` is one faulty literal, not an empty one and an unclosed one.
    let mut end = usize::from(quote == b'\'' && rest.starts_with(b"''"));
    while let Some(&byte) = rest.get(end).filter(|&&byte| byte != b'\n') {
        end += 1;
        if byte == quote {
            break;
        }
        end += usize::from(byte == b'\\' && rest.get(end).is_some_and(|&next| next != b'\n'));
    }
    lexer.bump(end);
}

fn validate(kind: Result<Token, ()>, text: &str, dialect: Dialect) -> Result<Token, Flaw> {
    match kind {
        Err(()) => Err(stray(text.chars().next().unwrap_or_default())),
        Ok(Token::Record | Token::Break | Token::Null) if dialect != Dialect::Rho => Ok(Token::Name),
        Ok(Token::Dot) if dialect != Dialect::Rho => Err(stray('.')),
        Ok(Token::Integer) => match text.parse::<u64>() {
            Ok(value) if value < 1 << 63 => Ok(Token::Integer),
            Ok(value) if value == 1 << 63 => Ok(Token::LeastMagnitude),
            _ => {
                Err((codes::INTEGER_RANGE, format!("{} is too large for an `int`", quoted(text)), INT_RANGE))
            }
        },
        Ok(Token::String) => unescape(text, dialect).map(|_| Token::String),
        Ok(Token::Character) => match unescape(text, dialect)?.len() {
            1 => Ok(Token::Character),
            n => Err((
                codes::BAD_CHARACTER,
                format!("a character literal holds one code point, but this holds {n}"),
                r"text goes between double quotes, and a single quote is written '\''",
            )),
        },
        Ok(other) => Ok(other),
    }
}

pub(super) const INT_RANGE: &str = "an `int` is from -9223372036854775808 to 9223372036854775807";

fn stray(c: char) -> Flaw {
    let help = match c {
        '#' => "a comment starts with `//`",
        '.' => "Eta has no fractions or fields; the length of an array is `length(a)`",
        '`' => "use straight quotes: \" for a string, ' for a character",
        _ if c.is_whitespace() => "replace it with an ordinary space",
        _ => "",
    };
    let shown = if c.is_ascii_graphic() { format!("`{c}`") } else { format!("U+{:04X}", c as u32) };
    (codes::STRAY_CHARACTER, format!("unexpected character {shown}"), help)
}

/// The code points of a valid string or character token.
pub fn literal_value(text: &str) -> Vec<u32> {
    // Xi's escapes include all of Eta's.
    unescape(text, Dialect::Xi).unwrap_or_default()
}

fn unescape(text: &str, dialect: Dialect) -> Result<Vec<u32>, Flaw> {
    let mut chars = text.chars();
    let quote = chars.next();
    let mut cells = Vec::new();
    while let Some(c) = chars.next() {
        cells.push(match c {
            _ if Some(c) == quote => return Ok(cells),
            '\\' => match chars.next() {
                None => break,
                Some(same @ ('\\' | '\'' | '"')) => same as u32,
                Some('n') => 10,
                Some('t') => 9,
                Some('r') => 13,
                Some('b') => 8,
                Some('f') => 12,
                Some('x') => {
                    let (value, rest) = hex_escape(chars.as_str(), dialect).ok_or_else(|| {
                        let help = r"write 1 to 6 hex digits in braces, up to \x{10FFFF}";
                        (codes::BAD_ESCAPE, r"malformed `\x` escape".into(), help)
                    })?;
                    chars = rest.chars();
                    value
                }
                Some(other) => {
                    let help = r#"the escapes are \\ \' \" \n \t \r \b \f and \x{HEX}"#;
                    return Err((codes::BAD_ESCAPE, format!(r"unknown escape `\{other}`"), help));
                }
            },
            _ => c as u32,
        });
    }
    let what = if quote == Some('"') { "string" } else { "character literal" };
    Err((
        codes::UNCLOSED_LITERAL,
        format!("this {what} is not closed"),
        r"close it on the same line; a line break is written \n",
    ))
}

/// The value of the escape after a `\x`, and the text that follows it.
fn hex_escape(text: &str, dialect: Dialect) -> Option<(u32, &str)> {
    let digits = |text: &str, most| text.bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
    let (hex, rest) = match text.strip_prefix('{') {
        Some(inner) => {
            let (hex, rest) = inner.split_at(digits(inner, 6));
            (hex, rest.strip_prefix('}')?)
        }
        None if dialect != Dialect::Eta => text.split_at(digits(text, 4)),
        None => return None,
    };
    Some((u32::from_str_radix(hex, 16).ok().filter(|&value| value <= char::MAX as u32)?, rest))
}
