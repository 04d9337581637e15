//! Source text, spans and diagnostics for cairn.

mod span;

pub use span::{FileId, Span};
