//! The codes of Vale's diagnostics. `docs/vale.md` lists them.

use cairn_diagnostics::{Code, Phase};

/// An included file that is missing, or includes that nest too deeply.
pub const INCLUDE: Code = Code::new("E0710", Phase::Semantic);
/// A name that nothing declares before its use.
pub const UNDECLARED: Code = Code::new("E0711", Phase::Semantic);
/// A name of the wrong sort, such as a procedure where a value is needed.
pub const WRONG_SORT_OF_NAME: Code = Code::new("E0712", Phase::Semantic);
/// A name that is declared twice.
pub const DUPLICATE: Code = Code::new("E0713", Phase::Semantic);
/// A type of the wrong kind, or beyond the limit on size.
pub const KIND: Code = Code::new("E0714", Phase::Semantic);
/// A value whose type or range does not lie within the one needed.
pub const MISMATCH: Code = Code::new("E0715", Phase::Semantic);
/// The wrong number of arguments or results.
pub const ARITY: Code = Code::new("E0716", Phase::Semantic);
/// A type that nothing decides.
pub const NOT_INFERRED: Code = Code::new("E0717", Phase::Semantic);
/// A divisor whose range holds 0.
pub const DIVISOR: Code = Code::new("E0718", Phase::Semantic);
/// A ghost variable, operand or state member where it has no value.
pub const NOT_INLINE: Code = Code::new("E0719", Phase::Semantic);
/// An operand that the parameter's operand type does not allow.
pub const OPERAND: Code = Code::new("E0720", Phase::Semantic);
/// A use of a state member that `reads` or `modifies` lacks.
pub const FRAME: Code = Code::new("E0721", Phase::Semantic);
/// An assignment to something immutable.
pub const IMMUTABLE: Code = Code::new("E0722", Phase::Semantic);
/// A declaration that is not well formed.
pub const DECLARATION: Code = Code::new("E0723", Phase::Semantic);
/// A statement that Vale does not allow, such as `goto`.
pub const STATEMENT: Code = Code::new("E0724", Phase::Semantic);
/// A contract or assertion that does not follow from what is known.
pub const NOT_PROVED: Code = Code::new("E0750", Phase::Proof);
/// A claim that is neither proved nor refuted.
pub const UNDECIDED: Code = Code::new("E0751", Phase::Proof);
/// A comparison as a statement, which does nothing.
pub const NO_EFFECT: Code = Code::new("W0701", Phase::Semantic);
/// A precondition that cannot hold.
pub const VACUOUS: Code = Code::new("W0750", Phase::Proof);
/// Something trusted that contradicts what is known.
pub const CONTRADICTION: Code = Code::new("W0751", Phase::Proof);
/// An instruction or a test with operands that x86-64 cannot encode.
pub const NOT_ENCODABLE: Code = Code::new("E0730", Phase::Semantic);
/// A call or a value for which no code can be made.
pub const NO_CODE: Code = Code::new("E0731", Phase::Semantic);
/// Expanded code that is too deep or too large.
pub const EXPANSION_LIMIT: Code = Code::new("E0732", Phase::Semantic);
/// A public procedure that cannot be a function, or the lack of any.
pub const NOT_EXPORTABLE: Code = Code::new("E0733", Phase::Semantic);
/// A procedure that hides another.
pub const DECLARED_AGAIN: Code = Code::new("W0702", Phase::Semantic);
/// Code that is built from a proof that takes something of the program's on trust.
pub const BUILT_ON_TRUST: Code = Code::new("W0752", Phase::Proof);
