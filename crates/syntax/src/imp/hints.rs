//! Help for common slips.

use crate::common::{Operator, Token, Tokens};
use crate::parse_error::ParseError;

pub fn help(tokens: &Tokens, fault: &ParseError<Token>) -> Option<&'static str> {
    let before = fault.at.checked_sub(1).and_then(|index| tokens.kind(index));
    let found = tokens.kind(fault.at)?;
    Some(match found {
        _ if Operator::of(found).is_some_and(|operator| operator.precedence() == Operator::COMPARISON)
            && !fault.expects_phrase("an expression") =>
        {
            "comparisons do not chain; write `a < b and b < c`"
        }
        Token::Slash if before == Some(Token::Slash) || tokens.kind(fault.at + 1) == Some(found) => {
            "a comment starts with `--`"
        }
        Token::Assign if matches!(before, Some(Token::True | Token::False)) => {
            "`T` and `F` are the booleans, and cannot name locations"
        }
        Token::Assign => "only a location can be assigned to",
        Token::HasType => "locations are declared once, at the start: `l :: int, b :: bool;`",
        Token::Else => "this `else` has no `if`; a sequence after `do` or `else` needs brackets",
        _ if fault.expects(Token::Then) => "a conditional is `if P then P else P`",
        _ if fault.expects(Token::Do) => "a loop is `while P do P`",
        _ if fault.expects(Token::Semicolon) && tokens.indentation(fault.at).is_some() => {
            "put `;` at the end of the line before"
        }
        _ => return None,
    })
}
