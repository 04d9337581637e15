//! How deep a tree may be. Walks over it recurse, and a browser gives them a thousandth of the stack that the
//! command line does.

const IS_IN_A_BROWSER: bool = cfg!(target_family = "wasm");

/// How deep brackets, prefix operators and statements may nest.
pub const MAX_NESTING: usize = if IS_IN_A_BROWSER { 100 } else { 2_000 };
/// How tall a tree may grow from flat text, such as a sum or a chain of `else if`.
pub const MAX_HEIGHT: usize = if IS_IN_A_BROWSER { 500 } else { 250_000 };
