//! Help for common slips.

use cairn_diagnostics::{Diagnostic, quoted};

use crate::common::habits::unmatched_bracket;
use crate::common::{Operator, Token, Tokens};
use crate::parse_error::ParseError;

const LET: &str =
    "put `in` after the value, as in `let x = E in E`; a declaration at the top of the file has no `let`";

/// The error for a fault, with a next step.
pub fn diagnostic(tokens: &Tokens, fault: &ParseError<Token>) -> Diagnostic {
    let error = fault.diagnostic(tokens);
    let before = fault.at.checked_sub(1).filter(|_| fault.expects_phrase("an expression"));
    let at_end = matches!(tokens.kind(fault.at), None | Some(Token::Boundary));
    match help(tokens, fault) {
        _ if at_end
            && fault.expects(Token::In)
            && let Some(at) = unfinished_let(tokens, fault.at) =>
        {
            error.label(tokens.span(at), "this `let` has no `in`").help(LET)
        }
        _ if at_end && before.is_none() && fault.expects(Token::CloseParen) => {
            error.maybe_help(unmatched_bracket(tokens, fault.at))
        }
        Some(help) => error.help(help),
        None if let Some(before) = before => {
            error.help(format!("an expression must follow {}", quoted(tokens.text(before))))
        }
        None => error.maybe_help(unmatched_bracket(tokens, fault.at)),
    }
}

/// The innermost `let` that is open at the token `end`, unless the file has an `in` to spare for it.
fn unfinished_let(tokens: &Tokens, end: usize) -> Option<usize> {
    let count = |kind| tokens.kinds.iter().filter(|&&found| found == kind).count();
    if count(Token::In) > count(Token::Let) {
        return None;
    }
    let mut open = Vec::new();
    for (at, kind) in tokens.kinds[..end].iter().enumerate() {
        match kind {
            Token::Let => open.push(at),
            Token::In => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}

fn help(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    let found = tokens.kind(fault.at);
    let compares =
        found.and_then(Operator::of).is_some_and(|found| found.precedence() == Operator::COMPARISON);
    let after_boundary =
        fault.at.checked_sub(1).and_then(|index| tokens.kind(index)) == Some(Token::Boundary);
    let line_goes_on = found == Some(Token::Boundary)
        && (fault.expects(Token::In) || !matches!(tokens.kind(fault.at + 1), Some(Token::Name | Token::In)));
    Some(match found {
        _ if after_boundary || line_goes_on => {
            "a line in the first column starts a declaration; indent it to go on with the one before"
        }
        _ if fault.expects(Token::Dot) => {
            "a function is `fn x. E`, and one of two arguments is `fn x. fn y. E`"
        }
        Some(Token::Boundary) | None if fault.expects_phrase("a parameter") => {
            "a declaration is `f x = E`; the program's expression comes after `in`"
        }
        _ if fault.expects_phrase("a parameter") => {
            "a parameter is a name, or a pair such as `(x, y)`; test a value with `if`"
        }
        _ if fault.expects(Token::Equal) => {
            "`let x = E in E` binds one name; for a function, write `let f = fn x. E in E`"
        }
        _ if compares && !fault.expects_phrase("an expression") => {
            "comparisons do not chain, and a declaration starts in the first column"
        }
        Some(Token::Comma) if fault.expects(Token::CloseParen) => "a pair has two parts; nest pairs for more",
        Some(Token::HasType) => {
            "`:` builds a list; an expression with its type needs brackets, `(E :: type)`"
        }
        _ if fault.expects(Token::Then) || fault.expects(Token::Else) => {
            "a conditional is `if E then E else E`, and always has both branches"
        }
        _ if fault.expects(Token::In) => LET,
        Some(Token::In) => {
            "this `in` has no `let`; a file has one `in` after its declarations, and one expression"
        }
        Some(Token::Comma) => {
            "a pair is written in brackets, `(a, b)`, and arguments are separated by spaces"
        }
        _ => return None,
    })
}
