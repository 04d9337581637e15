//! IMP's grammar. After an error, parsing resumes at the next command.

use std::rc::Rc;

use cairn_diagnostics::{Diagnosed, FileId};
use chumsky::prelude::*;

use super::ast::{File, Kind, Name, Term, Type};
use super::habits::HABITS;
use super::hints;
use super::lex;
use crate::Lexed;
use crate::common::{Operand, Rule, Session, Token, Tokens, arithmetic, logic};
use crate::session::{position, quiet};

type TermRule<'a> = Rule<'a, Rc<Term>>;

/// There is a file exactly when there is no error.
pub fn parse(file: FileId, source: &str) -> Diagnosed<File> {
    let Lexed { tokens, errors } = lex(file, source);
    let has_else = thens_with_else(&tokens);
    let session = Session::new(&tokens);
    let grammar = environment(&session).then(sequence(&session, command(&session, &has_else), None));
    let (parsed, faults) = grammar.parse(&tokens.kinds).into_output_errors();
    faults.into_iter().for_each(|fault| session.report(fault));
    let errors = session.diagnostics(errors, |fault| hints::diagnostic(&tokens, fault));
    let errors = HABITS.explain(&tokens, errors);
    let file = parsed.map(|(environment, program)| File { environment, program });
    Diagnosed { value: file, diagnostics: errors }.strict()
}

/// For each token, whether it is a `then` that an `else` answers. Only such a `then` takes a sequence.
fn thens_with_else(tokens: &Tokens) -> Vec<bool> {
    let mut has_else = vec![false; tokens.kinds.len()];
    let mut waiting = Vec::new();
    for (index, kind) in tokens.kinds.iter().enumerate() {
        let is_then = |open: &mut usize| tokens.kinds[*open] == Token::Then;
        match kind {
            Token::Then | Token::OpenParen | Token::OpenBrace | Token::Repeat => waiting.push(index),
            Token::Else => waiting.pop_if(is_then).into_iter().for_each(|then| has_else[then] = true),
            Token::CloseParen | Token::CloseBrace | Token::Until => {
                while waiting.pop().is_some_and(|mut open| is_then(&mut open)) {}
            }
            _ => {}
        }
    }
    has_else
}

fn name<'a>(session: &'a Session<'a>) -> Rule<'a, Name> {
    let name = |at| Name { text: session.tokens.text(at).into(), span: session.tokens.span(at) };
    quiet(Token::Name).map(name).labelled("a location").boxed()
}

fn environment<'a>(session: &'a Session<'a>) -> Rule<'a, Vec<(Name, Type)>> {
    let ty = just(Token::Int).to(Type::Int).or(just(Token::Bool).to(Type::Bool));
    let entries = name(session).then_ignore(just(Token::HasType)).then(ty).separated_by(just(Token::Comma));
    let entries = entries.collect().then_ignore(just(Token::Semicolon));
    custom(move |input| {
        let resume = |start, fault| next_command(session.tokens, start, fault, None);
        let is_there = session.tokens.kind(1) == Some(Token::HasType);
        Ok(is_there.then(|| session.recovering(input, &entries, resume)).flatten().unwrap_or_default())
    })
    .boxed()
}

/// Any term but a sequence outside brackets.
fn command<'a>(session: &'a Session<'a>, has_else: &'a [bool]) -> TermRule<'a> {
    recursive(|command| {
        let command = session.nested(command);
        let bracketed = |open, close| {
            let inside = sequence(session, command.clone(), Some(close));
            quiet(open).ignore_then(inside).then_ignore(just(close)).map(|term| term.kind.clone())
        };
        let assigned = quiet(Token::Assign).ignore_then(command.clone());
        let named = name(session).then(assigned.or_not()).map(|(name, value)| match value {
            Some(value) => Kind::Assign(name, value),
            None => Kind::Location(name),
        });
        let test = quiet(Token::While).ignore_then(command.clone()).then_ignore(just(Token::Do));
        let repeated =
            quiet(Token::Repeat).ignore_then(sequence(session, command.clone(), Some(Token::Until)));
        let repeated = repeated.then_ignore(just(Token::Until)).then(command.clone());
        let atom = choice((
            repeated.map(|(body, test)| Kind::Repeat(body, test)),
            named,
            quiet(Token::True).to(Kind::Bool(true)),
            quiet(Token::False).to(Kind::Bool(false)),
            quiet(Token::Skip).to(Kind::Skip),
            bracketed(Token::OpenParen, Token::CloseParen),
            bracketed(Token::OpenBrace, Token::CloseBrace),
            test.then(command.clone()).map(|(test, body)| Kind::While(test, body)),
        ));
        let atom = atom.map_with(|kind, e| Term::new(kind, session.span(e.span())));
        let atom = session.failing_once(atom.or(conditional(session, command, has_else)));
        logic(session, arithmetic(session, atom, |_| false))
    })
    .boxed()
}

/// A chain of `else if` is read as a list, so that it does not count as nesting.
fn conditional<'a>(session: &'a Session<'a>, command: TermRule<'a>, has_else: &'a [bool]) -> TermRule<'a> {
    let head = quiet(Token::If).then(command.clone()).then_ignore(just(Token::Then));
    let up_to_else = sequence(session, command.clone(), Some(Token::Else)).then_ignore(just(Token::Else));
    let chain = custom(move |input| {
        let mut arms = Vec::new();
        let last = loop {
            let (start, test) = input.parse(&head)?;
            if !has_else[position(input) - 1] {
                let then = input.parse(&command)?;
                let skip = Term::new(Kind::Skip, then.span);
                arms.push((start, test, then));
                break skip;
            }
            arms.push((start, test, input.parse(&up_to_else)?));
            if input.peek() != Some(Token::If) {
                break input.parse(&command)?;
            }
        };
        Ok(arms.into_iter().rfold(last, |otherwise, (start, test, then)| {
            let span = session.tokens.span(start).to(otherwise.span);
            let fits = session.allows_height(otherwise.height(), span);
            if fits { Term::new(Kind::If(test, then, otherwise), span) } else { otherwise }
        }))
    });
    // Reported at once, before a label for the whole expression can replace what was expected.
    let chain = custom(move |input| input.parse(&chain).inspect_err(|&fault| session.report(fault)));
    quiet(Token::If).rewind().ignore_then(chain).boxed()
}

/// Commands up to `closer`, which is left unread, or up to the end of the file.
fn sequence<'a>(session: &'a Session<'a>, command: TermRule<'a>, closer: Option<Token>) -> TermRule<'a> {
    let ending: Rule<()> = match closer {
        Some(closer) => just(closer).rewind().ignored().boxed(),
        None => end().boxed(),
    };
    let item = command.then_ignore(just(Token::Semicolon).ignored().or(ending));
    // Once parsing is abandoned, recovery would skip the rest of the file again at each level of nesting.
    let abandoned =
        empty().filter(|()| session.gave_up()).map(|()| Term::new(Kind::Skip, session.tokens.span(0)));
    let item = item.or(abandoned);
    custom(move |input| {
        let start = session.tokens.span(position(input));
        let mut items = Vec::new();
        loop {
            let resume = |start, fault| next_command(session.tokens, start, fault, closer);
            items.extend(session.recovering(input, &item, resume));
            if session.gave_up() || input.peek().is_none_or(|next| ends_sequence(next, closer)) {
                break;
            }
        }
        let joined = items.into_iter().rev().reduce(|rest, first| {
            let span = first.span.to(rest.span);
            let fits = session.allows_height(rest.height(), first.span);
            if fits { Term::new(Kind::Sequence(first, rest), span) } else { rest }
        });
        Ok(joined.unwrap_or_else(|| Term::new(Kind::Skip, start)))
    })
    .boxed()
}

fn ends_sequence(token: Token, closer: Option<Token>) -> bool {
    closer.is_some_and(|closer| [closer, Token::CloseParen, Token::CloseBrace].contains(&token))
}

/// Where to go on after a fault: past a `;`, at the sequence's end, or at a command that starts a line.
fn next_command(tokens: &Tokens, start: usize, fault: usize, closer: Option<Token>) -> usize {
    let mut depth = 0_usize;
    for (index, &kind) in tokens.kinds.iter().enumerate().skip(start) {
        if depth == 0 && index >= fault {
            let starts_command = matches!(
                tokens.kinds[index..],
                [Token::If | Token::While | Token::Repeat, ..] | [Token::Name, Token::Assign, ..]
            );
            let was_unseparated = index == fault && index > start && tokens.indentation(index).is_some();
            if kind == Token::Semicolon {
                return index + 1;
            } else if ends_sequence(kind, closer) || (starts_command && was_unseparated) {
                return index;
            }
        }
        depth += usize::from(matches!(kind, Token::OpenParen | Token::OpenBrace));
        depth = depth.saturating_sub(usize::from(matches!(kind, Token::CloseParen | Token::CloseBrace)));
    }
    tokens.kinds.len()
}
