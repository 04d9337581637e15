//! FUN for cairn: its types, its two evaluation relations and its lowering. It never knows a back end.
//!
//! Walks over a program are recursive, so callers provide a large stack.

pub mod lower;
pub mod term;
