//! Exit statuses, and the wording of faults that are not the program's.

use std::io;
use std::path::Path;
use std::time::Duration;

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

impl Status {
    /// The one that a process ends with as this number.
    pub fn numbered(code: i32) -> Option<Status> {
        let all = [Status::Success, Status::Rejected, Status::Usage, Status::RunError, Status::NoAnswer];
        all.into_iter().find(|&status| status as i32 == code)
    }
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

/// Work that the limit on time cut short.
pub fn too_late(subject: &str, limit: Duration) -> Diagnostic {
    Diagnostic::error(
        codes::TIME_LIMIT,
        format!("{subject} has not finished after {} s", limit.as_secs_f64()),
    )
    .help("raise the limit with `--timeout SECONDS`")
}

/// The compiler or an engine has run short, and not the program.
pub fn no_memory() -> Diagnostic {
    Diagnostic::error(codes::NO_MEMORY, "cairn itself has too little memory")
        .help("raise the cap that `ulimit -v`, `ulimit -d` or the container sets")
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
