//! `--timeout`: a watchdog that ends the process, whichever engine or solver is busy.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use cairn_core::{Status, codes};
use cairn_diagnostics::Diagnostic;

use super::{solver, threads};
use crate::report::{Reporter, Result};

/// How long the last of the output may wait for a reader.
const GRACE: Duration = Duration::from_millis(250);

/// Dropping it calls the watchdog off.
pub struct Deadline {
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
            if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                let mut output = reporter.output.clone();
                within_grace(move || _ = output.flush());
                within_grace(move || last_words(&reporter));
                solver::stop_all();
                // No exit handlers run, since Z3's would pull its memory from under a busy thread.
                signal_hook::low_level::exit(Status::NoAnswer as i32);
            }
        };
        thread::Builder::new().spawn(watch).map_err(|cause| threads::no_threads(&cause))?;
        Ok(Deadline { _alive: alive })
    }
}

/// The error for work that the limit cut short.
pub fn too_late(subject: &str, limit: Duration) -> Diagnostic {
    Diagnostic::error(
        codes::TIME_LIMIT,
        format!("{subject} has not finished after {} s", limit.as_secs_f64()),
    )
    .help("raise the limit with `--timeout SECONDS`")
}

/// Does not wait long for a write to a full pipe.
fn within_grace(write: impl FnOnce() + Send + 'static) {
    let (alive, ended) = mpsc::channel::<()>();
    _ = thread::Builder::new().spawn(move || (write(), drop(alive)));
    _ = ended.recv_timeout(GRACE);
}
