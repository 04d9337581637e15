//! Help for common slips.

use cairn_diagnostics::{Diagnostic, Span, quoted};

use crate::common::habits::unmatched_bracket;
use crate::common::{Operator, Token, Tokens};
use crate::parse_error::ParseError;

/// The error for a fault, with a next step.
pub fn diagnostic(tokens: &Tokens, fault: &ParseError<Token>) -> Diagnostic {
    let error = fault.diagnostic(tokens);
    let previous = fault.at.saturating_sub(1);
    let gap = Span { start: tokens.span(previous).end, ..tokens.span(previous) };
    let here = tokens.span(fault.at);
    let found = tokens.kind(fault.at);
    let starts_line = tokens.indentation(fault.at).is_some();
    let starts_command = matches!(
        tokens.kinds[fault.at.min(tokens.kinds.len())..],
        [Token::If | Token::While | Token::Repeat | Token::Skip | Token::OpenBrace, ..]
            | [Token::Name, Token::Assign, ..]
    );
    for (keyword, word, form) in [
        (Token::Then, "then", "a conditional is `if P then P else P`"),
        (Token::Do, "do", "a loop is `while P do P`"),
    ] {
        match found {
            Some(Token::Then | Token::Do) if fault.expects(keyword) => {
                return error.help(form).edit(here, word);
            }
            _ if !fault.expects(keyword) || is_chained(tokens, fault) => {}
            _ if starts_command || found == Some(Token::OpenParen) => {
                let space = if gap.end == here.start { " " } else { "" };
                return error.help(form).edit(gap, format!(" {word}{space}"));
            }
            _ => return error.help(form),
        }
    }
    let is_unseparated =
        fault.expects(Token::Semicolon) && (starts_command || starts_line && found == Some(Token::OpenParen));
    if is_unseparated {
        let help = if starts_line {
            "put `;` at the end of the line before"
        } else {
            "put `;` between two commands"
        };
        return error.help(help).edit(gap, ";");
    }
    match (tokens.kind(previous), found) {
        (Some(Token::Semicolon), Some(Token::Semicolon)) => error.help("one `;` is enough").edit(here, ""),
        (_, Some(Token::Comma)) if tokens.kind(fault.at + 2) == Some(Token::Assign) => {
            error.help("commands are separated by `;`").edit(here, ";")
        }
        (Some(Token::Integer), Some(Token::Name | Token::OpenParen)) if !starts_line => {
            error.help("to multiply, write `*` between the two").edit(gap, " * ")
        }
        _ => error.maybe_help(help(tokens, fault)),
    }
}

fn is_chained(tokens: &Tokens, fault: &ParseError<Token>) -> bool {
    let operator = tokens.kind(fault.at).and_then(Operator::of);
    operator.is_some_and(|it| it.precedence() == Operator::COMPARISON)
        && !fault.expects_phrase("an expression")
}

fn help(tokens: &Tokens, fault: &ParseError<Token>) -> Option<String> {
    use Token::*;
    let previous = fault.at.checked_sub(1);
    let before = previous.and_then(|index| tokens.kind(index));
    let word_before = quoted(previous.map_or("", |index| tokens.text(index)));
    let lacks_term = fault.expects_phrase("an expression");
    let advice = match (before, tokens.kind(fault.at)) {
        _ if is_chained(tokens, fault) => "comparisons do not chain; write `a < b and b < c`",
        (_, Some(Assign)) => "only a location can be assigned to, and it goes on the left of `:=`",
        (_, Some(HasType)) => "locations are declared once, at the start: `l :: int, b :: bool;`",
        (Some(HasType), _) => "a location has the type `int` or `bool`",
        (Some(Int | Bool), _) => "the declarations are separated by `,` and end with `;`",
        (Some(Do | Then | Else | OpenParen | OpenBrace), _) if lacks_term => {
            return Some(format!(
                "something must follow {word_before}; the command that does nothing is `skip`"
            ));
        }
        (Some(kind), _) if lacks_term && (kind == Assign || kind == Not || Operator::of(kind).is_some()) => {
            return Some(format!("{word_before} needs an operand on its right"));
        }
        (_, Some(Then)) => "this `then` has no `if`; a further test is written `else if B then P`",
        (_, Some(Do)) => "this `do` has no `while`; a loop is `while P do P`",
        (_, Some(Else)) => "this `else` has no `if`; a sequence after `do` or `else` needs brackets",
        (Some(Name), Some(OpenParen)) => {
            "IMP has no functions or calls; work the value out with commands, or multiply with `*`"
        }
        _ if fault.expects(Until) => "a loop that tests at its end is `repeat P until P`",
        _ if let Some(advice) = unmatched_bracket(tokens, fault.at) => return Some(advice),
        (_, Some(_)) if fault.expects(Semicolon) && tokens.indentation(fault.at).is_some() => {
            "put `;` at the end of the line before"
        }
        (Some(Name | Integer | CloseParen), Some(Name | Integer | OpenParen)) => {
            "an operator or `:=` is missing between these two; a name has no spaces"
        }
        _ => return None,
    };
    Some(advice.into())
}
