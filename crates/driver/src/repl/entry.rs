//! What the text of an entry is: unfinished, declarations, or something to evaluate.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources};
use cairn_syntax::common::Token;
use cairn_syntax::fun::ast::{BUILTINS, Item, Kind};
use cairn_syntax::{Lexicon, codes, fun, imp};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Imp,
    Fun,
}

/// What the user typed, or a file that is loaded.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    /// What diagnostics call it.
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> Entry<'a> {
    pub fn typed(text: &'a str) -> Self {
        Entry { name: "<entry>", text }
    }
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

    /// Whether lines that were pasted together are one program, and not an entry each.
    pub fn is_program(self, text: &str) -> bool {
        let (sources, file) = plain(text);
        match self {
            Dialect::Imp => imp::parse(file, sources.text(file)).diagnostics.is_empty(),
            Dialect::Fun => split(text).is_some_and(|(declarations, _)| !declarations.is_empty()),
        }
    }

    /// What goes before the next line, if the entry is unfinished.
    pub fn continuation(self, text: &str) -> Option<&'static str> {
        let (sources, file) = plain(text);
        let text = sources.text(file);
        let last = fun::lex(file, text).tokens.iter().last()?.1;
        let is_at_end = |error: &Diagnostic| {
            error.code == codes::UNEXPECTED_TOKEN && error.span().is_some_and(|span| span.start >= last.end)
        };
        let errors = match self {
            Dialect::Imp if sources.slice(last) == ";" => return Some("\n"),
            Dialect::Imp => imp::parse(file, text).diagnostics,
            Dialect::Fun => match fun::parse(file, text) {
                Diagnosed { value: Some(parsed), .. }
                    if parsed.main.is_none() && matches!(parsed.items.last(), Some(Item::Signature(..))) =>
                {
                    return Some("\n");
                }
                parsed => parsed.diagnostics,
            },
        };
        // In FUN, a line that goes on with a declaration is indented.
        errors.first().is_some_and(is_at_end).then_some("\n  ")
    }
}

pub fn is_blank(text: &str) -> bool {
    fun::lex(FileId::default(), text).tokens.iter().next().is_none()
}

/// A FUN entry's declarations and whether it has an expression, or `None` if it has a syntax error.
pub fn split(text: &str) -> Option<(Vec<Declaration>, bool)> {
    let (sources, file) = plain(text);
    let text = sources.text(file);
    let parsed = fun::parse(file, text).value?;
    let mut end = match &parsed.main {
        None => text.len(),
        Some(main) => {
            let tokens = fun::lex(file, text).tokens;
            let before = tokens.iter().take_while(|(_, span)| span.start < main.span.start);
            before.filter(|&(kind, _)| kind == Token::In).last().map_or(0, |(_, span)| span.start as usize)
        }
    };
    let declaration = |(Item::Signature(name, _) | Item::Equation(name, ..)): &Item| {
        let own = name.span.start as usize..std::mem::replace(&mut end, name.span.start as usize);
        Declaration { name: sources.slice(name.span).into(), text: text[own].trim_end().into() }
    };
    let mut declarations: Vec<_> = parsed.items.iter().rev().map(declaration).collect();
    declarations.reverse();
    Some((declarations, parsed.main.is_some()))
}

/// The function in an entry such as `fact 0 = 1`, which reads as a comparison.
pub fn equation_with_patterns(text: &str) -> Option<String> {
    let (sources, file) = plain(text);
    let parsed = fun::parse(file, sources.text(file)).value.filter(|parsed| parsed.items.is_empty())?;
    let Kind::Binary(_, operator, left, _) = &parsed.main?.kind else { return None };
    let Kind::Apply(function, _) = &left.kind else { return None };
    let mut head = function;
    while let Kind::Apply(function, _) = &head.kind {
        head = function;
    }
    let name = sources.slice(head.span);
    let is_equation = sources.slice(*operator) == "=" && matches!(head.kind, Kind::Name(_));
    (is_equation && !BUILTINS.contains(&name)).then(|| name.to_owned())
}

/// The locations that an IMP entry declares.
pub fn declared_locations(text: &str) -> Vec<(String, imp::ast::Type)> {
    let (sources, file) = plain(text);
    let environment =
        imp::parse(file, sources.text(file)).value.map(|parsed| parsed.environment).unwrap_or_default();
    environment.iter().map(|(name, ty)| (sources.slice(name.span).into(), *ty)).collect()
}
