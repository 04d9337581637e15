//! The memory of the process that hosts a compiler: caps on it, and what happens when it runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::time::Duration;
use std::{fs, panic, thread};

use super::cgroup::cgroup_limit;
use super::system::{can_map, page_size};

/// Under a lower cap, allocators must not reserve address space ahead of need.
const TIGHT_CAP: u64 = 3 << 30;
/// With less room than this, a crash is put down to a failed allocation.
const CRASH_MARGIN: u64 = 24 << 20;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// The limits that `ulimit -v` and `ulimit -d` set, in bytes.
fn caps() -> [Option<u64>; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is a valid place for the result.
        unsafe { libc::getrlimit(resource, &mut limit) };
        // Its type differs by system.
        #[allow(clippy::unnecessary_cast)]
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
    })
}

/// The most bytes that the process may map, if there is a limit.
pub fn memory_cap() -> Option<u64> {
    caps().into_iter().flatten().min()
}

/// How many more bytes the process may map, if there is a limit.
pub fn free_memory() -> Option<u64> {
    let [whole_cap, data_cap] = caps();
    whole_cap.or(data_cap)?;
    let counts = fs::read_to_string("/proc/self/statm").ok()?;
    let left = |cap: Option<u64>, field: usize| {
        Some(cap?.saturating_sub(counts.split_whitespace().nth(field)?.parse::<u64>().ok()? * page_size()))
    };
    [left(whole_cap, 0), left(data_cap, 5)].into_iter().flatten().min()
}

/// A fast allocator that reserves much, or the system's frugal one under a tight cap.
pub struct Allocator<Fast> {
    fast: Fast,
    choice: AtomicU8,
}

const UNDECIDED: u8 = 0;
const FAST: u8 = 1;
const FRUGAL: u8 = 2;

impl<Fast> Allocator<Fast> {
    /// `fast` is used unless there is a tight cap.
    pub const fn new(fast: Fast) -> Self {
        Allocator { fast, choice: AtomicU8::new(UNDECIDED) }
    }

    /// The first allocation settles this, before there is a second thread.
    #[inline]
    fn is_fast(&self) -> bool {
        match self.choice.load(Ordering::Relaxed) {
            UNDECIDED => self.choose(),
            choice => choice == FAST,
        }
    }

    #[cold]
    fn choose(&self) -> bool {
        let is_fast = memory_cap().is_none_or(|cap| cap >= TIGHT_CAP);
        #[cfg(target_env = "gnu")]
        if !is_fast {
            // SAFETY: this only sets an option. Without it, glibc reserves 64 MiB or more for each thread.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
        }
        self.choice.store(if is_fast { FAST } else { FRUGAL }, Ordering::Relaxed);
        is_fast
    }
}

#[inline]
fn noting_failure(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_FAILED.store(true, Ordering::Relaxed);
    }
    block
}

// SAFETY: every call goes to one of two correct allocators, and always to the same one.
unsafe impl<Fast: GlobalAlloc> GlobalAlloc for Allocator<Fast> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are handed on.
        noting_failure(unsafe { if self.is_fast() { self.fast.alloc(layout) } else { System.alloc(layout) } })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are handed on.
        noting_failure(unsafe {
            if self.is_fast() { self.fast.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) }
        })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are handed on.
        noting_failure(unsafe {
            if self.is_fast() {
                self.fast.realloc(block, layout, size)
            } else {
                System.realloc(block, layout, size)
            }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are handed on.
        unsafe {
            if self.is_fast() { self.fast.dealloc(block, layout) } else { System.dealloc(block, layout) }
        }
    }
}

struct LastWords {
    text: String,
    status: i32,
}

static LAST_WORDS: OnceLock<LastWords> = OnceLock::new();

/// Under a cap, makes a crash for lack of memory end the process with this text on standard error and this
/// status. Rust aborts when an allocation fails, and a C++ library may crash in any way. Other crashes stay crashes.
/// In a cgroup, the process ends in the same way just before it would be killed.
pub fn explain_shortage(text: impl FnOnce() -> String, status: i32) {
    if memory_cap().or(cgroup_limit()).is_none()
        || LAST_WORDS.set(LastWords { text: text(), status }).is_err()
    {
        return;
    }
    if let Some(limit) = cgroup_limit() {
        _ = thread::Builder::new().stack_size(64 << 10).spawn(move || watch_resident_memory(limit));
    }
    if memory_cap().is_none() {
        return;
    }
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        leave_if_short();
        usual_hook(panic);
    }));
    for signal in [libc::SIGABRT, libc::SIGSEGV] {
        // SAFETY: zeroes are a valid action, and the handler makes only calls that are safe in one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_crash as extern "C" fn(libc::c_int) as libc::sighandler_t;
            action.sa_flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

fn watch_resident_memory(limit: u64) -> Option<()> {
    /// More than a process can touch in a second.
    const FASTEST_GROWTH: f64 = 8e9;
    loop {
        let counts = fs::read_to_string("/proc/self/statm").ok()?;
        let pages = |field| counts.split_whitespace().nth(field)?.parse::<u64>().ok();
        // The system can take back the pages of files.
        let used = pages(1)?.saturating_sub(pages(2)?) * page_size();
        let Some(room) = (limit - limit / 12).checked_sub(used) else {
            HAS_FAILED.store(true, Ordering::Relaxed);
            leave_if_short();
            return None;
        };
        thread::sleep(Duration::from_secs_f64(room as f64 / FASTEST_GROWTH).max(Duration::from_millis(1)));
    }
}

extern "C" fn on_crash(signal: libc::c_int) {
    leave_if_short();
    // SAFETY: the default action is back in place, and takes effect when this handler returns.
    unsafe { libc::raise(signal) };
}

fn leave_if_short() {
    let is_short = HAS_FAILED.load(Ordering::Relaxed) || !can_map(CRASH_MARGIN);
    if is_short && let Some(LastWords { text, status }) = LAST_WORDS.get() {
        // SAFETY: `text` is valid for its length, and neither call allocates or runs exit handlers.
        unsafe {
            libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len());
            libc::_exit(*status);
        }
    }
}
