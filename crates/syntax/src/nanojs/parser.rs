//! The grammar of statements and files. Code and annotations are parsed apart, and then put together.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId};
use chumsky::prelude::*;

use super::annotations::{annotation, ty};
use super::ast::{Expr, ExprKind, File, Function, Phi, Stmt, StmtKind};
use super::declared::Declared;
use super::expressions::{expression, name};
use super::idioms::{IN_ANNOTATIONS, IN_CODE};
use super::{Rule, Session, Token, Tokens, hints, lex};
use crate::parse_error::ParseError;
use crate::session::{position, quiet};
use crate::{Lexed, braces, idioms};

/// There is a file exactly when there is no error.
pub fn parse(file: FileId, source: &str) -> Diagnosed<File> {
    let Lexed { tokens: all, errors } = lex(file, source);
    let [mut code, mut notes] = [(); 2].map(|()| Tokens::new(file, source));
    let mut is_inside = false;
    for (kind, span) in all.iter() {
        if is_inside && kind == Token::Function {
            let end = notes.span(notes.kinds.len() - 1).end as usize;
            notes.push(Token::CloseAnnotation, end..end);
            is_inside = false;
        }
        is_inside |= kind == Token::OpenAnnotation;
        if is_inside { &mut notes } else { &mut code }.push(kind, span.range());
        is_inside &= kind != Token::CloseAnnotation;
    }

    let declared = Declared::new(&code, &notes);
    let session = Session::new(&code);
    let mut body = statements(&session, statement(&session, &declared), false)
        .parse(&code.kinds)
        .into_output()
        .unwrap_or_default();
    let (in_notes, in_code) = errors.into_iter().partition(|error: &Diagnostic| {
        error.span().is_some_and(|span| notes.span(notes.index_at(span.start)).start == span.start)
    });
    let mut errors = session.diagnostics(in_code, |fault| hints::in_code(&code, fault));
    braces::explain(&mut errors, &code, braces::Place::Block);
    idioms::explain(&mut errors, &code, IN_CODE);
    let session = Session::new(&notes);
    let annotations = annotations(&session).parse(&notes.kinds).into_output().unwrap_or_default();
    let mut in_notes = session.diagnostics(in_notes, |fault| hints::in_annotation(&notes, fault));
    idioms::explain(&mut in_notes, &notes, IN_ANNOTATIONS);
    errors.append(&mut in_notes);
    errors.sort_by_key(Diagnostic::span);

    place(annotations, &mut body, true);
    let has_records = all.kinds.contains(&Token::Null) || uses_objects(&body);
    Diagnosed::unless_errors(errors, || File { body, has_records })
}

/// Whether there is an object literal or a field read.
fn uses_objects(body: &[Stmt]) -> bool {
    let mut waiting = Vec::from_iter(body);
    while let Some(statement) = waiting.pop() {
        let mut all = statement.expressions().into_iter().flat_map(Expr::descendants);
        if all.any(|expr| matches!(expr.kind, ExprKind::Object(_) | ExprKind::Field(..))) {
            return true;
        }
        waiting.extend(statement.blocks().into_iter().flatten());
        if let StmtKind::Function(function) = &statement.kind {
            waiting.extend(&function.body);
        }
    }
    false
}

/// Puts each annotation, which are in order, into the innermost function around it. Returns those that belong to
/// the function around `body`, unless `body` is that function's own.
fn place(annotations: Vec<Stmt>, body: &mut Vec<Stmt>, is_whole: bool) -> Vec<Stmt> {
    let (mut annotations, mut left_over) = (annotations.into_iter().peekable(), Vec::new());
    for statement in body.iter_mut() {
        left_over
            .extend(std::iter::from_fn(|| annotations.next_if(|it| it.span.start < statement.span.start)));
        let inside: Vec<Stmt> =
            std::iter::from_fn(|| annotations.next_if(|it| it.span.start < statement.span.end)).collect();
        left_over.extend(match &mut statement.kind {
            _ if inside.is_empty() => inside,
            StmtKind::Function(function) => place(inside, &mut function.body, true),
            StmtKind::Block(body) | StmtKind::While(_, body) => place(inside, body, false),
            StmtKind::If(_, then, otherwise, _) => place(place(inside, then, false), otherwise, false),
            _ => inside,
        });
    }
    left_over.extend(annotations);
    if is_whole {
        body.append(&mut left_over);
        body.sort_by_key(|statement| statement.span.start);
    }
    left_over
}

fn annotations<'a>(session: &'a Session<'a>) -> Rule<'a, Vec<Stmt>> {
    let one = quiet(Token::OpenAnnotation).ignore_then(annotation(session).labelled("an annotation"));
    let one = one.then_ignore(quiet(Token::Semicolon).or_not()).then_ignore(just(Token::CloseAnnotation));
    let one = one.map_with(|annotation, e| Stmt {
        kind: StmtKind::Annotation(annotation),
        span: session.span(e.span()),
    });
    custom(move |input| {
        let kinds = &session.tokens.kinds;
        let resume = |start: usize, _| {
            (start + 1..kinds.len()).find(|&at| kinds[at] == Token::OpenAnnotation).unwrap_or(kinds.len())
        };
        let mut all = Vec::new();
        while input.peek().is_some() {
            all.extend(session.recovering(input, &one, resume));
        }
        Ok(all)
    })
    .boxed()
}

/// Statements up to the end of the file or, in a block, up to its `}`, which is left unread.
fn statements<'a>(
    session: &'a Session<'a>,
    statement: Rule<'a, Stmt>,
    in_block: bool,
) -> Rule<'a, Vec<Stmt>> {
    custom(move |input| {
        let mut all = Vec::new();
        while input.peek().is_some_and(|next| !in_block || next != Token::CloseBrace) {
            if input.peek() == Some(Token::Semicolon) {
                input.skip();
            } else {
                all.extend(session.recovering(input, &statement, |start, fault| {
                    next_statement(session.tokens, start, fault)
                }));
            }
        }
        Ok(all)
    })
    .boxed()
}

/// Where to go on after a fault: outside the statement's brackets, past a `;` or at the start of a line.
fn next_statement(tokens: &Tokens, start: usize, fault: usize) -> usize {
    let (mut braces, mut parens) = (0_usize, 0_usize);
    for (index, &kind) in tokens.kinds.iter().enumerate().skip(start) {
        let starts_line =
            tokens.indentation(index).is_some() && !matches!(kind, Token::Else | Token::OpenBrace);
        if braces == 0 && index > start && index >= fault {
            if kind == Token::Semicolon && parens == 0 {
                return index + 1;
            } else if kind == Token::CloseBrace || starts_line {
                return index;
            }
        }
        match kind {
            Token::OpenBrace => braces += 1,
            Token::CloseBrace => braces = braces.saturating_sub(1),
            Token::OpenParen => parens += 1,
            Token::CloseParen => parens = parens.saturating_sub(1),
            _ => {}
        }
    }
    tokens.kinds.len()
}

/// A `;`, which may be left out before a `}`, at the end of the file and at a line break.
fn terminator<'a>(session: &'a Session<'a>) -> Rule<'a, ()> {
    custom(move |input| {
        let at = position(input);
        match input.peek() {
            Some(Token::Semicolon) => input.skip(),
            Some(Token::CloseBrace) | None => {}
            Some(_) if session.tokens.indentation(at).is_some() => {}
            Some(_) => return Err(ParseError::expecting(at, "`;`")),
        }
        Ok(())
    })
    .boxed()
}

fn statement<'a>(session: &'a Session<'a>, declared: &'a Declared<'a>) -> Rule<'a, Stmt> {
    let (expr, name) = (expression(session, declared), name(session));
    recursive(|statement| {
        let statement = session.nested(statement);
        let block = just(Token::OpenBrace).ignore_then(statements(session, statement.clone(), true));
        let block = block.then(just(Token::CloseBrace).map_with(|_, e| session.span(e.span()))).boxed();
        let arm = choice((
            quiet(Token::Semicolon).map(|_| Vec::new()),
            statement.map(|only: Stmt| if let StmtKind::Block(body) = only.kind { body } else { vec![only] }),
        ));
        let test = expr.clone().delimited_by(just(Token::OpenParen), just(Token::CloseParen));

        let initialiser = quiet(Token::Assign).ignore_then(expr.clone()).or_not();
        let declared = name.clone().then(initialiser).separated_by(quiet(Token::Comma)).at_least(1).collect();
        let on_same_line = custom(|input| {
            let at = position(input);
            if session.tokens.indentation(at).is_none() { Ok(()) } else { Err(ParseError::at(at)) }
        });
        let call = expr.clone().map(|expr| match &expr.kind {
            ExprKind::Name(name) if name.text == "skip" => Some(StmtKind::Skip),
            ExprKind::Call(..) | ExprKind::Cast(..) => Some(StmtKind::Call(expr)),
            _ => None,
        });
        // The filter forgets how far the expression got, so it is read again to find the fault.
        let unused = custom(|input| Err(ParseError::expecting(position(input), "an assignment or a call")));
        let call = call.filter(Option::is_some).unwrapped().or(expr.clone().ignore_then(unused));
        let simple = choice((
            quiet(Token::Var).ignore_then(declared).map(StmtKind::Var),
            quiet(Token::Return)
                .ignore_then(on_same_line.ignore_then(expr.clone()).or_not())
                .map(StmtKind::Return),
            name.clone()
                .then_ignore(quiet(Token::Assign))
                .then(expr.clone())
                .map(|(name, value)| StmtKind::Assign(name, value)),
            any().filter(|&first| first != Token::OpenBrace).rewind().ignore_then(call),
        ));
        let params = name.clone().separated_by(just(Token::Comma)).collect();
        let function = quiet(Token::Function).ignore_then(name.clone());
        let function = function
            .then(params.delimited_by(just(Token::OpenParen), just(Token::CloseParen)))
            .then(block.clone());
        choice((
            quiet(Token::OpenBrace).rewind().ignore_then(block).map(|(body, _)| StmtKind::Block(body)),
            conditional(session, test.clone().boxed(), arm.clone().boxed()),
            quiet(Token::While).ignore_then(test).then(arm).map(|(test, body)| StmtKind::While(test, body)),
            function.map(|((name, params), (body, end))| {
                StmtKind::Function(Function { name, params, body, end })
            }),
            simple.then_ignore(terminator(session)),
        ))
        .labelled("a statement")
        .map_with(|kind, e| Stmt { kind, span: session.span(e.span()) })
        .boxed()
    })
    .boxed()
}

/// The `[x: T, y :: T, z]` that may follow an `if`.
fn phis<'a>(session: &'a Session<'a>) -> Rule<'a, Vec<Phi>> {
    let ty = just(Token::Colon).ignored().or(quiet(Token::HasType).ignored()).ignore_then(ty(session));
    let phi = name(session).then(ty.or_not()).map(|(name, ty)| Phi { name, ty });
    let list = quiet(Token::OpenBracket).ignore_then(phi.separated_by(just(Token::Comma)).collect());
    list.then_ignore(just(Token::CloseBracket)).or_not().map(Option::unwrap_or_default).boxed()
}

/// Reads a chain of `else if` as a list, so that its length does not count as nesting.
fn conditional<'a>(
    session: &'a Session<'a>,
    test: Rule<'a, Expr>,
    arm: Rule<'a, Vec<Stmt>>,
) -> Rule<'a, StmtKind> {
    let otherwise = quiet(Token::Semicolon).or_not().then(quiet(Token::Else));
    let arms = quiet(Token::If)
        .then(phis(session))
        .then(test)
        .then(arm.clone())
        .separated_by(otherwise)
        .at_least(1)
        .collect::<Vec<_>>();
    let last =
        otherwise.ignore_then(any().filter(|&first| first != Token::If).rewind()).ignore_then(arm).or_not();
    let chain = arms.then(last).map_with(|(mut arms, last), e| {
        let whole = session.span(e.span());
        if !session.allows_height(arms.len(), whole) {
            arms.truncate(1);
        }
        let nest = |rest: Vec<Stmt>, (((keyword, phis), test), then)| {
            vec![Stmt {
                kind: StmtKind::If(test, then, rest, phis),
                span: session.tokens.span(keyword).to(whole),
            }]
        };
        arms.into_iter().rfold(last.unwrap_or_default(), nest).remove(0).kind
    });
    chain.boxed()
}
