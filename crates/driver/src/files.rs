//! The files that make up one program, each read once however often and however it is named.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span, decode};

use crate::{failure, input};

#[derive(Default)]
pub struct Files {
    paths: HashMap<FileId, PathBuf>,
    /// By canonical path, with the fault of a file that is not text.
    loaded: HashMap<PathBuf, (FileId, Option<Diagnostic>)>,
}

impl Files {
    pub fn starting_from(root: FileId, path: Option<&Path>) -> Files {
        let mut files = Files::default();
        if let Some(path) = path {
            files.paths.insert(root, path.to_owned());
            files.loaded.extend(fs::canonicalize(path).map(|real| (real, (root, None))));
        }
        files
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
            let bytes = match input::read_file(path) {
                Ok(bytes) => bytes,
                Err(error) => return Some(Err(failure::unreadable(path, &error))),
            };
            let (file, fault) = add_source(sources, path.to_string_lossy().into_owned(), &bytes);
            self.paths.insert(file, path.to_owned());
            self.loaded.insert(real.clone(), (file, fault));
        }
        let (file, fault) = self.loaded[&real].clone();
        Some(fault.map_or(Ok(file), Err))
    }
}

/// Decodes a file. If it is not text, adds the part that is, for the diagnostic to point into.
pub fn add_source(sources: &mut Sources, name: String, bytes: &[u8]) -> (FileId, Option<Diagnostic>) {
    match decode(bytes) {
        Ok(text) => (sources.add(name, text), None),
        Err(error) => {
            let start = error.before.len() as u32;
            let file = sources.add(name, error.before + "\u{fffd}");
            let span = Span::new(file, start, sources.text(file).len() as u32);
            (
                file,
                Some(Diagnostic::error(failure::NOT_TEXT, error.message).label(span, "reading stopped here")),
            )
        }
    }
}
