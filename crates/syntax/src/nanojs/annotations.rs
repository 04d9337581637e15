//! The grammar of annotations, their types and their predicates.

use chumsky::prelude::*;

use super::ast::{Annotation, Expr, ExprKind, Name, Operator, Scheme, Type, TypeKind};
use super::expressions::{AND, OR, ORDER, PRODUCT, SUM, chains, literal, name, name_at, negation, node};
use super::{Rule, Session, Token, Tokens};
use crate::parse_error::ParseError;
use crate::session::quiet;

const EQUALITY: &[(Token, Operator)] = &[
    (Token::Assign, Operator::Equal),
    (Token::Equal, Operator::Equal),
    (Token::NotEqual, Operator::NotEqual),
];

/// A name that is a keyword only in annotations.
fn word<'a>(session: &'a Session<'a>, text: &'static str) -> Rule<'a, usize> {
    quiet(Token::Name).filter(move |&at| session.tokens.text(at) == text).boxed()
}

fn enclosed<'a, O: 'a>(open: Token, inside: Rule<'a, O>, close: Token) -> Rule<'a, O> {
    quiet(open).ignore_then(inside).then_ignore(just(close)).boxed()
}

fn commas<'a, O: 'a>(item: Rule<'a, O>) -> Rule<'a, Vec<O>> {
    item.separated_by(just(Token::Comma)).collect().boxed()
}

/// Everything between `/*@` and `*/`.
pub fn annotation<'a>(session: &'a Session<'a>) -> Rule<'a, Annotation> {
    let (ty, name) = (ty(session), name(session));
    let variables = word(session, "forall").ignore_then(name.clone().repeated().at_least(1).collect());
    let scheme = variables.then_ignore(just(Token::Dot)).or_not().then(ty.clone());
    let scheme = scheme.map(|(variables, ty)| Scheme { variables: variables.unwrap_or_default(), ty });
    let typed = name.clone().then_ignore(just(Token::HasType)).then(scheme).boxed();
    let sorted = commas(name.clone().then_ignore(just(Token::Colon)).then(ty.clone()).boxed());
    let qualifier = name.clone().then(enclosed(Token::OpenParen, sorted, Token::CloseParen));
    let qualifier = qualifier.then_ignore(just(Token::Colon)).then(predicate(session));
    let params = enclosed(Token::OpenBracket, commas(name.clone()), Token::CloseBracket).or_not();
    choice((
        typed.clone().map(|(name, scheme)| Annotation::Signature(name, scheme)),
        word(session, "measure").ignore_then(typed).map(|(name, scheme)| Annotation::Measure(name, scheme)),
        word(session, "qualif")
            .ignore_then(qualifier)
            .map(|((name, params), body)| Annotation::Qualifier(name, params, body)),
        (word(session, "type").ignore_then(name).then(params).then(ty.clone()))
            .map(|((name, params), body)| Annotation::Alias(name, params.unwrap_or_default(), body)),
        word(session, "invariant").ignore_then(ty).map(Annotation::Invariant),
    ))
    .boxed()
}

/// Whether the `{` at this token opens a predicate alone, as in `{v >= 0}`. A predicate has no braces and no `|`.
fn omits_base(tokens: &Tokens, open: usize) -> bool {
    use Token::*;
    let inside = &tokens.kinds[open + 1..];
    let end = inside.iter().find(|kind| matches!(kind, OpenBrace | CloseBrace | Bar | CloseAnnotation));
    end == Some(&CloseBrace) && !matches!(inside, [CloseBrace, ..] | [_, Colon, ..])
}

/// The `μX.` of a recursive type, which gives `X`. Being a letter, `μ` may be in one token with `X`.
fn recursion_variable<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    const MU: [char; 2] = ['\u{3bc}', '\u{b5}'];
    let apart = quiet(Token::Name)
        .filter(|&at| session.tokens.text(at).strip_prefix(MU) == Some(""))
        .ignore_then(quiet(Token::Name))
        .map(|at| name_at(session, at));
    let joined = quiet(Token::Name)
        .filter(|&at| {
            session.tokens.text(at).strip_prefix(MU).is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        })
        .map(|at| {
            let Name { mut text, mut span } = name_at(session, at);
            span.start += text.remove(0).len_utf8() as u32;
            Name { text, span }
        });
    apart.or(joined).then_ignore(quiet(Token::Dot)).boxed()
}

pub fn ty<'a>(session: &'a Session<'a>) -> Rule<'a, Type> {
    let predicate = predicate(session);
    recursive(|ty| {
        let ty = session.nested(ty);
        let label = quiet(Token::Name).then_ignore(quiet(Token::Colon)).map(|at| name_at(session, at));
        let entries = commas(label.or_not().then(ty.clone()).boxed());
        let head = quiet(Token::Name).or(quiet(Token::Null)).map(|at| name_at(session, at));
        let args = enclosed(Token::OpenBracket, commas(ty.clone()), Token::CloseBracket);
        let named = head
            .then(args.or_not())
            .map(|(name, args)| Some(TypeKind::Named(name, args.unwrap_or_default())));
        let recursive_type = recursion_variable(session)
            .then(ty.clone())
            .map(|(variable, body)| Some(TypeKind::Recursive(variable, body.into())));
        let shorthand = quiet(Token::OpenBrace)
            .filter(|&open| omits_base(session.tokens, open))
            .then(predicate.clone())
            .then_ignore(just(Token::CloseBrace))
            .map(|(open, predicate)| {
                let base = Type { kind: TypeKind::Omitted, span: session.tokens.span(open) };
                Some(TypeKind::Refined(None, base.into(), predicate))
            });
        let refinement = just(Token::Bar).ignore_then(predicate).or_not();
        let braced = enclosed(Token::OpenBrace, entries.clone().then(refinement).boxed(), Token::CloseBrace);
        let braced =
            braced.map(|(mut entries, refinement): (Vec<(Option<Name>, Type)>, _)| match refinement {
                Some(predicate) => entries
                    .pop()
                    .filter(|_| entries.is_empty())
                    .map(|(binder, base)| TypeKind::Refined(binder, base.into(), predicate)),
                None => entries
                    .into_iter()
                    .map(|(name, ty)| Some((name?, ty)))
                    .collect::<Option<_>>()
                    .map(TypeKind::Object),
            });
        // After `=>` a type must follow, so that a fault in it is not taken for a missing `=>`.
        let no_arrow = quiet(Token::Arrow).not().to(None);
        let result = just(Token::Arrow).ignore_then(ty).map(Some).or(no_arrow);
        let bracketed = enclosed(Token::OpenParen, entries, Token::CloseParen).then(result);
        let bracketed =
            bracketed.map(|(mut params, result): (Vec<(Option<Name>, Type)>, Option<Type>)| match result {
                Some(result) => Some(TypeKind::Function(params, result.into())),
                None => params
                    .pop()
                    .filter(|(name, _)| name.is_none() && params.is_empty())
                    .map(|(_, inner)| inner.kind),
            });
        let locate = |kind: Option<TypeKind>, run: SimpleSpan| {
            let kind = kind.unwrap_or_else(|| {
                let is_braced = session.tokens.kind(run.start) == Some(Token::OpenBrace);
                session.report(if is_braced {
                    ParseError::expecting(run.end - 1, "`|` and a predicate")
                } else {
                    ParseError::expecting(run.end, "`=>`")
                });
                TypeKind::Union(Vec::new())
            });
            Type { kind, span: session.span(run) }
        };
        let atom = recursive(|atom| {
            // `list int`
            let applied = (word(session, "list").or(word(session, "array")))
                .then_ignore(
                    any()
                        .filter(|next| {
                            matches!(next, Token::Name | Token::Null | Token::OpenBrace | Token::OpenParen)
                        })
                        .rewind(),
                )
                .then(session.nested(atom))
                .map(|(at, element)| Some(TypeKind::Named(name_at(session, at), vec![element])));
            let atom =
                choice((recursive_type, applied, named, shorthand, braced, bracketed)).labelled("a type");
            session.failing_once(atom.map_with(move |kind, e| locate(kind, e.span())))
        });
        let members =
            atom.separated_by(quiet(Token::Plus).or(quiet(Token::Union))).at_least(1).collect::<Vec<Type>>();
        members.map_with(|mut members, e| match members.len() {
            1 => members.remove(0),
            _ => Type { kind: TypeKind::Union(members), span: session.span(e.span()) },
        })
    })
    .boxed()
}

fn predicate<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    recursive(|predicate| {
        let predicate = session.nested(predicate);
        let choose = |((test, yes), no)| ExprKind::If(Box::new([test, yes, no]));
        let list = predicate
            .clone()
            .separated_by(just(Token::Semicolon).or(just(Token::Comma)))
            .collect::<Vec<Expr>>()
            .boxed();
        let branches = quiet(Token::Question)
            .ignore_then(predicate.clone())
            .then_ignore(just(Token::Colon))
            .then(predicate.clone());
        let inside = list.clone().then(branches.or_not()).map(move |(mut parts, branches)| {
            match (parts.len(), branches) {
                (1, None) => parts.remove(0).kind,
                (_, None) => ExprKind::List(parts),
                (_, Some((yes, no))) => {
                    let span = parts.first().map_or(yes.span, |first| first.span);
                    choose(((Expr::new(ExprKind::List(parts), span), yes), no))
                }
            }
        });
        let variable = name(session).filter(|name| !matches!(name.text.as_str(), "then" | "not"));
        let simple = choice((
            literal(session),
            variable.clone().map(ExprKind::Name),
            enclosed(Token::OpenParen, inside.boxed(), Token::CloseParen),
            enclosed(Token::OpenBracket, list, Token::CloseBracket).map(ExprKind::List),
        ));
        let simple = node(session, simple.boxed());
        let applied = variable.then(simple.clone().repeated().collect::<Vec<Expr>>()).map(|(name, args)| {
            let span = name.span;
            // `f(a, b)` and `f a b` are the same call.
            let args = match <[Expr; 1]>::try_from(args) {
                Ok([Expr { kind: ExprKind::List(args), .. }]) => args,
                Ok(only) => only.into(),
                Err(args) if args.is_empty() => return ExprKind::Name(name),
                Err(args) => args,
            };
            ExprKind::Call(Expr::new(ExprKind::Name(name), span).into(), args)
        });
        let conditional = quiet(Token::If)
            .ignore_then(predicate.clone())
            .then_ignore(word(session, "then").labelled("`then`"));
        let conditional = conditional
            .then(predicate.clone())
            .then_ignore(just(Token::Else))
            .then(predicate.clone())
            .map(choose);
        let unary = recursive(|unary| {
            let operand = session.nested(unary);
            let negated = quiet(Token::Minus)
                .then(operand.clone())
                .map(|(sign, inner)| negation(session.tokens.span(sign), inner));
            let marked = quiet(Token::Question).ignore_then(operand);
            choice((node(session, choice((applied, negated, conditional)).boxed()), marked, simple))
                .labelled("a predicate")
        });
        let comparison = chains(session, unary.boxed(), &[PRODUCT, SUM, ORDER, EQUALITY]);
        let negated = recursive(|negated| {
            let not = word(session, "not").or(quiet(Token::Not)).ignore_then(session.nested(negated));
            node(session, not.map(|inner: Expr| ExprKind::Not(inner.into())).boxed()).or(comparison)
        });
        let disjunction = chains(session, negated.boxed(), &[AND, OR]);
        let implication = recursive(|implication| {
            let conclusion = quiet(Token::Arrow).ignore_then(session.nested(implication));
            disjunction.then(conclusion.or_not()).map(move |(premise, conclusion): (Expr, Option<Expr>)| {
                match conclusion {
                    Some(conclusion) => {
                        let span = premise.span.to(conclusion.span);
                        Expr::new(
                            choose(((premise, conclusion), Expr::new(ExprKind::Bool(true), span))),
                            span,
                        )
                    }
                    None => premise,
                }
            })
        });
        chains(session, implication.boxed(), &[&[(Token::Iff, Operator::Equal)]])
    })
    .boxed()
}
