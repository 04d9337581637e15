//! Help for syntax errors, mostly about the JavaScript that NanoJS leaves out.

use cairn_diagnostics::Diagnostic;

use super::expressions::EXPRESSION;
use super::{Token, Tokens};
use crate::parse_error::ParseError;

pub fn in_code(tokens: &Tokens, fault: &ParseError<Token>) -> Diagnostic {
    let error = fault.diagnostic(tokens);
    let is_in_test = tokens
        .open_brackets(fault.at)
        .last()
        .is_some_and(|&open| tokens.kind(open) == Some(Token::OpenParen) && fault.expects(Token::CloseParen));
    match code_hint(tokens, fault) {
        Some(help) => error.help(help),
        None if is_in_test && tokens.kind(fault.at) == Some(Token::Assign) => {
            error.help("compare with `==`").edit(tokens.span(fault.at), "==")
        }
        None => fault.suggest_punctuation(error, tokens),
    }
}

fn code_hint(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    use Token::*;
    Some(match tokens.kinds.split_at(fault.at.min(tokens.kinds.len())) {
        // The fault is at the operator in a statement, and after its first sign in an expression.
        (_, [Plus | Minus | Star | Slash | Percent, Assign, ..] | [Plus, Plus, ..] | [Minus, Minus, ..])
        | ([.., Plus | Minus | Star | Slash | Percent], [Assign, ..])
        | ([.., Plus], [Plus, ..])
        | ([.., Minus, Minus], _) => "NanoJS has no `++` or `+=`; write `x = x + 1`",
        ([.., Integer, Dot], _) => "the only numbers are integers",
        (_, [Question, ..]) => "NanoJS has no `?:`; use `if`",
        (_, [Function, ..]) | (_, [Arrow, ..]) => {
            "NanoJS has no function expressions; declare the function, and use its name"
        }
        (_, [OpenBracket, ..]) if fault.expects_phrase(EXPRESSION) => "a list is built with `cons(x, nil())`",
        _ => return None,
    })
}

pub fn in_annotation(tokens: &Tokens, fault: &ParseError<Token>) -> Diagnostic {
    fault.diagnostic(tokens).maybe_help(annotation_hint(tokens, fault))
}

fn annotation_hint(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    use Token::*;
    Some(match tokens.kinds.split_at(fault.at.min(tokens.kinds.len())) {
        (_, [CloseBrace, ..]) if fault.expects_phrase("a predicate") => {
            "the predicate is not finished; a whole one looks like `{v: int | v >= 0}`"
        }
        ([.., Name], [Dot, Name, ..]) => {
            "a predicate cannot read a field; refine the field's own type, as in `{x: {v: int | v > 0}}`"
        }
        _ if fault.expects(Bar) => {
            "a refinement has a `|` between its type and its predicate: `{v: int | v > 0}`"
        }
        _ if fault.expects(CloseAnnotation) && tokens.indentation(fault.at).is_some() => {
            "an annotation holds one declaration; close it with `*/` before this line"
        }
        ([.., OpenAnnotation, Name, Name], [Assign, ..]) => {
            "a type is named without `=`, as in `type pair {a: int, b: int}`"
        }
        _ => return None,
    })
}
