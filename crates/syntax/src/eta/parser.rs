//! The grammar of whole files, and the entry to parsing.

use cairn_diagnostics::{Diagnosed, FileId};
use chumsky::prelude::*;

use super::ast::{Expr, ExprKind, File, Header, Item, Name, Unary};
use super::expressions::{literal, name, node};
use super::idioms::IDIOMS;
use super::statements::{binding, body, not_before, ty};
use super::{Dialect, FileKind, Rule, Session, Token, hints, lex, recovery};
use crate::session::{position, quiet};
use crate::{Lexed, braces, idioms};

/// Parses a program or an interface. There is a tree in spite of errors, unless they hide where definitions
/// begin and end. The first error is at the first token that is invalid or cannot continue the file.
pub fn parse(file: FileId, source: &str, dialect: Dialect, kind: FileKind) -> Diagnosed<File> {
    #[cfg(feature = "parallel")]
    if let Some(file) = super::parallel::parse(file, source, dialect, kind) {
        return Diagnosed::clean(file);
    }
    let Lexed { tokens, errors: lexical } = lex(file, source, dialect);
    let session = Session::new(&tokens);
    let file = whole_file(&session, kind).parse(&tokens.kinds).into_output();
    let mut errors = session.diagnostics(lexical, |fault| hints::explain(fault, &tokens, kind));
    hints::merge_block_comments(&mut errors, source);
    // The course's harness fixes the place of the first error.
    braces::explain(&mut errors, &tokens, braces::Place::Fault);
    if kind == FileKind::Program {
        idioms::explain(&mut errors, &tokens, IDIOMS);
    }
    let count = |kind| tokens.kinds.iter().filter(|&&token| token == kind).count();
    let sound =
        errors.is_empty() || (!session.gave_up() && count(Token::OpenBrace) == count(Token::CloseBrace));
    Diagnosed { value: file.filter(|_| sound), diagnostics: errors }
}

pub(super) fn whole_file<'a>(session: &'a Session<'a>, kind: FileKind) -> Rule<'a, File> {
    let semicolon = quiet(Token::Semicolon).or_not();
    let import = just(Token::Use).ignore_then(name(session)).then_ignore(semicolon);
    let item = match kind {
        FileKind::Program => definition(session),
        FileKind::Interface => header(session)
            .then_ignore(semicolon)
            .map(Item::Declaration)
            .labelled("a function header")
            .boxed(),
    };
    let file = custom(move |input| {
        let tokens = session.tokens;
        let resume = |start, fault| recovery::next_item(tokens, start, fault);
        let mut file = File::default();
        // An empty file is an error, unless another error has been reported in the place of its first item.
        while input.peek().is_some()
            || (file.items.is_empty() && session.fault_count() == 0 && !session.gave_up())
        {
            let (start, faults) = (position(input), session.fault_count());
            if input.peek() == Some(Token::Use) && kind == FileKind::Program && file.items.is_empty() {
                if let Some(name) = session.recovering(input, &import, resume) {
                    file.uses.push(name);
                    continue;
                }
            } else if let Some(item) = session.recovering(input, &item, resume) {
                file.items.push(match item {
                    Item::Function(header, _) if session.fault_count() > faults => Item::Declaration(header),
                    intact => intact,
                });
                continue;
            }
            let names = (start..position(input)).filter(|&index| tokens.kinds[index] == Token::Name);
            let names = names.map(|index| Name { text: tokens.text(index).into(), span: tokens.span(index) });
            file.items.push(Item::Broken(names.collect()));
        }
        Ok(file)
    });
    file.boxed()
}

fn header<'a>(session: &'a Session<'a>) -> Rule<'a, Header> {
    let params = binding(session).separated_by(just(Token::Comma)).collect();
    let results =
        just(Token::Colon).ignore_then(ty(session).separated_by(just(Token::Comma)).at_least(1).collect());
    let header = name(session).then(params.delimited_by(just(Token::OpenParen), just(Token::CloseParen)));
    let header = header.then(results.or_not()).then_ignore(not_before(&[
        Token::Colon,
        Token::Comma,
        Token::OpenBracket,
    ]));
    let header = header.map_with(move |((name, params), results), e| Header {
        name,
        params,
        results: results.unwrap_or_default(),
        span: session.span(e.span()),
    });
    header.boxed()
}

fn definition<'a>(session: &'a Session<'a>) -> Rule<'a, Item> {
    let function = header(session).then(body(session)).map(|(header, body)| Item::Function(header, body));
    let scalar = just(Token::Name).then(just(Token::Colon)).then(quiet(Token::Int).or(quiet(Token::Bool)));
    let initialised = scalar.then(just(Token::Equal)).rewind().ignore_then(binding(session));
    let initialised = initialised.then_ignore(just(Token::Equal)).then(constant(session).map(Some));
    let unset = binding(session).then(not_before(&[Token::Equal, Token::OpenBracket]).to(None));
    let global = initialised.or(unset).then_ignore(quiet(Token::Semicolon).or_not());
    function
        .or(global.map(|(binding, value)| Item::Global(binding, value)))
        .labelled("a function or a global")
        .boxed()
}

/// A global's initialiser.
fn constant<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    let magnitude = literal(session, &[Token::Integer, Token::LeastMagnitude, Token::Character]);
    let negative = just(Token::Minus).ignore_then(magnitude.labelled("an integer"));
    let negative = negative.map_with(move |a, e| {
        node(session, ExprKind::Unary(Unary::Negate, Box::new(a)), session.span(e.span()))
    });
    let plain = literal(session, &[Token::Integer, Token::Character, Token::True, Token::False]);
    plain.or(negative).labelled("an integer, character or boolean literal").boxed()
}
