//! Typing and lowering of Eta for cairn.
