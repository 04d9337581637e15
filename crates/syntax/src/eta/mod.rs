//! The syntax of Eta, of Xi, its earlier name, and of Rho, which adds records.

mod annotations;
pub mod ast;
pub mod course;
mod expressions;
mod extensions;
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

pub use annotations::{annotations, parse_claim};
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
    /// Also has that escape, records, `null`, `break`, several names in a declaration, and `use` in interfaces.
    Rho,
}

/// Which grammar a file follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Definitions, in a `.eta`, `.xi` or `.rh` file.
    Program,
    /// Declarations alone, in a `.eti`, `.ixi` or `.ri` file.
    Interface,
}

type Session<'a> = crate::session::Session<'a, Token>;
type Rule<'a, O> = crate::session::Rule<'a, Token, O>;
type Tokens<'a> = crate::Tokens<'a, Token>;
