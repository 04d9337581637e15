//! The syntax of FUN.

pub mod ast;
pub mod exercises;
mod habits;
mod hints;
mod layout;
mod parser;
pub mod printer;

pub use habits::instead_of_keyword;
pub use layout::lex;
pub use parser::{parse, parse_context};
