//! The stable codes of NanoJS's diagnostics.

use cairn_diagnostics::{Code, Phase};

/// A name that nothing declares.
pub const UNKNOWN_NAME: Code = Code::new("E0601", Phase::Semantic);
/// A variable that some path reaches before it is assigned.
pub const UNBOUND: Code = Code::new("E0602", Phase::Semantic);
/// A value whose type is not a subtype of the one required.
pub const MISMATCH: Code = Code::new("E0603", Phase::Semantic);
/// A call with the wrong number of arguments, or a signature with the wrong number of parameters.
pub const ARITY: Code = Code::new("E0604", Phase::Semantic);
/// A call of something that may not be a function.
pub const NOT_A_FUNCTION: Code = Code::new("E0605", Phase::Semantic);
/// A read of a field that the value may lack.
pub const NO_FIELD: Code = Code::new("E0606", Phase::Semantic);
/// A function that can end without its result.
pub const MISSING_RETURN: Code = Code::new("E0607", Phase::Semantic);
/// An assignment to an outer variable or to a function.
pub const NOT_ASSIGNABLE: Code = Code::new("E0608", Phase::Semantic);
/// An assignment to a variable that a function has captured.
pub const CAPTURED: Code = Code::new("E0609", Phase::Semantic);
/// A function, parameter, field, type or signature that is given twice.
pub const DUPLICATE: Code = Code::new("E0610", Phase::Semantic);
/// A type that is not well formed.
pub const BAD_TYPE: Code = Code::new("E0611", Phase::Semantic);
/// A predicate that is not well sorted.
pub const BAD_PREDICATE: Code = Code::new("E0612", Phase::Semantic);
/// A `requires`, `ensures` or `invariant` in the wrong place, or with an expression that is not pure.
pub const BAD_CONTRACT: Code = Code::new("E0613", Phase::Semantic);
/// An equality between types that share no value.
pub const DISJOINT: Code = Code::new("E0614", Phase::Semantic);
/// A `main` that cannot be run on integer arguments.
pub const BAD_MAIN: Code = Code::new("E0615", Phase::Semantic);
/// A type beyond a limit on size.
pub const TYPE_TOO_LARGE: Code = Code::new("E0616", Phase::Semantic);
/// A cast whose outcome does not follow from the value's tag.
pub const BAD_CAST: Code = Code::new("E0617", Phase::Semantic);
/// A refinement, an assertion or a contract that does not follow from what is known.
pub const NOT_PROVED: Code = Code::new("E0650", Phase::Proof);
/// The solver gave up, so the program is neither proved nor refuted.
pub const UNDECIDED: Code = Code::new("E0651", Phase::Proof);
/// A plain comment that is nearly an annotation.
pub const NEAR_ANNOTATION: Code = Code::new("W0601", Phase::Semantic);
/// A signature that names no function and is never used.
pub const STRAY_SIGNATURE: Code = Code::new("W0602", Phase::Semantic);
/// A signature that gives two parameters one name.
pub const REPEATED_PARAMETER: Code = Code::new("W0603", Phase::Semantic);
/// A function's precondition cannot hold.
pub const VACUOUS: Code = Code::new("W0650", Phase::Proof);
/// Something that is trusted contradicts what is known, so the code after it is proved whatever it does.
pub const CONTRADICTION: Code = Code::new("W0651", Phase::Proof);
