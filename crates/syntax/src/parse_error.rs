//! The error that chumsky carries, and its wording. Every failed alternative makes one, so it never
//! allocates.

use cairn_diagnostics::{Diagnostic, Span, one_of, quoted};
use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use crate::codes;
use crate::tokens::{Token, Tokens};

/// The first token that cannot continue the program, and what could have.
#[derive(Clone, Copy, Debug)]
pub struct ParseError<T> {
    pub at: usize,
    tokens: [Option<T>; 8],
    /// Whole constructs, such as "an expression".
    phrases: [Option<&'static str>; 2],
}

fn insert<X: PartialEq>(set: &mut [Option<X>], item: X) {
    if let Some(slot) = set.iter_mut().find(|slot| slot.as_ref().is_none_or(|held| *held == item)) {
        *slot = Some(item);
    }
}

impl<T: Token> ParseError<T> {
    pub fn at(at: usize) -> Self {
        ParseError { at, tokens: [None; 8], phrases: [None; 2] }
    }

    pub fn expecting(at: usize, phrase: &'static str) -> Self {
        ParseError { phrases: [Some(phrase), None], ..ParseError::at(at) }
    }

    pub fn expects(&self, token: T) -> bool {
        self.tokens.contains(&Some(token))
    }

    pub fn expects_phrase(&self, phrase: &'static str) -> bool {
        self.phrases.contains(&Some(phrase))
    }

    /// "expected X, found Y", pointing also at a bracket that is waiting to be closed.
    pub fn diagnostic(&self, tokens: &Tokens<T>) -> Diagnostic {
        self.diagnostic_before("the end of the file", tokens)
    }

    /// The same, where `end` is what follows the last token.
    pub fn diagnostic_before(&self, end: &str, tokens: &Tokens<T>) -> Diagnostic {
        let expected = self.phrases.iter().flatten().copied();
        let expected = expected.chain(self.tokens.iter().flatten().map(|token| token.describe()));
        let expected = one_of(&expected.map(String::from).collect::<Vec<_>>());
        let at_end = tokens.kind(self.at).is_none();
        let found = match (tokens.kind(self.at), tokens.text(self.at)) {
            (None, _) => end.into(),
            (Some(layout), "") => layout.describe().into(),
            (_, text) => quoted(text),
        };
        let (message, label) = match expected.as_str() {
            "" => (format!("did not expect {found}"), "this cannot come here".into()),
            _ => (format!("expected {expected}, found {found}"), format!("expected {expected}")),
        };
        let diagnostic =
            Diagnostic::error(codes::UNEXPECTED_TOKEN, message).label(tokens.span(self.at), label);
        let waiting =
            |&open: &usize| at_end || tokens.kinds[open].closer().is_some_and(|end| self.expects(end));
        match tokens.open_brackets(self.at).pop().filter(waiting) {
            Some(open) => diagnostic
                .label(tokens.span(open), format!("this {} is still open", quoted(tokens.text(open)))),
            None => diagnostic,
        }
    }

    /// Adds help for a `}` too many, for a `;`, `)` or `]` that is missing where a line or a statement ends, and for
    /// a `,` that is missing between two operands.
    pub fn suggest_punctuation(&self, error: Diagnostic, tokens: &Tokens<T>) -> Diagnostic {
        let found = tokens.text(self.at);
        if found == "}" && tokens.open_brackets(self.at).is_empty() {
            return error.help("no block is open here; remove a `}`, or add the `{` that is missing above");
        }
        let is_at_end = tokens.indentation(self.at).is_some() || matches!(found, "" | ";" | "{" | "}");
        let is_expected = |mark: &&str| {
            self.tokens.iter().flatten().any(|token| token.describe().trim_matches('`') == *mark)
        };
        let is_operand =
            tokens.kind(self.at).is_some_and(|it| matches!(it.class(), "name" | "integer" | "string"));
        let is_in_list = is_operand && [")", "}"].iter().any(is_expected);
        let marks: &[&str] = match (is_at_end, is_in_list) {
            (true, _) => &[")", "]", ";"],
            (false, true) => &[","],
            (false, false) => &[],
        };
        let (Some(mark), Some(previous)) = (marks.iter().copied().find(is_expected), self.at.checked_sub(1))
        else {
            return error;
        };
        let last = tokens.span(previous);
        let error = if mark == ";" { error.label(last, "a `;` is missing after this") } else { error };
        error
            .help(format!("add `{mark}` after {}", quoted(tokens.text(previous))))
            .edit(Span { start: last.end, ..last }, mark)
    }
}

impl<'a, T: Token> Error<'a, &'a [T]> for ParseError<T> {
    fn merge(mut self, other: Self) -> Self {
        // chumsky files a custom parser's fault under the place where that parser started.
        if self.at != other.at {
            return if self.at > other.at { self } else { other };
        }
        other.tokens.into_iter().flatten().for_each(|token| insert(&mut self.tokens, token));
        other.phrases.into_iter().flatten().for_each(|phrase| insert(&mut self.phrases, phrase));
        self
    }
}

impl<'a, T: Token> LabelError<'a, &'a [T], DefaultExpected<'a, T>> for ParseError<T> {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, T>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, T>>,
    {
        let mut fault = ParseError::at(span.start);
        for item in expected {
            if let DefaultExpected::Token(token) = item {
                insert(&mut fault.tokens, *token);
            }
        }
        fault
    }
}

impl<'a, T: Token> LabelError<'a, &'a [T], &'static str> for ParseError<T> {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, T>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = &'static str>,
    {
        ParseError { phrases: [expected.into_iter().next(), None], ..ParseError::at(span.start) }
    }

    fn label_with(&mut self, phrase: &'static str) {
        *self = ParseError { phrases: [Some(phrase), None], ..ParseError::at(self.at) };
    }
}
