//! Code for the CSS machine, in `.cssm` files.

use cairn_css::Code;
use cairn_diagnostics::Diagnostic;
use cairn_syntax::Lexicon;

use crate::language::Language;
use crate::machine;
use crate::options::{Engine, Stage};
use crate::unit::Unit;

pub const CSS: Language = Language {
    stages: &[
        (Stage::Tokens, |unit| keep(cairn_css::emit_tokens(unit.root, &unit.sources), unit)),
        (Stage::Ast, |unit| keep(cairn_css::emit_ast(unit.root, &unit.sources), unit)),
        (Stage::Css, |unit| Some(load(unit)?.to_string())),
    ],
    // Code that would get stuck still runs, to show the configuration where it does.
    interpreters: &[(Engine::Css, |unit| load(unit).map(machine::interpreter))],
    ..Language::checked_by("css", &["cssm"], &Lexicon::CSS, check)
};

fn check(unit: &mut Unit) -> Option<()> {
    let code = load(unit)?;
    unit.diagnostics.extend(cairn_css::check(&code));
    Some(())
}

fn load(unit: &mut Unit) -> Option<Code> {
    keep(cairn_css::load(unit.root, &unit.sources), unit)
}

fn keep<T>(answer: Result<T, Vec<Diagnostic>>, unit: &mut Unit) -> Option<T> {
    answer.map_err(|errors| unit.diagnostics.extend(errors)).ok()
}
