//! The native back end, or what stands for it where there is none. Both modules have the same items.

#[cfg_attr(native_code, path = "native.rs")]
#[cfg_attr(not(native_code), path = "absent.rs")]
mod chosen;

pub use self::chosen::*;
