//! The grammar of names, lists and types, and recovery from faults.

use chumsky::prelude::*;

use super::ast::{Formal, Int, Name, Type, TypeForm};
use super::{Rule, Session, Token, Tokens};
use crate::session::{Extra, quiet};

pub trait Grammar<'a, O>: Parser<'a, &'a [Token], O, Extra<Token>> + Clone + 'a {}
impl<'a, O, P: Parser<'a, &'a [Token], O, Extra<Token>> + Clone + 'a> Grammar<'a, O> for P {}

/// The token at an index. `_"x"` keeps its quotes only if it needs them.
pub fn spelling(session: &Session, at: usize) -> Name {
    let text = session.tokens.text(at);
    let inner = text.strip_prefix("_\"").and_then(|rest| rest.strip_suffix('"'));
    let text = inner.filter(|inner| Token::of(inner) == Some(Token::Name)).unwrap_or(text);
    Name { text: text.into(), span: session.tokens.span(at) }
}

/// The spelling of a token whose kind passes a test.
pub fn spelt<'a>(session: &'a Session<'a>, test: impl Fn(Token) -> bool + 'a) -> Rule<'a, Name> {
    let token = any().filter(move |kind: &Token| test(*kind));
    token.map_with(|_, e| spelling(session, SimpleSpan::into_range(e.span()).start)).boxed()
}

/// A token by its text, which tells it from others of its kind.
pub fn exactly<'a>(session: &'a Session<'a>, kind: Token, text: &'static str) -> Rule<'a, ()> {
    quiet(kind).filter(move |&at| session.tokens.text(at) == text).ignored().boxed()
}

pub fn name<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    spelt(session, |kind| kind == Token::Name).labelled("a name").boxed()
}

pub fn operator<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    spelt(session, Token::is_operator).labelled("an operator").boxed()
}

pub fn dotted<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    let join = |first: Name, next: Name| Name {
        span: first.span.to(next.span),
        text: first.text + "." + &next.text,
    };
    name(session).foldl(quiet(Token::Dot).ignore_then(name(session)).repeated(), join).boxed()
}

/// A string's text, without its quotes.
pub fn string<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    let unquote = |token: Name| Name { text: token.text.trim_matches('"').into(), ..token };
    spelt(session, |kind| kind == Token::String).map(unquote).labelled("a string").boxed()
}

pub fn integer<'a>(session: &'a Session<'a>) -> Rule<'a, Int> {
    let value = |at| {
        let text = session.tokens.text(at).replace('_', "");
        let (digits, radix) = text.strip_prefix("0x").map_or((text.as_str(), 10), |digits| (digits, 16));
        Int::from_str_radix(digits, radix).expect("the token is all digits")
    };
    quiet(Token::Integer).map(value).labelled("an integer").boxed()
}

pub fn after<'a, O: 'a>(first: Token, rest: impl Grammar<'a, O>) -> Rule<'a, O> {
    quiet(first).ignore_then(rest).boxed()
}

/// Like [`after`], where a message should ask for the token.
pub fn needs<'a, O: 'a>(first: Token, rest: impl Grammar<'a, O>) -> Rule<'a, O> {
    just(first).ignore_then(rest).boxed()
}

pub fn before<'a, O: 'a>(first: impl Grammar<'a, O>, last: Token) -> Rule<'a, O> {
    first.then_ignore(just(last)).boxed()
}

pub fn commas<'a, O: 'a>(item: impl Grammar<'a, O>) -> Rule<'a, Vec<O>> {
    item.separated_by(just(Token::Comma)).collect().boxed()
}

pub fn many<'a, O: 'a>(item: impl Grammar<'a, O>) -> Rule<'a, Vec<O>> {
    item.repeated().collect().boxed()
}

pub fn parens<'a, O: 'a>(inner: impl Grammar<'a, O>) -> Rule<'a, O> {
    before(needs(Token::OpenParen, inner), Token::CloseParen)
}

/// A list in parentheses, if a `(` comes next.
pub fn optional_list<'a, O: 'a>(item: impl Grammar<'a, O>) -> Rule<'a, Option<Vec<O>>> {
    before(after(Token::OpenParen, commas(item)), Token::CloseParen).or_not().boxed()
}

/// The types that may follow the `#` of a cast, and all types.
pub fn types<'a>(session: &'a Session<'a>) -> (Rule<'a, Type>, Rule<'a, Type>) {
    let node = |form: Rule<'a, TypeForm>| {
        form.map_with(|form, e| Type { form, span: session.span(e.span()) }).labelled("a type").boxed()
    };
    let negative = exactly(session, Token::Minus, "-").ignore_then(integer(session)).map(|value| -value);
    let bound = choice((
        integer(session).or(parens(negative)).map(Some),
        exactly(session, Token::Name, "_").map(|()| None),
    ));
    let bound = bound.labelled("a bound such as `1`, `(-1)` or `_`").boxed();
    let range = parens(before(bound.clone(), Token::Comma).then(bound));
    let simple = |ty: Rule<'a, Type>| {
        choice((
            dotted(session).map(|name| TypeForm::Named(name, None)),
            quiet(Token::Int).to(TypeForm::Int),
            quiet(Token::Bool).to(TypeForm::Bool),
            quiet(Token::Prop).to(TypeForm::Prop),
            after(Token::IntRange, range.clone()).map(|(low, high)| TypeForm::Range(low, high)),
            after(Token::Tuple, parens(commas(ty.clone()))).map(TypeForm::Tuple),
            after(Token::Dependent, parens(dotted(session))).map(TypeForm::Dependent),
            parens(ty).map(|inner| inner.form),
        ))
        .boxed()
    };
    let ty = recursive(|ty| {
        let ty = session.nested(ty);
        let named = dotted(session).then(optional_list(ty.clone()));
        let fun = after(Token::Fun, parens(commas(ty.clone()))).then(needs(Token::Arrow, ty.clone()));
        node(
            choice((
                named.map(|(name, args)| TypeForm::Named(name, args)),
                fun.map(|(params, result)| TypeForm::Fun(params, result.into())),
                simple(ty),
            ))
            .boxed(),
        )
    })
    .boxed();
    (node(simple(ty.clone())), ty)
}

pub fn formal<'a>(session: &'a Session<'a>) -> Rule<'a, Formal> {
    let ty = after(Token::Colon, types(session).1).or_not();
    name(session).then(ty).map(|(name, ty)| Formal { name, ty }).boxed()
}

/// Items up to the end of the file or a token of kind `end`. After a fault, `resume` picks where to go on.
pub fn recovering<'a, O: 'a>(
    session: &'a Session<'a>,
    item: Rule<'a, O>,
    end: Option<Token>,
    resume: fn(&Tokens, usize, usize) -> usize,
) -> Rule<'a, Vec<O>> {
    custom(move |input| {
        let mut all = Vec::new();
        while input.peek().is_some_and(|next| Some(next) != end) {
            all.extend(session.recovering(input, &item, |start, fault| resume(session.tokens, start, fault)));
        }
        Ok(all)
    })
    .boxed()
}
