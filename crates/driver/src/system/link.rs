//! Joins an object file and the runtime into an executable, with the system's linker.

use std::path::{self, Path};
use std::process::Command;
use std::{env, fs, io};

use cairn_core::{codes, failure};
use cairn_diagnostics::{Diagnostic, printable, quoted};

use super::signals;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The runtime and a C `main` that starts it, as the build script made them.
static RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));

/// Replaces `output` in one step, or leaves it as it was.
pub fn executable(object: &[u8], output: &Path) -> Result<()> {
    signals::deferring_interrupts(|is_interrupted| link_beside(object, output, is_interrupted))
}

fn link_beside(object: &[u8], output: &Path, is_interrupted: &dyn Fn() -> bool) -> Result<()> {
    let unwritable = |error: io::Error| failure::unwritable(output, &failure::reason(&error));
    // A rename cannot cross file systems, so the work is done beside the output.
    let destination = path::absolute(output).map_err(unwritable)?;
    let folder = destination.parent().unwrap_or(&destination);
    let scratch = tempfile::Builder::new().prefix(".cairn").tempdir_in(folder).map_err(unwritable)?;
    let [program, runtime, linked] =
        ["program.o", "runtime.a", "linked"].map(|name| scratch.path().join(name));
    fs::write(&program, object).and_then(|()| fs::write(&runtime, RUNTIME)).map_err(unwritable)?;
    run_linker(&[&program, &runtime], &linked, scratch.path())?;
    if is_interrupted() {
        return Err(failure::unwritable(output, "the build was interrupted"));
    }
    fs::rename(linked, output).map_err(unwritable)
}

fn run_linker(inputs: &[&Path], output: &Path, scratch: &Path) -> Result<()> {
    // As in make, `CC` may hold options too.
    let setting = env::var("CC").unwrap_or_default();
    let mut words = setting.split_whitespace();
    let linker = words.next().unwrap_or("cc");
    let ended = Command::new(linker)
        .args(words)
        .args(inputs)
        .args(["-Wl,--gc-sections,--strip-debug,--as-needed", "-lpthread", "-ldl", "-lm", "-o"])
        .arg(output)
        // So that its own temporary files go with ours, even if it is killed.
        .env("TMPDIR", scratch)
        .output()
        .map_err(|error| {
            let message = format!("cannot run the linker {}: {}", quoted(linker), failure::reason(&error));
            Diagnostic::error(codes::NO_LINKER, message)
                .help("install gcc or clang, or name a C compiler in `CC`; `cairn run` needs no linker")
        })?;
    if ended.status.success() {
        return Ok(());
    }
    let said: Vec<_> = String::from_utf8_lossy(&ended.stderr).lines().map(printable).collect();
    let help = (!said.is_empty()).then(|| format!("it said: {}", said.join("; ")));
    let message = format!("the linker {} failed with {}", quoted(linker), ended.status);
    Err(Diagnostic::error(codes::LINK_FAILED, message).maybe_help(help))
}
