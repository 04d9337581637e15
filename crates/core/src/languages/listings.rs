//! The stages `tokens` and `ast`, which need only a language's `lex` and `parse`.

/// The entry for `emit tokens`, given a module of `cairn_syntax`.
macro_rules! tokens {
    ($syntax:ident $(, $dialect:expr)?) => {
        (Stage::Tokens, |unit| {
            let lexed = cairn_syntax::$syntax::lex(unit.root, unit.text() $(, $dialect)?);
            unit.absorb(lexed.listing(&unit.sources))
        })
    };
}

/// The entry for `emit ast`, which prints the tree as source text.
macro_rules! ast {
    ($syntax:ident) => {
        (Stage::Ast, |unit| {
            let parsed = cairn_syntax::$syntax::parse(unit.root, unit.text());
            unit.absorb(parsed.strict().map(|tree| tree.to_string()))
        })
    };
}

/// A language's `classes`.
macro_rules! classes {
    ($syntax:ident $(, $dialect:expr)?) => {
        |text| cairn_syntax::$syntax::lex(Default::default(), text $(, $dialect)?).classes()
    };
}

pub(super) use {ast, classes, tokens};
