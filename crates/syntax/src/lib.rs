//! Lexers, parsers and syntax trees for cairn's languages.
//!
//! Text goes in, and tokens or a tree come out. Each language is a module with a `lex`, which gives [`Lexed`],
//! and a `parse`, which gives a [`Diagnosed`](cairn_diagnostics::Diagnosed) tree that prints as source text.
//! Start reading at [`imp::parse`], the smallest, and then at `session.rs`, which recovers from errors for all.
//!
//! It never knows types, or what a name refers to. The feature `parallel` parses long Eta files on all cores.

#![warn(missing_docs)]

pub mod annotation;
mod braces;
pub mod codes;
pub mod common;
pub mod css;
mod depth;
pub mod eta;
pub mod fun;
mod idioms;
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

/// Every keyword and symbol of every language. A language's own lexer tells which are its own.
pub fn spellings() -> impl Iterator<Item = &'static str> {
    let all = [
        common::Token::SPELLINGS,
        css::Token::SPELLINGS,
        eta::Token::SPELLINGS,
        nanojs::Token::SPELLINGS,
        vale::Token::SPELLINGS,
    ];
    all.into_iter().flatten().copied()
}
