//! Help for Vale's syntax errors, from what the parser expected.

use cairn_diagnostics::{Diagnostic, quoted};

use super::{Token, Tokens};
use crate::parse_error::ParseError;
use crate::tokens::Token as _;

pub fn explain(fault: &ParseError<Token>, tokens: &Tokens) -> Diagnostic {
    let error = fault.diagnostic(tokens);
    if tokens.text(fault.at) == "=" && fault.expects(Token::Assign) {
        return error.help("a value is given with `:=`").edit(tokens.span(fault.at), ":=");
    }
    match hint(fault, tokens) {
        Some(help) => error.help(help),
        None => fault.suggest_punctuation(error, tokens),
    }
}

fn hint(fault: &ParseError<Token>, tokens: &Tokens) -> Option<String> {
    let found = tokens.kind(fault.at)?;
    let wants_operand = fault.expects_phrase("an expression");
    Some(match found {
        Token::Minus if wants_operand => "a negation needs its own parentheses, as in `(-x)`".into(),
        Token::If | Token::Let | Token::Forall | Token::Exists | Token::Fun if wants_operand => {
            "put this expression in parentheses".into()
        }
        Token::Include => "every `include` comes before the first declaration".into(),
        Token::Var if fault.expects_phrase("a statement") => "a local variable is a `ghost var`".into(),
        Token::Equality if fault.expects(Token::Assign) => "a value is given with `:=`".into(),
        Token::OpenBrace if fault.expects(Token::Decreases) => {
            "a loop needs a measure that falls on each pass: put `decreases e;` before its body".into()
        }
        Token::OpenBrace if fault.expects(Token::OpenParen) => {
            "the parameters go in parentheses, even if there are none: `P()`".into()
        }
        Token::Ghost | Token::Procedure | Token::Function | Token::Type if fault.expects(Token::Extern) => {
            "the declaration before this needs a body in braces, or `extern;` if it is to be trusted".into()
        }
        Token::Name | Token::Assert | Token::Return
            if fault.expects(Token::OpenBrace) && !fault.expects(Token::Extern) =>
        {
            "a body goes in braces, even if it is one statement: `{ ... }`".into()
        }
        Token::Requires | Token::Ensures | Token::Reads | Token::Modifies
            if fault.expects_phrase("a statement") =>
        {
            "a procedure's clauses go between its header and the `{` of its body".into()
        }
        _ if found.class() == "keyword" && fault.expects_phrase("a name") => {
            format!("{} is a reserved word; choose another name", quoted(tokens.text(fault.at)))
        }
        _ => return None,
    })
}
