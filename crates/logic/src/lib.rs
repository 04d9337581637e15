//! Sorted formulas, Horn constraints and the liquid fixpoint. It never knows a source language.
//!
//! A front end builds a [`System`]: the goals to prove, each a [`Term`] under a [`Context`] of assumptions, and the
//! unknown predicates to infer, each with its candidates. [`solve`] gives back a [`Verdict`] on each goal, a
//! [`Solution`] for the unknowns, and the trusted steps that contradict what is known.
//!
//! A [`Solver`] supplies the [`Prover`] that answers the queries: the Z3 library (`linked`), or any program that
//! speaks SMT-LIB (`smtlib`).
//!
//! Start reading at `horn.rs` for the input, and then `fixpoint.rs` for the algorithm.

#![warn(missing_docs)]

pub mod arithmetic;
mod budget;
mod contradictions;
mod decide;
mod fixpoint;
mod horn;
#[cfg(all(feature = "z3", unix))]
mod linked;
mod listing;
mod polynomials;
pub mod products;
mod prover;
mod qualifier;
mod scopes;
mod slices;
mod smtlib;
mod term;

pub use budget::Budgeted;
pub use dashu_int::IBig as Int;
pub use decide::{decide, decide_and_solve};
pub use fixpoint::{
    Solution, Solved, Tally, Termination, Trust, Verdict, Visit, Weakening, solve, solve_logged,
    solve_watched,
};
pub use horn::{Context, Obligation, System, TrustedStep, Unknown, UnknownId};
#[cfg(all(feature = "z3", unix))]
pub use linked::LinkedZ3;
pub use prover::{Answer, ProofRequest, Prover, QueryLimits, Solver, SolverError, Value, with_prover};
pub use qualifier::Qualifier;
pub use smtlib::{Transport, TransportError, prove_over};
pub use term::{Function, Node, Op, Quantifier, Sort, Substitution, Symbol, Term};
