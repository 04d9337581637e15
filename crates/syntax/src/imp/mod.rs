//! The syntax of IMP.

mod annotations;
pub mod ast;
mod habits;
mod hints;
mod lexer;
mod parser;
mod printer;

pub use annotations::{annotations, old_location, old_name, parse_claim};
pub use habits::instead_of_command;
pub use lexer::lex;
pub use parser::parse;
