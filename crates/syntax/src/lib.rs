//! Lexers, parsers and syntax trees for cairn's languages. It never knows types.
//!
//! Each language is a module, built on the language-neutral `tokens`, `parse_error` and `session`.

pub mod codes;
pub mod common;
pub mod css;
pub mod eta;
pub mod fun;
pub mod imp;
mod lookalikes;
pub mod nanojs;
mod parse_error;
mod pasted;
mod session;
mod tokens;
pub mod vale;

pub use lookalikes::name_character;
pub use pasted::{Lexicon, Pasted};
pub use tokens::{Lexed, Tokens};
