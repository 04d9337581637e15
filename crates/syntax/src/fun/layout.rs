//! FUN's tokens, and the layout rule that ends a declaration.

use cairn_diagnostics::FileId;

use crate::Lexed;
use crate::common::{Token, Tokens, lex_dialect};

/// Splits a file into tokens, before the layout rule. IMP's keywords are names here.
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    lex_dialect(cairn_diagnostics::Span::new(file, 0, source.len() as u32), source, |kind, text| match kind {
        Token::Assign | Token::Semicolon | Token::OpenBrace | Token::CloseBrace => Token::Invalid,
        _ if kind.is_of_substitutions() => Token::Invalid,
        _ => word(kind, text),
    })
}

/// What one of IMP's keywords is in FUN.
pub fn word(kind: Token, text: &str) -> Token {
    match kind {
        Token::While | Token::Do | Token::Skip | Token::Int | Token::Bool => Token::Name,
        Token::True | Token::False if text.len() == 1 => Token::Name,
        _ => kind,
    }
}

/// Whether a file opens with declarations, and not with its expression.
pub fn has_declarations(tokens: &Tokens) -> bool {
    let in_pattern =
        |kind: &&Token| matches!(kind, Token::Name | Token::OpenParen | Token::CloseParen | Token::Comma);
    let head = tokens.kinds.iter().take_while(in_pattern).count();
    let defines = match tokens.kind(head) {
        Some(Token::Equal) => tokens.text(head) == "=",
        other => other == Some(Token::HasType) && head == 1,
    };
    // More `in`s than `let`s show that a faulty first line was meant as a declaration.
    let count = |kind| tokens.kinds.iter().filter(|&&found| found == kind).count();
    (tokens.kind(0) == Some(Token::Name) && (defines || count(Token::In) > count(Token::Let)))
        || tokens.kind(0) == Some(Token::In)
}

/// Puts a boundary after each declaration: before a line that starts in the first column, and before the
/// `in` that ends them all.
pub fn with_boundaries<'s>(tokens: &Tokens<'s>) -> Tokens<'s> {
    let mut marked = Tokens::new(tokens.file, tokens.source);
    let (mut open_lets, mut declaring) = (0_usize, true);
    for (index, (kind, span)) in tokens.iter().enumerate() {
        if declaring && (tokens.indentation(index) == Some(0) || (kind == Token::In && open_lets == 0)) {
            if let Some(previous) = index.checked_sub(1) {
                let end = tokens.span(previous).end as usize;
                marked.push(Token::Boundary, end..end);
            }
            // After an unfinished `let`, this is more likely its `in`, short of an indent.
            (declaring, open_lets) = (kind != Token::In || open_lets > 0, 0);
        }
        open_lets =
            (open_lets + usize::from(kind == Token::Let)).saturating_sub(usize::from(kind == Token::In));
        marked.push(kind, span.range());
    }
    marked
}
