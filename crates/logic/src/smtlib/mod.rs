//! SMT-LIB, the standard language of solvers: scripts to read, and conversations with a solver.

mod printer;
mod reply;
mod script;
mod session;

pub use session::{Transport, TransportError, prove_over};
