//! The stable codes of NanoJS's diagnostics.

use cairn_diagnostics::Code;

/// A name that nothing declares.
pub const UNKNOWN_NAME: Code = "E0601";
/// A variable that some path reaches before it is assigned.
pub const UNBOUND: Code = "E0602";
/// A value whose type is not a subtype of the one required.
pub const MISMATCH: Code = "E0603";
/// A call with the wrong number of arguments, or a signature with the wrong number of parameters.
pub const ARITY: Code = "E0604";
/// A call of something that may not be a function.
pub const NOT_A_FUNCTION: Code = "E0605";
/// A read of a field that the value may lack.
pub const NO_FIELD: Code = "E0606";
/// A function that can end without its result.
pub const MISSING_RETURN: Code = "E0607";
/// An assignment to an outer variable or to a function.
pub const NOT_ASSIGNABLE: Code = "E0608";
/// An assignment to a variable that a function has captured.
pub const CAPTURED: Code = "E0609";
/// A function, parameter, field, type or signature that is given twice.
pub const DUPLICATE: Code = "E0610";
/// A type that is not well formed.
pub const BAD_TYPE: Code = "E0611";
/// A predicate that is not well sorted.
pub const BAD_PREDICATE: Code = "E0612";
/// A `requires`, `ensures` or `invariant` in the wrong place, or with an expression that is not pure.
pub const BAD_CONTRACT: Code = "E0613";
/// An equality between types that share no value.
pub const DISJOINT: Code = "E0614";
/// A `main` that cannot be run on integer arguments.
pub const BAD_MAIN: Code = "E0615";
/// A type beyond a limit on size.
pub const TYPE_TOO_LARGE: Code = "E0616";
/// A refinement, an assertion or a contract that does not follow from what is known.
pub const NOT_PROVED: Code = "E0650";
/// The solver gave up, so the program is neither proved nor refuted.
pub const UNDECIDED: Code = "E0651";
/// A plain comment that is nearly an annotation.
pub const NEAR_ANNOTATION: Code = "W0601";
/// A signature that names no function and is never used.
pub const STRAY_SIGNATURE: Code = "W0602";
/// A function's precondition cannot hold.
pub const VACUOUS: Code = "W0650";
/// Something that is trusted contradicts what is known, so the code after it is proved whatever it does.
pub const CONTRADICTION: Code = "W0651";
