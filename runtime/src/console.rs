//! A program's buffered input and output.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};

use crate::state::State;
use crate::{Fault, Stop, text};

const FLUSH_AT: usize = 16 * 1024;

/// When what a program prints reaches its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffering {
    /// In large blocks, and before each read that may wait.
    Blocks,
    /// At once, for an output with a buffer of its own that another thread may need to flush.
    InOutput,
    /// At once and flushed, since someone is watching.
    None,
}

/// What a running program reads and prints.
pub struct Console<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    met_end: bool,
    output: Box<dyn Write + 'a>,
    pending: Vec<u8>,
    buffering: Buffering,
    /// Where a script's final state goes in place of being printed.
    final_state: Option<&'a mut State>,
}

impl<'a> Console<'a> {
    /// It buffers in blocks.
    pub fn new(input: impl Read + 'a, output: impl Write + 'a) -> Console<'a> {
        Console {
            input: BufReader::new(Box::new(input)),
            met_end: false,
            output: Box::new(output),
            pending: Vec::new(),
            buffering: Buffering::Blocks,
            final_state: None,
        }
    }

    /// The same console, with other buffering.
    #[must_use]
    pub fn with_buffering(self, buffering: Buffering) -> Self {
        Console { buffering, ..self }
    }

    /// A console that keeps a script's final state as data, and does not print it.
    #[must_use]
    pub fn keeping_final_state(self, place: &'a mut State) -> Self {
        Console { final_state: Some(place), ..self }
    }

    /// Prints a script's final state, or keeps it.
    pub fn print_state(&mut self, state: &State) -> Result<(), Stop> {
        let Some(place) = &mut self.final_state else { return self.print_str(&state.to_string()) };
        place.clone_from(state);
        Ok(())
    }

    /// Prints code points.
    pub fn print(&mut self, cells: &[i64]) -> Result<(), Stop> {
        for part in cells.chunks(FLUSH_AT) {
            part.iter().for_each(|&cell| text::encode(cell, &mut self.pending));
            self.flush_if_due()?;
        }
        Ok(())
    }

    /// Prints text as it is.
    pub fn print_str(&mut self, text: &str) -> Result<(), Stop> {
        self.pending.extend(text.as_bytes());
        self.flush_if_due()
    }

    fn flush_if_due(&mut self) -> Result<(), Stop> {
        if self.buffering == Buffering::None || self.pending.len() >= FLUSH_AT {
            self.flush()
        } else if self.buffering == Buffering::InOutput {
            self.write_pending(false)
        } else {
            Ok(())
        }
    }

    /// Sends all that has been printed to the output.
    pub fn flush(&mut self) -> Result<(), Stop> {
        self.write_pending(true)
    }

    fn write_pending(&mut self, flushes: bool) -> Result<(), Stop> {
        let written = self
            .output
            .write_all(&self.pending)
            .and_then(|()| if flushes { self.output.flush() } else { Ok(()) });
        self.pending.clear();
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Stop::OutputClosed,
            _ => Fault::Io { action: "write the output", cause: error.to_string() }.into(),
        })
    }

    /// The code points up to the next newline, which is dropped. Fails if no heap could hold them.
    pub fn read_line(&mut self, max_heap: u64) -> Result<Vec<i64>, Stop> {
        let mut line = Vec::new();
        while let Some(character) = self.read_char()?.filter(|&character| character != '\n') {
            if 8 * line.len() as u64 > max_heap || line.try_reserve(1).is_err() {
                return Err(Fault::HeapExhausted { requested: 8 * line.len() as u64, limit: max_heap }.into());
            }
            line.push(character as i64);
        }
        Ok(line)
    }

    /// Decodes UTF-8, giving U+FFFD for bytes that are not.
    pub fn read_char(&mut self) -> Result<Option<char>, Stop> {
        let (mut bytes, mut count) = ([0; 4], 0);
        while let Some(byte) = self.peek()? {
            bytes[count] = byte;
            count += 1;
            let decoded = str::from_utf8(&bytes[..count]);
            let invalid = decoded.is_err_and(|error| error.error_len().is_some());
            // A byte that cannot continue the character starts the next one.
            if !invalid || count == 1 {
                self.input.consume(1);
            }
            match decoded {
                Ok(text) => return Ok(text.chars().next()),
                Err(_) if invalid => return Ok(Some(char::REPLACEMENT_CHARACTER)),
                Err(_) => {}
            }
        }
        self.met_end = count == 0;
        Ok((count > 0).then_some(char::REPLACEMENT_CHARACTER))
    }

    /// Whether a read has met the end of the input.
    pub fn at_end(&self) -> bool {
        self.met_end
    }

    fn peek(&mut self) -> Result<Option<u8>, Stop> {
        if self.met_end {
            return Ok(None);
        }
        // The read may wait for a person, who must see the prompt first.
        if self.input.buffer().is_empty() {
            self.flush()?;
        }
        loop {
            match self.input.fill_buf() {
                Ok(bytes) => return Ok(bytes.first().copied()),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(Fault::Io { action: "read the input", cause: error.to_string() }.into());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_bytes_become_replacement_characters_without_eating_good_ones() {
        let mut console = Console::new(&b"\xc3\xa9\xff\xe2\x82a\n\xf0\x9f"[..], std::io::sink());
        assert_eq!(console.read_line(100), Ok(text::cells("é\u{fffd}\u{fffd}a")));
        assert!(!console.at_end());
        assert_eq!(console.read_line(100), Ok(text::cells("\u{fffd}")));
        assert!(console.at_end());
    }
}
