//! The codes of Vale's diagnostics. `docs/vale.md` lists them.

use cairn_diagnostics::Code;

pub const INCLUDE: Code = "E0710";
pub const UNDECLARED: Code = "E0711";
pub const WRONG_SORT_OF_NAME: Code = "E0712";
pub const DUPLICATE: Code = "E0713";
pub const KIND: Code = "E0714";
pub const MISMATCH: Code = "E0715";
pub const ARITY: Code = "E0716";
pub const NOT_INFERRED: Code = "E0717";
pub const DIVISOR: Code = "E0718";
pub const NOT_INLINE: Code = "E0719";
pub const OPERAND: Code = "E0720";
pub const FRAME: Code = "E0721";
pub const IMMUTABLE: Code = "E0722";
pub const DECLARATION: Code = "E0723";
pub const STATEMENT: Code = "E0724";
pub const NOT_PROVED: Code = "E0750";
pub const UNDECIDED: Code = "E0751";
pub const VACUOUS: Code = "W0750";
pub const CONTRADICTION: Code = "W0751";
