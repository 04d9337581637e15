//! The working that the slides show: derivations, the calls of Φ and MGU, trees, and exercises on substitution.

mod constructors;
mod derivation;
pub mod exercises;
mod lets;
mod mgu;
mod phi;
mod replacement;
mod shown;
mod substitution;

pub use constructors::tree;
