//! A host that remembers which files it looked for on the disk, so that a change to one can be noticed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use cairn_core::{Host, ReadError};
use cairn_diagnostics::Diagnostic;
use cairn_logic::ProofRequest;

use crate::system::host::System;

/// A file's length and the time of its last change, if it exists.
type Stamp = Option<(u64, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|it| (it.len(), it.modified().ok()))
}

/// The files that one document's analyses rest on. Its clones share them.
#[derive(Clone, Default)]
pub struct Stamps(Arc<Mutex<BTreeMap<PathBuf, Stamp>>>);

impl Stamps {
    fn all(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Stamp>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn are_outdated(&self) -> bool {
        self.all().iter().any(|(path, seen)| stamp(path) != *seen)
    }
}

pub struct Watching {
    pub system: System,
    pub stamps: Stamps,
    /// Is told how many of a proof's demands are done, and how many there are.
    pub on_progress: Box<dyn Fn(usize, usize) + Send + Sync>,
}

impl Watching {
    pub fn new(stamps: &Stamps) -> Watching {
        Watching { system: System::default(), stamps: stamps.clone(), on_progress: Box::new(|_, _| {}) }
    }
}

impl Host for Watching {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        self.stamps.all().entry(path.to_owned()).or_insert_with(|| stamp(path));
        self.system.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.system.identity(path)
    }

    fn now(&self) -> Duration {
        self.system.now()
    }

    fn prove(&self, request: ProofRequest) -> Result<(), Diagnostic> {
        self.system.prove(request)
    }

    fn is_cancelled(&self) -> bool {
        self.system.is_cancelled()
    }

    fn progress(&self, done: usize, total: usize) {
        (self.on_progress)(done, total);
    }
}

/// The files in the folders of these ones.
pub fn files_beside<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<PathBuf> {
    let entries = paths.into_iter().filter_map(|path| path.parent()?.read_dir().ok()).flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.is_file()).collect()
}
