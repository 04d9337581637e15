//! The files that make up one program, each read once however often and however it is named.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cairn_diagnostics::{
    DecodeError, Decoded, Diagnostic, FileId, LoadError, Loader, Search, Sources, Span, decode,
};
use cairn_syntax::{Lexicon, codes as syntax_codes, name_character};

use crate::host::{Host, ReadError};
use crate::options::Options;
use crate::{codes, failure};

/// The texts that a result's spans point into.
#[derive(Default)]
pub struct Files {
    /// Those that were read, and the built-in ones that they use.
    pub sources: Sources,
    /// The one that the request named.
    pub root: FileId,
    paths: HashMap<FileId, PathBuf>,
}

impl Files {
    /// `None` for text that came from no file.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.paths.get(&file).map(PathBuf::as_path)
    }

    /// The files that came from the host, each with the path by which it was found.
    pub fn paths(&self) -> impl Iterator<Item = (FileId, &Path)> {
        self.paths.iter().map(|(&file, path)| (file, path.as_path()))
    }
}

/// What becomes of characters that were pasted from a typeset page.
#[derive(Clone, Copy)]
pub(crate) enum Pasted {
    Kept,
    /// Ligatures stay, since they are letters.
    Respelt(&'static Lexicon),
    RespeltWithLigatures(&'static Lexicon),
}

/// Reads a program's files from the host.
pub(crate) struct Reader<'a> {
    host: &'a dyn Host,
    options: &'a Options,
    pasted: Pasted,
    /// About how the files were read, and not yet handed on.
    pub warnings: Vec<Diagnostic>,
    paths: HashMap<FileId, PathBuf>,
    /// By identity. A file that is not text gives its error each time.
    loaded: HashMap<PathBuf, Result<FileId, Diagnostic>>,
}

impl<'a> Reader<'a> {
    pub fn new(host: &'a dyn Host, options: &'a Options, pasted: Pasted) -> Self {
        Reader { host, options, pasted, warnings: Vec::new(), paths: HashMap::new(), loaded: HashMap::new() }
    }

    pub fn set_root(&mut self, root: FileId, path: &Path) {
        self.paths.insert(root, path.to_owned());
        self.loaded.insert(self.host.identity(path), Ok(root));
    }

    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.paths.get(&file).map(PathBuf::as_path)
    }

    pub fn into_files(self, sources: Sources, root: FileId) -> Files {
        Files { sources, root, paths: self.paths }
    }

    /// `None` if there is no such file.
    fn read(&mut self, sources: &mut Sources, path: &Path) -> Option<Result<FileId, Diagnostic>> {
        let identity = self.host.identity(path);
        if let Some(known) = self.loaded.get(&identity) {
            return Some(known.clone());
        }
        let bytes = match self.host.read(path) {
            Ok(bytes) => Some(bytes),
            Err(ReadError::TooLarge) => None,
            Err(ReadError::NotFound) => return None,
            Err(ReadError::Other(why)) => return Some(Err(failure::unreadable(path, &why))),
        };
        let (file, fault) = self.add(sources, path.to_string_lossy().into_owned(), bytes.as_deref());
        let loaded = fault.map_or(Ok(file), Err);
        self.paths.insert(file, path.to_owned());
        self.loaded.insert(identity, loaded.clone());
        Some(loaded)
    }

    /// Decodes a file, whose bytes are `None` if there are too many. If it is not text, adds the part that
    /// is, for the error to point into.
    pub fn add(
        &mut self,
        sources: &mut Sources,
        name: String,
        bytes: Option<&[u8]>,
    ) -> (FileId, Option<Diagnostic>) {
        let Decoded { text, guessed_from } = match bytes.ok_or_else(DecodeError::too_large).and_then(decode) {
            Ok(decoded) => decoded,
            Err(DecodeError { before, message }) => {
                let start = before.len() as u32;
                let file = sources.add(name, before + "\u{fffd}");
                return (
                    file,
                    Some(not_text(message, Span::new(file, start, sources.text(file).len() as u32))),
                );
            }
        };
        let file = sources.add(name, text);
        let guessed_from = guessed_from.map(|offset| sources.position(file, offset as u32));
        let pasted = match self.pasted {
            Pasted::Kept => Default::default(),
            Pasted::Respelt(lexicon) => lexicon.respell(file, sources.text(file), false),
            Pasted::RespeltWithLigatures(lexicon) => lexicon.respell(file, sources.text(file), true),
        };
        sources.respell(file, &pasted.respellings);
        if let Some(span) = guessed_from.and_then(|at| sources.span_at(file, at)) {
            let message = "the file is not UTF-8, and is read as Windows-1252";
            let warning = Diagnostic::warning(codes::GUESSED_ENCODING, message)
                .label(span, "the first character that depends on this");
            self.warnings.push(warning.help("save the file as UTF-8"));
        }
        self.warnings.extend(pasted.kept_ligature);
        (file, None)
    }
}

impl Loader for Reader<'_> {
    fn load(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        name: &str,
        search: Search,
    ) -> Result<FileId, LoadError> {
        // Text that came from no file counts as being in the current folder.
        let own_folder = self.path(from).and_then(Path::parent).map(Path::to_owned).unwrap_or_default();
        let mut folders = if search == Search::Beside { Vec::new() } else { self.options.include.clone() };
        let own_turn = if self.options.follows_the_course { folders.len() } else { 0 };
        folders.insert(own_turn, own_folder);
        folders.dedup();

        // Extensions count in any case, and capitals are the one other case that tools produce.
        let capitals =
            name.rsplit_once('.').map(|(stem, extension)| format!("{stem}.{}", extension.to_uppercase()));
        for folder in &folders {
            for name in [Some(name), capitals.as_deref()].into_iter().flatten() {
                if let Some(found) = self.read(sources, &folder.join(name)) {
                    return found.map_err(LoadError::Unreadable);
                }
            }
        }
        let shown =
            |folder: &PathBuf| if folder == "" { ".".to_owned() } else { folder.display().to_string() };
        Err(LoadError::NotFound { searched: folders.iter().map(shown).collect() })
    }
}

fn not_text(message: String, span: Span) -> Diagnostic {
    Diagnostic::error(codes::NOT_TEXT, message).label(span, "reading stopped here")
}

/// What to say of a file that holds nothing but white space.
pub(crate) fn emptiness(sources: &Sources, file: FileId) -> Option<&'static str> {
    let text = sources.text(file);
    let message = if text.is_empty() { "the file is empty" } else { "the file is empty but for white space" };
    text.trim_start().is_empty().then_some(message)
}

/// Rewords the syntax errors whose real cause is a binary file, an empty one or an unusual character.
pub(crate) fn name_causes(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let strays = diagnostics.iter().filter(|error| error.code == syntax_codes::STRAY_CHARACTER);
    let mut strays = Vec::from_iter(strays.filter_map(Diagnostic::span));
    strays.dedup_by_key(|span| span.file);
    for stray in strays.into_iter().filter(|stray| sources.text(stray.file).contains('\0')) {
        diagnostics.retain(|other| other.span().is_none_or(|span| span.file != stray.file));
        diagnostics.push(not_text(DecodeError::binary().message, stray).help("it holds NUL bytes"));
    }
    for diagnostic in diagnostics {
        let unexpected = diagnostic.span().filter(|_| diagnostic.code == syntax_codes::UNEXPECTED_TOKEN);
        match unexpected.and_then(|span| emptiness(sources, span.file)) {
            Some(message) => diagnostic.message = message.into(),
            None => name_character(diagnostic, sources),
        }
    }
}
