//! Eta, and Xi, its older name.

use std::path::{Path, PathBuf};

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_eta::{Checked, Dialect, Entry, FileKind, LoadError, Loader};

use super::{Language, Lowered, Purpose};
use crate::cli::{Engine, Options, Stage};
use crate::files::Files;
use crate::unit::Unit;
use crate::{machine, safety};

pub const ETA: Language = Language {
    name: "eta",
    extensions: &["eta", "eti"],
    lexicon: &cairn_syntax::Lexicon::ETA,
    check: |unit| check(unit).map(drop),
    index: Some(|unit, _| front_end(unit, cairn_eta::index)),
    verify: Some(safety::verify),
    annotated: Some(|unit, purpose| linked(unit, purpose, cairn_eta::lower_annotated)),
    stages: &[
        (Stage::Tokens, |unit| unit.absorb(cairn_eta::emit_tokens(&unit.sources, unit.root, dialect(unit)))),
        (Stage::Ast, |unit| {
            unit.absorb(cairn_eta::emit_ast(&unit.sources, unit.root, dialect(unit), kind(unit)))
        }),
        (Stage::Types, |unit| Some(cairn_eta::emit_types(&check(unit)?))),
        (Stage::Constraints, safety::constraints),
        (Stage::Smt, safety::smt),
    ],
    derivation: Some(|unit, format| Some(cairn_eta::emit_derivation(&check(unit)?, &unit.sources, format))),
    lower: Some(|unit, purpose| linked(unit, purpose, cairn_eta::lower).map(Lowered::Program)),
    interpreters: &[(Engine::Css, machine::interpret)],
    late_options: false,
};

pub const XI: Language = Language { name: "xi", extensions: &["xi", "ixi"], ..ETA };

pub fn dialect(unit: &Unit) -> Dialect {
    if unit.language.name == XI.name { Dialect::Xi } else { Dialect::Eta }
}

pub fn kind(unit: &Unit) -> FileKind {
    let extension = unit.files.path(unit.root).and_then(Path::extension).unwrap_or_default();
    let is_interface = ["eti", "ixi"].iter().any(|interface| extension.eq_ignore_ascii_case(interface));
    if is_interface { FileKind::Interface } else { FileKind::Program }
}

fn check(unit: &mut Unit) -> Option<Checked> {
    front_end(unit, cairn_eta::check)
}

type FrontEnd<T> =
    fn(&mut Sources, FileId, Dialect, FileKind, &mut dyn Loader) -> (Option<T>, Vec<Diagnostic>);

fn front_end<T>(unit: &mut Unit, read: FrontEnd<T>) -> Option<T> {
    let (dialect, kind) = (dialect(unit), kind(unit));
    let mut search = Search { files: &mut unit.files, options: unit.options };
    let answer = read(&mut unit.sources, unit.root, dialect, kind, &mut search);
    unit.absorb(answer)
}

type Lower<T> = fn(&mut Sources, Checked, Entry, &mut dyn Loader) -> (Option<T>, Vec<Diagnostic>);

fn linked<T>(unit: &mut Unit, purpose: Purpose, lower: Lower<T>) -> Option<T> {
    let checked = check(unit)?;
    let entry = if purpose == Purpose::Emit { Entry::Optional } else { Entry::Required };
    let mut search = Search { files: &mut unit.files, options: unit.options };
    let answer = lower(&mut unit.sources, checked, entry, &mut search);
    unit.absorb(answer)
}

struct Search<'a> {
    files: &'a mut Files,
    options: &'a Options,
}

impl Search<'_> {
    fn first_in(
        &mut self,
        folders: &[PathBuf],
        name: &str,
        sources: &mut Sources,
    ) -> Result<FileId, LoadError> {
        // Extensions count in any case, and capitals are the one other case that tools produce.
        let capitals =
            name.rsplit_once('.').map(|(stem, extension)| format!("{stem}.{}", extension.to_uppercase()));
        let names = [name, capitals.as_deref().unwrap_or(name)];
        let mut paths = folders.iter().flat_map(|folder| names.map(|name| folder.join(name)));
        if let Some(found) = paths.find_map(|path| self.files.load(sources, &path)) {
            return found.map_err(LoadError::Unreadable);
        }
        let shown =
            |folder: &PathBuf| if folder == "" { ".".to_owned() } else { folder.display().to_string() };
        Err(LoadError::NotFound { searched: folders.iter().map(shown).collect() })
    }
}

impl Loader for Search<'_> {
    fn interface(&mut self, sources: &mut Sources, from: FileId, name: &str) -> Result<FileId, LoadError> {
        let mut folders = self.options.include.clone();
        let own_turn = if self.options.follows_the_course { folders.len() } else { 0 };
        folders.insert(own_turn, self.files.folder(from));
        folders.dedup();
        self.first_in(&folders, name, sources)
    }

    fn implementation(
        &mut self,
        sources: &mut Sources,
        interface: FileId,
        name: &str,
    ) -> Result<FileId, LoadError> {
        self.first_in(&[self.files.folder(interface)], name, sources)
    }
}
