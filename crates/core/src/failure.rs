//! Exit statuses, and the wording of faults that are not the program's.

use std::io;
use std::path::Path;

use cairn_diagnostics::{Diagnostic, printable};

use crate::codes;

/// What a command came to, as its exit status. Of several, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// With or without warnings.
    Success = 0,
    /// The program has an error, or is not proved.
    Rejected = 1,
    /// Something around the program is wrong.
    Usage = 2,
    /// The program stopped with a run-time error.
    RunError = 3,
    /// The solver gave up, or a limit was reached.
    NoAnswer = 4,
}

/// A file or folder cannot be read, for this reason.
pub fn unreadable(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::error(codes::UNREADABLE, format!("cannot read {}: {why}", shown(path)))
}

/// There is no such file.
pub fn missing(path: &Path) -> Diagnostic {
    unreadable(path, "no such file or directory")
}

/// A file cannot be written, for this reason.
pub fn unwritable(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::error(codes::UNWRITABLE, format!("cannot write {}: {why}", shown(path)))
}

/// A command's result or a trace cannot be written.
pub fn unwritable_output(error: &io::Error) -> Diagnostic {
    Diagnostic::error(codes::UNWRITABLE, format!("cannot write to standard output: {}", reason(error)))
}

/// cairn panicked on this file.
pub fn bug(path: &Path) -> Diagnostic {
    Diagnostic::error(codes::INTERNAL, format!("a bug in cairn stopped it on {}", shown(path)))
        .help("please report it, with the file")
}

/// A path as messages show it: whole, and harmless to a terminal.
pub fn shown(path: &Path) -> String {
    format!("`{}`", printable(&path.to_string_lossy()))
}

/// The system's words for an error, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
