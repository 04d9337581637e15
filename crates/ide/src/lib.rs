//! What an editor can ask about a program, answered as plain data. It never knows a protocol or JSON.
//!
//! A [`Snapshot`] of the open texts goes in, and an [`Analysis`] comes out, from which [`Answers`] gives hovers,
//! definitions, an outline, references and the names in scope. Start reading at [`Snapshot::check`].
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
mod edits;
mod highlight;
mod position;

pub use analysis::{Analysis, Location, Problem, Snapshot};
pub use answers::{Answers, Hover, OutlineEntry, Symbol};
pub use cairn_diagnostics::{SymbolId, SymbolKind};
pub use edits::Edits;
pub use highlight::{Highlight, highlights};
pub use position::{Point, Range};
