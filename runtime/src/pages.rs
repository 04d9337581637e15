//! Memory straight from the system, which costs nothing until it is touched.

use crate::{Fault, os};

/// Zeroed, writable pages, given back when dropped.
pub(crate) struct Pages {
    pub start: u64,
    pub size: u64,
}

impl Pages {
    pub fn reserve(size: u64) -> Result<Pages, Fault> {
        let size = size.max(1).next_multiple_of(os::page_size());
        Ok(Pages { start: os::map(size).ok_or(Fault::OutOfMemory)?, size })
    }

    /// As much of `wanted` as the system allows, leaving it as much again, and at least `least`.
    pub fn reserve_up_to(wanted: u64, least: u64) -> Result<Pages, Fault> {
        let mut size = wanted;
        while size / 2 >= least && Pages::reserve(2 * size).is_err() {
            size /= 2;
        }
        Pages::reserve(size)
    }

    pub fn end(&self) -> u64 {
        self.start + self.size
    }
}

#[allow(unsafe_code)]
impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and its users do not outlive it.
        unsafe { os::unmap(self.start, self.size) };
    }
}
