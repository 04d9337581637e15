//! The codes of errors in CSS code.

use cairn_diagnostics::{Code, Phase};

/// A format version that this cairn cannot read.
pub const UNKNOWN_VERSION: Code = Code::new("E0401", Phase::Semantic);
/// Something beyond the slides' instructions in a file with no version line.
pub const NEEDS_VERSION: Code = Code::new("E0402", Phase::Semantic);
/// An unknown instruction, or one with the wrong operands.
pub const BAD_INSTRUCTION: Code = Code::new("E0403", Phase::Semantic);
/// A call of a function that the file does not define.
pub const UNKNOWN_FUNCTION: Code = Code::new("E0404", Phase::Semantic);
/// A function or parameter that is defined twice.
pub const DEFINED_TWICE: Code = Code::new("E0405", Phase::Semantic);
/// An instruction that gets stuck whenever it is reached.
pub const WOULD_STICK: Code = Code::new("E0410", Phase::Semantic);
/// A run that reached a configuration to which no rule applies.
pub const STUCK: Code = Code::new("E0411", Phase::Run);
