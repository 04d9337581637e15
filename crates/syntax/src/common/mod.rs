//! What the languages of the semantics course share: tokens, operators and their precedence.

pub(crate) mod habits;
mod lexer;
mod operators;

pub use lexer::Token;
pub(crate) use lexer::lex_dialect;
pub use operators::Operator;
pub(crate) use operators::{Operand, arithmetic, logic};

pub(crate) type Session<'a> = crate::session::Session<'a, Token>;
pub(crate) type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
pub(crate) type Tokens<'a> = crate::Tokens<'a, Token>;
