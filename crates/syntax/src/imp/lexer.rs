//! IMP's tokens: the common ones, without those that only FUN has.

use cairn_diagnostics::FileId;

use crate::Lexed;
use crate::common::{Token, lex_dialect};

/// Splits a file into tokens. FUN's keywords are names here.
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    lex_dialect(file, source, |kind, _| match kind {
        Token::Fn | Token::Let | Token::In | Token::Nil => Token::Name,
        Token::OpenBracket | Token::CloseBracket | Token::Colon | Token::Dot | Token::Arrow => Token::Invalid,
        _ => kind,
    })
}
