//! The codes of lexical and syntax errors, shared by all languages.

use cairn_diagnostics::{Code, Phase};

/// A character that starts no token.
pub const STRAY_CHARACTER: Code = Code::new("E0101", Phase::Lexical);
/// A string or character literal that is not closed on its line.
pub const UNCLOSED_LITERAL: Code = Code::new("E0102", Phase::Lexical);
/// An unknown or malformed escape.
pub const BAD_ESCAPE: Code = Code::new("E0103", Phase::Lexical);
/// A character literal that does not hold exactly one code point.
pub const BAD_CHARACTER: Code = Code::new("E0104", Phase::Lexical);
/// An integer literal out of range.
pub const INTEGER_RANGE: Code = Code::new("E0105", Phase::Lexical);
/// A token that cannot continue the program.
pub const UNEXPECTED_TOKEN: Code = Code::new("E0110", Phase::Syntax);
/// Nesting beyond the limit.
pub const TOO_DEEP: Code = Code::new("E0111", Phase::Syntax);
/// A record in an Eta or Xi file.
pub const RECORD_OUTSIDE_RHO: Code = Code::new("E0112", Phase::Syntax);
/// A class, which only Xi++ has.
pub const CLASS: Code = Code::new("E0113", Phase::Syntax);
/// A ligature that is read as a letter of a name.
pub const LIGATURE: Code = Code::new("W0003", Phase::Environment);
