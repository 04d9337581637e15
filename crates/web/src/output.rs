//! Streams what a command prints to the page.

use std::io::{self, Write};

use crate::worker;

#[derive(Default)]
pub struct Output {
    pending: Vec<u8>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.write(bytes)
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
