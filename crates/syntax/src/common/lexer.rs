//! Text to tokens.

use cairn_diagnostics::{Diagnostic, FileId, quoted};
use logos::Logos;

use super::Tokens;
use crate::codes;
use crate::session::MAX_ERRORS;

/// Declares the tokens. Messages use the first spelling of each.
macro_rules! spellings {
    ($($class:literal { $($token:ident $text:literal $(| $other:literal)*),* })*) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\n\r\f]+")]
        #[logos(skip(r"--[^\n]*", allow_greedy = true))]
        pub enum Token {
            $($(#[token($text, priority = 10)] $(#[token($other, priority = 10)])* $token,)*)*
            #[regex(r"\p{L}[\p{L}\p{Nd}_']*")]
            Name,
            #[regex("[0-9]+")]
            Integer,
            /// Put by FUN's layout rule before a line that starts in the first column.
            Boundary,
            Invalid,
        }

        impl Token {
            fn class_and_description(self) -> (&'static str, &'static str) {
                match self {
                    $($(Token::$token => ($class, concat!("`", $text, "`")),)*)*
                    Token::Name => ("name", "a name"),
                    Token::Integer => ("integer", "an integer"),
                    Token::Boundary => ("layout", "the end of the declaration"),
                    Token::Invalid => ("invalid", "invalid text"),
                }
            }
        }
    };
}

spellings! {
    "keyword" {
        True "T" | "true", False "F" | "false", Not "not", And "and", Or "or", If "if", Then "then",
        Else "else", While "while", Do "do", Skip "skip", Int "int", Bool "bool", Fn "fn", Let "let", In "in",
        Nil "nil"
    }
    "symbol" {
        Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Equal "=" | "==", NotEqual "!=" | "≠",
        Less "<", LessEqual "<=" | "≤", Greater ">", GreaterEqual ">=" | "≥", Assign ":=", HasType "::",
        Comma ",", Semicolon ";", OpenParen "(", CloseParen ")", OpenBrace "{", CloseBrace "}",
        OpenBracket "[", CloseBracket "]", Colon ":", Dot ".", Arrow "->" | "→"
    }
}

impl crate::tokens::Token for Token {
    const INVALID: Token = Token::Invalid;

    fn describe(self) -> &'static str {
        self.class_and_description().1
    }

    fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParen => Some(Token::CloseParen),
            Token::OpenBrace => Some(Token::CloseBrace),
            Token::OpenBracket => Some(Token::CloseBracket),
            _ => None,
        }
    }

    fn class(self) -> &'static str {
        self.class_and_description().0
    }
}

/// IMP's tokens.
pub fn lex(file: FileId, source: &str) -> (Tokens<'_>, Vec<Diagnostic>) {
    lex_dialect(file, source, |kind, _| match kind {
        Token::Fn | Token::Let | Token::In | Token::Nil => Token::Name,
        Token::OpenBracket | Token::CloseBracket | Token::Colon | Token::Dot | Token::Arrow => Token::Invalid,
        _ => kind,
    })
}

/// `dialect` says what each token is in one language. Faulty text becomes a [`Token::Invalid`], so that
/// parsing can go on.
pub fn lex_dialect(
    file: FileId,
    source: &str,
    dialect: fn(Token, &str) -> Token,
) -> (Tokens<'_>, Vec<Diagnostic>) {
    let mut tokens = Tokens::new(file, source);
    for (kind, bytes) in Token::lexer(source).spanned() {
        tokens.push(dialect(kind.unwrap_or(Token::Invalid), &source[bytes.clone()]), bytes);
    }
    let is_invalid = |index| tokens.kind(index) == Some(Token::Invalid);
    let starts_run = |&index: &usize| is_invalid(index) && !index.checked_sub(1).is_some_and(is_invalid);
    let stray = |index| {
        let help = match tokens.text(index) {
            "&" | "|" | "!" => Some("the boolean operators are `and`, `or` and `not`"),
            ":" => Some("`:=` assigns, and `::` gives a type"),
            ":=" => Some("nothing is assigned in FUN; `let x = E in E` names a value"),
            ";" => Some("each declaration starts on a line of its own"),
            "\\" => Some("a function is written `fn x. E` in FUN"),
            "#" => Some("a comment starts with `--`"),
            "." => Some("the only numbers are integers"),
            _ => None,
        };
        Diagnostic::error(
            codes::STRAY_CHARACTER,
            format!("unexpected character {}", quoted(tokens.text(index))),
        )
        .label(tokens.span(index), "no token starts with this")
        .maybe_help(help)
    };
    let errors = (0..tokens.kinds.len()).filter(starts_run).take(MAX_ERRORS).map(stray).collect();
    (tokens, errors)
}
