//! Conversions between arrays of code points and other things.

use std::io;

/// The text's code points.
pub fn cells(text: &str) -> Vec<i64> {
    text.chars().map(|character| character as i64).collect()
}

/// The text of these code points.
pub fn string(cells: &[i64]) -> String {
    let character = |&cell: &i64| {
        u32::try_from(cell).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
    };
    cells.iter().map(character).collect()
}

/// An optional `-` and then at least one digit. A value that does not fit wraps.
pub fn parse_word(cells: &[i64]) -> Option<i64> {
    let digits = cells.strip_prefix(&['-' as i64]).unwrap_or(cells);
    if digits.is_empty() {
        return None;
    }
    let magnitude = digits.iter().try_fold(0i64, |value, &cell| {
        let digit = cell.wrapping_sub('0' as i64);
        (0..10).contains(&digit).then(|| value.wrapping_mul(10).wrapping_add(digit))
    })?;
    Some(if digits.len() < cells.len() { magnitude.wrapping_neg() } else { magnitude })
}

/// The word in decimal, written into the end of `buffer`.
pub fn format_word(word: i64, buffer: &mut [i64; 20]) -> &[i64] {
    let (mut start, mut rest) = (buffer.len(), word.unsigned_abs());
    loop {
        start -= 1;
        buffer[start] = '0' as i64 + (rest % 10) as i64;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if word < 0 {
        start -= 1;
        buffer[start] = '-' as i64;
    }
    &buffer[start..]
}

/// Appends one cell as UTF-8, as Eta's `print` defines it for cells that are no character too.
pub(crate) fn encode(cell: i64, bytes: &mut Vec<u8>) {
    match cell {
        ..0x80 => bytes.push(cell as u8),
        0xd800..=0xdfff => bytes.extend([0xed, 0x80 | (cell >> 6 & 0x3f) as u8, 0x80 | (cell & 0x3f) as u8]),
        _ => {
            let character = u32::try_from(cell).ok().filter(|code| !matches!(code, 0xfffe | 0xffff));
            let character = character.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_survive_formatting_and_parsing() {
        for word in [0, 7, -1, 10, i64::MAX, i64::MIN] {
            assert_eq!(format_word(word, &mut [0; 20]), cells(&word.to_string()));
            assert_eq!(parse_word(&cells(&word.to_string())), Some(word));
        }
        assert_eq!(["", "-", "+1", " 1", "1-", "--1"].map(|text| parse_word(&cells(text))), [None; 6]);
    }
}

/// A stream in which each CRLF has become a newline.
pub struct WithoutCarriageReturns<R>(io::BufReader<R>);

impl<R: io::Read> WithoutCarriageReturns<R> {
    /// A carriage return that no newline follows stays.
    pub fn new(stream: R) -> Self {
        WithoutCarriageReturns(io::BufReader::new(stream))
    }
}

impl<R: io::Read> io::Read for WithoutCarriageReturns<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        use io::BufRead;
        let ready = self.0.fill_buf()?;
        let plain = ready.iter().take(out.len()).take_while(|&&byte| byte != b'\r').count();
        if plain > 0 || ready.is_empty() || out.is_empty() {
            return self.0.read(&mut out[..plain]);
        }
        self.0.consume(1);
        if self.0.fill_buf()?.starts_with(b"\n") {
            return self.read(out);
        }
        out[0] = b'\r';
        Ok(1)
    }
}

#[cfg(test)]
mod line_ends {
    use std::io::{self, Read};

    #[test]
    fn only_a_carriage_return_before_a_newline_goes() {
        let split_between_reads = (&b"a\r\nb\rc\r"[..]).chain(&b"\n\r\r\n\r"[..]);
        let text = io::read_to_string(super::WithoutCarriageReturns::new(split_between_reads)).unwrap();
        assert_eq!(text, "a\nb\rc\n\r\n\r");
    }
}
