//! Windows.

use std::io::{self, Read};

use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, GetStdHandle, STD_ERROR_HANDLE, SetConsoleMode,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

use crate::text::WithoutCarriageReturns;

/// What the machine has.
pub fn physical_memory() -> u64 {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: `status` is a valid place for the result, and says how large it is.
    if unsafe { GlobalMemoryStatusEx(&mut status) } == 0 { u64::MAX } else { status.ullTotalPhys }
}

/// The process's standard input, as programs read it: a line ends in a newline alone, as it does in C.
pub fn standard_input() -> impl Read {
    WithoutCarriageReturns::new(io::stdin())
}

/// Whether the terminal on standard error obeys escape sequences, once it has been asked to.
pub fn enable_escapes() -> bool {
    let mut mode = 0;
    // SAFETY: `mode` is a valid place for the result, and a bad handle only makes the calls fail.
    unsafe {
        let console = GetStdHandle(STD_ERROR_HANDLE);
        if GetConsoleMode(console, &mut mode) == 0 {
            // The terminals of MSYS and Cygwin are no consoles, and say what they are.
            return std::env::var_os("TERM").is_some_and(|terminal| terminal != "dumb");
        }
        SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
    }
}

/// Windows has no cap that a process can read.
pub fn memory_cap() -> Option<u64> {
    None
}

/// Only Linux has cgroups.
pub fn cgroup_limit() -> Option<u64> {
    None
}

/// As for [`memory_cap`].
pub fn free_memory() -> Option<u64> {
    None
}

/// It does nothing, since there is no cap.
pub fn explain_shortage(_text: impl FnOnce() -> String, _status: i32) {}

#[cfg(feature = "native")]
pub(crate) use self::for_native_code::*;

#[cfg(feature = "native")]
mod for_native_code {
    use std::ffi::c_void;
    use std::{io, ptr};

    use windows_sys::Win32::System::Diagnostics::Debug::FlushInstructionCache;
    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_EXECUTE_READ, PAGE_READWRITE, VirtualAlloc, VirtualFree,
        VirtualProtect,
    };
    use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetCurrentThreadStackLimits};

    use crate::Fault;
    use crate::native::StackBounds;
    use crate::pages::Pages;

    pub fn page_size() -> u64 {
        4096
    }

    /// The address of zeroed, writable pages, which take no memory until they are touched.
    pub fn map(size: u64) -> Option<u64> {
        // SAFETY: a fresh allocation aliases nothing.
        let start =
            unsafe { VirtualAlloc(ptr::null(), size as usize, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE) };
        (!start.is_null()).then_some(start as u64)
    }

    /// # Safety
    /// The range must be a whole mapping that nothing uses any longer.
    pub unsafe fn unmap(start: u64, _size: u64) {
        // SAFETY: as the caller promises.
        unsafe { VirtualFree(start as *mut _, 0, MEM_RELEASE) };
    }

    /// Huge pages need a privilege that users do not have.
    pub fn prefer_huge_pages(_start: u64, _end: u64) {}

    /// Pages that hold the code, and may be run.
    pub fn map_code(code: &[u8]) -> Result<Pages, Fault> {
        let pages = Pages::reserve(code.len() as u64)?;
        let start = pages.start as *mut c_void;
        // SAFETY: the pages are fresh and large enough, and Rust holds no reference to them.
        let is_ready = unsafe {
            start.cast::<u8>().copy_from_nonoverlapping(code.as_ptr(), code.len());
            VirtualProtect(start, pages.size as usize, PAGE_EXECUTE_READ, &mut 0) != 0
                && FlushInstructionCache(GetCurrentProcess(), start, code.len()) != 0
        };
        if is_ready {
            return Ok(pages);
        }
        Err(Fault::Io { action: "set up memory", cause: io::Error::last_os_error().to_string() })
    }

    /// Runs `work` on a stack of `wanted` bytes. Windows keeps a stack's bounds with its thread, and grows it a page
    /// at a time, so the stack is that of a new thread and nothing switches to it.
    pub fn with_stack(wanted: u64, _least: u64, work: &mut dyn FnMut(StackBounds)) -> Result<(), Fault> {
        struct Lent<'a>(&'a mut dyn FnMut(StackBounds));
        // SAFETY: the lending thread only waits meanwhile, and a console holds no lock between its calls.
        unsafe impl Send for Lent<'_> {}

        let lent = Lent(work);
        let run = move || {
            // Or the closure would take the field alone, which is not `Send`.
            let lent = lent;
            let (mut low, mut high) = (0, 0);
            // SAFETY: both are valid places for the results.
            unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
            (lent.0)(StackBounds { start: low as u64, switch_to: None });
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(wanted as usize).spawn_scoped(scope, run);
            thread.map(drop).map_err(|_| Fault::OutOfMemory)
        })
    }

    /// Windows has no signals for them.
    pub fn survive_failed_writes() {}
}
