//! The syntax of IMP.

pub mod ast;
mod habits;
mod hints;
mod lexer;
mod parser;
mod printer;

pub use habits::instead_of_command;
pub use lexer::lex;
pub use parser::parse;
