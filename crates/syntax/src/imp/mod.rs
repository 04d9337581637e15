//! The syntax of IMP.

pub mod ast;
mod hints;
mod lexer;
mod parser;
mod printer;

pub use lexer::lex;
pub use parser::parse;
