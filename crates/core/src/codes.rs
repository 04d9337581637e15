//! The codes of faults around a program: in the command, its files or the machine.

use cairn_diagnostics::Code;

/// A file that is not UTF-8.
pub const GUESSED_ENCODING: Code = "W0001";
/// A file with no program in it.
pub const EMPTY_FILE: Code = "W0002";
/// A wrong command line, environment variable or initial state.
pub const BAD_USAGE: Code = "E0001";
/// A file or folder that cannot be read.
pub const UNREADABLE: Code = "E0002";
/// A binary, damaged or oversized file.
pub const NOT_TEXT: Code = "E0003";
/// A name or extension of no language.
pub const UNKNOWN_LANGUAGE: Code = "E0004";
/// A command, stage, engine or option of another language.
pub const DOES_NOT_APPLY: Code = "E0005";
/// A folder with no programs.
pub const NO_PROGRAMS: Code = "E0006";
/// An output that cannot be written.
pub const UNWRITABLE: Code = "E0007";
/// A linker that cannot be started.
pub const NO_LINKER: Code = "E0008";
/// A linker that failed.
pub const LINK_FAILED: Code = "E0009";
/// Native code that cannot be made.
pub const NO_NATIVE_CODE: Code = "E0010";
/// A thread or a process that cannot be started.
pub const NO_THREADS: Code = "E0011";
/// A run that reached its limit on steps.
pub const STEP_LIMIT: Code = "E0012";
/// A solver that cannot be started.
pub const NO_SOLVER: Code = "E0013";
/// A solver that does not answer in SMT-LIB.
pub const BAD_SOLVER: Code = "E0014";
/// What `--deny-warnings` forbids.
pub const DENIED: Code = "E0015";
/// Too little memory for cairn itself.
pub const NO_MEMORY: Code = "E0016";
/// A command that reached its limit on time.
pub const TIME_LIMIT: Code = "E0020";
/// A bug in cairn.
pub const INTERNAL: Code = "E0021";
