//! `--timeout`: a watchdog that ends the process, whichever engine or solver is busy.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use cairn_core::Status;

use super::{solver, threads};
use crate::report::{Reporter, Result};

/// How long the last of the output may wait for a reader.
const GRACE: Duration = Duration::from_millis(250);

/// How long a trace has to close its document.
const TO_CLOSE: Duration = Duration::from_secs(1);

static HAS_PASSED: AtomicBool = AtomicBool::new(false);
static WAITS_FOR_A_TRACE: AtomicBool = AtomicBool::new(false);

/// Dropping it calls the watchdog off.
pub struct Deadline {
    pub limit: Duration,
    _alive: Sender<()>,
}

impl Deadline {
    /// Once the time is up, `last_words` may write to the reporter before the process ends.
    pub fn start(
        limit: Duration,
        reporter: &Reporter,
        last_words: impl FnOnce(&Reporter) + Send + 'static,
    ) -> Result<Deadline> {
        let reporter = reporter.clone();
        let (alive, ended) = mpsc::channel();
        let watch = move || {
            let is_late = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_late(limit) {
                return;
            }
            HAS_PASSED.store(true, Ordering::Relaxed);
            if !WAITS_FOR_A_TRACE.load(Ordering::Relaxed) || is_late(TO_CLOSE) {
                let mut output = reporter.output.clone();
                within_grace(move || _ = output.flush());
                within_grace(move || last_words(&reporter));
                solver::stop_all();
                // No exit handlers run, since Z3's would pull its memory from under a busy thread.
                signal_hook::low_level::exit(Status::NoAnswer as i32);
            }
        };
        thread::Builder::new().spawn(watch).map_err(|cause| threads::no_threads(&cause))?;
        Ok(Deadline { limit, _alive: alive })
    }

    /// Gives a trace the test that it is to make at each step, and the time to end by itself.
    pub fn warn_trace(&self) -> fn() -> bool {
        WAITS_FOR_A_TRACE.store(true, Ordering::Relaxed);
        || HAS_PASSED.load(Ordering::Relaxed)
    }
}

/// Does not wait long for a write to a full pipe.
fn within_grace(write: impl FnOnce() + Send + 'static) {
    let (alive, ended) = mpsc::channel::<()>();
    _ = thread::Builder::new().spawn(move || (write(), drop(alive)));
    _ = ended.recv_timeout(GRACE);
}
