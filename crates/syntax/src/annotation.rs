//! Comments that hold a claim for a proof, as Eta and IMP write them, and the keywords that they start with.

use cairn_diagnostics::{Code, Diagnostic, FileId, Span, nearest, quoted};

/// What an annotation is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Keyword {
    Requires,
    Ensures,
    Invariant,
    Decreases,
    Assert,
}

/// Each keyword as it is written.
pub const KEYWORDS: [(&str, Keyword); 5] = [
    ("requires", Keyword::Requires),
    ("ensures", Keyword::Ensures),
    ("invariant", Keyword::Invariant),
    ("decreases", Keyword::Decreases),
    ("assert", Keyword::Assert),
];

/// What other tools and textbooks call them.
const SYNONYMS: [(&str, &[&str]); 5] = [
    ("requires", &["pre", "precondition"]),
    ("ensures", &["post", "postcondition"]),
    ("invariant", &["inv", "loop", "loop_invariant", "maintaining"]),
    ("decreases", &["variant", "loop_variant", "measure", "decreasing"]),
    ("assert", &["assume", "check"]),
];

/// A comment `//@ word claim`, or one that nearly is, such as `// @word claim`.
pub struct Annotation {
    /// The comment's start up to its `@`, if that is not the language's mark.
    pub wrong_mark: Option<Span>,
    /// The language's mark, such as `//@`.
    mark: &'static str,
    /// Whether the line before it is an annotation too.
    follows_another: bool,
    /// It may be empty.
    pub word: Span,
    /// The rest of the line.
    pub claim: Span,
    /// Where the token before the comment starts.
    pub previous_token: Option<u32>,
    /// Where the token after the comment starts.
    pub next_token: Option<u32>,
}

/// The annotations between a file's tokens, in order.
pub(crate) fn in_comments(
    file: FileId,
    source: &str,
    mark: &'static str,
    tokens: impl FnOnce() -> Vec<Span>,
) -> Vec<Annotation> {
    let mut found = Vec::new();
    if !source.contains('@') {
        return found;
    }
    let span = |start: usize, end: usize| Span::new(file, start as u32, end as u32);
    let mut previous: Option<Span> = None;
    for next in tokens().into_iter().map(Some).chain([None]) {
        let mut line_start = previous.map_or(0, |token| token.end as usize);
        let gap = &source[line_start..next.map_or(source.len(), |token| token.start as usize)];
        let mut is_in_annotations = false;
        for line in gap.split_inclusive('\n') {
            let follows_another = std::mem::take(&mut is_in_annotations);
            let comment = line.trim();
            if let Some(text) = comment.trim_start_matches(['/', '*', '-']).trim_start().strip_prefix('@') {
                let end = line_start + line.trim_end().len();
                let found_mark = span(end - comment.len(), end - text.len());
                let text = text.trim_start();
                let claim = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                let word = span(end - text.len(), end - claim.len());
                is_in_annotations = source[found_mark.range()] == *mark
                    && (follows_another || KEYWORDS.iter().any(|it| *it.0 == source[word.range()]));
                found.push(Annotation {
                    wrong_mark: (source[found_mark.range()] != *mark).then_some(found_mark),
                    mark,
                    follows_another,
                    word,
                    claim: span(end - claim.len(), end),
                    previous_token: previous.map(|token| token.start),
                    next_token: next.map(|token| token.start),
                });
            }
            line_start += line.len();
        }
        previous = next;
    }
    found
}

impl Annotation {
    /// The first character of the token before the comment, if that is on the same line.
    pub fn after_on_line(&self, source: &str) -> Option<char> {
        let between = &source[self.previous_token? as usize..self.word.start as usize];
        between.chars().next().filter(|_| !between.contains(['\n', '\r']))
    }

    /// The keyword that its word is, whatever its mark.
    pub fn written_keyword(&self, source: &str) -> Option<Keyword> {
        KEYWORDS.iter().find(|(word, _)| *word == &source[self.word.range()]).map(|&(_, keyword)| keyword)
    }

    /// Its keyword. Otherwise the comment is ignored, with a warning under this code if it was surely meant to count.
    pub fn keyword(&self, source: &str, code: Code) -> Result<Keyword, Option<Diagnostic>> {
        if let (None, Some(keyword)) = (self.wrong_mark, self.written_keyword(source)) {
            return Ok(keyword);
        }
        let (word, keywords) = (&source[self.word.range()], KEYWORDS.map(|(keyword, _)| keyword));
        let lower = word.to_lowercase();
        let synonym =
            SYNONYMS.iter().find(|(_, others)| self.wrong_mark.is_none() && others.contains(&&*lower));
        let likely = (keywords.into_iter().find(|keyword| *keyword == lower))
            .or(synonym.map(|&(keyword, _)| keyword))
            .or_else(|| nearest(&lower, keywords));
        let text = self.word.to(self.claim);
        if likely.is_none() && self.follows_another && self.wrong_mark.is_none() && text.start < text.end {
            return Err(Some(
                Diagnostic::warning(code, "this line starts with no keyword, so it is ignored")
                    .label(text, "no proof uses or checks this")
                    .help(
                        "an annotation cannot go on to another line; join the lines, or repeat the keyword",
                    ),
            ));
        }
        Err(likely.map(|likely| match self.wrong_mark {
            Some(found) => Diagnostic::warning(code, "this comment looks like an annotation, but is ignored")
                .label(found, format!("an annotation starts with exactly `{}`", self.mark))
                .help(format!("write `{} {likely}`", self.mark)),
            None => Diagnostic::warning(
                code,
                format!("{} is no annotation, so this comment is ignored", quoted(word)),
            )
            .label(self.word, "unknown word")
            .help(format!("did you mean `{likely}`?")),
        }))
    }
}
