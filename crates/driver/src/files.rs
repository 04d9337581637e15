//! The files that make up one program, each read once however often and however it is named.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cairn_diagnostics::{DecodeError, Decoded, Diagnostic, FileId, Sources, Span, decode};
use cairn_syntax::{Lexicon, codes, name_character};

use crate::{failure, input};

/// An editor's texts, which stand in for the files, by [`identity`].
pub type Buffers = HashMap<PathBuf, Arc<str>>;

/// One name for a file however it is reached. The file need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

pub fn buffered(buffers: &Buffers, path: &Path) -> Option<Vec<u8>> {
    if buffers.is_empty() { None } else { buffers.get(&identity(path)).map(|text| text.as_bytes().to_vec()) }
}

pub struct Files {
    buffers: Buffers,
    /// `None` leaves pasted characters as they are.
    lexicon: Option<&'static Lexicon>,
    spells_out_ligatures: bool,
    /// About how the files were read, and not yet handed on.
    pub warnings: Vec<Diagnostic>,
    paths: HashMap<FileId, PathBuf>,
    /// By canonical path, with the fault of a file that is not text.
    loaded: HashMap<PathBuf, (FileId, Option<Diagnostic>)>,
}

impl Files {
    pub fn new(lexicon: Option<&'static Lexicon>, spells_out_ligatures: bool, buffers: Buffers) -> Files {
        Files {
            buffers,
            lexicon,
            spells_out_ligatures,
            warnings: Vec::new(),
            paths: HashMap::new(),
            loaded: HashMap::new(),
        }
    }

    pub fn set_root(&mut self, root: FileId, path: &Path) {
        self.paths.insert(root, path.to_owned());
        self.loaded.extend(fs::canonicalize(path).map(|real| (real, (root, None))));
    }

    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.paths.get(&file).map(PathBuf::as_path)
    }

    /// The folder that holds `file`, which is the current one for text that came from no file.
    pub fn folder(&self, file: FileId) -> PathBuf {
        self.path(file).and_then(Path::parent).map(Path::to_owned).unwrap_or_default()
    }

    pub fn contains(&self, path: &Path) -> bool {
        fs::canonicalize(path).is_ok_and(|real| self.loaded.contains_key(&real))
    }

    /// `None` if there is no such file.
    pub fn load(&mut self, sources: &mut Sources, path: &Path) -> Option<Result<FileId, Diagnostic>> {
        let real = match fs::canonicalize(path) {
            Ok(real) => real,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return None;
            }
            Err(error) => return Some(Err(failure::unreadable(path, &error))),
        };
        if !self.loaded.contains_key(&real) {
            let bytes = match buffered(&self.buffers, path)
                .map_or_else(|| input::read_file(path), |text| Ok(Some(text)))
            {
                Ok(bytes) => bytes,
                Err(error) => return Some(Err(failure::unreadable(path, &error))),
            };
            let (file, fault) = self.add(sources, path.to_string_lossy().into_owned(), bytes.as_deref());
            self.paths.insert(file, path.to_owned());
            self.loaded.insert(real.clone(), (file, fault));
        }
        let (file, fault) = self.loaded[&real].clone();
        Some(fault.map_or(Ok(file), Err))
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
        let pasted = self
            .lexicon
            .map(|it| it.respell(file, sources.text(file), self.spells_out_ligatures))
            .unwrap_or_default();
        sources.respell(file, &pasted.respellings);
        self.warnings.extend(guessed_from.and_then(|at| sources.span_at(file, at)).map(|span| {
            Diagnostic::warning(
                failure::GUESSED_ENCODING,
                "the file is not UTF-8, and is read as Windows-1252",
            )
            .label(span, "the first character that depends on this")
            .help("save the file as UTF-8")
        }));
        self.warnings.extend(pasted.kept_ligature);
        (file, None)
    }
}

fn not_text(message: String, span: Span) -> Diagnostic {
    Diagnostic::error(failure::NOT_TEXT, message).label(span, "reading stopped here")
}

/// What to say of a file that holds nothing but white space.
pub fn emptiness(sources: &Sources, file: FileId) -> Option<&'static str> {
    let text = sources.text(file);
    let message = if text.is_empty() { "the file is empty" } else { "the file is empty but for white space" };
    text.trim_start().is_empty().then_some(message)
}

/// Rewords the syntax errors whose real cause is a binary file, an empty one or an unusual character.
pub fn name_causes(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let strays = diagnostics.iter().filter(|error| error.code == codes::STRAY_CHARACTER);
    let mut strays = Vec::from_iter(strays.filter_map(Diagnostic::span));
    strays.dedup_by_key(|span| span.file);
    for stray in strays.into_iter().filter(|stray| sources.text(stray.file).contains('\0')) {
        diagnostics.retain(|other| other.span().is_none_or(|span| span.file != stray.file));
        diagnostics.push(not_text(DecodeError::binary().message, stray).help("it holds NUL bytes"));
    }
    for diagnostic in diagnostics {
        let unexpected = diagnostic.span().filter(|_| diagnostic.code == codes::UNEXPECTED_TOKEN);
        match unexpected.and_then(|span| emptiness(sources, span.file)) {
            Some(message) => diagnostic.message = message.into(),
            None => name_character(diagnostic, sources),
        }
    }
}
