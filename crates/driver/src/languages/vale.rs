//! Vale, the language of verified assembly. It is checked and verified, not run.

use std::path::PathBuf;

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_vale::{Checked, Loader};

use cairn_logic::Limits;

use super::Language;
use crate::cli::Stage;
use crate::files::Files;
use crate::proving::{conclude, with_prover};
use crate::unit::Unit;

pub const VALE: Language = Language {
    name: "vale",
    extensions: &["vaf"],
    lexicon: &cairn_syntax::Lexicon::VALE,
    check: |unit| check(unit).map(drop),
    index: Some(|unit, _| front_end(unit, cairn_vale::index)),
    verify: Some(|unit| {
        let obligations = check(unit)?.obligations();
        let report =
            with_prover(unit, Limits::default(), |prover, sources| obligations.verify(prover, sources))?;
        Some(conclude(unit, report))
    }),
    annotated: None,
    stages: &[
        (Stage::Tokens, |unit| unit.absorb(cairn_vale::emit_tokens(&unit.sources, unit.root))),
        (Stage::Ast, |unit| unit.absorb(cairn_vale::emit_ast(&unit.sources, unit.root))),
        (Stage::Types, |unit| Some(check(unit)?.types())),
        (Stage::Constraints, |unit| Some(check(unit)?.obligations().listing(&unit.sources))),
        (Stage::Smt, |unit| Some(check(unit)?.obligations().smt_script(&unit.sources))),
    ],
    derivation: Some(|unit, format| Some(check(unit)?.derivation(&unit.sources, format))),
    lower: None,
    interpreters: &[],
    late_options: false,
};

fn check(unit: &mut Unit) -> Option<Checked> {
    front_end(unit, cairn_vale::check)
}

type FrontEnd<T> = fn(&mut Sources, FileId, &mut dyn Loader) -> (Option<T>, Vec<Diagnostic>);

fn front_end<T>(unit: &mut Unit, read: FrontEnd<T>) -> Option<T> {
    let mut includes = Includes { files: &mut unit.files, folders: &unit.options.include };
    let answer = read(&mut unit.sources, unit.root, &mut includes);
    unit.absorb(answer)
}

struct Includes<'a> {
    files: &'a mut Files,
    folders: &'a [PathBuf],
}

impl Loader for Includes<'_> {
    fn load(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        path: &str,
    ) -> Option<Result<FileId, Diagnostic>> {
        let beside = self.files.folder(from);
        [&beside]
            .into_iter()
            .chain(self.folders)
            .find_map(|folder| self.files.load(sources, &folder.join(path)))
    }
}
