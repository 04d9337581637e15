//! Memory straight from the system, which costs nothing until it is touched.

use std::ptr;

use crate::Fault;

pub(crate) const PAGE: u64 = 4096;
const HUGE_PAGE: u64 = 2 << 20;

/// Zeroed, writable pages, given back when dropped.
pub(crate) struct Pages {
    pub start: u64,
    pub size: u64,
}

impl Pages {
    pub fn reserve(size: u64) -> Result<Pages, Fault> {
        let size = size.max(1).next_multiple_of(PAGE);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a fresh anonymous mapping aliases nothing.
        let start = unsafe {
            libc::mmap(ptr::null_mut(), size as usize, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0)
        };
        if start == libc::MAP_FAILED {
            Err(Fault::OutOfMemory)
        } else {
            Ok(Pages { start: start as u64, size })
        }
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

    /// Sets what may be done with the first `size` bytes.
    pub fn protect(&self, size: u64, access: libc::c_int) -> Result<(), Fault> {
        // SAFETY: the range is inside our own mapping, to which Rust holds no reference.
        let status = unsafe { libc::mprotect(self.start as *mut _, size.min(self.size) as usize, access) };
        if status == 0 {
            return Ok(());
        }
        Err(Fault::Io { action: "set up memory", cause: std::io::Error::last_os_error().to_string() })
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and its users do not outlive it.
        unsafe { libc::munmap(self.start as *mut _, self.size as usize) };
    }
}

/// Asks for huge pages inside a range, which makes first touches and later misses cheaper.
pub(crate) fn prefer_huge_pages(start: u64, end: u64) {
    let (first, last) = (start.next_multiple_of(HUGE_PAGE), end / HUGE_PAGE * HUGE_PAGE);
    if first < last {
        // SAFETY: this advice changes no contents.
        unsafe { libc::madvise(first as *mut _, (last - first) as usize, libc::MADV_HUGEPAGE) };
    }
}

pub(crate) fn physical_memory() -> u64 {
    // SAFETY: `sysconf` only reads.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).map_or(u64::MAX, |pages| pages * PAGE)
}
