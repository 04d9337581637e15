//! Lexers, parsers and syntax trees for cairn's languages.
