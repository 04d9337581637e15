//! What is learnt of a whole program before any formula is written.

mod effects;
mod flow;

pub use effects::{Effects, Functions};
pub use flow::{Field, Flow, Holder, Node};
