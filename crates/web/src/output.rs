//! Streams what a command prints to the page, up to a limit.

use std::io::{self, ErrorKind, Write};

use crate::worker;

pub struct Output {
    /// How many more bytes may be written.
    room: usize,
    pub has_overflowed: bool,
    pending: Vec<u8>,
}

impl Output {
    pub fn with_room(room: usize) -> Output {
        Output { room, has_overflowed: false, pending: Vec::new() }
    }
}

impl Write for Output {
    /// At the limit it acts as a pipe whose reader has gone, which ends any run at once.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 && !bytes.is_empty() {
            self.has_overflowed = true;
            return Err(ErrorKind::BrokenPipe.into());
        }
        let taken = bytes.len().min(self.room);
        self.pending.extend(&bytes[..taken]);
        self.room -= taken;
        Ok(taken)
    }

    /// A character whose end has not come yet is kept back.
    fn flush(&mut self) -> io::Result<()> {
        let unfinished = self.pending.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
        let whole = self.pending.len() - unfinished;
        if whole > 0 {
            worker::print(&String::from_utf8_lossy(&self.pending[..whole]));
            self.pending.drain(..whole);
        }
        Ok(())
    }
}
