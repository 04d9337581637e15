//! Text to tokens.

use cairn_diagnostics::{Diagnostic, Span, quoted};
use logos::Logos;

use super::Tokens;
use crate::Lexed;
use crate::codes;
use crate::session::MAX_ERRORS;
use crate::tokens::spellings;

spellings! {
    #[logos(skip r"[ \t\n\r\f]+")]
    #[logos(skip(r"--[^\n]*", allow_greedy = true))]
    closers { OpenParen CloseParen, OpenBrace CloseBrace, OpenBracket CloseBracket }
    patterns {
        #[regex(r"\p{L}[\p{L}\p{M}\p{Nd}₀-₉_']*")]
        Name "name" "a name",
        #[regex("[0-9]+")]
        Integer "integer" "an integer",
        /// Put by FUN's layout rule before a line that starts in the first column.
        Boundary "layout" "the end of the declaration",
        /// These two are names, except where IMP's lexer sees that they cannot be.
        Repeat "keyword" "`repeat`",
        Until "keyword" "`until`",
    }
    "keyword" {
        True "T" | "true", False "F" | "false", Not "not" | "¬", And "and" | "∧", Or "or" | "∨", If "if", Then "then",
        Else "else", While "while", Do "do", Skip "skip", Int "int", Bool "bool", Fn "fn", Let "let", In "in",
        Nil "nil"
    }
    "symbol" {
        Plus "+", Minus "-", Star "*" | "⋆", Slash "/", Percent "%", Equal "=" | "==", NotEqual "!=" | "≠" | "<>",
        Less "<", LessEqual "<=" | "≤", Greater ">", GreaterEqual ">=" | "≥", Assign ":=", HasType "::",
        Comma ",", Semicolon ";", OpenParen "(", CloseParen ")", OpenBrace "{", CloseBrace "}",
        OpenBracket "[", CloseBracket "]", Colon ":", Dot ".", Arrow "->" | "→",
        OpenAngle "⟨", CloseAngle "⟩", MapsTo "↦" | "|->", Compose "·"
    }
}

impl Token {
    /// Whether only a substitution has it, and so no program.
    pub(crate) fn is_of_substitutions(self) -> bool {
        matches!(self, Token::OpenAngle | Token::CloseAngle | Token::MapsTo | Token::Compose)
    }
}

/// `dialect` says what each token is in one language. Faulty text becomes a [`Token::Invalid`], so that
/// parsing can go on.
pub fn lex_dialect(part: Span, source: &str, dialect: fn(Token, &str) -> Token) -> Lexed<'_, Token> {
    let source = &source[..part.end as usize];
    let (mut tokens, mut lexer) = (Tokens::new(part.file, source), Token::lexer(source));
    lexer.bump(part.start as usize);
    for (kind, bytes) in lexer.spanned() {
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
            "⟨" | "⟩" | "↦" => {
                Some("a state such as `⟨l ↦ 1⟩` is an argument of `run` or `trace`, after the file")
            }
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
    Lexed { tokens, errors }
}
