//! Where programs come from: files, folders, standard input and the command line.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use cairn_diagnostics::{Diagnostic, MAX_SOURCE_BYTES};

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

    /// `None` if it is over the limit on size.
    pub fn read(&self) -> Result<Option<Vec<u8>>> {
        let bytes = match self {
            Input::File(path) => read_file(path),
            Input::Standard => read_bounded(io::stdin()),
            Input::Inline(text) => Ok(Some(text.as_encoded_bytes().to_vec())),
        };
        Ok(bytes.map_err(|error| failure::unreadable(Path::new(&self.name()), &error))?)
    }
}

/// `None` if it is over the limit on size.
pub fn read_file(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let file = fs::File::open(path)?;
    if file.metadata()?.len() > MAX_SOURCE_BYTES as u64 { Ok(None) } else { read_bounded(file) }
}

/// Stops just past the limit, since a stream may be endless.
fn read_bounded(stream: impl io::Read) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut stream.take(MAX_SOURCE_BYTES as u64 + 1), &mut bytes)?;
    Ok((bytes.len() <= MAX_SOURCE_BYTES).then_some(bytes))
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
