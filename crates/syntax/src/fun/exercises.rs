//! The grammar of the slides' exercises on substitution: `⟨X ↦ σ⟩{τ}`, `S · S`, two types, and `E[E, E/x, y]`.

use cairn_diagnostics::{Diagnosed, FileId};
use chumsky::prelude::*;

use super::ast::{Expr, Name, Type, TypeKind};
use super::layout;
use super::parser::{expression, finish, name, ty};
use crate::Lexed;
use crate::common::{Rule, Session, Token, Tokens, lex_dialect};
use crate::session::quiet;

/// Type variables, each with its type.
pub type Substitution = Vec<(Name, Type)>;

/// What a type substitution is applied to.
pub enum Subject {
    /// A type.
    Type(Type),
    /// `x :: σ, ..., x :: σ`.
    Context(Vec<(Name, Type)>),
}

/// `[E1, ..., En/x1, ..., xn]`.
pub struct Replacement {
    /// `E1` to `En`.
    pub values: Vec<Expr>,
    /// `x1` to `xn`. The grammar does not ask that they be as many.
    pub variables: Vec<Name>,
}

/// `<` and `>` may stand for the angle brackets.
fn lex_types(file: FileId, source: &str) -> Lexed<'_, Token> {
    lex_dialect(cairn_diagnostics::Span::new(file, 0, source.len() as u32), source, |kind, text| match kind {
        Token::Less => Token::OpenAngle,
        Token::Greater => Token::CloseAngle,
        Token::Dot => Token::Compose,
        _ => layout::word(kind, text),
    })
}

fn substitution<'a>(session: &'a Session<'a>) -> Rule<'a, Substitution> {
    let entries = name(session).then_ignore(just(Token::MapsTo)).then(ty(session));
    let entries = entries.separated_by(just(Token::Comma)).collect();
    // `<>` is one token.
    let empty = quiet(Token::NotEqual).map(|_| Vec::new());
    empty.or(entries.delimited_by(just(Token::OpenAngle), just(Token::CloseAngle))).boxed()
}

/// `σ, τ`, perhaps in brackets.
pub fn parse_two_types(file: FileId, source: &str) -> Diagnosed<(Type, Type)> {
    let Lexed { tokens, errors } = lex_types(file, source);
    let session = Session::new(&tokens);
    let apart = ty(&session).then_ignore(just(Token::Comma).or(just(Token::Equal))).then(ty(&session));
    let as_pair = ty(&session).map(|ty| match ty.kind {
        TypeKind::Pair(first, second) => Some((*first, *second)),
        _ => None,
    });
    let as_pair = as_pair.filter(Option::is_some).map(|pair| pair.expect("it was filtered"));
    finish(&session, apart.or(as_pair).boxed(), errors)
}

/// `S σ`, `S{σ}` or `S{Γ}`.
pub fn parse_application(file: FileId, source: &str) -> Diagnosed<(Substitution, Subject)> {
    let Lexed { tokens, errors } = lex_types(file, source);
    let session = Session::new(&tokens);
    let entry = name(&session).then_ignore(quiet(Token::HasType)).then(ty(&session));
    let context = entry.separated_by(just(Token::Comma)).at_least(1).collect().map(Subject::Context);
    let subject = context.or(ty(&session).map(Subject::Type)).boxed();
    let braced = subject.clone().delimited_by(quiet(Token::OpenBrace), just(Token::CloseBrace));
    finish(&session, substitution(&session).then(braced.or(subject)).boxed(), errors)
}

/// Two or more substitutions, perhaps with `·` between them.
pub fn parse_composition(file: FileId, source: &str) -> Diagnosed<Vec<Substitution>> {
    let Lexed { tokens, errors } = lex_types(file, source);
    let session = Session::new(&tokens);
    let factors = substitution(&session).separated_by(quiet(Token::Compose).or_not()).at_least(2).collect();
    finish(&session, factors.boxed(), errors)
}

/// An expression, even one that looks like a declaration.
pub fn parse_expression(file: FileId, source: &str) -> Diagnosed<Expr> {
    let Lexed { tokens, errors } = layout::lex(file, source);
    let session = Session::new(&tokens);
    finish(&session, expression(&session), errors)
}

/// An expression, and the replacements to make in it one after another. There may be none.
pub fn parse_replacements(file: FileId, source: &str) -> Diagnosed<(Expr, Vec<Replacement>)> {
    let Lexed { mut tokens, errors } = layout::lex(file, source);
    mark_replacements(&mut tokens);
    let session = Session::new(&tokens);
    let values = expression(&session).separated_by(just(Token::Comma)).collect();
    let variables = name(&session).separated_by(just(Token::Comma)).collect();
    let replacement = quiet(Token::OpenAngle).ignore_then(values).then_ignore(quiet(Token::MapsTo));
    let replacement = replacement.then(variables).then_ignore(just(Token::CloseBracket));
    let replacement = replacement.map(|(values, variables)| Replacement { values, variables });
    let replacements = replacement.then_ignore(quiet(Token::CloseBrace).repeated()).repeated().collect();
    let within = quiet(Token::OpenBrace).repeated().ignore_then(expression(&session));
    finish(&session, within.then(replacements).boxed(), errors)
}

/// Tells a replacement's `[` from a list's, and its `/` from a division. The brackets of `(E[y/x])[2/y]` become braces.
fn mark_replacements(tokens: &mut Tokens) {
    let mut openers = vec![None; tokens.kinds.len()];
    let mut open = Vec::new();
    for (at, kind) in tokens.kinds.iter().enumerate() {
        match kind {
            Token::OpenParen | Token::OpenBracket => open.push(at),
            Token::CloseParen | Token::CloseBracket => openers[at] = open.pop(),
            _ => {}
        }
    }
    let mut rest = 0..tokens.kinds.len();
    while let Some(last) = rest.clone().last()
        && let Some(open) = openers[last]
    {
        let kinds = [tokens.kinds[open], tokens.kinds[last]];
        let wraps = open == rest.start && kinds == [Token::OpenParen, Token::CloseParen];
        if wraps && (tokens.kinds[last - 1] == Token::CloseParen || is_attached(tokens, &openers, last - 1)) {
            (tokens.kinds[open], tokens.kinds[last]) = (Token::OpenBrace, Token::CloseBrace);
            rest = open + 1..last;
        } else if let Some(slash) = slash_before(tokens, last).filter(|_| open > rest.start) {
            (tokens.kinds[open], tokens.kinds[slash]) = (Token::OpenAngle, Token::MapsTo);
            rest.end = open;
        } else {
            break;
        }
    }
    // Brackets that turned out to hold no replacement are the expression's own.
    while rest.start > 0 && tokens.kind(rest.end) == Some(Token::CloseBrace) {
        rest = rest.start - 1..rest.end + 1;
        (tokens.kinds[rest.start], tokens.kinds[rest.end - 1]) = (Token::OpenParen, Token::CloseParen);
    }
    // A replacement anywhere else is a fault, and must not pass for a list.
    for last in 0..tokens.kinds.len() {
        if let Some(open) = openers[last].filter(|_| is_attached(tokens, &openers, last)) {
            tokens.kinds[open] = Token::OpenAngle;
        }
    }
}

/// The `/` of `/x1, ..., xn]`, which ends at `last`.
fn slash_before(tokens: &Tokens, last: usize) -> Option<usize> {
    let before = (0..last).rfind(|&at| !matches!(tokens.kinds[at], Token::Name | Token::Comma))?;
    (tokens.kinds[last] == Token::CloseBracket && tokens.kinds[before] == Token::Slash).then_some(before)
}

/// Whether `last` ends a replacement that touches the expression before it, as no list does.
fn is_attached(tokens: &Tokens, openers: &[Option<usize>], last: usize) -> bool {
    use Token::*;
    let Some(open) = openers[last].filter(|&open| open > 0) else { return false };
    matches!(tokens.kinds[open - 1], Name | Integer | Nil | CloseParen | CloseBracket)
        && tokens.span(open - 1).end == tokens.span(open).start
        && slash_before(tokens, last).is_some()
}
