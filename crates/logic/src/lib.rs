//! Sorted formulas, Horn constraints and the liquid fixpoint. It never knows a source language.
//!
//! A [`Solver`] answers the queries: the Z3 library, or any solver that speaks SMT-LIB.

mod budget;
mod contradictions;
mod fixpoint;
mod horn;
#[cfg(feature = "z3")]
mod linked;
mod listing;
mod prover;
mod qualifier;
mod scopes;
mod smtlib;
mod term;

pub use budget::Budgeted;
pub use dashu_int::IBig as Int;
pub use fixpoint::{Solution, Solved, Tally, Trust, Verdict, decide, solve, solve_watched};
pub use horn::{Context, Obligation, System, TrustedStep, UnknownId};
#[cfg(feature = "z3")]
pub use linked::LinkedZ3;
pub use prover::{Answer, ProofRequest, Prover, QueryLimits, Solver, SolverError, Value, with_prover};
pub use qualifier::Qualifier;
pub use smtlib::{Transport, TransportError, prove_over};
pub use term::{Function, Node, Op, Quantifier, Sort, Substitution, Symbol, Term};
