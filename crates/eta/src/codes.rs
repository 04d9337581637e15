//! The codes of Eta's errors and warnings.

use cairn_diagnostics::{Code, Phase};

/// A name that is not in scope.
pub const UNBOUND: Code = Code::new("E0201", Phase::Semantic);
/// A name declared while it is already in scope.
pub const REDECLARED: Code = Code::new("E0202", Phase::Semantic);
/// A value of the wrong type.
pub const MISMATCH: Code = Code::new("E0203", Phase::Semantic);
/// A function used as a variable, or a variable called.
pub const WRONG_KIND: Code = Code::new("E0204", Phase::Semantic);
/// A call with the wrong number of arguments.
pub const ARGUMENT_COUNT: Code = Code::new("E0205", Phase::Semantic);
/// A call whose number of results does not suit its place.
pub const RESULT_COUNT: Code = Code::new("E0206", Phase::Semantic);
/// An assignment or `return` with the wrong number of values.
pub const VALUE_COUNT: Code = Code::new("E0207", Phase::Semantic);
/// A function that can end without returning.
pub const MISSING_RETURN: Code = Code::new("E0208", Phase::Semantic);
/// A statement after one that always returns or breaks.
pub const UNREACHABLE: Code = Code::new("E0209", Phase::Semantic);
/// A `use` whose interface is not found.
pub const NO_INTERFACE: Code = Code::new("E0210", Phase::Semantic);
/// Two signatures of one function that disagree.
pub const SIGNATURE_CONFLICT: Code = Code::new("E0211", Phase::Semantic);
/// A function that is called but defined nowhere.
pub const UNDEFINED: Code = Code::new("E0212", Phase::Semantic);
/// A called function that several files define.
pub const AMBIGUOUS: Code = Code::new("E0213", Phase::Semantic);
/// No procedure `main(args: int[][])` to start from.
pub const NO_MAIN: Code = Code::new("E0214", Phase::Semantic);
/// An annotation that stands by no function or loop.
pub const MISPLACED_ANNOTATION: Code = Code::new("E0215", Phase::Semantic);
/// A call, an array literal or a concatenation in an annotation.
pub const IMPURE_ANNOTATION: Code = Code::new("E0216", Phase::Semantic);
/// A `_` in an annotation where it cannot mean every cell.
pub const MISPLACED_EVERY: Code = Code::new("E0217", Phase::Semantic);
/// A read of a variable that may not have been assigned.
pub const MAYBE_UNSET: Code = Code::new("W0201", Phase::Semantic);
/// A comment whose mark or word is nearly that of an annotation.
pub const UNKNOWN_ANNOTATION: Code = Code::new("W0202", Phase::Semantic);
/// An annotation in an interface, where it has no effect.
pub const ANNOTATED_INTERFACE: Code = Code::new("W0203", Phase::Semantic);
/// A comparison with an array that has just been made, which no other array is.
pub const FRESH_ARRAY: Code = Code::new("W0204", Phase::Semantic);
/// A field that the record does not have, or that its interface does not show.
pub const NO_FIELD: Code = Code::new("E0218", Phase::Semantic);
/// Two declarations of one record that disagree.
pub const RECORD_CONFLICT: Code = Code::new("E0219", Phase::Semantic);
/// A `break` that is in no loop.
pub const STRAY_BREAK: Code = Code::new("E0220", Phase::Semantic);
/// A constructor that is called where some of the record's fields are hidden.
pub const HIDDEN_FIELDS: Code = Code::new("E0221", Phase::Semantic);
/// A global's initialiser that has no value before the program runs.
pub const NOT_CONSTANT: Code = Code::new("E0222", Phase::Semantic);
/// An `old` in `requires`, or around an array or a record that the call did not begin with.
pub const MISPLACED_OLD: Code = Code::new("E0223", Phase::Semantic);
/// A read through `old(a)`, which gives the present contents.
pub const OLD_REFERENCE: Code = Code::new("W0205", Phase::Semantic);
