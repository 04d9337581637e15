//! Wording for Eta's syntax errors, with help for habits from other languages.

use cairn_diagnostics::Diagnostic;

use super::expressions::EXPRESSION;
use super::lexer::INT_RANGE;
use super::statements::STATEMENT;
use super::{FileKind, Token, Tokens, recovery};
use crate::codes;
use crate::fault::Fault;

pub fn explain(fault: &Fault<Token>, tokens: &Tokens, kind: FileKind) -> Diagnostic {
    if tokens.kind(fault.at) == Some(Token::LeastMagnitude) && fault.expects_phrase(EXPRESSION) {
        return Diagnostic::error(codes::INTEGER_RANGE, "`9223372036854775808` is too large for an `int`")
            .label(tokens.span(fault.at), "this may only come straight after a unary `-`")
            .help(INT_RANGE);
    }
    fault.diagnostic(tokens).maybe_help(hint(fault, tokens, kind))
}

fn hint(fault: &Fault<Token>, tokens: &Tokens, kind: FileKind) -> Option<&'static str> {
    use Token::*;
    let (before, after) = tokens.kinds.split_at(fault.at);
    let line_start = (0..=fault.at).rev().find(|&index| tokens.indentation(index).is_some()).unwrap_or(0);
    let previous = before.len().checked_sub(1).map_or("", |index| tokens.text(index));
    let in_block = !tokens.open_brackets(line_start).is_empty();
    Some(match (before, after) {
        (_, [Use | OpenBrace, ..]) | ([.., Name], [Colon, ..]) if kind == FileKind::Interface => {
            "an interface holds only function headers"
        }
        _ if in_block && recovery::starts_header(tokens, line_start) => {
            "functions do not nest; is a `}` missing before this one?"
        }
        (_, [Use, ..]) => "`use` lines come before all definitions",
        (_, [Return, ..]) if fault.expects_phrase(STATEMENT) => {
            "`return` needs a block around it: `{ return }`"
        }
        ([.., And], [And, ..]) | ([.., Or], [Or, ..]) => "write `&` and `|` once; they short-circuit",
        ([.., Name], [Plus | Minus | Star | Slash, Plus | Minus | Equal, ..]) => {
            "Eta has no `++` or `+=`; write `x = x + 1`"
        }
        (_, [Slash, Star, ..]) | ([.., Slash], [Star, ..]) => {
            "a comment starts with `//` and ends with its line"
        }
        (_, [Int | Bool, Name, ..]) => "the name comes before its type: `x: int`",
        (_, [OpenBracket, ..]) if fault.expects_phrase(EXPRESSION) => {
            "an array is written in braces: `{1, 2}`"
        }
        ([.., Colon], [Name, ..]) => {
            "the types are `int`, `bool` and arrays; text is `int[]`, and a procedure has no result type"
        }
        ([.., Int | Bool | CloseBracket, OpenBracket], [_, ..])
            if fault.expects(CloseBracket) && !fault.expects_phrase(EXPRESSION) =>
        {
            "sizes go only in the first brackets of a local declaration with no initialiser"
        }
        ([.., CloseBracket], [Equal, ..]) if !in_block => {
            "a global array has no initialiser; assign it in a function"
        }
        ([.., CloseBracket], [Equal, ..]) if tokens.kind(line_start + 1) == Some(Colon) => {
            "an array is declared with sizes or with an initialiser, not both"
        }
        (_, [Equal, ..]) if matches!(tokens.kind(line_start), Some(If | While)) => "compare with `==`",
        (_, [EqualEqual, ..]) if fault.expects(Equal) => "assign with `=`",
        _ if matches!(previous, "break" | "continue") => {
            "Eta has no `break` or `continue`; change the loop's guard"
        }
        _ if tokens.text(line_start) == "for" => "Eta has no `for`; use `while`",
        (_, [_, ..]) if tokens.kind(line_start) == Some(Return) && fault.expects(CloseBrace) => {
            "`return` is the last statement of its block"
        }
        _ => return None,
    })
}
