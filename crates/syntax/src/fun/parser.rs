//! FUN's grammar. After an error, parsing resumes at the next declaration.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId};
use chumsky::prelude::*;

use super::ast::{BUILTINS, Expr, File, Item, Kind, Name, Pattern, Type, TypeKind};
use super::habits::HABITS;
use super::{hints, layout};
use crate::Lexed;
use crate::common::{Operand, Rule, Session, Token, Tokens, arithmetic, logic};
use crate::session::quiet;

/// There is a file exactly when there is no error.
pub fn parse(file: FileId, source: &str) -> Diagnosed<File> {
    let Lexed { tokens, errors } = layout::lex(file, source);
    let declares = layout::has_declarations(&tokens);
    let tokens = if declares { layout::with_boundaries(&tokens) } else { tokens };
    let session = Session::new(&tokens);
    let expression = expression(&session);
    let grammar = if declares {
        let main = just(Token::In).ignore_then(expression.clone());
        items(&session, expression).then(main.or_not()).map(|(items, main)| File { items, main }).boxed()
    } else {
        expression.map(|main| File { items: Vec::new(), main: Some(main) }).boxed()
    };
    let Diagnosed { value, diagnostics } = finish(&session, grammar, errors);
    Diagnosed { value, diagnostics: HABITS.explain(&tokens, diagnostics) }
}

/// `x :: σ, ..., x :: σ`.
pub fn parse_context(file: FileId, source: &str) -> Diagnosed<Vec<(Name, Type)>> {
    let Lexed { tokens, errors } = layout::lex(file, source);
    let session = Session::new(&tokens);
    let entry = name(&session).then_ignore(just(Token::HasType)).then(ty(&session));
    finish(&session, entry.separated_by(just(Token::Comma)).collect().boxed(), errors)
}

pub(super) fn finish<'a, O>(
    session: &'a Session<'a>,
    grammar: Rule<'a, O>,
    errors: Vec<Diagnostic>,
) -> Diagnosed<O> {
    let tokens = session.tokens;
    let (parsed, faults) = grammar.parse(&tokens.kinds).into_output_errors();
    faults.into_iter().for_each(|fault| session.report(fault));
    let errors = session.diagnostics(errors, |fault| hints::diagnostic(tokens, fault));
    Diagnosed { value: parsed, diagnostics: errors }.strict()
}

fn items<'a>(session: &'a Session<'a>, expression: Rule<'a, Expr>) -> Rule<'a, Vec<Item>> {
    let signature = name(session).then_ignore(quiet(Token::HasType)).then(ty(session));
    let head = name(session).then(pattern(session).repeated().collect()).then_ignore(just(Token::Equal));
    let equation =
        head.then(expression).map(|((name, parameters), body)| Item::Equation(name, parameters, body));
    let item = signature.map(|(name, ty)| Item::Signature(name, ty)).or(equation).labelled("a declaration");
    let item = item.then_ignore(just(Token::Boundary).ignored().or(end()));
    custom(move |input| {
        let mut items = Vec::new();
        while input.peek().is_some_and(|next| next != Token::In) {
            items.extend(session.recovering(input, &item, |_, fault| next_item(session.tokens, fault)));
        }
        Ok(items)
    })
    .boxed()
}

fn next_item(tokens: &Tokens, fault: usize) -> usize {
    let later = |index: usize| &tokens.kinds[index..];
    let starts_item = |&index: &usize| match later(index) {
        [Token::Boundary, Token::In, rest @ ..] => !rest.contains(&Token::Boundary),
        rest => rest.starts_with(&[Token::Boundary, Token::Name]),
    };
    (fault..tokens.kinds.len()).find(starts_item).map_or(tokens.kinds.len(), |boundary| boundary + 1)
}

fn name_at(tokens: &Tokens, at: usize) -> Name {
    Name { text: tokens.text(at).into(), span: tokens.span(at) }
}

pub(super) fn name<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    quiet(Token::Name).map(|at| name_at(session.tokens, at)).labelled("a name").boxed()
}

/// `(A)` or `(A, A)`.
fn one_or_two<'a, O: 'a>(inner: Rule<'a, O>) -> Rule<'a, (O, Option<O>)> {
    let second = just(Token::Comma).ignore_then(inner.clone()).or_not();
    quiet(Token::OpenParen).ignore_then(inner).then(second).then_ignore(just(Token::CloseParen)).boxed()
}

fn pattern<'a>(session: &'a Session<'a>) -> Rule<'a, Pattern> {
    recursive(|pattern| {
        let bracketed = one_or_two(session.nested(pattern)).map(|parts| match parts {
            (first, Some(second)) => Pattern::Pair(Box::new(first), Box::new(second)),
            (only, None) => only,
        });
        name(session).map(Pattern::Name).or(bracketed).labelled("a parameter")
    })
    .boxed()
}

pub(super) fn ty<'a>(session: &'a Session<'a>) -> Rule<'a, Type> {
    recursive(|ty| {
        let ty: Rule<Type> = session.nested(ty);
        let list = ty.clone().delimited_by(quiet(Token::OpenBracket), just(Token::CloseBracket));
        let bracketed = one_or_two(ty.clone()).map(|parts| match parts {
            (first, Some(second)) => TypeKind::Pair(first.into(), second.into()),
            (only, None) => only.kind,
        });
        let atom = choice((
            name(session).map(TypeKind::Named),
            list.map(|cell| TypeKind::List(cell.into())),
            bracketed,
        ));
        let atom = atom.map_with(|kind, e| Type { kind, span: session.span(e.span()) }).labelled("a type");
        atom.then(quiet(Token::Arrow).ignore_then(ty).or_not()).map(|parts| match parts {
            (from, Some(to)) => {
                Type { span: from.span.to(to.span), kind: TypeKind::Function(from.into(), to.into()) }
            }
            (only, None) => only,
        })
    })
    .boxed()
}

pub(super) fn expression<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    recursive(|expression| {
        let expression = session.nested(expression);
        let atom =
            session.failing_once(atom(session, expression.clone()).or(open_ended(session, expression)));
        // An argument is never named as expected, since one could follow almost anything.
        let argument = any().filter(|&token| starts_atom(token)).rewind().ignore_then(atom.clone());
        let application = atom.foldl(argument.repeated(), |function, argument| {
            if session.allows_height(function.height(), argument.span) {
                apply(function, argument)
            } else {
                function
            }
        });
        let sum = arithmetic(session, application.boxed(), starts_atom);
        let list = sum.separated_by(quiet(Token::Colon)).at_least(1).collect().map(|mut cells: Vec<Expr>| {
            let rest = cells.pop().expect("there is at least one");
            match cells.first().map(|first| first.span.to(rest.span)) {
                Some(span) => Expr::new(Kind::Cons(cells, rest.into()), span),
                None => rest,
            }
        });
        logic(session, list.boxed())
    })
    .boxed()
}

fn starts_atom(token: Token) -> bool {
    use Token::*;
    matches!(token, Name | Integer | True | False | Nil | OpenParen | OpenBracket | If | Let | Fn)
}

fn apply(function: Expr, argument: Expr) -> Expr {
    let span = function.span.to(argument.span);
    Expr::new(Kind::Apply(function.into(), argument.into()), span)
}

fn atom<'a>(session: &'a Session<'a>, expression: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let tokens = session.tokens;
    let second = quiet(Token::Comma).ignore_then(expression.clone()).map(Ok);
    let annotation = quiet(Token::HasType).ignore_then(ty(session)).map(Err);
    let inside = expression.clone().then(second.or(annotation).or_not()).map(|parts| match parts {
        (first, Some(Ok(second))) => Kind::Pair(first.into(), second.into()),
        (inner, Some(Err(ty))) => Kind::Annotated(inner.into(), ty),
        (only, None) => only.kind,
    });
    let bracketed = inside.delimited_by(quiet(Token::OpenParen), just(Token::CloseParen));
    let bracketed = bracketed.map_with(|kind, e| Expr::new(kind, session.span(e.span()))).boxed();

    let cells = expression.separated_by(just(Token::Comma)).collect::<Vec<_>>();
    let list =
        cells.delimited_by(quiet(Token::OpenBracket), just(Token::CloseBracket)).map_with(|cells, e| {
            let closer = tokens.span(SimpleSpan::into_range(e.span()).end - 1);
            if cells.is_empty() { Kind::Nil } else { Kind::Cons(cells, Expr::new(Kind::Nil, closer).into()) }
        });
    let simple = choice((
        quiet(Token::Integer).map(|at| Kind::Int(tokens.text(at).parse().expect("the token is all digits"))),
        quiet(Token::True).to(true).or(quiet(Token::False).to(false)).map(Kind::Bool),
        quiet(Token::Nil).map(|_| Kind::Nil),
        list,
    ));

    let touches = move |&at: &usize| {
        BUILTINS.contains(&tokens.text(at))
            && tokens.kind(at + 1) == Some(Token::OpenParen)
            && tokens.span(at).end == tokens.span(at + 1).start
    };
    // `nil_[int]` is the empty list of lists, unless the file has something of its own called `nil_`.
    let has_subscript = move |&at: &usize| {
        tokens.text(at) == "nil_"
            && matches!(tokens.kind(at + 1), Some(Token::OpenBracket | Token::OpenParen))
            && tokens.span(at).end == tokens.span(at + 1).start
            && (at == 0 || tokens.kind(at - 1) != Some(Token::Boundary))
    };
    let mut mentions = (0..tokens.kinds.len()).filter(|&at| tokens.text(at) == "nil_");
    let declares = tokens.text(0) == "nil_" && layout::has_declarations(tokens);
    let is_notation = !declares && mentions.all(|at| has_subscript(&at));
    let typed_nil = quiet(Token::Name).filter(move |at| is_notation && has_subscript(at)).then(ty(session));
    let typed_nil = typed_nil.map(move |(at, cell)| Expr::typed_nil(tokens.span(at), cell));
    let named = move |at| Expr::new(Kind::Name(name_at(tokens, at)), tokens.span(at));
    choice((
        typed_nil,
        quiet(Token::Name).filter(move |at| !touches(at)).map(named),
        quiet(Token::Name)
            .filter(touches)
            .map(named)
            .then(bracketed.clone())
            .map(|(builtin, of)| apply(builtin, of)),
        bracketed,
        simple.map_with(|kind, e| Expr::new(kind, session.span(e.span()))),
    ))
    .boxed()
}

/// What comes before the last part of an expression that reaches as far right as it can.
enum Opening {
    If(Expr, Expr),
    Let(Name, Expr),
    Fn(Pattern),
}

/// A chain of `else if`, `let` and `fn` is read as a list, so that it does not count as nesting.
fn open_ended<'a>(session: &'a Session<'a>, expression: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let up_to = |token| expression.clone().then_ignore(just(token));
    let bound = quiet(Token::Let).ignore_then(name(session)).then_ignore(just(Token::Equal));
    let opening = choice((
        quiet(Token::If)
            .ignore_then(up_to(Token::Then))
            .then(up_to(Token::Else))
            .map(|(test, then)| Opening::If(test, then)),
        bound.then(up_to(Token::In)).map(|(name, value)| Opening::Let(name, value)),
        quiet(Token::Fn).ignore_then(pattern(session)).then_ignore(just(Token::Dot)).map(Opening::Fn),
    ));
    let opening = opening.map_with(|opening, e| (opening, session.span(e.span())));
    // A faulty opening is not read a second time as the last part, which would take exponential time.
    let next_opens =
        any().filter(|token| matches!(token, Token::If | Token::Let | Token::Fn)).or_not().rewind();
    let last = next_opens.filter(Option::is_none).ignore_then(expression);
    let close = |(opening, start), last: Expr| {
        if !session.allows_height(last.height(), start) {
            return last;
        }
        let span = start.to(last.span);
        let kind = match opening {
            Opening::If(test, then) => Kind::If(test.into(), then.into(), last.into()),
            Opening::Let(name, value) => Kind::Let(name, value.into(), last.into()),
            Opening::Fn(parameter) => Kind::Fn(parameter, last.into()),
        };
        Expr::new(kind, span)
    };
    opening.repeated().at_least(1).foldr(last, close).boxed()
}
