//! The codes of lexical and syntax errors, shared by all languages.

use cairn_diagnostics::Code;

/// A character that starts no token.
pub const STRAY_CHARACTER: Code = "E0101";
/// A string or character literal that is not closed on its line.
pub const UNCLOSED_LITERAL: Code = "E0102";
/// An unknown or malformed escape.
pub const BAD_ESCAPE: Code = "E0103";
/// A character literal that does not hold exactly one code point.
pub const BAD_CHARACTER: Code = "E0104";
/// An integer literal out of range.
pub const INTEGER_RANGE: Code = "E0105";
/// A token that cannot continue the program.
pub const UNEXPECTED_TOKEN: Code = "E0110";
/// Nesting beyond the limit.
pub const TOO_DEEP: Code = "E0111";
/// A ligature that is read as a letter of a name.
pub const LIGATURE: Code = "W0003";
