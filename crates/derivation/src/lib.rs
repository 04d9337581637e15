//! Rule-labelled proof trees and tables of steps, streamed as text, JSON lines, LaTeX or a web page.
//!
//! It never knows a language, and writes only to what it is handed.

mod elide;
mod latex;
pub mod page;
mod table;
mod tree;
mod typeset;

pub use table::{Cell, Table};
pub use tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    /// One object a line, with nothing elided.
    Json,
    /// A whole document for pdflatex.
    Latex,
    /// The records of a [`page`].
    Html,
}

fn json(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
