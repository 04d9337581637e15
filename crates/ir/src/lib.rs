//! The intermediate representation. It never knows a source language or a back end.
//!
//! Front ends write the [`tree`] form. [`ssa::build`] turns it into the form that is analysed, optimised
//! and compiled to native code.

pub mod contract;
pub mod script;
pub mod ssa;
pub mod tree;
mod vocabulary;

pub use dashu_int::IBig as Int;
pub use vocabulary::*;
