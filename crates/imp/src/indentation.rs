//! Warns of a command that is indented as if it were in a body, which takes only one command.
//!
//! ```text
//! while n > 0 do
//!   s := s + n;
//!   n := n - 1      runs once, after the loop
//! ```

use cairn_diagnostics::{Diagnostic, Span};
use cairn_syntax::imp::ast::{Kind, Term};

use crate::codes;

/// How far a chain of `else if` is followed.
const DEEPEST: usize = 100;
const TAB: usize = 8;

pub fn warnings(program: &Term, source: &str) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut waiting = vec![program];
    while let Some(term) = waiting.pop() {
        if let Kind::Sequence(first, rest) = &term.kind {
            warnings.extend(stray_command(first, rest, source));
        }
        waiting.extend(term.kind.parts().map(|part| &**part));
    }
    warnings
}

fn stray_command(first: &Term, rest: &Term, source: &str) -> Option<Diagnostic> {
    let next = commands(rest).next()?;
    let (_, indent) = source.get(first.span.end as usize..next.span.start as usize)?.rsplit_once('\n')?;
    if !indent.trim().is_empty() {
        return None;
    }
    let depth = column(source, next.span);
    // The innermost of the unbracketed bodies that end where `first` does, and that `next` seems to be in.
    let mut found = None;
    let mut owner = first;
    for _ in 0..DEEPEST {
        let (place, body) = match &owner.kind {
            _ if is_bracketed(owner, source) => break,
            Kind::While(_, body) => ("the loop", body),
            Kind::If(_, then, otherwise) if then.span == otherwise.span => ("the `if`", then),
            Kind::If(_, _, otherwise) => ("the `else`", otherwise),
            _ => break,
        };
        let is_chained =
            found.is_some_and(|(place, _)| place == "the `else`") && !starts_line(source, owner.span);
        if !is_chained && column(source, owner.span) >= depth {
            break;
        }
        found = Some((place, &**body));
        owner = body;
    }
    let (place, body) = found.filter(|(_, body)| !is_bracketed(body, source))?;
    let is_indented = |it: &&Term| !starts_line(source, it.span) || column(source, it.span) >= depth;
    let last = commands(rest).take(DEEPEST).take_while(is_indented).last()?;
    let warning = Diagnostic::warning(
        codes::MISLEADING_INDENT,
        format!("this command is indented, but is outside {place}"),
    )
    .label(next.span, format!("this runs after {place}"))
    .label(body.span, "the body is only this command")
    .help("put the commands of the body in brackets, as in `(P; P)`, or remove the indent");
    Some(
        warning
            .edit(Span { end: body.span.start, ..body.span }, "(")
            .edit(Span { start: last.span.end, ..last.span }, ")"),
    )
}

/// The commands of a sequence. One in brackets counts as a single command.
fn commands(sequence: &Term) -> impl Iterator<Item = &Term> {
    let mut rest = Some(sequence);
    std::iter::from_fn(move || {
        let whole = rest.take()?;
        match &whole.kind {
            Kind::Sequence(first, second) if first.span.start == whole.span.start => {
                rest = Some(second);
                Some(&**first)
            }
            _ => Some(whole),
        }
    })
}

fn is_bracketed(command: &Term, source: &str) -> bool {
    source[command.span.range()].starts_with(['(', '{'])
}

fn starts_line(source: &str, span: Span) -> bool {
    source[..span.start as usize].trim_end_matches([' ', '\t']).ends_with('\n')
}

fn column(source: &str, span: Span) -> usize {
    let line = source[..span.start as usize].rsplit('\n').next().unwrap_or_default();
    line.chars()
        .fold(0, |column, character| if character == '\t' { column + TAB - column % TAB } else { column + 1 })
}
