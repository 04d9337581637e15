//! The syntax of NanoJS: a subset of JavaScript, and the annotations in its `/*@ */` comments.

mod annotations;
pub mod ast;
mod declared;
mod expressions;
mod hints;
mod idioms;
mod lexer;
mod near_annotations;
mod parser;
mod printer;

pub use lexer::{Token, is_name, lex};
pub use near_annotations::{NearAnnotation, near_annotations};
pub use parser::parse;

type Session<'a> = crate::session::Session<'a, Token>;
type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
type Tokens<'a> = crate::Tokens<'a, Token>;
