//! What colour each part of a text gets. The languages' own lexers decide.

use std::collections::BTreeMap;

use cairn_core::Language;
use cairn_diagnostics::SymbolKind;

use crate::answers::Answers;
use crate::position::{Point, Range};
use crate::text::Lines;

/// A token or a comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Highlight {
    /// In UTF-16 units from the start of the text.
    pub units: std::ops::Range<u32>,
    /// A class of `emit tokens`, `comment`, or `annotation` for a comment that the verifier reads.
    pub class: &'static str,
}

/// A token or a comment, with what its name stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    /// Within one line.
    pub range: Range,
    /// As in a [`Highlight`].
    pub class: &'static str,
    /// For a name whose declaration is known.
    pub kind: Option<SymbolKind>,
}

impl Answers<'_> {
    /// Of the document's present text, in order.
    pub fn semantic_tokens(&self, text: &str) -> Vec<SemanticToken> {
        let mut kinds = BTreeMap::new();
        if let Some(index) = &self.analysis.index {
            let own = index.uses().filter(|(span, _)| span.file == self.analysis.root);
            kinds.extend(own.filter_map(|(span, id)| Some((self.range(span)?, index.symbol(id).kind))));
        }
        let lines = Lines::of(text);
        let mut last = (0, Point { line: 0, column: 0 });
        let mut point = |offset| {
            last = (offset, lines.point_from(last, offset));
            last.1
        };
        let tokens = parts(self.analysis.language, lines.text()).into_iter().map(|(bytes, class)| {
            let range = Range { start: point(bytes.start), end: point(bytes.end) };
            SemanticToken { range, class, kind: kinds.get(&range).copied() }
        });
        tokens.filter(|token| token.range.start.line == token.range.end.line).collect()
    }
}

/// The tokens and comments, each with its class.
pub(crate) fn parts(language: &Language, text: &str) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut end = 0;
    for (span, class) in language.tokens(text) {
        let bytes = span.range();
        if bytes.start >= end {
            comments(language, text, end..bytes.start, &mut parts);
            end = bytes.end;
            parts.push((bytes, class));
        }
    }
    // A lexer may stop at invalid text, and then what follows is no comment.
    if parts.last().is_none_or(|&(_, class)| class != "invalid") {
        comments(language, text, end..text.len(), &mut parts);
    }
    parts
}

/// In the order of the text, which may have errors.
pub fn highlights(language: &Language, text: &str) -> Vec<Highlight> {
    let (mut counted, mut units) = (0, 0);
    let mut units_before = |offset: usize| {
        units += text[counted..offset].encode_utf16().count() as u32;
        counted = offset;
        units
    };
    let measured =
        |(bytes, class): Part| Highlight { units: units_before(bytes.start)..units_before(bytes.end), class };
    parts(language, text).into_iter().map(measured).collect()
}

type Part = (std::ops::Range<usize>, &'static str);

/// All that lies between tokens is blank or a comment. Each line of it is a part of its own.
fn comments(language: &Language, text: &str, gap: std::ops::Range<usize>, parts: &mut Vec<Part>) {
    let mut start = gap.start;
    for line in text[gap].split_inclusive('\n') {
        let comment = line.trim();
        if !comment.is_empty() {
            let from = start + line.len() - line.trim_start().len();
            let is_read =
                comment.strip_prefix(language.line_comment()).is_some_and(|rest| rest.starts_with('@'));
            parts.push((from..from + comment.len(), if is_read { "annotation" } else { "comment" }));
        }
        start += line.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classed(language: &str, text: &str) -> Vec<String> {
        let units = Vec::from_iter(text.encode_utf16());
        let show = |it: Highlight| {
            let part = &units[it.units.start as usize..it.units.end as usize];
            format!("{} {}", it.class, String::from_utf16_lossy(part))
        };
        highlights(cairn_core::languages::named(language).unwrap(), text).into_iter().map(show).collect()
    }

    #[test]
    fn tokens_and_comments_are_placed_in_utf_16() {
        assert_eq!(
            classed("eta", "//@ requires\nif \"😀\" // é\n  7"),
            ["annotation //@ requires", "keyword if", "string \"😀\"", "comment // é", "integer 7"]
        );
        assert_eq!(
            classed("fun", "f =\n 1\ng ?"),
            ["name f", "symbol =", "integer 1", "name g", "invalid ?"]
        );
    }
}
