//! The codes of Vale's diagnostics. `docs/vale.md` lists them.

use cairn_diagnostics::{Code, Phase};

pub const INCLUDE: Code = Code::new("E0710", Phase::Semantic);
pub const UNDECLARED: Code = Code::new("E0711", Phase::Semantic);
pub const WRONG_SORT_OF_NAME: Code = Code::new("E0712", Phase::Semantic);
pub const DUPLICATE: Code = Code::new("E0713", Phase::Semantic);
pub const KIND: Code = Code::new("E0714", Phase::Semantic);
pub const MISMATCH: Code = Code::new("E0715", Phase::Semantic);
pub const ARITY: Code = Code::new("E0716", Phase::Semantic);
pub const NOT_INFERRED: Code = Code::new("E0717", Phase::Semantic);
pub const DIVISOR: Code = Code::new("E0718", Phase::Semantic);
pub const NOT_INLINE: Code = Code::new("E0719", Phase::Semantic);
pub const OPERAND: Code = Code::new("E0720", Phase::Semantic);
pub const FRAME: Code = Code::new("E0721", Phase::Semantic);
pub const IMMUTABLE: Code = Code::new("E0722", Phase::Semantic);
pub const DECLARATION: Code = Code::new("E0723", Phase::Semantic);
pub const STATEMENT: Code = Code::new("E0724", Phase::Semantic);
pub const NOT_PROVED: Code = Code::new("E0750", Phase::Proof);
pub const UNDECIDED: Code = Code::new("E0751", Phase::Proof);
pub const VACUOUS: Code = Code::new("W0750", Phase::Proof);
pub const CONTRADICTION: Code = Code::new("W0751", Phase::Proof);
