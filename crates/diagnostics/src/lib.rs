//! Source text, spans and diagnostics for cairn. It never knows a language.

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
pub use diagnostic::{Diagnostic, Label, Severity, has_errors};
pub use index::{Heading, Index, Occurrence, Symbol, SymbolId, SymbolKind};
pub use loader::{LoadError, Loader, MemoryLoader, Search};
pub use sources::{Position, Respelling, Sources};
pub use span::{FileId, Span};
pub use typings::Typings;
pub use wording::{count, nearest, one_of, printable, quoted};
