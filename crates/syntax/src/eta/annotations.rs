//! `//@` comments. The grammar of files never sees them: only a proof asks for them.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Span};
use chumsky::prelude::*;

use super::ast::{Expr, Name};
use super::expressions::expression;
use super::lexer::lex_claim;
use super::{Dialect, Session, Token, Tokens, lex};
use crate::Lexed;
use crate::parse_error::ParseError;

const MARK: &str = "//@";

/// A comment `//@ word claim`, or one that nearly is, such as `// @word claim`.
pub struct Annotation {
    /// The comment's start up to its `@`, if that is not exactly `//@`.
    pub wrong_mark: Option<Span>,
    /// It may be empty.
    pub word: Name,
    /// The rest of the line.
    pub claim: Span,
    /// Where the token before the comment starts.
    pub previous_token: Option<u32>,
    /// Where the token after the comment starts.
    pub next_token: Option<u32>,
}

/// The annotations of a file that has no lexical error, in order.
pub fn annotations(file: FileId, source: &str, dialect: Dialect) -> Vec<Annotation> {
    let mut found = Vec::new();
    if !source.contains('@') {
        return found;
    }
    let span = |start: usize, end: usize| Span::new(file, start as u32, end as u32);
    let mut previous: Option<Span> = None;
    for next in lex(file, source, dialect).tokens.iter().map(|(_, span)| Some(span)).chain([None]) {
        let mut line_start = previous.map_or(0, |token| token.end as usize);
        let gap = &source[line_start..next.map_or(source.len(), |token| token.start as usize)];
        for line in gap.split_inclusive('\n') {
            let comment = line.trim();
            if let Some(text) = comment.trim_start_matches(['/', '*']).trim_start().strip_prefix('@') {
                let end = line_start + line.trim_end().len();
                let mark = span(end - comment.len(), end - text.len());
                let text = text.trim_start();
                let claim = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                let word = span(end - text.len(), end - claim.len());
                found.push(Annotation {
                    wrong_mark: (source[mark.range()] != *MARK).then_some(mark),
                    word: Name { text: source[word.range()].into(), span: word },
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
    /// The claim as an expression, in which `_` and `\name` are variables, or else its first error.
    pub fn parse(&self, source: &str, dialect: Dialect) -> Diagnosed<Expr> {
        let Lexed { tokens, errors: lexical } = lex_claim(self.claim, source, dialect);
        let session = Session::new(&tokens);
        let whole = expression(&session).then_ignore(end());
        let (claim, faults) = whole.parse(&tokens.kinds).into_output_errors();
        faults.into_iter().for_each(|fault| session.report(fault));
        match session.diagnostics(lexical, |fault| explain(fault, &tokens)).into_iter().next() {
            Some(error) => Diagnosed::failed(vec![error]),
            None => Diagnosed::clean(claim.expect("a parse without a fault has a result")),
        }
    }
}

fn explain(fault: &ParseError<Token>, tokens: &Tokens) -> Diagnostic {
    use Token::*;
    let help = match tokens.kinds.split_at(fault.at) {
        ([.., And], [And, ..]) | ([.., Or], [Or, ..]) => Some("write `&` and `|` once"),
        ([.., EqualEqual], [Greater, ..]) | (_, [Equal, Greater, ..]) => {
            Some("write \"p implies q\" as `!p | q`")
        }
        (_, [Equal, ..]) => Some("compare with `==`"),
        (_, []) => Some("an annotation is one expression on one line; several annotations add up"),
        _ => None,
    };
    fault.diagnostic_before("the end of the annotation", tokens).maybe_help(help)
}
