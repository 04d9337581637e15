//! What an editor can ask about a program, answered as plain data. It never knows a protocol or JSON.
//!
//! A [`Snapshot`] of the open texts goes in, and an [`Analysis`] comes out, from which [`Answers`] gives hovers,
//! definitions, an outline, references, hints and colours. A [`Cursor`] adds what needs other texts to be checked:
//! completion, signature help and renaming. Start reading at [`Snapshot::check`].
//!
//! ```
//! use cairn_core::{MemoryHost, Options, languages};
//! use cairn_ide::{Answers, Point, Snapshot};
//!
//! let buffers = [("a.imp".into(), "b := 1 < 2".into())].into();
//! let language = languages::named("imp").unwrap();
//! let snapshot = Snapshot { path: "a.imp".into(), language, options: Options::default(), buffers };
//! let analysis = snapshot.check(&MemoryHost::default());
//! let answers = Answers { analysis: &analysis, edits: None, buffers: &snapshot.buffers };
//! assert_eq!(answers.hover(Point { line: 0, column: 0 }).unwrap().text, "b :: bool");
//! ```

#![warn(missing_docs)]

mod analysis;
mod answers;
mod completion;
mod cursor;
mod edits;
mod highlight;
mod outline;
mod position;
mod rename;
mod signature;
mod text;

pub use analysis::{Analysis, Change, Fix, Location, Problem, Snapshot};
pub use answers::{Answers, Hover, InlayHint, Symbol};
pub use cairn_diagnostics::{HintKind, SymbolId, SymbolKind};
pub use completion::{Completion, Completions};
pub use cursor::Cursor;
pub use edits::Edits;
pub use highlight::{Highlight, SemanticToken, highlights};
pub use outline::OutlineEntry;
pub use position::{Point, Range};
pub use signature::Signature;
