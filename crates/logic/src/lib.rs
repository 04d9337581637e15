//! Sorted formulas, Horn constraints and the liquid fixpoint. It never knows a source language.
//!
//! This is the only crate that calls Z3. Terms go one way, from ours to Z3's, and models are read by
//! evaluation, which works alike from Z3 4.8.12 on.

mod budget;
mod fixpoint;
mod horn;
mod listing;
mod prover;
mod qualifier;
mod smt;
mod term;
#[cfg(feature = "z3")]
mod z3_prover;

pub use budget::Budgeted;
pub use dashu_int::IBig as Int;
pub use fixpoint::{Solution, Solved, Tally, Trust, Verdict, decide, solve, solve_watched};
pub use horn::{Context, Obligation, System, TrustedStep, UnknownId};
pub use prover::{Answer, Limits, NoSolver, Prover, Value, with_prover};
pub use qualifier::Qualifier;
pub use term::{Function, Node, Op, Quantifier, Sort, Substitution, Symbol, Term};
