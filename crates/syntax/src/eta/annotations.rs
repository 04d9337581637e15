//! `//@` comments. The grammar of files never sees them: only a proof asks for them.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Span};
use chumsky::prelude::*;

use super::ast::{Binary, Expr, ExprKind, Quantified};
use super::expressions::{name, node, operand, operations};
use super::lexer::lex_claim;
use super::{Dialect, Rule, Session, Token, Tokens, lex};
use crate::annotation::{Annotation, in_comments};
use crate::parse_error::ParseError;
use crate::session::quiet;
use crate::{Lexed, codes};

const QUANTIFIER_FORM: &str =
    "a quantifier is written `forall k in 0..n: a[k] > 0`, where `k` stops before `n`";

/// The annotations of a file that has no lexical error, in order.
pub fn annotations(file: FileId, source: &str, dialect: Dialect) -> Vec<Annotation> {
    in_comments(file, source, "//@", || {
        lex(file, source, dialect).tokens.iter().map(|(_, span)| span).collect()
    })
}

/// An annotation's claim as an expression, in which `_` and `\name` are variables, or else its first error. A list may be
/// several, with commas between them.
pub fn parse_claim(span: Span, source: &str, dialect: Dialect, is_list: bool) -> Diagnosed<Vec<Expr>> {
    let Lexed { tokens, errors: lexical } = lex_claim(span, source, dialect);
    let session = Session::new(&tokens);
    let list = claim(&session).separated_by(quiet(Token::Comma)).at_least(1);
    let whole = list.at_most(if is_list { usize::MAX } else { 1 }).collect().then_ignore(end());
    let (claims, faults) = whole.parse(&tokens.kinds).into_output_errors();
    faults.into_iter().for_each(|fault| session.report(fault));
    match session.diagnostics(lexical, |fault| explain(fault, &tokens)).into_iter().next() {
        Some(error) if tokens.kinds.contains(&Token::Forall) || tokens.kinds.contains(&Token::Exists) => {
            let help = error.help.clone().filter(|_| error.code != codes::STRAY_CHARACTER);
            Diagnosed::failed(vec![error.help(help.unwrap_or_else(|| QUANTIFIER_FORM.into()))])
        }
        Some(error) => Diagnosed::failed(vec![error]),
        None => Diagnosed::clean(claims.expect("a parse without a fault has a result")),
    }
}

/// An expression that may also have `==>`, `old` and quantifiers.
fn claim<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    let claim = recursive(|claim| {
        let claim = claim.boxed();
        let bracketed = claim.clone().delimited_by(just(Token::OpenParen), just(Token::CloseParen));
        let old = quiet(Token::Old).ignore_then(bracketed).map(|inner| ExprKind::Old(Box::new(inner)));
        let quantified = (quiet(Token::Forall).to(true).or(quiet(Token::Exists).to(false)))
            .then(name(session).then_ignore(just(Token::In)))
            .then(claim.clone().then_ignore(just(Token::UpTo)))
            .then(claim.clone().then_ignore(just(Token::Colon)))
            .then(claim.clone())
            .map(|((((is_universal, variable), from), to), body)| {
                ExprKind::Quantified(Box::new(Quantified { is_universal, variable, from, to, body }))
            });
        let other = old.or(quantified).map_with(move |kind, e| node(session, kind, session.span(e.span())));
        let side = operations(session, session.failing_once(operand(session, claim, Some(other.boxed()))));
        let side = side.map_with(move |side, e| (side, session.span(e.span())));
        let rest = quiet(Token::Implies).then(side.clone()).repeated().collect();
        side.then(rest).map(move |(first, rest)| implications(session, first, rest))
    });
    claim.boxed()
}

/// An operand of `==>`, and its span with its brackets.
type Side = (Expr, Span);

/// Groups to the right. Each later side comes with the index of the `==>` before it.
fn implications(session: &Session, first: Side, rest: Vec<(usize, Side)>) -> Expr {
    let (arrows, later): (Vec<usize>, Vec<Side>) = rest.into_iter().unzip();
    let mut sides: Vec<Side> = std::iter::once(first).chain(later).collect();
    let (last, end) = sides.pop().expect("there is a first side");
    sides.into_iter().zip(arrows).rfold(last, |conclusion, ((premise, start), arrow)| {
        let at = session.tokens.span(arrow);
        node(
            session,
            ExprKind::Binary(Binary::Implies, at, Box::new(premise), Box::new(conclusion)),
            start.to(end),
        )
    })
}

fn explain(fault: &ParseError<Token>, tokens: &Tokens) -> Diagnostic {
    use Token::*;
    let help = match tokens.kinds.split_at(fault.at) {
        ([.., And], [And, ..]) | ([.., Or], [Or, ..]) => Some("write `&` and `|` once"),
        ([.., LessEqual], [Equal | Greater, ..]) => Some("write \"p if and only if q\" as `(p) == (q)`"),
        ([.., Forall | Exists, _], [Comma, ..]) => Some(
            "a quantifier has one variable; nest them, as in `forall i in 0..n: forall j in i..n: a[i] <= a[j]`",
        ),
        _ if fault.at > 0 && ["\\forall", "\\exists"].contains(&tokens.text(fault.at - 1)) => {
            Some(QUANTIFIER_FORM)
        }
        ([.., EqualEqual | Minus], [Greater, ..]) | (_, [Equal, Greater, ..]) => {
            Some("write \"p implies q\" as `p ==> q`")
        }
        ([.., UpTo], _) | ([.., Forall | Exists, _], _) => Some(QUANTIFIER_FORM),
        (_, [Equal, ..]) => Some("compare with `==`"),
        (_, []) => Some("an annotation is one expression on one line; several annotations add up"),
        _ => None,
    };
    fault.diagnostic_before("the end of the annotation", tokens).maybe_help(help)
}
