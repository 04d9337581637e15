//! The codes of the diagnostics about safety.

use cairn_diagnostics::Code;

/// A check that a run has been seen to fail.
pub const FAILS: Code = "E0801";
/// A check that does not follow from what is known.
pub const NOT_PROVED: Code = "E0802";
/// An annotation that does not follow from what is known.
pub const ANNOTATION_NOT_PROVED: Code = "E0803";
/// The solver gave up.
pub const UNDECIDED: Code = "E0804";
/// A function that no call reaches, so that its checks hold only because they never run.
pub const NEVER_CALLED: Code = "W0801";
/// A size that is always above the limit, so that the checks after it never run.
pub const TOO_LARGE: Code = "W0802";
