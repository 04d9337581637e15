//! IMP's tokens: the common ones, without those that only FUN has.

use cairn_diagnostics::{FileId, Span};

use crate::Lexed;
use crate::common::{Token, Tokens, lex_dialect};

/// Splits a file into tokens. FUN's keywords are names here.
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    let mut lexed = lex_part(Span::new(file, 0, source.len() as u32), source);
    find_repeats(&mut lexed.tokens);
    lexed
}

/// The tokens of a part of a file, in which `repeat` and `until` are names.
pub(super) fn lex_part(part: Span, source: &str) -> Lexed<'_, Token> {
    lex_dialect(part, source, |kind, _| match kind {
        Token::Fn | Token::Let | Token::In | Token::Nil => Token::Name,
        Token::OpenBracket | Token::CloseBracket | Token::Colon | Token::Dot | Token::Arrow => Token::Invalid,
        _ if kind.is_of_substitutions() => Token::Invalid,
        _ => kind,
    })
}

/// Two terms never stand side by side, so `repeat` is a keyword before a term, and `until` after one.
fn find_repeats(tokens: &mut Tokens) {
    use Token::*;
    let starts_term = |kind| {
        matches!(kind, Some(Name | Integer | True | False | Not | Skip | If | While | OpenParen | OpenBrace))
    };
    let ends_term =
        |kind| matches!(kind, Some(Name | Integer | True | False | Skip | CloseParen | CloseBrace));
    let mut open = 0_usize;
    for at in 0..tokens.kinds.len() {
        let before = at.checked_sub(1).and_then(|index| tokens.kind(index));
        let precedes_term = starts_term(tokens.kind(at + 1));
        match tokens.text(at) {
            "repeat" if precedes_term && (open == 0 || tokens.text(at + 1) != "until") => {
                tokens.kinds[at] = Repeat;
                open += 1;
            }
            "until" if open > 0 && (ends_term(before) || (before == Some(Semicolon) && precedes_term)) => {
                tokens.kinds[at] = Until;
                open -= 1;
            }
            _ => {}
        }
    }
}
