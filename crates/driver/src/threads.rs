//! The threads that the compiler works on. It recurses over programs, so their stacks are very large.

use std::num::NonZero;
use std::{fs, hint, thread};

use cairn_diagnostics::Diagnostic;

use crate::failure::{self, Result};

const MIB: usize = 1 << 20;
/// Only the pages that are touched take memory.
const LARGEST_STACK: usize = 1024 * MIB;
const SMALLEST_STACK: usize = 8 * MIB;

/// Runs `work` in rayon's global pool, which it first sets up.
pub fn on_large_stacks<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    // Under a cap, most of the address space is left for the heaps and for the program's own stack.
    let (threads, stack) = match address_space_cap().map(|cap| cap / 4) {
        Some(budget) => {
            ((budget / LARGEST_STACK).clamp(1, cores), budget.clamp(SMALLEST_STACK, LARGEST_STACK))
        }
        None => (cores, LARGEST_STACK),
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
        let size = largest_available_stack(stack);
        thread::Builder::new().stack_size(size).spawn(|| worker.run()).map(drop)
    });
    // An error with no cause says only that the pool exists already.
    if let Some(cause) = pool.build_global().as_ref().err().and_then(std::error::Error::source) {
        let message = format!("cannot start the compiler's threads: {cause}");
        return Err(Diagnostic::error(failure::NO_THREADS, message).into());
    }
    rayon::scope(|_| work())
}

/// Halves `size` until the system will map that much. A failed spawn cannot be tried again.
fn largest_available_stack(mut size: usize) -> usize {
    // `black_box` keeps the optimiser from removing an allocation that is never used.
    while size > SMALLEST_STACK && hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(size).is_err() {
        size /= 2;
    }
    size
}

/// The limit that `ulimit -v` sets, in bytes.
fn address_space_cap() -> Option<usize> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let values = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    values.split_whitespace().next()?.parse().ok()
}
