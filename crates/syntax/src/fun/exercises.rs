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

/// `E[E1, ..., En/x1, ..., xn]`.
pub struct Replacement {
    /// `E`.
    pub within: Expr,
    /// `E1` to `En`.
    pub values: Vec<Expr>,
    /// `x1` to `xn`. The grammar does not ask that they be as many.
    pub variables: Vec<Name>,
}

/// `<` and `>` may stand for the angle brackets.
fn lex_types(file: FileId, source: &str) -> Lexed<'_, Token> {
    lex_dialect(file, source, |kind, text| match kind {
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

/// The value is `None` if the text does not end in `[.../...]`.
pub fn parse_replacement(file: FileId, source: &str) -> Diagnosed<Option<Replacement>> {
    let Lexed { mut tokens, errors } = layout::lex(file, source);
    if mark_replacement(&mut tokens).is_none() {
        return Diagnosed::unless_errors(errors, || None);
    }
    let session = Session::new(&tokens);
    let values = expression(&session).separated_by(just(Token::Comma)).collect();
    let variables = name(&session).separated_by(just(Token::Comma)).collect();
    let grammar = expression(&session).then_ignore(quiet(Token::OpenAngle)).then(values);
    let grammar =
        grammar.then_ignore(quiet(Token::MapsTo)).then(variables).then_ignore(just(Token::CloseBracket));
    let grammar =
        grammar.map(|((within, values), variables)| Some(Replacement { within, values, variables }));
    finish(&session, grammar.boxed(), errors)
}

/// Tells the last `[` from a list's, and the last `/` from a division.
fn mark_replacement(tokens: &mut Tokens) -> Option<()> {
    let last = tokens.kinds.len().checked_sub(1).filter(|&last| tokens.kinds[last] == Token::CloseBracket)?;
    let open = tokens.open_brackets(last).pop()?;
    let slash = (open..last).rfind(|&at| tokens.kinds[at] == Token::Slash)?;
    (tokens.kinds[open], tokens.kinds[slash]) = (Token::OpenAngle, Token::MapsTo);
    Some(())
}
