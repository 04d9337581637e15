//! The core's view of a browser: the project's files, the worker's clock, and Z3's WebAssembly build.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cairn_core::{Host, MemoryHost, ReadError, codes};
use cairn_diagnostics::Diagnostic;
use cairn_logic::{ProofRequest, SolverError, Transport, TransportError, prove_over};

use crate::worker;

pub struct Browser(pub MemoryHost);

impl Host for Browser {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        self.0.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.0.identity(path)
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64(worker::now() / 1000.0)
    }

    fn prove(&self, request: ProofRequest) -> Result<(), Diagnostic> {
        prove_over(&mut Z3 { is_running: false }, request).map_err(|error| match error {
            SolverError::Missing(reason) => Diagnostic::error(
                codes::NO_SOLVER,
                format!("proving needs Z3, which cannot run here: {reason}"),
            )
            .help("all but proofs still works; NanoJS runs if you tick `without a proof`"),
            other => Diagnostic::error(codes::BAD_SOLVER, format!("Z3 has failed: {other:?}")),
        })
    }

    fn progress(&self, done: usize, total: usize) {
        worker::progress(done, total);
    }
}

struct Z3 {
    is_running: bool,
}

impl Transport for Z3 {
    fn exchange(&mut self, commands: &str, patience: Duration) -> Result<String, TransportError> {
        let said = |thrown: wasm_bindgen::JsValue| thrown.as_string().unwrap_or_default();
        if !std::mem::take(&mut self.is_running) {
            worker::start_solver()
                .map_err(|why| TransportError::Unavailable(SolverError::Missing(said(why))))?;
        }
        let reply = worker::solve(commands, patience.as_secs_f64() * 1000.0);
        let reply =
            reply.map_err(|why| TransportError::Broken(said(why)))?.ok_or(TransportError::Interrupted)?;
        self.is_running = true;
        Ok(reply)
    }

    fn has_global_declarations(&self) -> bool {
        false
    }
}
