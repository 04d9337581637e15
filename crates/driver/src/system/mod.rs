//! All that touches the operating system: the disk, processes, threads, signals and the clock.

pub mod deadline;
pub mod folders;
pub mod host;
pub mod input;
#[cfg(executables)]
pub mod link;
pub mod os;
mod pip;
pub mod progress;
pub mod solver;
pub mod threads;
