//! Code for the CSS machine, in `.cssm` files.

use cairn_css::Code;
use cairn_diagnostics::Diagnostic;

use super::Language;
use crate::cli::{Engine, Stage};
use crate::machine;
use crate::unit::Unit;

pub const CSS: Language = Language {
    name: "css",
    extensions: &["cssm"],
    lexicon: &cairn_syntax::Lexicon::CSS,
    check: |unit| load(unit).map(|code| unit.diagnostics.extend(cairn_css::check(&code))),
    index: None,
    verify: None,
    annotated: None,
    stages: &[
        (Stage::Tokens, |unit| keep(cairn_css::emit_tokens(unit.root, &unit.sources), unit)),
        (Stage::Ast, |unit| keep(cairn_css::emit_ast(unit.root, &unit.sources), unit)),
        (Stage::Css, |unit| Some(load(unit)?.to_string())),
    ],
    derivation: None,
    lower: None,
    // Code that would get stuck still runs, to show the configuration where it does.
    interpreters: &[(Engine::Css, |unit, job, reporter| {
        machine::perform(&unit.require(reporter, load)?, job)
    })],
    late_options: false,
};

fn load(unit: &mut Unit) -> Option<Code> {
    keep(cairn_css::load(unit.root, &unit.sources), unit)
}

fn keep<T>(answer: Result<T, Vec<Diagnostic>>, unit: &mut Unit) -> Option<T> {
    answer.map_err(|errors| unit.diagnostics.extend(errors)).ok()
}
