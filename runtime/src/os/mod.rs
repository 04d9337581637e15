//! What differs by operating system, behind one switch. Each system's module has the same items.

#[cfg(unix)]
mod caps;
#[cfg(unix)]
mod cgroup;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use self::system::*;
