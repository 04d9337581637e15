//! A lexed file, which is what every parser reads.

use std::fmt::Write;
use std::ops::Range;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Span, printable};

/// The kind of a token. Its text stays in the source.
pub trait Token: Copy + Eq + 'static {
    /// Stands for text that the lexer has already reported.
    const INVALID: Self;

    /// How a message names it, such as "`+`" or "a name".
    fn describe(self) -> &'static str;

    /// The token that closes this one, if it is an opening bracket.
    fn closer(self) -> Option<Self>;

    /// Its class in a listing, such as "keyword".
    fn class(self) -> &'static str;
}

/// What every language's `lex` gives. Faulty text becomes an invalid token, so there are always tokens.
pub struct Lexed<'s, T> {
    /// The tokens, without blanks and comments.
    pub tokens: Tokens<'s, T>,
    /// The lexical errors, in source order.
    pub errors: Vec<Diagnostic>,
}

impl<T: Token> Lexed<'_, T> {
    /// The span of each token that has text, with its class, such as "keyword".
    pub fn classes(&self) -> Vec<(Span, &'static str)> {
        let written = self.tokens.iter().filter(|(_, span)| span.start < span.end);
        written.map(|(kind, span)| (span, kind.class())).collect()
    }

    /// A line for each token, with its position, class and text, unless there is an error.
    pub fn listing(self, sources: &Sources) -> Diagnosed<String> {
        Diagnosed::unless_errors(self.errors, || self.tokens.listing(sources))
    }
}

/// The tokens of one file, whose kinds are of type `T`.
pub struct Tokens<'s, T> {
    pub(crate) file: FileId,
    pub(crate) source: &'s str,
    pub(crate) kinds: Vec<T>,
    ranges: Vec<Range<u32>>,
}

impl<'s, T: Token> Tokens<'s, T> {
    pub(crate) fn new(file: FileId, source: &'s str) -> Self {
        Tokens { file, source, kinds: Vec::new(), ranges: Vec::new() }
    }

    pub(crate) fn push(&mut self, kind: T, bytes: Range<usize>) {
        self.kinds.push(kind);
        self.ranges.push(bytes.start as u32..bytes.end as u32);
    }

    /// Each token's kind and span, in order.
    pub fn iter(&self) -> impl Iterator<Item = (T, Span)> {
        self.kinds.iter().enumerate().map(|(index, &kind)| (kind, self.span(index)))
    }

    fn listing(&self, sources: &Sources) -> String {
        let mut out = String::new();
        for (kind, span) in self.iter() {
            let at = sources.position(span.file, span.start);
            let _ = writeln!(
                out,
                "{}:{} {} {}",
                at.line,
                at.column,
                kind.class(),
                printable(sources.slice(span))
            );
        }
        out
    }

    pub(crate) fn kind(&self, index: usize) -> Option<T> {
        self.kinds.get(index).copied()
    }

    /// The span of one token; past the last one, the end of the file.
    pub(crate) fn span(&self, index: usize) -> Span {
        let end = self.source.len() as u32;
        let range = self.ranges.get(index).cloned().unwrap_or(end..end);
        Span::new(self.file, range.start, range.end)
    }

    /// The span of a run of tokens, which is never backwards, even for an empty run.
    pub(crate) fn covering(&self, run: Range<usize>) -> Span {
        let first = self.span(run.start);
        if run.is_empty() { Span { end: first.start, ..first } } else { first.to(self.span(run.end - 1)) }
    }

    pub(crate) fn text(&self, index: usize) -> &'s str {
        &self.source[self.span(index).range()]
    }

    /// The bytes before a token on its line, if it is the first there.
    pub(crate) fn indentation(&self, index: usize) -> Option<usize> {
        let gap_start = index.checked_sub(1).map_or(0, |previous| self.span(previous).end);
        let gap = &self.source[gap_start as usize..self.span(index).start as usize];
        gap.rsplit_once('\n').map(|(_, indent)| indent.len()).or((index == 0).then_some(gap.len()))
    }

    /// The first token that starts at this byte or later.
    pub(crate) fn index_at(&self, offset: u32) -> usize {
        self.ranges.partition_point(|range| range.start < offset)
    }

    /// The first token on the line of this one.
    pub(crate) fn line_start(&self, index: usize) -> usize {
        (0..=index).rfind(|&index| self.indentation(index).is_some()).unwrap_or(0)
    }

    /// The first token on a later line than this one.
    pub(crate) fn next_line(&self, index: usize) -> usize {
        (index + 1..self.kinds.len())
            .find(|&index| self.indentation(index).is_some())
            .unwrap_or(self.kinds.len())
    }

    /// The opening brackets that are still open before a token, outermost first.
    pub(crate) fn open_brackets(&self, before: usize) -> Vec<usize> {
        let mut open: Vec<usize> = Vec::new();
        for (index, kind) in self.kinds[..before].iter().enumerate() {
            if kind.closer().is_some() {
                open.push(index);
            } else if open.last().is_some_and(|&last| self.kinds[last].closer() == Some(*kind)) {
                open.pop();
            }
        }
        open
    }
}

/// Declares a language's `Token`: its brackets, the tokens that are patterns, and by class those that are
/// spelt out. Messages use the first spelling of each.
macro_rules! spellings {
    (
        $(#[$setting:meta])*
        closers { $($open:ident $close:ident),* }
        patterns { $($(#[$pattern:meta])* $matched:ident $kind:literal $noun:literal,)* }
        $($class:literal { $($token:ident $text:literal $(| $other:literal)*),* })*
    ) => {
        /// The kind of a token.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        $(#[$setting])*
        pub enum Token {
            $($(#[token($text, priority = 10)] $(#[token($other, priority = 10)])* $token,)*)*
            $($(#[$pattern])* $matched,)*
            Invalid,
        }

        impl Token {
            pub(crate) const SPELLINGS: &[&str] = &[$($($text, $($other,)*)*)*];

            fn class_and_description(self) -> (&'static str, &'static str) {
                match self {
                    $($(Token::$token => ($class, concat!("`", $text, "`")),)*)*
                    $(Token::$matched => ($kind, $noun),)*
                    Token::Invalid => ("invalid", "invalid text"),
                }
            }
        }

        impl crate::tokens::Token for Token {
            const INVALID: Token = Token::Invalid;

            fn describe(self) -> &'static str {
                self.class_and_description().1
            }

            fn closer(self) -> Option<Token> {
                match self {
                    $(Token::$open => Some(Token::$close),)*
                    _ => None,
                }
            }

            fn class(self) -> &'static str {
                self.class_and_description().0
            }
        }
    };
}
pub(crate) use spellings;
