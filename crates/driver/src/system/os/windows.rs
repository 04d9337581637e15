//! Windows.

use std::ffi::OsString;
use std::process::ExitStatus;
use std::sync::Arc;

use signal_hook::consts::SIGINT;

/// The exit status of a process that Ctrl-C has ended.
const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;

/// Windows has no limit on a file's size that would end the process.
pub fn survive_large_files() {}

/// Leaves Ctrl-C to the processes that this one starts.
pub fn survive_ctrl_c() {
    _ = signal_hook::flag::register(SIGINT, Arc::default());
}

/// Nothing that is done here takes long enough for Ctrl-C to need putting off.
pub fn deferring_interrupts<T>(work: impl FnOnce(&dyn Fn() -> bool) -> T) -> T {
    work(&|| false)
}

/// Whether a process was ended from outside, as by Ctrl-C.
pub fn was_interrupted(status: ExitStatus) -> bool {
    status.code() == Some(STATUS_CONTROL_C_EXIT as i32)
}

/// Makes temporary files that have their folder's permissions.
pub fn ordinary_files<'a, 'b>() -> tempfile::Builder<'a, 'b> {
    tempfile::Builder::new()
}

/// Windows has no permission to run a file.
pub fn executable_files<'a, 'b>() -> tempfile::Builder<'a, 'b> {
    ordinary_files()
}

pub fn name_from_bytes(bytes: Vec<u8>) -> OsString {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// Splits a command line, in which a backslash is part of a path. `None` if a quotation mark is not closed.
pub fn split_words(text: &str) -> Option<Vec<String>> {
    // Within single quotation marks the doubling stays, which a path does not mind.
    shlex::split(&text.replace('\\', r"\\"))
}

/// The command that installs the `z3` program here. The package is Z3's makers' own.
pub fn z3_installation() -> &'static str {
    "pip install z3-solver"
}
