//! The grammar of whole files, and the entry to parsing.

use cairn_diagnostics::{Diagnosed, FileId};
use chumsky::prelude::*;

use super::ast::{Binding, Expr, ExprKind, File, Header, Item, Name, Record, Unary};
use super::expressions::{expression, literal, name, node};
use super::idioms::{IDIOMS, RHO_IDIOMS};
use super::statements::{binding, body, declared_names, not_before, ty};
use super::{Dialect, FileKind, Rule, Session, Token, extensions, hints, lex, recovery};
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
    let file = whole_file(&session, dialect, kind).parse(&tokens.kinds).into_output();
    let mut errors = session.diagnostics(lexical, |fault| hints::explain(fault, &tokens, dialect, kind));
    if let Some(error) = errors.first().and_then(|first| extensions::explain(first, &tokens, dialect, kind)) {
        return Diagnosed::failed(vec![error]);
    }
    hints::merge_block_comments(&mut errors, source);
    // The course's harness fixes the place of the first error.
    braces::explain(&mut errors, &tokens, braces::Place::Fault);
    if kind == FileKind::Program {
        let own = if dialect == Dialect::Rho { RHO_IDIOMS } else { &[] };
        idioms::explain(&mut errors, &tokens, &[own, IDIOMS].concat());
    }
    let count = |kind| tokens.kinds.iter().filter(|&&token| token == kind).count();
    let sound =
        errors.is_empty() || (!session.gave_up() && count(Token::OpenBrace) == count(Token::CloseBrace));
    Diagnosed { value: file.filter(|_| sound), diagnostics: errors }
}

pub(super) fn whole_file<'a>(session: &'a Session<'a>, dialect: Dialect, kind: FileKind) -> Rule<'a, File> {
    let semicolon = quiet(Token::Semicolon).or_not();
    let import = just(Token::Use).ignore_then(name(session)).then_ignore(semicolon);
    let is_rho = dialect == Dialect::Rho;
    let item = match kind {
        FileKind::Program => definition(session, dialect),
        FileKind::Interface => (header(session, dialect).map(Item::Declaration))
            .or(record(session, dialect))
            .then_ignore(semicolon)
            .map(|item| vec![item])
            .labelled(if is_rho { "a function header or a record" } else { "a function header" })
            .boxed(),
    };
    let file = custom(move |input| {
        let tokens = session.tokens;
        let resume = |start, fault| recovery::next_item(tokens, start, fault);
        let mut file = File::default();
        // An empty file is an error, unless another error has been reported in the place of its first item.
        let is_empty =
            |file: &File| file.items.is_empty() && (kind == FileKind::Program || file.uses.is_empty());
        while input.peek().is_some() || (is_empty(&file) && session.fault_count() == 0 && !session.gave_up())
        {
            let (start, faults) = (position(input), session.fault_count());
            if input.peek() == Some(Token::Use)
                && (kind == FileKind::Program || is_rho)
                && file.items.is_empty()
            {
                if let Some(name) = session.recovering(input, &import, resume) {
                    file.uses.push(name);
                    continue;
                }
            } else if let Some(items) = session.recovering(input, &item, resume) {
                file.items.extend(items.into_iter().map(|item| match item {
                    Item::Function(header, _) if session.fault_count() > faults => Item::Declaration(header),
                    intact => intact,
                }));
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

fn header<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Header> {
    let params = binding(session, dialect).separated_by(just(Token::Comma)).collect();
    let results = just(Token::Colon)
        .ignore_then(ty(session, dialect).separated_by(just(Token::Comma)).at_least(1).collect());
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

/// `a, b: T`, as one binding for each name.
fn bindings<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Vec<Binding>> {
    let group = declared_names(session, dialect).then(ty(session, dialect));
    let group = group.then_ignore(not_before(&[Token::Equal, Token::OpenBracket]));
    group.map(|(names, ty)| names.into_iter().map(|name| Binding { name, ty }).collect()).boxed()
}

fn record<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Item> {
    let group = bindings(session, dialect).labelled("a field").then_ignore(quiet(Token::Semicolon).or_not());
    let groups =
        group.repeated().collect::<Vec<_>>().delimited_by(just(Token::OpenBrace), just(Token::CloseBrace));
    let record =
        quiet(Token::Record).ignore_then(name(session)).then(groups).map_with(move |(name, groups), e| {
            Item::Record(Record { name, fields: groups.concat(), span: session.span(e.span()) })
        });
    record.boxed()
}

/// One definition, which for globals may be of several names.
fn definition<'a>(session: &'a Session<'a>, dialect: Dialect) -> Rule<'a, Vec<Item>> {
    let is_rho = dialect == Dialect::Rho;
    let function = header(session, dialect).then(body(session, dialect));
    let function = function.map(|(header, body)| Item::Function(header, body));
    let scalar = just(Token::Name).then(just(Token::Colon)).then(quiet(Token::Int).or(quiet(Token::Bool)));
    let initialised = scalar.then(just(Token::Equal)).rewind().ignore_then(binding(session, dialect));
    let value = if is_rho { expression(session) } else { constant(session) };
    let initialised = initialised.then_ignore(just(Token::Equal)).then(value);
    let initialised = initialised.map(|(binding, value)| vec![Item::Global(binding, Some(value))]);
    let unset = bindings(session, dialect);
    let unset = unset.map(|group| group.into_iter().map(|binding| Item::Global(binding, None)).collect());
    let global = initialised.or(unset).then_ignore(quiet(Token::Semicolon).or_not());
    (function.or(record(session, dialect)).map(|item| vec![item]))
        .or(global)
        .labelled(if is_rho { "a function, a record or a global" } else { "a function or a global" })
        .boxed()
}

/// A global's initialiser, outside Rho.
fn constant<'a>(session: &'a Session<'a>) -> Rule<'a, Expr> {
    let magnitude = literal(session, &[Token::Integer, Token::LeastMagnitude, Token::Character]);
    let negative = just(Token::Minus).ignore_then(magnitude.labelled("an integer"));
    let negative = negative.map_with(move |a, e| {
        node(session, ExprKind::Unary(Unary::Negate, Box::new(a)), session.span(e.span()))
    });
    let plain = literal(session, &[Token::Integer, Token::Character, Token::True, Token::False]);
    plain.or(negative).labelled("an integer, character or boolean literal").boxed()
}
