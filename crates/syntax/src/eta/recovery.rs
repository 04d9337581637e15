//! Where parsing resumes after a syntax error. Layout is no part of the grammar, but it is the best
//! evidence of what was meant.

use super::{Token, Tokens};

/// Whether these tokens can only begin a function's header.
pub fn starts_header(tokens: &Tokens, at: usize) -> bool {
    use Token::{CloseParen, Colon, Name, OpenParen};
    matches!(tokens.kinds[at..], [Name, OpenParen, Name | CloseParen, Colon, ..])
}

/// The next statement or the end of the block. It is `start` itself when the block was never closed.
pub fn next_statement(tokens: &Tokens, start: usize, fault: usize) -> usize {
    if starts_header(tokens, start) && tokens.indentation(start) == Some(0) {
        return start;
    }
    let indent = (0..=start).rev().find_map(|index| tokens.indentation(index));
    let mut braces = 0_usize;
    for (index, &kind) in tokens.kinds.iter().enumerate().skip(start) {
        let starts_line = tokens.indentation(index).is_some_and(|own| Some(own) <= indent);
        let may_start = matches!(
            kind,
            Token::Name | Token::If | Token::While | Token::Return | Token::Break | Token::Underscore
        );
        let boundary = kind == Token::CloseBrace || (may_start && starts_line);
        if boundary && index > start && index >= fault && braces == 0 {
            return index;
        }
        match kind {
            Token::OpenBrace => braces += 1,
            Token::CloseBrace => braces = braces.saturating_sub(1),
            _ => {}
        }
    }
    tokens.kinds.len()
}

/// The next definition: a name or a `record` that starts a line, outside braces and indented no more than `start`.
pub fn next_item(tokens: &Tokens, start: usize, fault: usize) -> usize {
    let indent = tokens.indentation(start).unwrap_or(0);
    let mut braces = 0_isize;
    let found = (start..tokens.kinds.len()).find(|&index| {
        braces += isize::from(tokens.kinds[index] == Token::OpenBrace);
        braces -= isize::from(tokens.kinds[index] == Token::CloseBrace);
        let defines = matches!(
            tokens.kinds[index..],
            [Token::Name, Token::OpenParen | Token::Colon, ..] | [Token::Record, ..]
        );
        let placed = |own| own == 0 && starts_header(tokens, index) || braces <= 0 && own <= indent;
        // After a stray `}`, indented lines are the rest of a body.
        let in_body = indent > 0 && !starts_header(tokens, index) && tokens.indentation(index) != Some(0);
        index > start
            && index >= fault
            && defines
            && !in_body
            && tokens.indentation(index).is_some_and(placed)
    });
    found.unwrap_or(tokens.kinds.len())
}
