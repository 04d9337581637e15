//! Wording for Eta's syntax errors, with help from what the parser expected.

use cairn_diagnostics::Diagnostic;

use super::expressions::EXPRESSION;
use super::lexer::INT_RANGE;
use super::statements::STATEMENT;
use super::{Dialect, FileKind, Token, Tokens, recovery};
use crate::codes;
use crate::parse_error::ParseError;

const COMPARE: &str = "compare with `==`";
const ASSIGN: &str = "assign with `=`";

pub fn explain(fault: &ParseError<Token>, tokens: &Tokens, dialect: Dialect, kind: FileKind) -> Diagnostic {
    if tokens.kind(fault.at) == Some(Token::LeastMagnitude) && fault.expects_phrase(EXPRESSION) {
        return Diagnostic::error(codes::INTEGER_RANGE, "`9223372036854775808` is too large for an `int`")
            .label(tokens.span(fault.at), "this may only come straight after a unary `-`")
            .help(INT_RANGE);
    }
    let error = fault.diagnostic(tokens);
    let here = tokens.span(fault.at);
    let own = if dialect == Dialect::Rho { rho_hint(fault, tokens, kind) } else { None };
    match own.or_else(|| hint(fault, tokens, kind)) {
        Some(COMPARE) => error.help(COMPARE).edit(here, "=="),
        Some(ASSIGN) => error.help(ASSIGN).edit(here, "="),
        Some(help) => error.help(help),
        None => fault.suggest_punctuation(error, tokens),
    }
}

fn rho_hint(fault: &ParseError<Token>, tokens: &Tokens, kind: FileKind) -> Option<&'static str> {
    use Token::*;
    let opens_record = |&open: &usize| matches!(tokens.kinds[..open], [.., Record, Name]);
    let in_record = tokens.open_brackets(fault.at).first().is_some_and(opens_record);
    Some(match tokens.kinds.split_at(fault.at) {
        (_, [Equal, ..]) if in_record => "a field has no initialiser; the constructor gives each its value",
        ([.., OpenBracket], _) if in_record => "a field has no size; give the constructor an array",
        (_, [OpenParen, ..]) if in_record => "a record holds only fields; define functions after its `}`",
        _ if in_record => "fields are written `x, y: int`, and only a new line or a `;` comes between groups",
        ([.., Dot], [Integer, ..]) => "the only numbers are integers",
        (_, [Record, Name, OpenBrace, ..]) => "a record is defined outside all functions",
        (_, [Record | Break | Null, Colon | Equal | Comma, ..]) | ([.., Break], [Colon | Equal, ..]) => {
            "`record`, `break` and `null` are reserved in Rho; choose another name"
        }
        (_, [Use, ..]) => "`use` lines come before everything else",
        (_, [OpenBrace | Colon, ..]) if kind == FileKind::Interface => {
            "an interface holds only `use` lines, function headers and records"
        }
        ([.., Colon, Name], [Equal, ..]) if tokens.open_brackets(fault.at).is_empty() => {
            "a global record starts as `null`, and has no initialiser; assign it in a function"
        }
        _ => return None,
    })
}

fn hint(fault: &ParseError<Token>, tokens: &Tokens, kind: FileKind) -> Option<&'static str> {
    use Token::*;
    let (before, after) = tokens.kinds.split_at(fault.at);
    let line_start = tokens.line_start(fault.at);
    let previous = before.len().checked_sub(1).map_or("", |index| tokens.text(index));
    let in_block = !tokens.open_brackets(fault.at).is_empty();
    let is_in_braces = tokens.open_brackets(fault.at).iter().any(|&open| tokens.kinds[open] == OpenBrace);
    let starts_line = line_start == fault.at;
    Some(match (before, after) {
        (_, [Use | OpenBrace, ..]) | ([.., Name], [Colon, ..]) if kind == FileKind::Interface => {
            "an interface holds only function headers"
        }
        (_, []) if in_block && fault.expects_phrase(STATEMENT) => {
            "a `}` is missing; look for a block whose lines are indented less than they should be"
        }
        _ if !tokens.open_brackets(line_start).is_empty() && recovery::starts_header(tokens, line_start) => {
            "functions do not nest; is a `}` missing before this one?"
        }
        ([.., OpenParen | Comma, Name], [Comma | CloseParen, ..])
            if !is_in_braces && fault.expects(Colon) =>
        {
            "each parameter has a type, as in `f(n: int)`; a call belongs inside a function"
        }
        _ if !is_in_braces
            && kind == FileKind::Program
            && matches!(
                tokens.kinds[line_start..],
                [Name, Equal, ..]
                    | [If | While, ..]
                    | [Name, OpenParen, String | Integer, ..]
                    | [Name, OpenParen, Name, OpenParen, ..]
            ) =>
        {
            "a statement belongs inside a function; a program starts at `main(args: int[][]) { ... }`"
        }
        (_, [_, ..]) if !in_block && starts_line && kind == FileKind::Program && fault.expects(OpenBrace) => {
            "a function's body goes in braces"
        }
        (_, [Semicolon, ..]) if fault.expects_phrase(STATEMENT) => {
            "a `;` only follows a whole statement; leave this one out"
        }
        (_, [Use, ..]) => "`use` lines come before all definitions",
        (_, [Return, ..]) if fault.expects_phrase(STATEMENT) => {
            "`return` needs a block around it: `{ return }`"
        }
        ([.., Name], [Plus | Minus | Star | Slash, Plus | Minus | Equal, ..]) => {
            "Eta has no `++` or `+=`; write `x = x + 1`"
        }
        (_, [Slash, Star, ..]) | ([.., Slash], [Star, ..]) => {
            "a comment starts with `//` and ends with its line"
        }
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
        ([.., CloseBracket], [Equal, ..]) if before[line_start..].contains(&Colon) => {
            "an array is declared with sizes or with an initialiser, not both"
        }
        (_, [Equal, ..]) if matches!(tokens.kind(line_start), Some(If | While)) => COMPARE,
        (_, [EqualEqual, ..]) if fault.expects(Equal) => ASSIGN,
        ([.., Name], _) if previous == "break" => {
            "Eta has no `break`; change the loop's guard, or name the file `.rh`, for Rho has it"
        }
        _ if previous == "continue" => "there is no `continue`; put the rest of the body inside an `if`",
        ([.., Equal, Name], [Colon, ..]) if line_start + 1 == fault.at => {
            "the value after the `=` on the line before is missing"
        }
        ([.., Return, Name], [Equal | Colon, ..]) => "`return` is the last statement of its block",
        ([.., Integer], [Integer, ..]) if previous == "0" && !starts_line => {
            "an integer has no leading zeros"
        }
        ([.., Comma, Name, Colon, Int | Bool], _) if in_block && fault.expects(Equal) => {
            "without `=`, declare one variable a statement"
        }
        ([.., Int | Bool, OpenBracket, _], [Comma, ..]) => "each size has brackets of its own: `int[2][3]`",
        ([.., Equal, Integer | Character], [Plus | Minus | Star | Slash | Percent, ..]) if !in_block => {
            "a global's initialiser is one literal; compute other values in a function"
        }
        (_, [_, ..]) if tokens.kind(line_start) == Some(Return) && fault.expects(CloseBrace) => {
            "`return` is the last statement of its block"
        }
        _ => return None,
    })
}

/// Eta has no `/* */`. One that a file has anyway is one error, whatever its words look like.
pub fn merge_block_comments(errors: &mut Vec<Diagnostic>, source: &str) {
    let mut comment_end = 0;
    errors.retain(|error| {
        let Some(at) = error.span().map(|span| span.start as usize) else { return true };
        let is_inside = at < comment_end;
        let rest =
            [at, at.saturating_sub(1)].into_iter().find_map(|start| source.get(start..)?.strip_prefix("/*"));
        if let (false, Some(rest)) = (is_inside, rest) {
            comment_end = rest.find("*/").map_or(0, |close| source.len() - rest.len() + close + 2);
        }
        !is_inside
    });
}
