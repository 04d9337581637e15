//! What a running program needs: a heap with its collector, I/O and run-time errors.
//!
//! The JIT and built executables share all of it, and interpreters share the safe parts, so that every
//! engine prints the same. It never knows the compiler.

pub mod abi;
mod console;
mod error;
pub mod exact;
#[allow(unsafe_code)]
mod heap;
#[allow(unsafe_code)]
pub mod memory;
#[allow(unsafe_code)]
pub mod native;
#[allow(unsafe_code)]
mod pages;
mod settings;
pub mod state;
pub mod text;

pub use console::Console;
pub use error::{Fault, Frame, Outcome, RunError, Stop};
pub use settings::{Settings, parse_size};
