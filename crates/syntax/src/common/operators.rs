//! The operators, and their grammar over any kind of tree.

use cairn_diagnostics::Span;
use chumsky::prelude::*;
use dashu_int::IBig;

use super::{Rule, Session, Token};
use crate::session::quiet;

/// A binary operator of IMP, FUN or NanoJS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl Operator {
    /// The precedence of `or`. A higher one binds tighter.
    pub const OR: u8 = 2;
    /// The precedence of `and`.
    pub const AND: u8 = 3;
    pub(crate) const NOT: u8 = 4;
    /// The precedence of `=`, `<` and the other comparisons.
    pub const COMPARISON: u8 = 5;
    /// Of FUN's `:`.
    pub(crate) const CONS: u8 = 6;
    pub(crate) const SUM: u8 = 7;
    pub(crate) const PRODUCT: u8 = 8;

    /// In the order of the variants.
    const TABLE: [(Operator, Token, &str, u8); 13] = [
        (Self::Add, Token::Plus, "+", Self::SUM),
        (Self::Subtract, Token::Minus, "-", Self::SUM),
        (Self::Multiply, Token::Star, "*", Self::PRODUCT),
        (Self::Divide, Token::Slash, "/", Self::PRODUCT),
        (Self::Remainder, Token::Percent, "%", Self::PRODUCT),
        (Self::Equal, Token::Equal, "=", Self::COMPARISON),
        (Self::NotEqual, Token::NotEqual, "!=", Self::COMPARISON),
        (Self::Less, Token::Less, "<", Self::COMPARISON),
        (Self::LessEqual, Token::LessEqual, "<=", Self::COMPARISON),
        (Self::Greater, Token::Greater, ">", Self::COMPARISON),
        (Self::GreaterEqual, Token::GreaterEqual, ">=", Self::COMPARISON),
        (Self::And, Token::And, "and", Self::AND),
        (Self::Or, Token::Or, "or", Self::OR),
    ];

    /// How IMP and FUN print it.
    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].2
    }

    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        Self::TABLE[self as usize].3
    }

    /// Whether this is a comparison that holds of operands in this order.
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterEqual => order.is_ge(),
            _ => false,
        }
    }

    pub(crate) fn of(token: Token) -> Option<Operator> {
        Self::TABLE.iter().find(|entry| entry.1 == token).map(|entry| entry.0)
    }
}

/// A tree that operators can build.
pub trait Operand: Sized + 'static {
    fn integer(value: IBig, span: Span) -> Self;
    fn not(operand: Self, span: Span) -> Self;
    fn binary(operator: Operator, at: Span, left: Self, right: Self) -> Self;
    fn height(&self) -> usize;
}

/// Integers, signs, products and sums. A negative literal is one constant, and any other `-P` is `0 - P`.
/// An integer before a token that `starts_argument` is left to `atom`.
pub fn arithmetic<'a, O: Operand>(
    session: &'a Session<'a>,
    atom: Rule<'a, O>,
    starts_argument: fn(Token) -> bool,
) -> Rule<'a, O> {
    let digits =
        quiet(Token::Integer).filter(move |at| !session.tokens.kind(at + 1).is_some_and(starts_argument));
    let literal = quiet(Token::Minus).or_not().then(digits).map_with(|(sign, digits), e| {
        let value: IBig = session.tokens.text(digits).parse().expect("the token is all digits");
        O::integer(if sign.is_some() { -value } else { value }, session.span(e.span()))
    });
    let signed = recursive(|signed| {
        let negated = quiet(Token::Minus).then(session.nested(signed)).map(|(sign, operand)| {
            let at = session.tokens.span(sign);
            O::binary(Operator::Subtract, at, O::integer(IBig::ZERO, at), operand)
        });
        choice((literal, negated, atom)).labelled("an expression")
    });
    chain(session, Operator::SUM, chain(session, Operator::PRODUCT, signed.boxed()))
}

/// Comparisons, `not`, `and` and `or`.
pub fn logic<'a, O: Operand>(session: &'a Session<'a>, operand: Rule<'a, O>) -> Rule<'a, O> {
    let comparison = chain(session, Operator::COMPARISON, operand);
    let negation = recursive(|negation| {
        let not = quiet(Token::Not).ignore_then(session.nested(negation));
        not.map_with(|operand, e| O::not(operand, session.span(e.span()))).or(comparison)
    });
    chain(session, Operator::OR, chain(session, Operator::AND, negation.boxed()))
}

/// Operators of one precedence, grouped to the left. Comparisons do not chain.
fn chain<'a, O: Operand>(session: &'a Session<'a>, precedence: u8, operand: Rule<'a, O>) -> Rule<'a, O> {
    let operator = any()
        .map(move |token| Operator::of(token).filter(|operator| operator.precedence() == precedence))
        .filter(Option::is_some)
        .map_with(|operator, e| (operator.expect("it was filtered"), session.span(e.span())));
    let rest = operator.then(operand.clone()).repeated();
    let rest = if precedence == Operator::COMPARISON { rest.at_most(1) } else { rest };
    let join = |left: O, ((operator, at), right)| {
        if session.allows_height(left.height(), at) { O::binary(operator, at, left, right) } else { left }
    };
    operand.foldl(rest, join).boxed()
}
