//! A document's present text, as lines and as tokens. It need not parse.

use std::borrow::Cow;
use std::ops::Range;

use cairn_core::Language;

use crate::position::Point;

/// Goes between offsets and points.
pub struct Lines<'a> {
    /// A byte order mark becomes a space, which takes the same column.
    text: Cow<'a, str>,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Lines<'a> {
        let text =
            text.strip_prefix('\u{feff}').map_or(Cow::Borrowed(text), |rest| format!(" {rest}").into());
        let breaks = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        let starts = std::iter::once(0).chain(breaks.map(|(at, _)| at + 1)).collect();
        Lines { text, starts }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Without its line break. A line past the last is empty.
    pub fn line(&self, number: u32) -> Range<usize> {
        let start = self.starts.get(number as usize).copied().unwrap_or(self.text.len());
        start..self.text[start..].find(['\n', '\r']).map_or(self.text.len(), |length| start + length)
    }

    /// A point past the end of its line is at the end.
    pub fn offset(&self, point: Point) -> usize {
        let (line, mut units) = (self.line(point.line), 0);
        let past = self.text[line.clone()].char_indices().find(|(_, character)| {
            units += character.len_utf16();
            units > point.column as usize
        });
        past.map_or(line.end, |(within, _)| line.start + within)
    }

    pub fn point(&self, offset: usize) -> Point {
        self.point_from((0, Point { line: 0, column: 0 }), offset)
    }

    /// Counts on from an earlier offset and its point, so that a walk along a long line stays linear.
    pub fn point_from(&self, (known, at): (usize, Point), offset: usize) -> Point {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let (from, column) =
            if line == at.line as usize { (known, at.column) } else { (self.starts[line], 0) };
        Point { line: line as u32, column: column + self.text[from..offset].encode_utf16().count() as u32 }
    }
}

pub struct Token<'a> {
    pub bytes: Range<usize>,
    pub text: &'a str,
    /// As `emit tokens` has it.
    pub class: &'static str,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.class == "name"
    }

    pub fn opens(&self) -> bool {
        self.class == "symbol" && (self.text.ends_with(['(', '[']) || self.text.starts_with('{'))
    }

    pub fn closes(&self) -> bool {
        self.class == "symbol" && matches!(self.text, ")" | "]" | "}")
    }
}

/// The tokens of a part of a text.
pub fn tokens<'a>(language: &Language, text: &'a str, part: Range<usize>) -> Vec<Token<'a>> {
    let token = |(span, class): (cairn_diagnostics::Span, _)| {
        let bytes = part.start + span.start as usize..part.start + span.end as usize;
        Token { text: &text[bytes.clone()], bytes, class }
    };
    language.tokens(&text[part.clone()]).into_iter().map(token).collect()
}

/// The tokens before the bracket that the last of these closes.
pub fn before_group<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let mut depth = 0;
    let open = tokens.iter().rposition(|token| {
        depth += i32::from(token.closes()) - i32::from(token.opens());
        depth == 0
    });
    Some(&tokens[..open?])
}

pub fn is_wordy(character: char) -> bool {
    character.is_alphanumeric() || "_'$".contains(character)
}
