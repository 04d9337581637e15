//! The protocol's names for places: URIs, and columns in UTF-16 units.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use cairn_diagnostics::{FileId, Position, Sources, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde::Serialize;
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is not a file has its URI for a path.
pub fn path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    let local = rest.strip_prefix("//").map_or(rest, |host| &host[host.find('/').unwrap_or(0)..]);
    // Neovim's URI for a buffer without a name.
    if rest == "//" {
        return "untitled".into();
    }
    OsString::from_vec(percent_decode_str(local).collect()).into()
}

pub fn uri(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

/// A place between two characters. Both count from 0.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize)]
pub struct Point {
    line: u32,
    #[serde(rename = "character")]
    units: usize,
}

impl Point {
    pub fn read(position: &Value) -> Option<Point> {
        let number = |key| u32::try_from(position.get(key)?.as_u64()?).ok();
        Some(Point { line: number("line")?, units: number("character")? as usize })
    }

    /// The point at the end of a text.
    pub fn after(text: &str) -> Point {
        let line = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
        let last = text.rsplit(['\n', '\r']).next().unwrap_or_default();
        Point { line: line as u32, units: last.encode_utf16().count() }
    }

    /// Where it goes when the text from `from`, which is not after it, moves to `to`.
    pub fn moved(self, from: Point, to: Point) -> Point {
        let units = if self.line == from.line { self.units - from.units + to.units } else { self.units };
        Point { line: (self.line - from.line).saturating_add(to.line), units }
    }

    /// The characters after it and before it on its line. A point past the end of the line is at the end.
    pub fn neighbours(self, sources: &Sources, file: FileId) -> [Option<Span>; 2] {
        let line = self.line.saturating_add(1);
        let Some(text) = sources.line(file, line) else { return [None; 2] };
        let mut units = 0;
        let before = text.chars().take_while(|character| {
            units += character.len_utf16();
            units <= self.units
        });
        let before = before.count() as u32;
        let after = (units > self.units).then_some(before + 1);
        [after, Some(before)].map(|column| sources.span_at(file, Position { line, column: column? }))
    }
}

#[derive(Clone, Copy, Serialize)]
pub struct Range {
    pub start: Point,
    pub end: Point,
}

pub fn range(sources: &Sources, span: Span) -> Range {
    let [start, end] = [span.start, span.end].map(|offset| {
        let Position { line, column } = sources.position(span.file, offset);
        let before = sources.line(span.file, line).unwrap_or_default().chars().take(column as usize - 1);
        Point { line: line - 1, units: before.map(char::len_utf16).sum() }
    });
    Range { start, end }
}
