//! Other platforms: building for them, testing them from here, and packaging.

pub mod check;
pub mod cross;
pub mod dist;
mod emulator;
pub mod toolchain;
pub mod workflows;
