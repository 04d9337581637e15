//! The codes of IMP's type errors and warnings.

use cairn_diagnostics::{Code, Phase};

/// A term whose type does not suit its place.
pub const MISMATCH: Code = Code::new("E0301", Phase::Semantic);
/// A location used at two types.
pub const TWO_TYPES: Code = Code::new("E0302", Phase::Semantic);
/// A command assigned to a location.
pub const STORED_COMMAND: Code = Code::new("E0303", Phase::Semantic);
/// A location declared twice.
pub const DECLARED_TWICE: Code = Code::new("E0304", Phase::Semantic);
/// Loops with `repeat` that nest so deeply that their code would be too large.
pub const TOO_MANY_COPIES: Code = Code::new("E0305", Phase::Semantic);
/// A command that is indented as part of a body, but is outside it.
pub const MISLEADING_INDENT: Code = Code::new("W0301", Phase::Semantic);
/// An annotation that stands by nothing that it could be about.
pub const MISPLACED_ANNOTATION: Code = Code::new("E0306", Phase::Semantic);
/// A name in an annotation that is no location, or an `old` in `requires`.
pub const UNKNOWN_IN_CLAIM: Code = Code::new("E0307", Phase::Semantic);
/// A program that has no proof in Hoare logic to show.
pub const NO_HOARE_PROOF: Code = Code::new("E0308", Phase::Proof);
/// A comment whose mark or word is nearly that of an annotation.
pub const UNKNOWN_ANNOTATION: Code = Code::new("W0302", Phase::Semantic);
