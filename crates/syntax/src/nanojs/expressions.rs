//! The grammar of expressions, and the parts that predicates share with it.

use cairn_diagnostics::Span;
use chumsky::prelude::*;

use super::annotations::ty;
use super::ast::{Expr, ExprKind, Name, Operator};
use super::declared::Declared;
use super::lexer::string_value;
use super::{Rule, Session, Token};
use crate::session::quiet;

pub const EXPRESSION: &str = "an expression";

pub const PRODUCT: &[(Token, Operator)] = &[
    (Token::Star, Operator::Multiply),
    (Token::Slash, Operator::Divide),
    (Token::Percent, Operator::Remainder),
];
pub const SUM: &[(Token, Operator)] = &[(Token::Plus, Operator::Add), (Token::Minus, Operator::Subtract)];
pub const ORDER: &[(Token, Operator)] = &[
    (Token::Less, Operator::Less),
    (Token::LessEqual, Operator::LessEqual),
    (Token::Greater, Operator::Greater),
    (Token::GreaterEqual, Operator::GreaterEqual),
];
const EQUALITY: &[(Token, Operator)] =
    &[(Token::Equal, Operator::Equal), (Token::NotEqual, Operator::NotEqual)];
pub const AND: &[(Token, Operator)] = &[(Token::And, Operator::And)];
pub const OR: &[(Token, Operator)] = &[(Token::Or, Operator::Or)];
/// The binary operators of expressions, tightest first.
pub const LEVELS: &[&[(Token, Operator)]] = &[PRODUCT, SUM, ORDER, EQUALITY, AND, OR];

pub fn name_at(session: &Session, at: usize) -> Name {
    Name { text: session.tokens.text(at).into(), span: session.tokens.span(at) }
}

pub fn name<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    quiet(Token::Name).map(|at| name_at(session, at)).labelled("a name").boxed()
}

pub fn node<'a>(session: &'a Session<'a>, kind: Rule<'a, ExprKind>) -> Rule<'a, Expr> {
    kind.map_with(|kind, e| Expr::new(kind, session.span(e.span()))).boxed()
}

fn string<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    let value =
        |at| Name { text: string_value(session.tokens.text(at)).unwrap_or_default(), ..name_at(session, at) };
    quiet(Token::String).map(value).boxed()
}

pub fn literal<'a>(session: &'a Session<'a>) -> Rule<'a, ExprKind> {
    choice((
        quiet(Token::Integer)
            .map(|at| ExprKind::Int(session.tokens.text(at).parse().expect("the token is all digits"))),
        string(session).map(|string| ExprKind::Str(string.text)),
        quiet(Token::True).map(|_| ExprKind::Bool(true)),
        quiet(Token::False).map(|_| ExprKind::Bool(false)),
        quiet(Token::Null).map(|_| ExprKind::Null),
    ))
    .boxed()
}

pub fn negation(sign: Span, operand: Expr) -> ExprKind {
    ExprKind::Binary(
        Operator::Subtract,
        sign,
        Expr::new(ExprKind::Int(0.into()), sign).into(),
        operand.into(),
    )
}

/// Operators of each precedence in turn, tightest first, grouped to the left.
pub fn chains<'a>(
    session: &'a Session<'a>,
    operand: Rule<'a, Expr>,
    levels: &[&'static [(Token, Operator)]],
) -> Rule<'a, Expr> {
    levels.iter().fold(operand, |operand, &level| {
        let find =
            move |token: &Token| level.iter().find(|(own, _)| own == token).map(|&(_, operator)| operator);
        let operator = any().filter(move |token| find(token).is_some());
        let operator = operator
            .map_with(move |token, e| (find(&token).expect("it was filtered"), session.span(e.span())));
        let join = |left: Expr, ((operator, at), right): (_, Expr)| {
            let span = left.span.to(right.span);
            if session.allows_height(left.height, at) {
                Expr::new(ExprKind::Binary(operator, at, left.into(), right.into()), span)
            } else {
                left
            }
        };
        operand.clone().foldl(operator.then(operand).repeated(), join).boxed()
    })
}

enum Suffix {
    Call(Vec<Expr>),
    Field(Name),
    Index(Expr),
}

/// A name, `Cast(e, T)`, or the `f[T]` of a call.
fn named<'a>(
    session: &'a Session<'a>,
    declared: &'a Declared<'a>,
    expr: Rule<'a, Expr>,
) -> Rule<'a, ExprKind> {
    let ty = ty(session);
    let cast = quiet(Token::Name)
        .filter(|&at| declared.is_cast(session.tokens, at))
        .ignore_then(just(Token::OpenParen))
        .ignore_then(expr)
        .then_ignore(just(Token::Comma))
        .then(ty.clone())
        .then_ignore(just(Token::CloseParen))
        .map(|(value, ty)| ExprKind::Cast(value.into(), ty.into()));
    let instance = quiet(Token::Name)
        .filter(|&at| declared.may_be_instance(session.tokens, at))
        .then_ignore(quiet(Token::OpenBracket))
        .then(ty.separated_by(quiet(Token::Comma)).at_least(1).collect())
        .then_ignore(just(Token::CloseBracket))
        .then_ignore(just(Token::OpenParen).rewind())
        .map(|(at, args)| ExprKind::Instance(name_at(session, at), args));
    // A cast with a fault is not read again as a call, which would take exponential time in a nest of them.
    let plain = quiet(Token::Name)
        .filter(|&at| !declared.is_cast(session.tokens, at))
        .map(|at| ExprKind::Name(name_at(session, at)));
    choice((cast, instance, plain)).boxed()
}

pub fn expression<'a>(session: &'a Session<'a>, declared: &'a Declared<'a>) -> Rule<'a, Expr> {
    recursive(|expr| {
        let expr = session.nested(expr);
        let field = name(session).or(string(session)).then_ignore(just(Token::Colon)).then(expr.clone());
        let fields = field.separated_by(just(Token::Comma)).allow_trailing().collect();
        let atom = choice((
            literal(session),
            named(session, declared, expr.clone()),
            quiet(Token::OpenBrace)
                .ignore_then(fields)
                .then_ignore(just(Token::CloseBrace))
                .map(ExprKind::Object),
            quiet(Token::OpenParen)
                .ignore_then(expr.clone())
                .then_ignore(just(Token::CloseParen))
                .map(|inner| inner.kind),
        ));
        let args = expr.clone().separated_by(just(Token::Comma)).collect();
        let suffix = choice((
            quiet(Token::OpenParen).ignore_then(args).then_ignore(just(Token::CloseParen)).map(Suffix::Call),
            quiet(Token::Dot).ignore_then(name(session)).map(Suffix::Field),
            quiet(Token::OpenBracket)
                .ignore_then(expr)
                .then_ignore(just(Token::CloseBracket))
                .map(Suffix::Index),
        ));
        let attach = |base: Expr, (suffix, end): (Suffix, Span)| {
            let span = base.span.to(end);
            if !session.allows_height(base.height, span) {
                return base;
            }
            let kind = match suffix {
                Suffix::Call(args) => ExprKind::Call(base.into(), args),
                Suffix::Field(name) => ExprKind::Field(base.into(), name),
                Suffix::Index(index) => ExprKind::Index(base.into(), index.into()),
            };
            Expr::new(kind, span)
        };
        let suffixes = suffix.map_with(|suffix, e| (suffix, session.span(e.span()))).repeated();
        let postfix = node(session, atom.boxed()).foldl(suffixes, attach).boxed();
        let unary = recursive(|unary| {
            let operand = session.nested(unary);
            let prefixed = choice((
                quiet(Token::Not).ignore_then(operand.clone()).map(|inner: Expr| ExprKind::Not(inner.into())),
                quiet(Token::TypeOf)
                    .ignore_then(operand.clone())
                    .map(|inner: Expr| ExprKind::TypeOf(inner.into())),
                quiet(Token::Minus)
                    .then(operand)
                    .map(|(sign, inner)| negation(session.tokens.span(sign), inner)),
            ));
            postfix.or(node(session, prefixed.boxed())).labelled(EXPRESSION)
        });
        chains(session, unary.boxed(), LEVELS)
    })
    .boxed()
}
