//! Vale, in its F* flavour.

pub mod ast;
mod declarations;
mod expressions;
mod hints;
mod idioms;
mod lexer;
mod parts;
mod print_expr;
mod printer;
mod statements;

pub use declarations::parse;
pub use lexer::{Token, lex};
pub use print_expr::print_expr;

type Session<'a> = crate::session::Session<'a, Token>;
type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
type Tokens<'a> = crate::Tokens<'a, Token>;
