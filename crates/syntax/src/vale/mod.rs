//! Vale, in its F* flavour.

pub mod ast;
