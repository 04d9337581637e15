//! The syntax of Eta, and of Xi, its earlier name.

mod annotations;
pub mod ast;
pub mod course;
mod expressions;
mod hints;
mod idioms;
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

/// Which year's version of the language a file is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The present language.
    Eta,
    /// Also has the escape `\x` with no braces.
    Xi,
}

/// Which grammar a file follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Definitions, in a `.eta` or `.xi` file.
    Program,
    /// Function headers alone, in a `.eti` or `.ixi` file.
    Interface,
}

type Session<'a> = crate::session::Session<'a, Token>;
type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
type Tokens<'a> = crate::Tokens<'a, Token>;
