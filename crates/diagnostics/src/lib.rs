//! Source text, spans and diagnostics: the vocabulary that every other crate shares.
//!
//! A file's bytes go in through [`decode`] and [`Sources`]. A step of a front end gives a [`Diagnosed`] value,
//! whose [`Diagnostic`]s come out as text for a terminal or as JSON. An [`Index`] holds what an editor can
//! learn of a file. Start reading at [`Diagnostic`].
//!
//! It never knows a language, and does no I/O: other files come through a [`Loader`].

#![warn(missing_docs)]

mod code;
mod decode;
mod diagnosed;
mod diagnostic;
mod index;
mod json;
mod loader;
mod render;
mod sources;
mod span;
mod typings;
mod wording;

pub use code::{Code, Phase};
pub use decode::{DecodeError, Decoded, MAX_SOURCE_BYTES, decode};
pub use diagnosed::Diagnosed;
pub use diagnostic::{Diagnostic, Edit, Label, Severity, has_errors};
pub use index::{Heading, Hint, HintKind, Index, Member, Occurrence, Symbol, SymbolId, SymbolKind};
pub use loader::{LoadError, Loader, MemoryLoader, Search};
pub use render::render_for_people;
pub use sources::{Position, Respelling, Sources};
pub use span::{FileId, Span};
pub use typings::Typings;
pub use wording::{count, nearest, one_of, printable, quoted};
