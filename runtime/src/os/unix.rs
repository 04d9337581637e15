//! Linux, macOS and their relatives.

use std::io::{self, Read};
use std::ptr;

pub use super::caps::{Allocator, explain_shortage, free_memory, memory_cap};
pub use super::cgroup::cgroup_limit;

/// 4 KiB on most machines, 16 KiB on Apple's, and 64 KiB under some Arm kernels.
pub(crate) fn page_size() -> u64 {
    // SAFETY: `sysconf` only reads.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

/// What the machine has.
pub(super) fn installed_memory() -> u64 {
    // SAFETY: `sysconf` only reads.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).map_or(u64::MAX, |pages| pages * page_size())
}

/// The machine's memory, or this process's cgroup's share of it.
pub fn physical_memory() -> u64 {
    cgroup_limit().unwrap_or_else(installed_memory)
}

/// The process's standard input, as programs read it.
pub fn standard_input() -> impl Read {
    io::stdin()
}

/// Whether the terminal on standard error obeys escape sequences, once it has been asked to.
pub fn enable_escapes() -> bool {
    std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// Whether the process was started with the signal ignored, as `nohup` does for a hang-up.
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeroes are a valid action, and with no new one the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends a child process that leads a group of its own, and all that it has started.
pub fn kill_group(leader: &std::process::Child) {
    // SAFETY: sending a signal touches no memory.
    unsafe { libc::killpg(leader.id() as libc::pid_t, libc::SIGKILL) };
}

pub(super) fn can_map(size: u64) -> bool {
    // SAFETY: the mapping has just been made, and nothing uses it.
    map(size).map(|start| unsafe { unmap(start, size) }).is_some()
}

fn map_with(size: u64, access: libc::c_int, flags: libc::c_int) -> Option<u64> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANON | flags;
    // SAFETY: a fresh anonymous mapping aliases nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), size as usize, access, flags, -1, 0) };
    (start != libc::MAP_FAILED).then_some(start as u64)
}

/// The address of zeroed, writable pages, which cost nothing until they are touched.
pub(crate) fn map(size: u64) -> Option<u64> {
    #[cfg(target_os = "linux")]
    let flags = libc::MAP_NORESERVE;
    #[cfg(not(target_os = "linux"))]
    let flags = 0;
    map_with(size, libc::PROT_READ | libc::PROT_WRITE, flags)
}

/// # Safety
/// The range must be a whole mapping that nothing uses any longer.
pub(crate) unsafe fn unmap(start: u64, size: u64) {
    // SAFETY: as the caller promises.
    unsafe { libc::munmap(start as *mut _, size as usize) };
}

#[cfg(feature = "native")]
pub(crate) use self::for_native_code::*;

#[cfg(feature = "native")]
mod for_native_code {
    use super::*;
    use crate::Fault;
    use crate::native::StackBounds;
    use crate::pages::Pages;

    /// Asks for huge pages inside a range, which makes first touches and later misses cheaper.
    #[cfg(target_os = "linux")]
    pub fn prefer_huge_pages(start: u64, end: u64) {
        // One page of a page table maps this much.
        let huge_page = page_size() * (page_size() / 8);
        let (first, last) = (start.next_multiple_of(huge_page), end / huge_page * huge_page);
        if first < last {
            // SAFETY: this advice changes no contents.
            unsafe { libc::madvise(first as *mut _, (last - first) as usize, libc::MADV_HUGEPAGE) };
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn prefer_huge_pages(_start: u64, _end: u64) {}

    /// Sets what may be done with the first `size` bytes.
    fn protect(pages: &Pages, size: u64, access: libc::c_int) -> Result<(), Fault> {
        // SAFETY: the range is inside our own mapping, to which Rust holds no reference.
        if unsafe { libc::mprotect(pages.start as *mut _, size.min(pages.size) as usize, access) } == 0 {
            return Ok(());
        }
        Err(Fault::Io { action: "set up memory", cause: io::Error::last_os_error().to_string() })
    }

    /// Pages that hold the code, and may be run.
    #[cfg(not(target_os = "macos"))]
    pub fn map_code(code: &[u8]) -> Result<Pages, Fault> {
        let pages = Pages::reserve(code.len() as u64)?;
        // SAFETY: the pages are fresh and large enough.
        unsafe { (pages.start as *mut u8).copy_from_nonoverlapping(code.as_ptr(), code.len()) };
        protect(&pages, pages.size, libc::PROT_READ | libc::PROT_EXEC)?;
        // An Arm processor does not see stores in its instruction cache by itself, although an emulator does.
        #[cfg(target_arch = "aarch64")]
        {
            unsafe extern "C" {
                fn __clear_cache(start: *mut libc::c_void, end: *mut libc::c_void);
            }
            // SAFETY: the range is mapped and readable.
            unsafe { __clear_cache(pages.start as *mut _, pages.end() as *mut _) };
        }
        Ok(pages)
    }

    /// Pages that hold the code, and may be run. Apple allows that only of pages that are mapped for a JIT, which a
    /// thread may either write or run at any one time.
    #[cfg(target_os = "macos")]
    pub fn map_code(code: &[u8]) -> Result<Pages, Fault> {
        unsafe extern "C" {
            fn sys_icache_invalidate(start: *mut libc::c_void, length: libc::size_t);
        }
        let size = (code.len() as u64).max(1).next_multiple_of(page_size());
        let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
        let start = map_with(size, access, libc::MAP_JIT).ok_or_else(|| Fault::Io {
            action: "map memory for native code",
            cause: io::Error::last_os_error().to_string(),
        })?;
        // SAFETY: the pages are fresh and large enough, and this thread runs no generated code meanwhile.
        unsafe {
            libc::pthread_jit_write_protect_np(0);
            (start as *mut u8).copy_from_nonoverlapping(code.as_ptr(), code.len());
            libc::pthread_jit_write_protect_np(1);
            sys_icache_invalidate(start as *mut _, code.len());
        }
        Ok(Pages { start, size })
    }

    /// Runs `work` with a stack of about `wanted` bytes, and at least `least`, for it to switch to.
    pub fn with_stack(wanted: u64, least: u64, work: &mut dyn FnMut(StackBounds)) -> Result<(), Fault> {
        // Only recursion that goes deeper than this gains from huge pages.
        const SHALLOW: u64 = 1 << 20;
        let stack = Pages::reserve_up_to(wanted, least)?;
        prefer_huge_pages(stack.start + least / 2, stack.end() - SHALLOW);
        protect(&stack, page_size(), libc::PROT_NONE)?;
        work(StackBounds { start: stack.start, switch_to: Some(stack.end()) });
        Ok(())
    }

    /// Turns a closed pipe, and a write past the limit on a file's size, into errors that a program can report.
    pub fn survive_failed_writes() {
        for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
            // SAFETY: ignoring a signal installs no code.
            unsafe { libc::signal(signal, libc::SIG_IGN) };
        }
    }
}
