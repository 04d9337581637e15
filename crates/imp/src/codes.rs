//! The codes of IMP's type errors.

use cairn_diagnostics::Code;

/// A term whose type does not suit its place.
pub const MISMATCH: Code = "E0301";
/// A location used at two types.
pub const TWO_TYPES: Code = "E0302";
/// A command assigned to a location.
pub const STORED_COMMAND: Code = "E0303";
/// A location declared twice.
pub const DECLARED_TWICE: Code = "E0304";
