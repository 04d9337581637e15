//! The grammar of types and statements.

use chumsky::prelude::*;

use super::ast::{Base, Binding, Call, Dest, Expr, ExprKind, Name, RecordName, Stmt, StmtKind, Type};
use super::expressions::{arguments, expression, name, named, selected, subscript};
use super::{Dialect, Rule, Session, Token, recovery};
use crate::parse_error::ParseError;
use crate::session::{position, quiet};

pub const STATEMENT: &str = "a statement";

fn base<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Base> {
    let plain = just(Token::Int).to(Base::Int).or(just(Token::Bool).to(Base::Bool));
    if dialect != Dialect::Rho {
        return plain.labelled("a type").boxed();
    }
    let record = quiet(Token::Name).map(move |at| Base::Record(RecordName::new(session.tokens.text(at))));
    plain.or(record).labelled("a type").boxed()
}

fn empty_brackets<'a>() -> Rule<'a, usize> {
    quiet(Token::OpenBracket).then(just(Token::CloseBracket)).repeated().count().boxed()
}

pub fn ty<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Type> {
    let ty = base(session, dialect).then(empty_brackets());
    ty.map_with(move |(base, depth), e| array_type(session, base, depth, e.span())).boxed()
}

fn array_type(session: &Session, base: Base, depth: usize, run: SimpleSpan) -> Type {
    let span = session.span(run);
    session.limit_dimensions(depth, span);
    Type { base, depth: depth as u32, span }
}

pub fn binding<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Binding> {
    name(session)
        .then_ignore(just(Token::Colon))
        .then(ty(session, dialect))
        .map(|(name, ty)| Binding { name, ty })
        .boxed()
}

/// What a declaration with no initialiser declares, up to its colon. Only Rho allows several names.
pub fn declared_names<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Vec<Name>> {
    let names = name(session).separated_by(quiet(Token::Comma)).at_least(1);
    let names = if dialect == Dialect::Rho { names } else { names.at_most(1) };
    names.collect().then_ignore(just(Token::Colon)).boxed()
}

/// Matches nothing, unless the next token is one of these. It commits a rule to an optional part that
/// has begun, so that a fault in that part fails the whole rule.
pub fn not_before<'a>(tokens: &'static [Token]) -> Rule<'a, ()> {
    let guard = custom(move |input| match input.peek() {
        Some(next) if tokens.contains(&next) => Err(ParseError::at(position(input))),
        _ => Ok(()),
    });
    guard.boxed()
}

fn spanned<'a>(session: &'a Session<'a>, kind: Rule<'a, StmtKind>) -> Rule<'a, Stmt> {
    kind.map_with(move |kind, e| Stmt { kind, span: session.span(e.span()) }).boxed()
}

/// A function's body.
pub fn body<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Stmt> {
    let expr = expression(session);
    let statement = recursive(|statement| {
        let statement = statement.boxed();
        let repeat = just(Token::While).ignore_then(expr.clone()).then(statement.clone());
        let repeat = repeat.map(|(test, body)| StmtKind::While(test, Box::new(body)));
        let any = choice((
            simple(session, dialect, expr.clone()),
            conditional(session, expr.clone(), statement.clone()),
            repeat,
            block(session, expr.clone(), statement),
            quiet(Token::Break).to(StmtKind::Break),
        ));
        session.nested(spanned(session, any.boxed()).labelled(STATEMENT))
    });
    spanned(session, block(session, expr, statement.boxed()))
}

/// Once its `{` is read a block never fails: it recovers from the faults of its statements.
fn block<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    statement: Rule<'a, Stmt>,
) -> Rule<'a, StmtKind> {
    let semicolon = quiet(Token::Semicolon).or_not();
    let leave = just(Token::Return).ignore_then(expr.separated_by(just(Token::Comma)).collect());
    let leave = spanned(session, leave.map(StmtKind::Return).boxed());
    let last = leave.then_ignore(semicolon).then_ignore(just(Token::CloseBrace).rewind());
    let item = statement.then_ignore(semicolon).or(last).labelled(STATEMENT).boxed();
    let rest = custom(move |input| {
        let mut statements = Vec::new();
        while input.peek() != Some(Token::CloseBrace) {
            let start = position(input);
            let resume = |start, fault| recovery::next_statement(session.tokens, start, fault);
            statements.extend(session.recovering(input, &item, resume));
            if position(input) == start {
                return Ok(StmtKind::Block(statements));
            }
        }
        input.skip();
        Ok(StmtKind::Block(statements))
    });
    just(Token::OpenBrace).ignore_then(rest).boxed()
}

/// Reads a chain of `else if` as a list, so that its length does not count as nesting.
fn conditional<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    statement: Rule<'a, Stmt>,
) -> Rule<'a, StmtKind> {
    let arm = quiet(Token::If).then(expr).then(statement.clone());
    let otherwise = quiet(Token::Semicolon).or_not().then(quiet(Token::Else));
    let arms = arm.separated_by(otherwise).at_least(1).collect::<Vec<_>>();
    let last = otherwise.ignore_then(not_before(&[Token::If])).ignore_then(statement).map(Some);
    let chain =
        arms.then(last.or(not_before(&[Token::Else]).to(None))).map_with(move |(mut arms, last), e| {
            let whole = session.span(e.span());
            if !session.allows_height(arms.len(), whole) {
                arms.truncate(1);
            }
            let nest = |rest: Option<Stmt>, ((keyword, test), then)| {
                let kind = StmtKind::If(test, Box::new(then), rest.map(Box::new));
                Some(Stmt { kind, span: session.tokens.span(keyword).to(whole) })
            };
            arms.into_iter().rev().fold(last, nest).expect("there is at least one arm").kind
        });
    chain.boxed()
}

/// A call, a declaration or an assignment.
fn simple<'a>(session: &'a Session<'a>, dialect: Dialect, expr: Rule<'a, Expr>) -> Rule<'a, StmtKind> {
    let head = named(session, expr.clone());
    // A call is a destination only with a selector after it.
    let variable = name(session).then_ignore(not_before(&[Token::OpenParen, Token::OpenBracket, Token::Dot]));
    let before_selector = just(Token::OpenBracket).ignored().or(quiet(Token::Dot).ignored()).rewind();
    let part = selected(session, head.then_ignore(before_selector).boxed(), expr.clone());
    let part = part.map(|Expr { kind, span, .. }| match kind {
        ExprKind::Index(array, index) => Dest::Cell { array, index, span },
        ExprKind::Field(record, field) => Dest::Field { record, field: *field, span },
        // A faulty selector or the height limit is about to fail the statement.
        _ => Dest::Discard(span),
    });
    let discard = just(Token::Underscore).map_with(move |_, e| Dest::Discard(session.span(e.span())));
    let dest =
        choice((binding(session, dialect).map(Dest::Declare), variable.map(Dest::Variable), part, discard));
    let assign = (dest.separated_by(just(Token::Comma)).at_least(1).collect())
        .then_ignore(just(Token::Equal))
        .then(expr.clone().separated_by(just(Token::Comma)).at_least(1).collect())
        .map(|(dests, values)| StmtKind::Assign(dests, values));

    let sized = base(session, dialect)
        .then(subscript(expr.clone()).repeated().collect::<Vec<_>>())
        .then(empty_brackets());
    let sized = sized.map_with(move |((base, sizes), unsized_depth), e| {
        (array_type(session, base, sizes.len() + unsized_depth, e.span()), sizes)
    });
    let declare = declared_names(session, dialect).then(sized);
    let declare = declare.map(|(names, (ty, sizes))| StmtKind::Declare(names, ty, sizes));

    let call = name(session).then_ignore(just(Token::OpenParen).rewind()).then(arguments(expr));
    let call = call
        .map_with(move |(name, args), e| StmtKind::Call(Call { name, args, span: session.span(e.span()) }));
    let unfinished = not_before(&[Token::OpenBracket, Token::Comma, Token::Equal]);
    let call = call.then_ignore(not_before(&[Token::Dot]));
    call.then_ignore(unfinished.clone()).or(assign).or(declare.then_ignore(unfinished)).boxed()
}
