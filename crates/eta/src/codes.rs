//! The codes of Eta's errors and warnings.

use cairn_diagnostics::Code;

/// A name that is not in scope.
pub const UNBOUND: Code = "E0201";
/// A name declared while it is already in scope.
pub const REDECLARED: Code = "E0202";
/// A value of the wrong type.
pub const MISMATCH: Code = "E0203";
/// A function used as a variable, or a variable called.
pub const WRONG_KIND: Code = "E0204";
/// A call with the wrong number of arguments.
pub const ARGUMENT_COUNT: Code = "E0205";
/// A call whose number of results does not suit its place.
pub const RESULT_COUNT: Code = "E0206";
/// An assignment or `return` with the wrong number of values.
pub const VALUE_COUNT: Code = "E0207";
/// A function that can end without returning.
pub const MISSING_RETURN: Code = "E0208";
/// A statement after one that always returns.
pub const UNREACHABLE: Code = "E0209";
/// A `use` whose interface is not found.
pub const NO_INTERFACE: Code = "E0210";
/// Two signatures of one function that disagree.
pub const SIGNATURE_CONFLICT: Code = "E0211";
/// A function that is called but defined nowhere.
pub const UNDEFINED: Code = "E0212";
/// A called function that several files define.
pub const AMBIGUOUS: Code = "E0213";
/// No procedure `main(args: int[][])` to start from.
pub const NO_MAIN: Code = "E0214";
/// An annotation that stands by no function or loop.
pub const MISPLACED_ANNOTATION: Code = "E0215";
/// A call, an array literal or a concatenation in an annotation.
pub const IMPURE_ANNOTATION: Code = "E0216";
/// A `_` in an annotation where it cannot mean every cell.
pub const MISPLACED_EVERY: Code = "E0217";
/// A read of a variable that may not have been assigned.
pub const MAYBE_UNSET: Code = "W0201";
/// A comment whose mark or word is nearly that of an annotation.
pub const UNKNOWN_ANNOTATION: Code = "W0202";
/// An annotation in an interface, where it has no effect.
pub const ANNOTATED_INTERFACE: Code = "W0203";
