//! The codes of FUN's errors of scope and type.

use cairn_diagnostics::{Code, Phase};

/// A name or type that nothing declares.
pub const UNKNOWN_NAME: Code = Code::new("E0501", Phase::Semantic);
/// Two equations, signatures or parameters with one name.
pub const DECLARED_TWICE: Code = Code::new("E0502", Phase::Semantic);
/// An identifier that has a signature and no equation, in a program that is to run.
pub const NO_EQUATION: Code = Code::new("E0503", Phase::Semantic);
/// An expression whose type does not suit its place.
pub const MISMATCH: Code = Code::new("E0504", Phase::Semantic);
/// A type that would have to contain itself.
pub const INFINITE_TYPE: Code = Code::new("E0505", Phase::Semantic);
/// A type beyond the limit on size.
pub const TYPE_TOO_LARGE: Code = Code::new("E0506", Phase::Semantic);
/// Declarations alone, where a program is to run.
pub const NO_EXPRESSION: Code = Code::new("E0507", Phase::Semantic);
/// What only polymorphic FUN allows, under `--mono`.
pub const POLYMORPHIC: Code = Code::new("E0508", Phase::Semantic);
/// A signature with no equation, whose name is nearly that of one.
pub const STRAY_SIGNATURE: Code = Code::new("W0501", Phase::Semantic);
/// A recursive call whose arguments are the function's own parameters.
pub const ENDLESS_CALL: Code = Code::new("W0502", Phase::Semantic);
