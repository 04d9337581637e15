//! All that the core can see of the world outside: files, the clock, cancellation and the solver.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use cairn_diagnostics::{Diagnostic, MAX_SOURCE_BYTES};
use cairn_logic::ProofRequest;

use crate::codes;

/// What a way into cairn provides. Several threads may call it at once.
pub trait Host: Sync {
    /// The whole of a file. It must not read much more than [`MAX_SOURCE_BYTES`] of a larger one.
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError>;

    /// One name for a file, however it is reached. The file need not exist.
    fn identity(&self, path: &Path) -> PathBuf;

    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// Carries out the request with a solver, or says why it cannot.
    fn prove(&self, _request: ProofRequest) -> Result<(), Diagnostic> {
        Err(Diagnostic::error(codes::NO_SOLVER, "proving needs a solver, and there is none here"))
    }

    /// Whether nobody waits for the result any longer. Proofs then give up at once.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Is told how many of a proof's demands are done, and how many there are.
    fn progress(&self, _done: usize, _total: usize) {}
}

/// Why a file gives no bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    /// There is no such file, so a search may go on elsewhere.
    NotFound,
    /// It is over the limit on size.
    TooLarge,
    /// With the system's reason.
    Other(String),
}

/// Texts that stand in for files, by [`Host::identity`].
pub type Buffers = BTreeMap<PathBuf, Arc<str>>;

/// A host that has only the files that it is given. Its clock stands still, and it has no solver.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost(Buffers);

impl MemoryHost {
    /// From each file's path and text.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> MemoryHost {
        MemoryHost(files.into_iter().map(|(path, text)| (tidied(Path::new(path)), text.into())).collect())
    }
}

impl Host for MemoryHost {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        bytes_of(self.0.get(&tidied(path)).ok_or(ReadError::NotFound)?)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        tidied(path)
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }
}

/// The path without `.` and `..`.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}

fn bytes_of(text: &str) -> Result<Vec<u8>, ReadError> {
    if text.len() > MAX_SOURCE_BYTES { Err(ReadError::TooLarge) } else { Ok(text.into()) }
}

/// A host with an editor's texts laid over its files.
pub struct Overlay<'a> {
    /// It answers whatever the buffers do not.
    pub base: &'a dyn Host,
    /// They need not exist in `base`.
    pub buffers: &'a Buffers,
}

impl Host for Overlay<'_> {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        match self.buffers.get(&self.base.identity(path)) {
            Some(text) => bytes_of(text),
            None => self.base.read(path),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.base.identity(path)
    }

    fn now(&self) -> Duration {
        self.base.now()
    }

    fn prove(&self, request: ProofRequest) -> Result<(), Diagnostic> {
        self.base.prove(request)
    }

    fn is_cancelled(&self) -> bool {
        self.base.is_cancelled()
    }

    fn progress(&self, done: usize, total: usize) {
        self.base.progress(done, total);
    }
}
