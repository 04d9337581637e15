//! All that touches the operating system: the disk, processes, threads, signals and the clock.

pub mod deadline;
pub mod host;
pub mod input;
pub mod link;
pub mod progress;
pub mod signals;
pub mod solver;
pub mod threads;
