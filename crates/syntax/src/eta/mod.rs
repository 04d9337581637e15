//! The syntax of Eta, and of Xi, its earlier name.

mod annotations;
pub mod ast;
pub mod course;
mod expressions;
mod hints;
mod lexer;
#[cfg(feature = "parallel")]
mod parallel;
mod parser;
mod printer;
mod recovery;
mod statements;
mod token;

pub use annotations::{Annotation, annotations};
pub use lexer::{lex, literal_value};
pub use parser::parse;
pub use token::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Eta,
    /// Also has the escape `\x` with no braces.
    Xi,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Program,
    Interface,
}

type Session<'a> = crate::session::Session<'a, Token>;
type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
type Tokens<'a> = crate::Tokens<'a, Token>;
