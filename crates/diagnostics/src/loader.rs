//! How a front end asks for the files that a program names.

use crate::{Diagnostic, FileId, Sources};

/// Finds files and adds them to the sources.
pub trait Loader {
    /// The file that `from` calls `name`. Asked twice for one file, it gives the same [`FileId`].
    fn load(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        name: &str,
        search: Search,
    ) -> Result<FileId, LoadError>;
}

/// Where a file may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Only in the folder of the file that names it.
    Beside,
    /// There, or in a folder that the user has added to the search.
    Everywhere,
}

/// Why a [`Loader`] gives no file.
#[derive(Clone, Debug)]
pub enum LoadError {
    /// There is no such file.
    NotFound {
        /// The folders, as a message shows them.
        searched: Vec<String>,
    },
    /// The file cannot be read or decoded. The diagnostic may have no place yet.
    Unreadable(Diagnostic),
}

/// One folder of files, as pairs of a name and a text. It serves tests.
pub struct MemoryLoader<'a>(pub &'a [(&'a str, &'a str)]);

impl Loader for MemoryLoader<'_> {
    fn load(&mut self, sources: &mut Sources, _: FileId, name: &str, _: Search) -> Result<FileId, LoadError> {
        if let Some(known) = sources.files().find(|&file| sources.name(file) == name) {
            return Ok(known);
        }
        let found = self.0.iter().find(|(own, _)| *own == name);
        found
            .map(|&(name, text)| sources.add(name, text))
            .ok_or(LoadError::NotFound { searched: vec![".".into()] })
    }
}
