//! The way in and the way out between Rust and generated code, for each processor.
//!
//! `enter(context, entry, stack_end)` puts the context in the pinned register and calls `entry`, on the stack that
//! ends at `stack_end`, or on this one if that is zero. A frame pointer of zero marks the outermost frame.
//!
//! Generated code calls `gate` to run a routine. It saves the integer registers that C would not, so that slow paths
//! cost fast ones nothing. If the program is not to go on, it returns from `enter`, skipping generated frames only.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod processor;

pub(super) use self::processor::{enter, gate};
