//! The Cranelift back end of cairn.
