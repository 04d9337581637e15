//! A limit on how much a run may print, for every engine.

use std::io::{self, ErrorKind, Write};

use cairn_diagnostics::Diagnostic;
use cairn_runtime::Size;

use crate::codes;
use crate::failure::Status;
use crate::job::RunFailure;

/// An output that takes only so many bytes. It then acts as a pipe whose reader has gone, which ends any run.
pub struct LimitedOutput<W> {
    /// It gets all that fits.
    pub inner: W,
    limit: u64,
    written: u64,
    has_overflowed: bool,
}

impl<W> LimitedOutput<W> {
    /// `limit` is in bytes.
    pub fn new(inner: W, limit: u64) -> Self {
        LimitedOutput { inner, limit, written: 0, has_overflowed: false }
    }

    /// How a run that wrote here ended, given what its engine said. `advice` is for one that reached the limit.
    pub fn judge(&self, ran: Result<(), RunFailure>, advice: &str) -> Result<(), RunFailure> {
        if !self.has_overflowed {
            return ran;
        }
        let message = format!("the output has reached the limit of {}", Size(self.limit));
        Err(RunFailure::other(Status::NoAnswer, Diagnostic::error(codes::OUTPUT_LIMIT, message).help(advice)))
    }
}

impl<W: Write> Write for LimitedOutput<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = usize::try_from(self.limit - self.written).unwrap_or(usize::MAX);
        if room == 0 && !bytes.is_empty() {
            self.has_overflowed = true;
            self.inner.flush()?;
            return Err(ErrorKind::BrokenPipe.into());
        }
        let taken = self.inner.write(&bytes[..bytes.len().min(room)])?;
        self.written += taken as u64;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
