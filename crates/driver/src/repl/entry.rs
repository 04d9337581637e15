//! What the text of an entry is: unfinished, declarations, or something to evaluate.

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_syntax::common::Token;
use cairn_syntax::fun::ast::Item;
use cairn_syntax::{Lexicon, codes, fun, imp};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Imp,
    Fun,
}

/// A signature or an equation of FUN.
#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub text: String,
}

/// The text, with pasted characters spelt plainly.
fn plain(text: &str) -> (Sources, FileId) {
    let mut sources = Sources::new();
    let file = sources.add("", text);
    sources.respell(file, &Lexicon::COMMON.respell(file, text, false).respellings);
    (sources, file)
}

impl Dialect {
    pub fn name(self) -> &'static str {
        if self == Dialect::Imp { "imp" } else { "fun" }
    }

    /// What goes before the next line, if the entry is unfinished.
    pub fn continuation(self, text: &str) -> Option<&'static str> {
        let (sources, file) = plain(text);
        let text = sources.text(file);
        let last = fun::lex(file, text).0.iter().last()?.1;
        let is_at_end = |error: &Diagnostic| {
            error.code == codes::UNEXPECTED_TOKEN && error.span().is_some_and(|span| span.start >= last.end)
        };
        let errors = match self {
            Dialect::Imp if sources.slice(last) == ";" => return Some("\n"),
            Dialect::Imp => imp::parse(file, text).1,
            Dialect::Fun => match fun::parse(file, text) {
                (Some(parsed), _)
                    if parsed.main.is_none() && matches!(parsed.items.last(), Some(Item::Signature(..))) =>
                {
                    return Some("\n");
                }
                (_, errors) => errors,
            },
        };
        // In FUN, a line that goes on with a declaration is indented.
        errors.first().is_some_and(is_at_end).then_some("\n  ")
    }
}

pub fn is_blank(text: &str) -> bool {
    fun::lex(FileId::default(), text).0.iter().next().is_none()
}

/// A FUN entry's declarations and its expression, or `None` if it has a syntax error.
pub fn split(text: &str) -> Option<(Vec<Declaration>, Option<String>)> {
    let (sources, file) = plain(text);
    let text = sources.text(file);
    let parsed = fun::parse(file, text).0?;
    let (mut end, expression) = match &parsed.main {
        None => (text.len(), None),
        Some(main) => {
            let (tokens, _) = fun::lex(file, text);
            let before = tokens.iter().take_while(|(_, span)| span.start < main.span.start);
            let keyword =
                before.filter(|&(kind, _)| kind == Token::In).last().map_or(0..0, |(_, span)| span.range());
            (keyword.start, Some(text[keyword.end..].trim().to_owned()))
        }
    };
    let declaration = |(Item::Signature(name, _) | Item::Equation(name, ..)): &Item| {
        let own = name.span.start as usize..std::mem::replace(&mut end, name.span.start as usize);
        Declaration { name: sources.slice(name.span).into(), text: text[own].trim_end().into() }
    };
    let mut declarations: Vec<_> = parsed.items.iter().rev().map(declaration).collect();
    declarations.reverse();
    Some((declarations, expression))
}

/// The locations that an IMP entry declares.
pub fn declared_locations(text: &str) -> Vec<String> {
    let (sources, file) = plain(text);
    let environment =
        imp::parse(file, sources.text(file)).0.map(|parsed| parsed.environment).unwrap_or_default();
    environment.iter().map(|(name, _)| sources.slice(name.span).into()).collect()
}
