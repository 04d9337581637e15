//! Code for the CSS machine, in `.cssm` files.

use cairn_css::Code;
use cairn_syntax::Lexicon;

use super::listings;
use crate::language::Language;
use crate::machine;
use crate::options::{Engine, Stage};
use crate::unit::Unit;

pub const CSS: Language = Language {
    classes: listings::classes!(css),
    stages: &[
        listings::tokens!(css),
        listings::ast!(css),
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
    unit.absorb(cairn_css::load(&unit.sources, unit.root))
}
