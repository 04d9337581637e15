//! The syntax of IMP.

pub mod ast;
mod hints;
mod parser;
mod printer;

pub use parser::parse;
