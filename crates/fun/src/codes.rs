//! The codes of FUN's errors of scope and type.

use cairn_diagnostics::Code;

/// A name or type that nothing declares.
pub const UNKNOWN_NAME: Code = "E0501";
/// Two equations, signatures or parameters with one name.
pub const DECLARED_TWICE: Code = "E0502";
/// A signature with no equation.
pub const NO_EQUATION: Code = "E0503";
/// An expression whose type does not suit its place.
pub const MISMATCH: Code = "E0504";
/// A type that would have to contain itself.
pub const INFINITE_TYPE: Code = "E0505";
/// A type beyond the limit on size.
pub const TYPE_TOO_LARGE: Code = "E0506";
/// Declarations alone, where a program is to run.
pub const NO_EXPRESSION: Code = "E0507";
