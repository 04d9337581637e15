//! The codes of faults around a program: in the command, its files or the machine.

use cairn_diagnostics::{Code, Phase};

/// A file that is not UTF-8.
pub const GUESSED_ENCODING: Code = Code::new("W0001", Phase::Environment);
/// A file with no program in it.
pub const EMPTY_FILE: Code = Code::new("W0002", Phase::Environment);
/// A file in a folder that is nearly a program, by its name.
pub const PASSED_OVER: Code = Code::new("W0005", Phase::Environment);
/// One of cairn's options, where it goes to the program.
pub const LATE_OPTION: Code = Code::new("W0004", Phase::Environment);
/// A wrong command line, environment variable or initial state.
pub const BAD_USAGE: Code = Code::new("E0001", Phase::Environment);
/// A file or folder that cannot be read.
pub const UNREADABLE: Code = Code::new("E0002", Phase::Environment);
/// A binary, damaged or oversized file.
pub const NOT_TEXT: Code = Code::new("E0003", Phase::Environment);
/// A name or extension of no language.
pub const UNKNOWN_LANGUAGE: Code = Code::new("E0004", Phase::Environment);
/// A command, stage, engine or option of another language.
pub const DOES_NOT_APPLY: Code = Code::new("E0005", Phase::Environment);
/// A folder with no programs, or nothing to test them against.
pub const NO_PROGRAMS: Code = Code::new("E0006", Phase::Environment);
/// An output that cannot be written.
pub const UNWRITABLE: Code = Code::new("E0007", Phase::Environment);
/// A linker that cannot be started.
pub const NO_LINKER: Code = Code::new("E0008", Phase::Environment);
/// A linker that failed.
pub const LINK_FAILED: Code = Code::new("E0009", Phase::Environment);
/// Native code that cannot be made.
pub const NO_NATIVE_CODE: Code = Code::new("E0010", Phase::Environment);
/// A thread or a process that cannot be started.
pub const NO_THREADS: Code = Code::new("E0011", Phase::Environment);
/// A run that reached its limit on steps.
pub const STEP_LIMIT: Code = Code::new("E0012", Phase::Run);
/// A solver that cannot be started.
pub const NO_SOLVER: Code = Code::new("E0013", Phase::Environment);
/// A solver that does not answer in SMT-LIB.
pub const BAD_SOLVER: Code = Code::new("E0014", Phase::Environment);
/// What `--deny-warnings` forbids.
pub const DENIED: Code = Code::new("E0015", Phase::Environment);
/// Too little memory for cairn itself.
pub const NO_MEMORY: Code = Code::new("E0016", Phase::Environment);
/// A configuration of an unchecked program that no rule applies to.
pub const STUCK: Code = Code::new("E0017", Phase::Run);
/// A command that reached its limit on time.
pub const TIME_LIMIT: Code = Code::new("E0020", Phase::Environment);
/// A run that reached its limit on output.
pub const OUTPUT_LIMIT: Code = Code::new("E0022", Phase::Run);
/// A bug in cairn.
pub const INTERNAL: Code = Code::new("E0021", Phase::Environment);
