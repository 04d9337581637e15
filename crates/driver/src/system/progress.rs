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

/// The default shows nothing.
#[derive(Default)]
pub struct Progress(Option<Mutex<Line>>);

struct Line {
    due: Instant,
    is_showing: bool,
}

impl Progress {
    /// It shows nothing unless standard error is a terminal.
    pub fn on_terminal() -> Progress {
        if !io::stderr().is_terminal() || !cairn_runtime::os::enable_escapes() {
            return Progress(None);
        }
        Progress(Some(Mutex::new(Line { due: Instant::now() + FIRST_AFTER, is_showing: false })))
    }

    pub fn show(&self, text: impl FnOnce() -> String) {
        if let Some(Ok(mut line)) = self.0.as_ref().map(Mutex::lock)
            && line.due <= Instant::now()
        {
            *line = Line { due: Instant::now() + EVERY, is_showing: true };
            _ = write!(io::stderr(), "{ERASE}{}", printable(&text()).chars().take(WIDTH).collect::<String>());
        }
    }

    pub fn erase(&self) {
        if let Some(Ok(mut line)) = self.0.as_ref().map(Mutex::lock)
            && std::mem::take(&mut line.is_showing)
        {
            _ = write!(io::stderr(), "{ERASE}");
        }
    }
}
