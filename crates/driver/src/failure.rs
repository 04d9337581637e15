//! Exit statuses, and the ways in which a command fails through no fault of the program.

use std::io;
use std::path::Path;

use cairn_diagnostics::{Code, Diagnostic, printable};

/// Of several outcomes, the greatest is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Rejected = 1,
    Usage = 2,
    RunError = 3,
    NoAnswer = 4,
}

pub const GUESSED_ENCODING: Code = "W0001";
pub const EMPTY_FILE: Code = "W0002";

pub const BAD_USAGE: Code = "E0001";
pub const UNREADABLE: Code = "E0002";
pub const NOT_TEXT: Code = "E0003";
pub const UNKNOWN_LANGUAGE: Code = "E0004";
pub const DOES_NOT_APPLY: Code = "E0005";
pub const NO_PROGRAMS: Code = "E0006";
pub const UNWRITABLE: Code = "E0007";
pub const NO_LINKER: Code = "E0008";
pub const LINK_FAILED: Code = "E0009";
pub const NO_NATIVE_CODE: Code = "E0010";
pub const NO_THREADS: Code = "E0011";
pub const STEP_LIMIT: Code = "E0012";
pub const NO_SOLVER: Code = "E0013";
pub const BAD_SOLVER: Code = "E0014";
pub const DENIED: Code = "E0015";
pub const NO_MEMORY: Code = "E0016";
pub const TIME_LIMIT: Code = "E0020";
pub const INTERNAL: Code = "E0021";

/// Why a command stopped early.
pub enum Failure {
    /// The errors have been reported, and call for this status.
    Reported(Status),
    /// Something around the program is wrong. The diagnostic has no place in a source.
    Usage(Diagnostic),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Usage(diagnostic)
    }
}

impl From<cairn_native::Error> for Failure {
    fn from(error: cairn_native::Error) -> Failure {
        Diagnostic::error(NO_NATIVE_CODE, error.to_string()).into()
    }
}

pub fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(UNREADABLE, format!("cannot read {}: {}", shown(path), reason(error)))
}

pub fn unwritable(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::error(UNWRITABLE, format!("cannot write {}: {why}", shown(path)))
}

pub fn bug(path: &Path) -> Diagnostic {
    Diagnostic::error(INTERNAL, format!("a bug in cairn stopped it on {}", shown(path)))
        .help("please report it, with the file")
}

pub fn no_threads(cause: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(NO_THREADS, format!("cannot start the compiler's threads: {cause}"))
}

pub fn out_of_memory() -> Diagnostic {
    Diagnostic::error(NO_MEMORY, "cairn itself has too little memory")
        .help("raise the cap that `ulimit -v` or `ulimit -d` sets")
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
