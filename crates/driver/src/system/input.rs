//! Where programs come from: files, folders and standard input.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use cairn_core::{Language, ReadError, codes, failure, languages};
use cairn_diagnostics::{Diagnostic, MAX_SOURCE_BYTES};
use walkdir::WalkDir;

pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    // Windows would only say that access to a folder is denied.
    let opened = fs::File::open(path)
        .map_err(|error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error });
    let file = opened.map_err(read_error)?;
    if file.metadata().map_err(read_error)?.len() > MAX_SOURCE_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    read_bounded(file)
}

/// Stops just past the limit on size, since a stream may be endless.
pub fn read_bounded(stream: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(read_error)?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(ReadError::TooLarge) } else { Ok(bytes) }
}

fn read_error(error: io::Error) -> ReadError {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => ReadError::NotFound,
        _ => ReadError::Other(failure::reason(&error)),
    }
}

/// Which files of a folder are wanted.
#[derive(Clone, Copy)]
pub enum Wanted {
    Any,
    Provable,
    Only(&'static Language),
}

impl Wanted {
    fn includes(self, file: &Path) -> bool {
        match self {
            Wanted::Any => languages::of_path(file).is_some(),
            Wanted::Provable => languages::of_path(file).is_some_and(Language::can_verify),
            Wanted::Only(language) => language.claims(file),
        }
    }
}

/// The file itself, or the programs under a folder in the order of their names, with a diagnostic for each part
/// that cannot be read. Hidden entries and links to folders are passed over.
pub fn programs_at(path: &Path, wanted: Wanted) -> Vec<Result<PathBuf, Diagnostic>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let mut found = Vec::new();
    let walk = WalkDir::new(path).min_depth(1).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        match entry.map(walkdir::DirEntry::into_path) {
            // A broken link is kept, to be reported; a named pipe would wait for ever.
            Ok(file) if wanted.includes(&file) && (file.is_file() || !file.exists()) => found.push(Ok(file)),
            Ok(_) => {}
            Err(error) => {
                let why = error.io_error().map_or_else(|| error.to_string(), failure::reason);
                found.push(Err(failure::unreadable(error.path().unwrap_or(path), &why)));
            }
        }
    }
    if found.is_empty() {
        let which = if matches!(wanted, Wanted::Provable) { "to verify " } else { "" };
        let message = format!("there are no programs {which}in {}", failure::shown(path));
        let help = format!("a program's name ends in {}", languages::extensions());
        found.push(Err(Diagnostic::error(codes::NO_PROGRAMS, message).help(help)));
    }
    found
}
