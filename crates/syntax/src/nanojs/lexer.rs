//! Text to tokens, those of annotations included.

use cairn_diagnostics::{Diagnostic, FileId, Span, quoted};
use logos::{Filter, Lexer, Logos};

use super::Tokens;
use crate::Lexed;
use crate::codes;
use crate::session::MAX_ERRORS;
use crate::tokens::spellings;

spellings! {
    // The extras say whether the lexer is inside an annotation.
    #[logos(extras = bool)]
    #[logos(skip r"[ \t\n\r\f]+")]
    closers { OpenParen CloseParen, OpenBrace CloseBrace, OpenBracket CloseBracket }
    patterns {
        #[regex(r"[\p{L}_$][\p{L}\p{M}\p{Nd}_$]*")]
        Name "name" "a name",
        #[regex("[0-9]+")]
        Integer "integer" "an integer",
        #[regex(r#""([^"\\\n]|\\[^\n])*"|'([^'\\\n]|\\[^\n])*'"#)]
        String "string" "a string",
        #[token("/*@", |lexer| lexer.extras = true)]
        OpenAnnotation "symbol" "an annotation",
        #[regex(r"@?\*/", |lexer| lexer.extras = false)]
        CloseAnnotation "symbol" "`*/`",
        #[token("//", line_comment)]
        #[token("/*", block_comment)]
        Unclosed "invalid" "a comment",
    }
    "keyword" {
        Function "function", Var "var", If "if", Else "else", While "while", Return "return", True "true",
        False "false", Null "null", TypeOf "typeof"
    }
    "symbol" {
        Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Assign "=", Equal "==" | "===", NotEqual "!=",
        Less "<", LessEqual "<=", Greater ">", GreaterEqual ">=", Not "!" | "¬",
        And "&&" | "∧" | "/\\", Or "||" | "∨" | "\\/", Union "∪", Bar "|", Arrow "=>",
        Iff "<=>", Question "?", Colon ":", HasType "::", Comma ",", Semicolon ";", Dot ".", OpenParen "(",
        CloseParen ")", OpenBrace "{", CloseBrace "}", OpenBracket "[", CloseBracket "]"
    }
}

impl Token {
    /// The rule sheets leave out the `*/` of a signature that stands right before its function.
    pub(super) fn ends_annotation(self) -> bool {
        matches!(self, Token::CloseAnnotation | Token::Function)
    }
}

/// It ends with its line, or with the annotation that it is in.
fn line_comment(lexer: &mut Lexer<Token>) -> Filter<()> {
    let line = lexer.remainder().split('\n').next().unwrap_or_default();
    lexer.bump(line.find("*/").filter(|_| lexer.extras).unwrap_or(line.len()));
    Filter::Skip
}

fn block_comment(lexer: &mut Lexer<Token>) -> Filter<()> {
    let close = lexer.remainder().find("*/");
    lexer.bump(close.map_or(lexer.remainder().len(), |close| close + 2));
    if close.is_some() { Filter::Skip } else { Filter::Emit(()) }
}

/// Faulty text becomes a [`Token::Invalid`], so that parsing can go on.
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    let (mut tokens, mut errors) = (Tokens::new(file, source), Vec::new());
    let mut lexer = Token::lexer(source);
    while let Some(kind) = lexer.next() {
        let bytes = lexer.span();
        if kind.is_ok_and(Token::ends_annotation) {
            lexer.extras = false;
        }
        let (text, span) = (&source[bytes.clone()], Span::new(file, bytes.start as u32, bytes.end as u32));
        let flaw = match kind {
            Ok(Token::Unclosed) => Some((codes::UNCLOSED_LITERAL, "this comment is not closed".into())),
            Ok(Token::String) if string_value(text).is_none() => {
                Some((codes::BAD_ESCAPE, "this string has an unknown escape".into()))
            }
            Ok(_) => None,
            Err(()) if text.starts_with(['"', '\'']) => {
                Some((codes::UNCLOSED_LITERAL, "this string is not closed on its line".into()))
            }
            Err(()) => Some((codes::STRAY_CHARACTER, format!("unexpected character {}", quoted(text)))),
        };
        let continues_run = tokens.kinds.last() == Some(&Token::Invalid);
        tokens.push(kind.ok().filter(|_| flaw.is_none()).unwrap_or(Token::Invalid), bytes);
        if let Some((code, message)) = flaw.filter(|_| !continues_run && errors.len() < MAX_ERRORS) {
            let start = Span {
                end: span.start + text.chars().take(2).map(char::len_utf8).sum::<usize>() as u32,
                ..span
            };
            errors.push(Diagnostic::error(code, message).label(start, "here"));
        }
    }
    Lexed { tokens, errors }
}

/// Whether the text is one name, and so no keyword.
pub fn is_name(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    lexer.next() == Some(Ok(Token::Name)) && lexer.slice() == text
}

/// The text of a string token, unless an escape is malformed.
pub(super) fn string_value(token: &str) -> Option<String> {
    let (mut text, mut rest) = (String::new(), token[1..token.len() - 1].chars());
    while let Some(character) = rest.next() {
        text.push(match (character, if character == '\\' { rest.next() } else { None }) {
            (plain, None) | (_, Some(plain @ ('"' | '\'' | '\\' | '/'))) => plain,
            (_, Some('n')) => '\n',
            (_, Some('t')) => '\t',
            (_, Some('r')) => '\r',
            (_, Some('0')) => '\0',
            (_, Some(kind @ ('u' | 'x'))) => {
                let braced = rest.as_str().strip_prefix('{').and_then(|inner| inner.split_once('}'));
                let (digits, after) =
                    braced.or(rest.as_str().split_at_checked(if kind == 'u' { 4 } else { 2 }))?;
                rest = after.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            _ => return None,
        });
    }
    Some(text)
}
