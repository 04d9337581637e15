//! Help for syntax errors, mostly about the JavaScript that NanoJS leaves out.

use super::expressions::EXPRESSION;
use super::{Token, Tokens};
use crate::parse_error::ParseError;

pub fn in_code(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    use Token::*;
    let (before, after) = tokens.kinds.split_at(fault.at.min(tokens.kinds.len()));
    let line_start = (0..=fault.at).rev().find(|&index| tokens.indentation(index).is_some()).unwrap_or(0);
    let line_has = |words: &[&str]| (line_start..=fault.at).any(|index| words.contains(&tokens.text(index)));
    Some(match (before, after) {
        _ if line_has(&["for", "do"]) => "the only loop in NanoJS is `while`",
        _ if line_has(&["let", "const"]) => "NanoJS declares variables with `var`",
        _ if line_has(&["new", "class"]) => "an object is written `{field: value}`",
        ([.., NotEqual], [Assign, ..]) => "write `!=`, which never coerces",
        // The fault is at the operator in a statement, and after its first sign in an expression.
        (_, [Plus | Minus | Star | Slash | Percent, Assign, ..] | [Plus, Plus, ..] | [Minus, Minus, ..])
        | ([.., Plus | Minus | Star | Slash | Percent], [Assign, ..])
        | ([.., Plus], [Plus, ..])
        | ([.., Minus, Minus], _) => "NanoJS has no `++` or `+=`; write `x = x + 1`",
        ([.., Dot, Name] | [.., CloseBracket], [Assign, ..]) => {
            "objects and lists are immutable; build a new one"
        }
        ([.., Integer, Dot], _) => "the only numbers are integers",
        (_, [Question, ..]) => "NanoJS has no `?:`; use `if`",
        (_, [Function, ..]) | (_, [Arrow, ..]) => {
            "NanoJS has no function expressions; declare the function, and use its name"
        }
        (_, [OpenBracket, ..]) if fault.expects_phrase(EXPRESSION) => "a list is built with `cons(x, nil())`",
        (_, [Assign, ..]) if matches!(tokens.kind(line_start), Some(If | While)) => "compare with `==`",
        _ => return None,
    })
}

pub fn in_annotation(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    use Token::*;
    Some(match tokens.kinds.split_at(fault.at.min(tokens.kinds.len())) {
        ([.., OpenAnnotation, Name], [Colon, ..]) => "a signature is written `name :: type`",
        ([.., OpenAnnotation, Name, Name], [Assign, ..]) => {
            "a type is named without `=`, as in `type pair {a: int, b: int}`"
        }
        _ => return None,
    })
}
