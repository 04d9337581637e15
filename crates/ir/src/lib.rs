//! The intermediate representation. It never knows a source language or a back end.

pub mod tree;
mod vocabulary;

pub use vocabulary::*;
