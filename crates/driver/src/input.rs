//! Where programs come from: files, folders, standard input and the command line.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use cairn_diagnostics::Diagnostic;

use crate::cli::Options;
use crate::failure::{self, Result};

pub enum Input<'a> {
    File(PathBuf),
    Standard,
    Inline(&'a OsStr),
}

impl<'a> Input<'a> {
    /// The text of `-e` if there is one, and otherwise what `path` names.
    pub fn new(path: Option<&Path>, options: &'a Options) -> Input<'a> {
        match (&options.text, path) {
            (Some(text), _) => Input::Inline(text),
            (None, Some(path)) if path != "-" => Input::File(path.to_owned()),
            (None, _) => Input::Standard,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Input::File(path) => Some(path),
            Input::Standard | Input::Inline(_) => None,
        }
    }

    /// What diagnostics call it.
    pub fn name(&self) -> String {
        match self {
            Input::File(path) => path.to_string_lossy().into_owned(),
            Input::Standard => "<stdin>".to_owned(),
            Input::Inline(_) => "<inline>".to_owned(),
        }
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        let bytes = match self {
            Input::File(path) => read_file(path),
            Input::Standard => read_bounded(io::stdin()),
            Input::Inline(text) => Ok(text.as_encoded_bytes().to_vec()),
        };
        Ok(bytes.map_err(|error| failure::unreadable(Path::new(&self.name()), &error))?)
    }
}

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    read_bounded(fs::File::open(path)?)
}

/// Stops just past the size that decoding refuses, so that an endless stream ends in that error.
fn read_bounded(stream: impl io::Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut stream.take((1 << 30) + 1), &mut bytes)?;
    Ok(bytes)
}

/// The wanted files under `folder` in the order of their names, and a diagnostic for each unreadable part.
/// Hidden entries and links to folders are passed over.
pub fn search(
    folder: &Path,
    wanted: &dyn Fn(&Path) -> bool,
) -> Vec<std::result::Result<PathBuf, Diagnostic>> {
    let mut entries = match fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
        Ok(entries) => entries,
        Err(error) => return vec![Err(failure::unreadable(folder, &error))],
    };
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    let mut found = Vec::new();
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            found.extend(search(&path, wanted));
        } else if wanted(&path) && (path.is_file() || !path.exists()) {
            // A broken link is kept, to be reported; a named pipe would wait for ever.
            found.push(Ok(path));
        }
    }
    found
}
