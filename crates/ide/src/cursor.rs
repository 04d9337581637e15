//! A place in text that may be half typed, and how to learn what is in scope there.
//!
//! The text is mended on the cursor's line alone, and checked again. If nothing mends it, the answers come from
//! the last text that could be indexed.
//!
//! ```text
//! total = sum(1, le‸          as typed
//! total = sum(1, 0)           first try: a placeholder, with the line's brackets closed
//!                             last try: nothing but the line's braces
//! ```

use cairn_core::Host;

use crate::analysis::{Analysis, Snapshot};
use crate::answers::Answers;
use crate::position::Point;
use crate::text::{self, Lines, Token, is_wordy};

/// A point of a document, for the questions whose answers may need other texts to be checked.
pub struct Cursor<'a> {
    /// The present texts.
    pub snapshot: &'a Snapshot,
    /// For the files that are not open.
    pub host: &'a dyn Host,
    /// Of the present text, whatever its errors.
    pub present: &'a Analysis,
    /// The most that is known already, which may be of an earlier text.
    pub known: Answers<'a>,
    /// In the present text.
    pub point: Point,
}

/// What has been typed up to a cursor.
pub(crate) struct Typed<'a> {
    pub lines: &'a Lines<'a>,
    /// Before the word. In an annotation that is a comment, they are only its own.
    pub tokens: Vec<Token<'a>>,
    /// The word that the cursor is in or just after, which may be empty.
    pub word: std::ops::Range<usize>,
    pub cursor: usize,
    /// Whether the cursor is in an annotation that is a comment.
    pub is_in_annotation: bool,
}

impl Typed<'_> {
    pub fn is_in_ensures(&self) -> bool {
        let mut statement = self.tokens.iter().rev().take_while(|it| !matches!(it.text, ";" | "{" | "}"));
        statement.any(|token| token.text == "ensures")
    }
}

impl Cursor<'_> {
    /// `None` in a comment or a literal.
    pub(crate) fn typed<'t>(&self, lines: &'t Lines) -> Option<Typed<'t>> {
        let (text, language) = (lines.text(), self.snapshot.language);
        let cursor = lines.offset(self.point);
        let start = cursor - text[..cursor].trim_end_matches(is_wordy).len();
        let word = cursor - start..text.len() - text[cursor..].trim_start_matches(is_wordy).len();
        let mut tokens = text::tokens(language, text, 0..text.len());
        tokens.truncate(tokens.partition_point(|token| token.bytes.start < cursor));
        let holds_cursor = |token: &Token| {
            let is_text = token.text.starts_with(['"', '\''])
                || token.text.starts_with("/*") && token.class == "invalid";
            is_text && (cursor < token.bytes.end || cursor == token.bytes.end && token.class == "invalid")
        };
        if tokens.last().is_some_and(holds_cursor) {
            return None;
        }
        let gap = tokens.last().map_or(0, |last| last.bytes.end.min(cursor));
        let comment = open_comment(&text[gap..cursor]);
        if !comment.is_empty() {
            let claim = comment.strip_prefix(language.line_comment())?.strip_prefix('@')?;
            tokens = text::tokens(language, text, cursor - claim.len()..cursor);
        }
        tokens.truncate(tokens.partition_point(|token| token.bytes.start < word.start));
        Some(Typed { lines, tokens, word, cursor, is_in_annotation: !comment.is_empty() })
    }

    /// Asks about the point at `from`, where the unfinished expression that ends with the word starts.
    pub(crate) fn understood<R>(
        &self,
        typed: &Typed,
        from: usize,
        ask: impl FnOnce(&Answers, Point) -> R,
    ) -> R {
        let point = typed.lines.point(from);
        if self.known.edits.is_some() || !self.known.analysis.has_whole_index() {
            for line in self.mended_lines(typed, from) {
                let mut text = typed.lines.text().to_owned();
                text.replace_range(typed.lines.line(self.point.line), &line);
                if self.snapshot.text(self.host).starts_with('\u{feff}') {
                    text.replace_range(..1, "\u{feff}");
                }
                let mut mended = self.snapshot.clone();
                mended.buffers.insert(self.host.identity(&mended.path), text.into());
                let analysis = mended.check(self.host);
                if analysis.has_whole_index() {
                    return ask(
                        &Answers { analysis: &analysis, edits: None, buffers: &mended.buffers },
                        point,
                    );
                }
            }
        }
        ask(&self.known, point)
    }

    fn mended_lines(&self, typed: &Typed, from: usize) -> Vec<String> {
        let (text, language, line) =
            (typed.lines.text(), self.snapshot.language, typed.lines.line(self.point.line));
        let (before, after) = (&text[line.start..from.max(line.start)], &text[typed.word.end..line.end]);
        let mut filled = format!("{before}{}{after}", language.placeholder);
        let mut closers = Vec::new();
        let mut end = 0;
        for token in text::tokens(language, &filled, 0..filled.len()) {
            match token.text {
                "(" => closers.push(')'),
                "[" => closers.push(']'),
                ")" | "]" => _ = closers.pop(),
                _ => {}
            }
            // Brackets close before the `;` or the `{` that ends the line.
            end = if matches!(token.text, ";" | "{") { end } else { token.bytes.end };
        }
        filled.insert_str(end, &String::from_iter(closers.into_iter().rev()));
        let is_in_place = |character: char| "{}".contains(character);
        let blank =
            |part: &str| String::from_iter(part.chars().map(|it| if is_in_place(it) { it } else { ' ' }));
        let without = format!("{before}{}{after}", blank(&text[from.max(line.start)..typed.word.end]));
        // The blocks that the whole text leaves open end with this line.
        let all = text::tokens(language, text, 0..text.len());
        let count = |brace| all.iter().filter(|token| token.text == brace).count();
        let ends = "\n}".repeat(count("{").saturating_sub(count("}")));
        [filled, without + " ", blank(&text[line]) + " "].map(|line| line + &ends).into()
    }
}

/// The comment that is still open at the end of some blanks and comments. It is empty if none is.
fn open_comment(mut gap: &str) -> &str {
    loop {
        gap = gap.trim_start();
        let closed = match gap.strip_prefix("/*") {
            Some(inside) => inside.split_once("*/"),
            None => gap.split_once(['\n', '\r']),
        };
        let Some((_, rest)) = closed else { return gap };
        gap = rest;
    }
}
