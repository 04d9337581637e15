//! The one way from a file's bytes to source text.

use std::fmt;

use crate::Position;

/// Keeps every offset well inside a `u32`.
const MAX_BYTES: usize = 1 << 30;

/// Why some bytes are not source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// The decoded text before the fault, so that the fault is at offset `before.len()`.
    pub before: String,
    pub message: String,
}

impl DecodeError {
    pub fn position(&self) -> Position {
        let last_line = self.before.rsplit('\n').next().unwrap_or_default();
        Position {
            line: self.before.matches('\n').count() as u32 + 1,
            column: last_line.chars().count() as u32 + 1,
        }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for DecodeError {}

/// Reads UTF-8, drops a byte order mark, and turns CRLF and CR into LF.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let whole_file = |message: &str| Err(DecodeError { before: String::new(), message: message.into() });
    match bytes {
        _ if bytes.len() > MAX_BYTES => return whole_file("the file is larger than the limit of 1 GiB"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return whole_file("the file is UTF-32; save it as UTF-8");
        }
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            return whole_file("the file is UTF-16; save it as UTF-8");
        }
        _ => {}
    }
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    str::from_utf8(bytes).map(with_line_feeds).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        DecodeError {
            before: with_line_feeds(&String::from_utf8_lossy(valid)),
            message: format!("byte 0x{:02x} is not valid UTF-8; save the file as UTF-8", rest[0]),
        }
    })
}

fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_line_ends_are_normalised() {
        assert_eq!(decode(b"\xef\xbb\xbfa\r\nb\rc\n").unwrap(), "a\nb\nc\n");
    }

    #[test]
    fn other_encodings_are_named_or_placed() {
        assert!(decode(b"\xff\xfea\0").unwrap_err().message.contains("UTF-16"));
        assert_eq!(decode(b"a\r\n\xc3\xa9\xe9").unwrap_err().position(), Position { line: 2, column: 2 });
    }
}
