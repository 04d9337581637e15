//! The codes of the diagnostics about safety.

use cairn_diagnostics::{Code, Phase};

/// A check that a run has been seen to fail.
pub const FAILS: Code = Code::new("E0801", Phase::Proof);
/// A check that does not follow from what is known.
pub const NOT_PROVED: Code = Code::new("E0802", Phase::Proof);
/// An annotation that does not follow from what is known.
pub const ANNOTATION_NOT_PROVED: Code = Code::new("E0803", Phase::Proof);
/// The solver gave up.
pub const UNDECIDED: Code = Code::new("E0804", Phase::Proof);
/// A function that no call reaches, so that its checks hold only because they never run.
pub const NEVER_CALLED: Code = Code::new("W0801", Phase::Proof);
/// A size that is always above the limit, so that the checks after it never run.
pub const TOO_LARGE: Code = Code::new("W0802", Phase::Proof);
