//! The one way from a file's bytes to source text.

/// The size of the largest source file. It also keeps every offset well inside a `u32`.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Source text, with LF line ends and no byte order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The text that front ends read.
    pub text: String,
    /// If the bytes were taken for Windows-1252, the offset of the first character that rests on that guess.
    pub guessed_from: Option<usize>,
}

/// Why some bytes are not source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// The decoded text before the fault, so that the fault is at offset `before.len()`.
    pub before: String,
    /// What is wrong, as a diagnostic says it.
    pub message: String,
}

impl DecodeError {
    /// For a file beyond [`MAX_SOURCE_BYTES`].
    pub fn too_large() -> DecodeError {
        DecodeError::after("", format!("the file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
    }

    /// For a file that is not text in any encoding.
    pub fn binary() -> DecodeError {
        DecodeError::after("", "the file is binary, not source text".into())
    }

    fn after(text: &str, message: String) -> DecodeError {
        DecodeError { before: tidied(text), message }
    }
}

/// How the files that get mistaken for programs begin.
const SIGNATURES: &[(&[u8], &str)] = &[
    (b"%PDF-", "a PDF document"),
    (b"\x7fELF", "an executable or object file"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
];

/// Reads UTF-8, UTF-16 or UTF-32, and failing those Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::too_large());
    }
    if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(DecodeError::after("", format!("{}: it is {kind}", DecodeError::binary().message)));
    }
    let certain = |text: &str| Decoded { text: tidied(text), guessed_from: None };
    match (Wide::of(bytes), str::from_utf8(bytes)) {
        (Some(wide), _) => wide.decode(bytes).map(|text| certain(&text)),
        // Only a leading NUL marks valid UTF-8 as binary: a later one may be in a comment or a string.
        (None, Ok(text)) if !text.starts_with('\0') => Ok(certain(text)),
        _ if looks_binary(bytes.iter().map(|&byte| byte.into())) => Err(DecodeError::binary()),
        _ => windows_1252(bytes),
    }
}

/// Text has no NUL, and next to no other control characters.
fn looks_binary(characters: impl Iterator<Item = char>) -> bool {
    let (mut all, mut controls) = (0, 0);
    for character in characters {
        match character {
            '\0' => return true,
            '\x01'..='\x08' | '\x0e'..='\x19' | '\x1c'..='\x1f' => controls += 1,
            _ => {}
        }
        all += 1;
    }
    controls * 20 > all
}

/// UTF-16 or UTF-32.
struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    /// With no mark, the zero bytes of ASCII characters give the encoding away.
    fn of(bytes: &[u8]) -> Option<Wide> {
        let sample = &bytes[..bytes.len().min(4096)];
        let zeros = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let mostly_zero = |parity| zeros(parity) * 4 > sample.len() && zeros(1 - parity) * 8 < zeros(parity);
        let (unit_bytes, is_big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, _, 0, 0, _, _, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, _, 1..=255, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..=127, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=127, ..] => (2, true),
            _ if mostly_zero(1) => (2, false),
            _ if mostly_zero(0) => (2, true),
            _ => return None,
        };
        Some(Wide { unit_bytes, is_big_endian })
    }

    fn decode(&self, bytes: &[u8]) -> Result<String, DecodeError> {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        let units = bytes.chunks_exact(self.unit_bytes).map(|unit| match self.is_big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rfold(0, append),
        });
        let text: String = match self.unit_bytes {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map_while(Result::ok).collect(),
            _ => units.map_while(char::from_u32).collect(),
        };
        let units_read =
            if self.unit_bytes == 2 { text.encode_utf16().count() } else { text.chars().count() };
        let is_whole = units_read * self.unit_bytes == bytes.len();
        let is_damaged_at_end = (units_read + 1) * self.unit_bytes >= bytes.len();
        if looks_binary(text.chars()) || !(is_damaged_at_end || text.starts_with('\u{feff}')) {
            return Err(DecodeError::binary());
        }
        let message = format!("the file is UTF-{}, but is damaged or cut short", self.unit_bytes * 8);
        if is_whole { Ok(text) } else { Err(DecodeError::after(&text, message)) }
    }
}

/// Reads bytes that are not UTF-8, unless they look like damaged UTF-8 or like another code page.
fn windows_1252(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    /// The bytes 0x80 to 0x9f, with NUL for those that mean nothing. The rest agree with Unicode.
    const OWN: &str = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";
    let own = Vec::from_iter(OWN.chars());
    let character = |&byte: &u8| *own.get(usize::from(byte).wrapping_sub(0x80)).unwrap_or(&byte.into());
    let text: String = bytes.iter().map(character).collect();
    // An accented capital before a closing curly quote happens to be valid UTF-8.
    let is_chance = |c: char| c.len_utf8() == 2 && matches!(c as u32 & 0x3f, 0x12 | 0x14);
    let (mut sound, mut faulty) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|&c| !c.is_ascii() && !is_chance(c)).count();
        faulty += chunk.invalid().len();
    }
    if sound >= faulty || bytes.starts_with("\u{feff}".as_bytes()) || text.contains('\0') {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let message =
            format!("byte 0x{:02x} is not valid UTF-8; save the file as UTF-8", bytes[before.len()]);
        return Err(DecodeError::after(before, message));
    }
    let text = tidied(&text);
    Ok(Decoded { guessed_from: text.find(|c: char| !c.is_ascii()), text })
}

/// Drops a byte order mark and DOS's end-of-file mark, and turns CRLF and CR into LF.
fn tidied(text: &str) -> String {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let text = text.strip_suffix('\x1a').unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_line_ends_are_normalised() {
        assert_eq!(decode(b"\xef\xbb\xbfa\r\nb\rc\n\x1a").unwrap().text, "a\nb\nc\n");
    }

    #[test]
    fn windows_1252_has_characters_of_its_own() {
        let expected = Decoded { text: "a\n€ “é” Ÿ".into(), guessed_from: Some(2) };
        assert_eq!(decode(b"a\r\n\x80 \x93\xe9\x94 \x9f"), Ok(expected));
    }

    #[test]
    fn damaged_text_is_placed() {
        assert_eq!(decode(b"a\r\n\xc3\xa9\xe9").unwrap_err().before, "a\né");
        assert_eq!(decode(b"\xff\xfea\0\0\xd8b\0").unwrap_err().before, "a");
    }
}
