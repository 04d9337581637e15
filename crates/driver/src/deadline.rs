//! `--timeout`: a watchdog that ends the process, whichever engine or solver is busy.

use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use cairn_diagnostics::Diagnostic;

use crate::failure::{self, Result, Status};
use crate::report::Reporter;
use crate::solver;

/// How long the last of the output may wait for a reader.
const GRACE: Duration = Duration::from_millis(250);

/// An output that is buffered where the watchdog can reach it. The default is standard output.
#[derive(Clone)]
pub struct SharedOutput(pub Arc<Mutex<dyn Write + Send>>);

impl Default for SharedOutput {
    fn default() -> Self {
        SharedOutput(Arc::new(Mutex::new(BufWriter::new(io::stdout()))))
    }
}

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}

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
        thread::Builder::new().spawn(watch).map_err(|cause| failure::no_threads(&cause))?;
        Ok(Deadline { _alive: alive })
    }
}

/// The error for work that the limit cut short.
pub fn too_late(subject: &str, limit: Duration) -> Diagnostic {
    Diagnostic::error(
        failure::TIME_LIMIT,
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

pub fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let (number, unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 0.001),
        None => (text.strip_suffix('s').unwrap_or(text), 1.0),
    };
    let limit = number.parse::<f64>().ok().and_then(|number| Duration::try_from_secs_f64(number * unit).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("expected a time above zero, such as 10, 2.5s or 500ms")
}
