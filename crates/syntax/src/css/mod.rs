//! The syntax of `.cssm` files. It knows the shapes of instructions, and the machine knows their names.

mod ast;
mod lexer;
mod parser;

pub use ast::{Argument, File, Function, Instruction, Word};
pub use lexer::{Token, lex, string_value, version};
pub use parser::parse;
