//! The long searches for faults: on generated programs, with coverage guidance, and across solvers.

pub mod front_ends;
pub mod generated;
pub mod solvers;
