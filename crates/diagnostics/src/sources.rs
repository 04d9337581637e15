//! The files of one compilation, and the way from offsets to lines and columns.

use std::ops::Range;
use std::sync::OnceLock;

use crate::{FileId, Span};

/// A place as an editor shows it: both count from 1, and a column is one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: String,
    index: OnceLock<Index>,
}

/// The bytes between two entries of `Index::characters`, which bounds the cost of a column.
const STRIDE: usize = 256;

#[derive(Clone, Debug)]
struct Index {
    line_starts: Vec<usize>,
    /// How many characters start before each multiple of `STRIDE`.
    characters: Vec<usize>,
}

fn characters_in(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

impl File {
    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            let mut characters = vec![0];
            for chunk in self.text.as_bytes().chunks(STRIDE) {
                characters.push(characters[characters.len() - 1] + characters_in(chunk));
            }
            Index { line_starts: std::iter::once(0).chain(after_breaks).collect(), characters }
        })
    }

    fn characters_before(&self, offset: usize) -> usize {
        let chunk = offset / STRIDE;
        self.index().characters[chunk] + characters_in(&self.text.as_bytes()[chunk * STRIDE..offset])
    }
}

impl Sources {
    pub fn new() -> Sources {
        Sources::default()
    }

    /// Adds text that [`decode`](crate::decode) produced.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(File { name: name.into(), text: text.into(), index: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.file(file).name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, file: FileId, offset: u32) -> Position {
        let file = self.file(file);
        let offset = file.text.floor_char_boundary(offset as usize);
        let starts = &file.index().line_starts;
        let line = starts.partition_point(|&start| start <= offset);
        let column = file.characters_before(offset) - file.characters_before(starts[line - 1]) + 1;
        Position { line: line as u32, column: column as u32 }
    }

    /// The bytes of a line, counted from 1, without its line break.
    pub(crate) fn line_range(&self, file: FileId, line: u32) -> Range<usize> {
        let file = self.file(file);
        let starts = &file.index().line_starts;
        starts[line as usize - 1]..starts.get(line as usize).map_or(file.text.len(), |next| next - 1)
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_on_long_lines() {
        let mut sources = Sources::new();
        let file = sources.add("f", format!("a\n{}x", "é".repeat(1000)));
        assert_eq!(sources.position(file, 1), Position { line: 1, column: 2 });
        assert_eq!(sources.position(file, 2002), Position { line: 2, column: 1001 });
        assert_eq!(sources.position(file, 9999), Position { line: 2, column: 1002 });
    }
}
