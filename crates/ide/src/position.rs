//! Places as editors count them: lines from 0, and columns in UTF-16 units.

use cairn_diagnostics::{FileId, Position, Sources, Span};

/// A place between two characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// From 0.
    pub line: u32,
    /// How many UTF-16 units come before it on its line.
    pub column: u32,
}

impl Point {
    /// The point at the end of a text.
    pub(crate) fn after(text: &str) -> Point {
        let line = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
        let last = text.rsplit(['\n', '\r']).next().unwrap_or_default();
        Point { line: line as u32, column: last.encode_utf16().count() as u32 }
    }

    /// Where it goes when the text from `from`, which is not after it, moves to `to`.
    pub(crate) fn moved(self, from: Point, to: Point) -> Point {
        let column = if self.line == from.line {
            (self.column - from.column).saturating_add(to.column)
        } else {
            self.column
        };
        Point { line: (self.line - from.line).saturating_add(to.line), column }
    }

    /// Its offset in bytes, if the file has its line.
    pub(crate) fn offset(self, sources: &Sources, file: FileId) -> Option<u32> {
        match self.neighbours(sources, file) {
            [Some(after), _] => Some(after.start),
            [None, Some(before)] => Some(before.end),
            [None, None] => {
                let line = self.line.saturating_add(1);
                sources.line(file, line)?;
                // The line is empty: it has only its line break, or it ends the file.
                let line_break = sources.span_at(file, Position { line, column: 1 });
                Some(line_break.map_or(sources.text(file).len() as u32, |span| span.start))
            }
        }
    }

    /// The characters after it and before it on its line. A point past the end of the line is at the end.
    pub(crate) fn neighbours(self, sources: &Sources, file: FileId) -> [Option<Span>; 2] {
        let line = self.line.saturating_add(1);
        let Some(text) = sources.line(file, line) else { return [None; 2] };
        let mut units = 0;
        let before = text.chars().take_while(|character| {
            units += character.len_utf16();
            units <= self.column as usize
        });
        let before = before.count() as u32;
        let after = (units > self.column as usize).then_some(before + 1);
        [after, Some(before)].map(|column| sources.span_at(file, Position { line, column: column? }))
    }
}

/// The text between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    /// Before its first character.
    pub start: Point,
    /// After its last.
    pub end: Point,
}

impl Range {
    /// Whether the two share a point, if only an end.
    pub fn touches(self, other: Range) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

pub fn range(sources: &Sources, span: Span) -> Range {
    let [start, end] = [span.start, span.end].map(|offset| {
        let Position { line, column } = sources.position(span.file, offset);
        let before = sources.line(span.file, line).unwrap_or_default().chars().take(column as usize - 1);
        Point { line: line - 1, column: before.map(char::len_utf16).sum::<usize>() as u32 }
    });
    Range { start, end }
}
