//! The codes of errors in CSS code.

use cairn_diagnostics::Code;

/// A format version that this cairn cannot read.
pub const UNKNOWN_VERSION: Code = "E0401";
/// Something beyond the slides' instructions in a file with no version line.
pub const NEEDS_VERSION: Code = "E0402";
/// An unknown instruction, or one with the wrong operands.
pub const BAD_INSTRUCTION: Code = "E0403";
/// A call of a function that the file does not define.
pub const UNKNOWN_FUNCTION: Code = "E0404";
/// A function or parameter that is defined twice.
pub const DEFINED_TWICE: Code = "E0405";
/// An instruction that gets stuck whenever it is reached.
pub const WOULD_STICK: Code = "E0410";
/// A run that reached a configuration to which no rule applies.
pub const STUCK: Code = "E0411";
