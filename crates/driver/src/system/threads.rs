//! The threads that the compiler works on. It recurses over programs, so their stacks are very large.

use std::num::NonZero;
use std::sync::{LazyLock, mpsc};
use std::{io, thread};

use cairn_core::{codes, failure};
use cairn_diagnostics::Diagnostic;
use cairn_runtime::{Size, os};
use rayon::{ThreadPool, ThreadPoolBuildError};

const MIB: usize = 1 << 20;
/// Only the pages that are touched take memory.
const LARGEST_STACK: usize = if usize::BITS < 64 { 128 * MIB } else { 1024 * MIB };
const SMALLEST_STACK: usize = 8 * MIB;

/// Runs `work` in a pool of cairn's own, so that a program that embeds cairn keeps rayon's global one.
pub fn on_large_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    static POOL: LazyLock<Result<ThreadPool, ThreadPoolBuildError>> =
        LazyLock::new(|| pool(thread::available_parallelism().map_or(1, NonZero::get)));
    Ok(POOL.as_ref().map_err(|cause| no_threads(cause))?.install(work))
}

/// One more thread, for work that must not wait for the others however few cores there are.
pub fn spare() -> Result<ThreadPool, Diagnostic> {
    pool(1).map_err(|cause| no_threads(&cause))
}

pub fn no_threads(cause: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(codes::NO_THREADS, format!("cannot start the compiler's threads: {cause}"))
}

/// It names the cap, if there is one.
pub fn out_of_memory() -> Diagnostic {
    let mut error = failure::no_memory();
    if let Some(cap) = [os::memory_cap(), os::cgroup_limit()].into_iter().flatten().min() {
        error.message += &format!(" under the cap of {}", Size(cap));
    }
    error
}

fn pool(cores: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    // Under a cap, most of the address space is left for the heaps and for the program's own stack.
    let (threads, stack) = match os::memory_cap().map(|cap| (cap / 4) as usize) {
        Some(budget) => {
            ((budget / LARGEST_STACK).clamp(1, cores), budget.clamp(SMALLEST_STACK, LARGEST_STACK))
        }
        None => (cores, LARGEST_STACK),
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| start(worker, stack)).build()
}

/// Halves `stack` until the system will map that much.
fn start(worker: rayon::ThreadBuilder, stack: usize) -> io::Result<()> {
    // A failed spawn drops its closure, so the worker is sent only once there is a thread.
    let (sender, receiver) = mpsc::sync_channel(1);
    let run = move || receiver.recv().map(rayon::ThreadBuilder::run);
    match thread::Builder::new().stack_size(stack).spawn(run) {
        Ok(_) => sender.send(worker).map_err(|_| io::ErrorKind::BrokenPipe.into()),
        Err(_) if stack > SMALLEST_STACK => start(worker, stack / 2),
        Err(error) => Err(error),
    }
}
