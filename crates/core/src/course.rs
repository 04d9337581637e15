//! The files that the compilers course's own compiler writes for an Eta or Xi program.

use std::fmt::Write;

use cairn_syntax::Lexed;
use cairn_syntax::eta::{self as syntax, Dialect, FileKind, course};

use crate::host::Host;
use crate::language::Language;
use crate::languages::eta;
use crate::request::Request;
use crate::unit::{Report, Unit};

/// The phases that have a file of their own, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// The tokens.
    Lex,
    /// The syntax tree.
    Parse,
    /// The verdict.
    Typecheck,
}

/// Whether the language is one of the course's.
pub fn has_language(language: &Language) -> bool {
    eta::dialect(language).is_some()
}

/// What the phase's file holds before any error line. After a lexical error, that is the tokens before it.
pub fn file(host: &dyn Host, request: &Request, phase: Phase) -> Report<String> {
    let Some(dialect) = eta::dialect(request.language) else {
        return request.language.refuse_command("etac").into();
    };
    match phase {
        Phase::Lex => request.partial(host, |unit| tokens(unit, dialect)),
        Phase::Parse => request.whole(host, |unit| {
            Some(course::tree(&eta::parse(unit, dialect)?, eta::kind(unit) == FileKind::Interface))
        }),
        Phase::Typecheck => request.whole(host, |unit| {
            let name = if dialect == Dialect::Xi { "Xi" } else { "Eta" };
            (request.language.check)(unit).map(|()| format!("Valid {name} Program\n"))
        }),
    }
}

fn tokens(unit: &mut Unit, dialect: Dialect) -> Option<String> {
    let Lexed { tokens, errors } = syntax::lex(unit.root, unit.text(), dialect);
    let mut text = String::new();
    for (token, span) in tokens.iter().take_while(|&(token, _)| token != syntax::Token::Invalid) {
        let at = unit.sources.position(span.file, span.start);
        _ = writeln!(text, "{}:{} {}", at.line, at.column, course::token(token, span, &unit.sources));
    }
    unit.diagnostics.extend(errors);
    Some(text)
}
