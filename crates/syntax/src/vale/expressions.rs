//! The grammar of expressions and attributes.

use cairn_diagnostics::Span;
use chumsky::prelude::*;

use super::ast::{Attribute, Binder, Expr, ExprForm, Name, Quantifier, Type};
use super::lexer::COMPARISON;
use super::parts::*;
use super::{Rule, Session, Token, print_expr};
use crate::session::quiet;
use crate::tokens::Token as _;

const EXPRESSION: &str = "an expression";

fn node<'a>(session: &'a Session<'a>, form: impl Grammar<'a, ExprForm>) -> Rule<'a, Expr> {
    form.map_with(|form, e| Expr { form, span: session.span(e.span()) }).boxed()
}

pub fn attributes<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Vec<Attribute>> {
    let word = spelt(session, |kind| matches!(kind.class(), "name" | "keyword")).labelled("a name");
    let attribute = before(after(Token::OpenAttribute, word.then(commas(expr))), Token::CloseBrace);
    many(attribute.map(|(name, args)| Attribute { name, args }))
}

pub fn binder<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Binder> {
    let triggers = many(before(after(Token::OpenBrace, commas(expr)), Token::CloseBrace));
    parens(commas(formal(session)))
        .then(triggers)
        .map(|(formals, triggers)| Binder { formals, triggers })
        .boxed()
}

pub fn expression<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    recursive(|expr| {
        let expr = session.nested(expr);
        let conditional = after(Token::If, expr.clone())
            .then(needs(Token::Then, expr.clone()))
            .then(needs(Token::Else, expr.clone()));
        let binding = after(Token::Let, formal(session))
            .then(needs(Token::Assign, expr.clone()))
            .then(needs(Token::In, expr.clone()));
        let quantifier = choice((
            quiet(Token::Forall).to(Quantifier::Forall),
            quiet(Token::Exists).to(Quantifier::Exists),
            quiet(Token::Fun).to(Quantifier::Fun),
        ));
        let bind = quantifier.then(binder(session, expr.clone())).then(expr.clone());
        let open_ended = choice((
            conditional.map(|((test, yes), no)| ExprForm::If([test, yes, no].into())),
            binding.map(|((formal, value), body)| ExprForm::Let(formal, value.into(), body.into())),
            bind.map(|((quantifier, binder), body)| ExprForm::Bind(quantifier, binder, body.into())),
        ));
        operators(session, postfix(session, expr)).or(node(session, open_ended)).labelled(EXPRESSION).boxed()
    })
    .boxed()
}

fn atom<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let callee = dotted(session).then_ignore(quiet(Token::OpenParen).or(quiet(Token::OpenTypes)).rewind());
    let variable = callee.or(spelt(session, |kind| matches!(kind, Token::Name | Token::This)));
    let argument = parens(expr.clone().map(Box::new));
    let state = before(after(Token::OpenBracket, expr.clone().map(Box::new)), Token::CloseBracket).or_not();
    let negation = exactly(session, Token::Minus, "-").ignore_then(expr.clone());
    let inner = negation.map(|inner| ExprForm::Negate(inner.into())).or(expr.clone().map(|inner| inner.form));
    let form = choice((
        variable.map(|name| ExprForm::Variable(name.text)),
        integer(session).map(ExprForm::Int),
        parens(inner),
        quiet(Token::Real).map(|at| ExprForm::Real(session.tokens.text(at).into())),
        string(session).map(|string| ExprForm::String(string.text)),
        quiet(Token::True).to(ExprForm::Bool(true)),
        quiet(Token::False).to(ExprForm::Bool(false)),
        after(Token::Old, state).then(argument.clone()).map(|(state, inner)| ExprForm::Old(state, inner)),
        after(Token::Const, argument.clone()).map(ExprForm::Const),
        after(Token::Tuple, parens(commas(expr))).map(ExprForm::Tuple),
        after(Token::Hash, types(session).0).then(argument).map(|(ty, inner)| ExprForm::Cast(ty, inner)),
        after(Token::At, name(session)).map(ExprForm::Location),
    ));
    node(session, form)
}

enum Suffix {
    Call(Option<Vec<Type>>, Vec<Expr>),
    /// What stands in `operator(...)`, and the arguments after the receiver.
    Overloaded(String, Vec<Expr>),
}

fn postfix<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let type_args = before(after(Token::OpenTypes, commas(types(session).1)), Token::CloseBracket);
    let index = after(Token::OpenBracket, expr.clone()).then(after(Token::Assign, expr.clone()).or_not());
    let update = parens(name(session).then(needs(Token::Assign, expr.clone())));
    let field = choice((
        name(session).map(|field| Suffix::Overloaded(format!(".{}", field.text), Vec::new())),
        update.map(|(field, value)| Suffix::Overloaded(format!(".{}:=", field.text), vec![value])),
    ));
    let suffix = choice((
        before(after(Token::OpenParen, commas(expr.clone())), Token::CloseParen)
            .map(|args| Suffix::Call(None, args)),
        type_args.then(parens(commas(expr.clone()))).map(|(types, args)| Suffix::Call(Some(types), args)),
        before(index, Token::CloseBracket).map(|(index, value)| match value {
            Some(value) => Suffix::Overloaded("[:=]".into(), vec![index, value]),
            None => Suffix::Overloaded("[]".into(), vec![index]),
        }),
        before(after(Token::OpenContains, expr.clone()), Token::CloseBracket)
            .map(|key| Suffix::Overloaded("?[]".into(), vec![key])),
        after(Token::Dot, field),
    ));
    let attach = |base: Expr, (suffix, at): (Suffix, Span)| {
        let span = base.span.to(at);
        let form = match suffix {
            Suffix::Call(type_args, args) => ExprForm::Call { callee: base.into(), type_args, args },
            Suffix::Overloaded(operator, mut args) => {
                args.insert(0, base);
                ExprForm::Overloaded(Name { text: format!("operator({operator})"), span: at }, args)
            }
        };
        Expr { form, span }
    };
    let suffixes = many(suffix.map_with(|suffix, e| (suffix, session.span(e.span()))));
    let chain = atom(session, expr).then(suffixes).map(move |(base, suffixes)| {
        if session.allows_height(suffixes.len(), base.span) {
            suffixes.into_iter().fold(base, attach)
        } else {
            base
        }
    });
    chain.boxed()
}

/// What follows the first operand of a run of operators.
enum Link {
    Binary(Token, Name, Expr),
    Is(Name),
}

impl Link {
    fn precedence(&self) -> u8 {
        match self {
            Link::Binary(kind, ..) => kind.precedence().unwrap_or_default(),
            Link::Is(_) => COMPARISON,
        }
    }
}

type Links = std::iter::Peekable<std::vec::IntoIter<Link>>;

fn operators<'a>(session: &'a Session<'a>, postfix: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let unary = recursive(|unary| {
        let prefixed = spelt(session, |kind| kind == Token::Not).then(session.nested(unary));
        let prefixed = prefixed.map(|(op, inner): (Name, Expr)| ExprForm::Prefix(op, inner.into()));
        postfix.or(node(session, prefixed)).labelled(EXPRESSION)
    })
    .boxed();
    let infix = any().filter(|kind: &Token| kind.is_operator() && *kind != Token::Not);
    let infix = infix.map_with(|kind, e| (kind, spelling(session, SimpleSpan::into_range(e.span()).start)));
    let link = choice((
        infix.then(unary.clone()).map(|((kind, op), right)| Link::Binary(kind, op, right)),
        after(Token::Is, dotted(session)).map(Link::Is),
    ));
    let run = unary.then(many(link)).map(|(first, links)| {
        if !session.allows_height(links.len(), first.span) {
            return first;
        }
        climb(session, first, &mut links.into_iter().peekable(), 0)
    });
    run.boxed()
}

fn binary(op: Name, left: Expr, right: Expr) -> Expr {
    Expr { span: left.span.to(right.span), form: ExprForm::Binary(op, left.into(), right.into()) }
}

/// Groups the links that bind tighter than `floor`.
fn climb(session: &Session, mut left: Expr, links: &mut Links, floor: u8) -> Expr {
    // In `a < b <= c`, this holds `b` once `a < b` is read.
    let mut middle: Option<Expr> = None;
    while let Some(link) = links.next_if(|link| link.precedence() > floor) {
        let level = link.precedence();
        left = match link {
            Link::Is(name) => Expr { span: left.span.to(name.span), form: ExprForm::Is(left.into(), name) },
            Link::Binary(kind, op, right) => {
                let right = climb(session, right, links, level - u8::from(kind == Token::Implication));
                let chains = level == COMPARISON
                    && matches!(links.peek(), Some(next @ Link::Binary(..)) if next.precedence() == level);
                // Chains within chains double at each level, so the size of a copy is limited.
                let copy = chains
                    && !session.gave_up()
                    && session.allows_height(print_expr(&right).len(), right.span);
                match std::mem::replace(&mut middle, copy.then(|| right.clone())) {
                    Some(shared) => {
                        binary(Name { text: "&&".into(), span: op.span }, left, binary(op, shared, right))
                    }
                    None => binary(op, left, right),
                }
            }
        };
    }
    left
}
