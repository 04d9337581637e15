//! The grammar of expressions.

use cairn_diagnostics::Span;
use chumsky::pratt::{Associativity, infix};
use chumsky::prelude::*;

use super::ast::{Binary, Call, Expr, ExprKind, Name, Unary};
use super::{Rule, Session, Token, literal_value};
use crate::parse_error::ParseError;
use crate::session::{position, quiet};

pub const EXPRESSION: &str = "an expression";

pub fn name<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    let at =
        move |run: SimpleSpan| Name { text: session.tokens.text(run.start).into(), span: session.span(run) };
    just(Token::Name).to_span().map(at).boxed()
}

/// An integer, a character, a string, a boolean or `null`.
pub fn literal<'a>(session: &'a Session<'a>, allowed: &'static [Token]) -> Rule<'a, Expr> {
    let token = any().filter(|kind| allowed.contains(kind));
    let literal = token.map_with(move |kind, e| {
        let run: SimpleSpan = e.span();
        let text = session.tokens.text(run.start);
        let kind = match kind {
            Token::True | Token::False => ExprKind::Bool(kind == Token::True),
            Token::Null => ExprKind::Null,
            Token::Character => ExprKind::Character(literal_value(text)[0]),
            Token::String => ExprKind::String(literal_value(text)),
            _ => ExprKind::Integer(text.parse().expect("the lexer checks the range")),
        };
        node(session, kind, session.span(run))
    });
    literal.boxed()
}

/// Builds an expression, or a placeholder once the tree is too tall to walk.
pub fn node(session: &Session, kind: ExprKind, span: Span) -> Expr {
    let tallest = |exprs: &[Expr]| exprs.iter().map(|expr| expr.height).max().unwrap_or(0);
    let below = match &kind {
        ExprKind::Call(call) => tallest(&call.args),
        ExprKind::Array(cells) => tallest(cells),
        ExprKind::Length(a) | ExprKind::Unary(_, a) | ExprKind::Field(a, _) | ExprKind::Old(a) => a.height,
        ExprKind::Quantified(it) => it.from.height.max(it.to.height).max(it.body.height),
        ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => a.height.max(b.height),
        _ => 0,
    };
    if session.allows_height(below as usize, span) {
        Expr { kind, span, height: below + 1 }
    } else {
        Expr { kind: ExprKind::Bool(false), span, height: 0 }
    }
}

pub fn arguments<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Vec<Expr>> {
    expr.separated_by(just(Token::Comma))
        .collect()
        .delimited_by(quiet(Token::OpenParen), just(Token::CloseParen))
        .boxed()
}

pub fn subscript<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    expr.delimited_by(quiet(Token::OpenBracket), just(Token::CloseBracket)).boxed()
}

/// A variable or a call.
pub fn named<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let named = name(session).then(arguments(expr).or_not()).map_with(move |(name, args), e| {
        let span = session.span(e.span());
        let kind = match args {
            Some(args) => ExprKind::Call(Box::new(Call { name, args, span })),
            None => ExprKind::Variable(name.text),
        };
        node(session, kind, span)
    });
    named.boxed()
}

enum Selector {
    Cell(Expr),
    Field(Name),
}

/// `head` with any number of subscripts and fields.
pub fn selected<'a>(session: &'a Session<'a>, head: Rule<'a, Expr>, expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let field = quiet(Token::Dot).ignore_then(name(session).labelled("a field's name"));
    let selector = subscript(expr).map(Selector::Cell).or(field.map(Selector::Field));
    let selected = head.foldl_with(selector.repeated(), move |whole, selector, e| {
        let kind = match selector {
            Selector::Cell(index) => ExprKind::Index(Box::new(whole), Box::new(index)),
            Selector::Field(field) => ExprKind::Field(Box::new(whole), Box::new(field)),
        };
        node(session, kind, session.span(e.span()))
    });
    selected.boxed()
}

fn binary_operator(token: Token) -> Option<Binary> {
    Some(match token {
        Token::Star => Binary::Mul,
        Token::HighStar => Binary::MulHigh,
        Token::Slash => Binary::Div,
        Token::Percent => Binary::Rem,
        Token::Plus => Binary::Add,
        Token::Minus => Binary::Sub,
        Token::Less => Binary::Lt,
        Token::LessEqual => Binary::Le,
        Token::Greater => Binary::Gt,
        Token::GreaterEqual => Binary::Ge,
        Token::EqualEqual => Binary::Eq,
        Token::BangEqual => Binary::Ne,
        Token::And => Binary::And,
        Token::Or => Binary::Or,
        _ => return None,
    })
}

pub fn expression<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    recursive(|expr| operations(session, operand(session, expr.boxed(), None))).boxed()
}

/// Operands, joined by the binary operators of programs.
pub fn operations<'a>(session: &'a Session<'a>, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let level = |precedence| {
        let operator = custom(move |input| {
            let at = position(input);
            let op = input.next().and_then(binary_operator).filter(|op| op.precedence() == precedence);
            op.map(|op| (op, session.tokens.span(at))).ok_or(ParseError::at(at))
        });
        infix(Associativity::Left(precedence), operator, move |a, (op, at), b, e| {
            node(session, ExprKind::Binary(op, at, Box::new(a), Box::new(b)), session.span(e.span()))
        })
    };
    operand.pratt((Binary::Or.precedence()..=Binary::Mul.precedence()).map(level).collect::<Vec<_>>()).boxed()
}

/// What a binary operator applies to: a primary with its selectors and prefix operators. `other` is one more
/// form of primary.
pub fn operand<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    other: Option<Rule<'a, Expr>>,
) -> Rule<'a, Expr> {
    let parenthesised = expr.clone().delimited_by(just(Token::OpenParen), just(Token::CloseParen));
    let length =
        just(Token::Length).ignore_then(parenthesised.clone()).map(|a| ExprKind::Length(Box::new(a)));
    let cells = expr.clone().separated_by(just(Token::Comma)).allow_trailing().collect();
    let array = cells.delimited_by(just(Token::OpenBrace), just(Token::CloseBrace)).map(ExprKind::Array);
    let primary = choice((
        named(session, expr.clone()),
        literal(
            session,
            &[Token::Integer, Token::Character, Token::String, Token::True, Token::False, Token::Null],
        ),
        parenthesised,
        length.or(array).map_with(move |kind, e| node(session, kind, session.span(e.span()))),
    ));
    let primary = other.into_iter().fold(primary.boxed(), |primary, other| primary.or(other).boxed());
    let selected = selected(session, primary, expr);
    let operand = recursive(|operand| {
        let negated = literal(session, &[Token::LeastMagnitude]).or(operand.clone());
        let prefixed = choice((
            just(Token::Minus).to(Unary::Negate).then(negated),
            just(Token::Bang).to(Unary::Not).then(operand),
        ))
        .map_with(move |(op, a), e| node(session, ExprKind::Unary(op, Box::new(a)), session.span(e.span())));
        session.nested(selected.or(prefixed).labelled(EXPRESSION))
    });
    operand.boxed()
}
