//! A line on the terminal that says how far long work has come.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cairn_diagnostics::printable;

/// Quicker work shows nothing.
const FIRST_AFTER: Duration = Duration::from_millis(500);
const EVERY: Duration = Duration::from_millis(100);
/// So that the line does not wrap, which would keep it from being erased.
const WIDTH: usize = 72;
const ERASE: &str = "\r\x1b[K";

/// The line is erased when this is dropped.
pub struct Progress {
    /// `None` where nothing is to be shown.
    due: Option<Mutex<(Instant, bool)>>,
}

impl Progress {
    pub fn new(is_wanted: bool) -> Progress {
        let is_shown =
            is_wanted && io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|it| it != "dumb");
        Progress { due: is_shown.then(|| Mutex::new((Instant::now() + FIRST_AFTER, false))) }
    }

    pub fn show(&self, line: impl FnOnce() -> String) {
        if let Some(Ok(mut due)) = self.due.as_ref().map(Mutex::lock)
            && due.0 <= Instant::now()
        {
            *due = (Instant::now() + EVERY, true);
            _ = write!(io::stderr(), "{ERASE}{}", printable(&line()).chars().take(WIDTH).collect::<String>());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.due.take().and_then(|due| due.into_inner().ok()).is_some_and(|(_, is_showing)| is_showing) {
            _ = write!(io::stderr(), "{ERASE}");
        }
    }
}
