//! The files of one compilation, and the way from offsets to lines and columns.

use std::ops::Range;
use std::sync::OnceLock;

use crate::{FileId, Span};

/// A place as an editor shows it: both count from 1, and a column is one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
}

/// The names and texts of all the files that spans may point into.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug, Default)]
struct File {
    name: String,
    /// As the user wrote it. Lines, columns and excerpts come from this.
    text: String,
    /// As front ends read it, if that differs. Spans point into this.
    respelt: Option<String>,
    /// Where each respelling ends, in `respelt` and in `text`.
    seams: Vec<(usize, usize)>,
    index: OnceLock<Index>,
}

/// Some bytes of a file, and the text, no longer than they are, that is read in their place.
#[derive(Clone, Debug)]
pub struct Respelling {
    /// In the text as it was written.
    pub bytes: Range<usize>,
    /// What front ends read instead, such as `-` for a Unicode minus sign.
    pub plain: &'static str,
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
    /// A set with no files yet.
    pub fn new() -> Sources {
        Sources::default()
    }

    /// Adds text that [`decode`](crate::decode) produced.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(File { name: name.into(), text: text.into(), ..File::default() });
        FileId(self.files.len() as u32 - 1)
    }

    /// Changes the text that front ends read, given the changes in order. Positions and excerpts stay
    /// those of the text that was added.
    pub fn respell(&mut self, file: FileId, respellings: &[Respelling]) {
        let file = &mut self.files[file.0 as usize];
        let (mut respelt, mut copied) = (String::new(), 0);
        file.seams.clear();
        for Respelling { bytes, plain } in respellings {
            respelt.extend([&file.text[copied..bytes.start], plain]);
            copied = bytes.end;
            file.seams.push((respelt.len(), copied));
        }
        file.respelt = (!respellings.is_empty()).then(|| respelt + &file.text[copied..]);
    }

    /// Every file, in the order in which they were added.
    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// What diagnostics call the file.
    pub fn name(&self, file: FileId) -> &str {
        &self.file(file).name
    }

    /// The text that spans point into.
    pub fn text(&self, file: FileId) -> &str {
        self.file(file).respelt.as_deref().unwrap_or(self.written(file))
    }

    /// The text that a span covers.
    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, file: FileId, offset: u32) -> Position {
        self.written_position(file, self.written_offset(file, offset))
    }

    /// The character at a position.
    pub fn span_at(&self, file: FileId, Position { line, column }: Position) -> Option<Span> {
        let File { text, seams, .. } = self.file(file);
        let line_start = *self.file(file).index().line_starts.get((line as usize).checked_sub(1)?)?;
        let (within, character) = text[line_start..].char_indices().nth((column as usize).checked_sub(1)?)?;
        let [start, end] = [0, character.len_utf8()].map(|past| {
            let offset = line_start + within + past;
            let before = &seams[..seams.partition_point(|seam| seam.1 <= offset)];
            before.last().map_or(offset, |(respelt, written)| respelt + offset - written) as u32
        });
        Some(Span::new(file, start, end))
    }

    /// The text of a line, counted from 1, as it was written and without its line break.
    pub fn line(&self, file: FileId, line: u32) -> Option<&str> {
        let exists = (1..=self.file(file).index().line_starts.len()).contains(&(line as usize));
        exists.then(|| &self.written(file)[self.line_range(file, line)])
    }

    pub(crate) fn written(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The start of the written character that an offset falls in.
    pub(crate) fn written_offset(&self, file: FileId, offset: u32) -> u32 {
        let (File { text, seams, .. }, offset) = (self.file(file), offset as usize);
        let before = &seams[..seams.partition_point(|seam| seam.0 <= offset)];
        text.floor_char_boundary(
            before.last().map_or(offset, |(respelt, written)| written + offset - respelt),
        ) as u32
    }

    pub(crate) fn written_position(&self, file: FileId, offset: u32) -> Position {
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
