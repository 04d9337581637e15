//! What a running program needs: input and output, exact integers, run-time errors, and for native code a heap.
//!
//! Every engine shares the portable part, so that all of them print the same. [`Settings`] and a [`Console`] go
//! in, and an [`Ending`] comes out. The feature `native` adds the collector and the gate between Rust and
//! generated code, which the JIT and built executables share; [`abi`] is the place to start reading those. It
//! never knows the compiler.

#![warn(missing_docs)]

pub mod abi;
mod console;
mod ending;
#[cfg(feature = "system")]
mod environment;
mod error;
pub mod exact;
#[cfg(feature = "native")]
#[allow(unsafe_code)]
mod heap;
#[cfg(feature = "native")]
#[allow(unsafe_code)]
pub mod native;
#[cfg(feature = "system")]
#[allow(unsafe_code)]
pub mod os;
#[cfg(feature = "native")]
mod pages;
mod settings;
pub mod state;
pub mod text;

pub use console::{Buffering, Console};
pub use ending::{Ending, Halt, NoRule, Stop};
pub use error::{Fault, Frame, RunError};
pub use settings::{Limits, Settings, Size, parse_size};
