//! Rule-labelled proof trees and tables of steps, streamed as text, JSON lines, LaTeX or a web page.
//!
//! Judgements and configurations go in as strings, and come out in one [`Format`]. Start reading at [`Tree`] for
//! derivations, and at [`Table`] for traces.
//!
//! It never knows a language, and writes only to what it is handed.

#![warn(missing_docs)]

mod constructors;
mod elide;
mod latex;
pub mod memory;
pub mod page;
mod redex;
mod sheet;
mod table;
mod terminal;
mod tree;
mod typeset;

pub use constructors::Constructor;
pub use elide::elide;
pub use redex::{HOLE, Redex, chain};
pub use sheet::Sheet;
pub use table::{Cell, MOST_TRACED, SHORT_PROGRAM, Table};
pub use tree::Tree;

/// How a tree or a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Aligned in columns, with long parts elided.
    Text,
    /// Text that fits a terminal of this many columns.
    Terminal(usize),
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
