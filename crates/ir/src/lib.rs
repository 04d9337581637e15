//! The intermediate representation, between the front ends and the engines.
//!
//! A front end writes a [`tree::Program`], or a [`script::Script`] if it has only locations and no functions.
//! [`ssa::build`] turns a program into the [`ssa::Module`] that is analysed, optimised and compiled to native
//! code. [`contract`] adds the claims that a prover reads. Start reading at [`tree`], and then at [`ssa`].
//!
//! It never knows a source language or a back end.

#![warn(missing_docs)]

pub mod contract;
pub mod script;
pub mod ssa;
pub mod tree;
mod vocabulary;

pub use dashu_int::IBig as Int;
pub use vocabulary::*;
