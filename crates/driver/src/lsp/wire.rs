//! Reads the protocol's framed messages. Only a broken frame is fatal, since the next one cannot then be found.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message};
use serde_json::Value;

const LONGEST_HEADER: u64 = 4096;

/// What one frame held.
pub enum Frame {
    Message(Message),
    /// The error to answer with, which belongs to no request.
    Faulty(ErrorCode, String),
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let invalid = |why: String| io::Error::new(io::ErrorKind::InvalidData, why);
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line);
        match line.strip_suffix("\r\n").map(|line| (line, line.split_once(':'))) {
            Some(("", _)) => break,
            Some((_, Some((name, value)))) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok()
            }
            Some((_, Some(_))) => {}
            _ => return Err(invalid(format!("malformed header: {line:?}"))),
        }
    }
    let length = length.ok_or_else(|| invalid("a message has no Content-Length".into()))?;
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body)? as u64 != length {
        return Err(invalid("the input ends inside a message".into()));
    }
    let value = match serde_json::from_str::<Value>(&without_lone_surrogates(&String::from_utf8_lossy(&body)))
    {
        Ok(value) => value,
        Err(error) => {
            return Ok(Some(Frame::Faulty(ErrorCode::ParseError, format!("this is not JSON: {error}"))));
        }
    };
    let is_shaped = ["method", "result", "error"].iter().any(|key| value.get(key).is_some());
    Ok(Some(match serde_json::from_value(value) {
        Ok(message) if is_shaped => Frame::Message(message),
        _ => Frame::Faulty(ErrorCode::InvalidRequest, "this is no request, response or notification".into()),
    }))
}

/// Half of a pair is no character. U+FFFD takes the same one column.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut out, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        let (plain, escape) = rest.split_at(at);
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(first), _) => (6, (0xd800..0xe000).contains(&first)),
            (None, _) => (if escape.starts_with(r"\\") { 2 } else { 1 }, false),
        };
        out.extend([plain, if is_lone { "\u{fffd}" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    out + rest
}
