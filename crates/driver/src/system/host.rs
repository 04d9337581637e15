//! The core's view of this machine.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use cairn_core::{Host, ReadError};
use cairn_diagnostics::Diagnostic;
use cairn_logic::ProofRequest;

use super::input;
use super::progress::Progress;
use super::solver::{self, SolverCommand};

/// The disk, the clock and a solver.
#[derive(Default)]
pub struct System {
    /// `None` for the default solver.
    solver: Option<SolverCommand>,
    /// Another thread sets it once nobody waits for a proof.
    pub is_cancelled: Arc<AtomicBool>,
    /// The name of the program whose proof says on the terminal how far it has come.
    watched: Option<String>,
    line: Progress,
}

impl System {
    pub fn new(solver: Option<SolverCommand>, watched: Option<String>) -> System {
        let line = if watched.is_some() { Progress::on_terminal() } else { Progress::default() };
        System { solver, is_cancelled: Arc::default(), watched, line }
    }
}

impl Host for System {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        input::read_file(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
    }

    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn prove(&self, request: ProofRequest) -> Result<(), Diagnostic> {
        let proved = solver::choose(self.solver.as_ref()).carry_out(request);
        self.line.erase();
        proved.map_err(|error| solver::explain(&error, self.solver.as_ref()))
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn progress(&self, done: usize, total: usize) {
        if let Some(name) = &self.watched {
            self.line.show(|| format!("proving: {done} of {total} in {name}"));
        }
    }
}
