//! Joins an object file and the runtime into an executable, with the system's linker.

use std::os::unix::process::CommandExt;
use std::path::{self, Path};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

use cairn_core::{codes, failure};
use cairn_diagnostics::{Diagnostic, printable, quoted};

use super::os;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The runtime and a C `main` that starts it, as the build script made them.
static RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));

/// Replaces `output` in one step, or leaves it as it was.
pub fn executable(object: &[u8], output: &Path) -> Result<()> {
    os::deferring_interrupts(|is_interrupted| link_beside(object, output, is_interrupted))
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
    run_linker(&[&program, &runtime], &linked, scratch.path(), is_interrupted)?;
    fs::rename(linked, output).map_err(unwritable)
}

/// The C compiler and its options. As in make, `CC` may hold both.
fn linker() -> Result<Vec<String>> {
    let setting = env::var("CC").unwrap_or_default();
    let words =
        if Path::new(&setting).is_file() { Some(vec![setting.clone()]) } else { os::split_words(&setting) };
    let unclosed = || {
        Diagnostic::error(
            codes::NO_LINKER,
            format!("a quotation mark in `CC` is not closed: {}", quoted(&setting)),
        )
    };
    let words = words.ok_or_else(unclosed)?;
    Ok(if words.is_empty() { vec!["cc".into()] } else { words })
}

fn run_linker(
    inputs: &[&Path],
    output: &Path,
    scratch: &Path,
    is_interrupted: &dyn Fn() -> bool,
) -> Result<()> {
    let words = linker()?;
    let name = quoted(&words[0]);
    let cannot_run = |error: io::Error| {
        Diagnostic::error(
            codes::NO_LINKER,
            format!("cannot run the linker {name}: {}", failure::reason(&error)),
        )
        .help("install gcc or clang, or name a C compiler in `CC`; `cairn run` needs no linker")
    };
    let log = scratch.join("log");
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(inputs);
    command
        .args(["-Wl,--gc-sections,--strip-debug,--as-needed", "-lpthread", "-ldl", "-lm", "-o"])
        .arg(output);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(fs::File::create(&log).map_err(cannot_run)?);
    // So that it can be ended with all that it starts, and its own temporary files go with ours.
    command.process_group(0).env("TMPDIR", scratch);
    let mut child = command.spawn().map_err(cannot_run)?;
    let status = loop {
        if is_interrupted() {
            cairn_runtime::os::kill_group(&child);
            _ = child.wait();
            return Err(Diagnostic::error(codes::LINK_FAILED, "the build was interrupted"));
        } else if let Some(status) = child.try_wait().map_err(cannot_run)? {
            break status;
        }
        thread::sleep(Duration::from_millis(1));
    };
    if status.success() {
        return Ok(());
    }
    let said: Vec<_> =
        String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).lines().map(printable).collect();
    let error = Diagnostic::error(codes::LINK_FAILED, format!("the linker {name} failed with {status}"));
    Err(if said.is_empty() { error } else { error.help(format!("it said: {}", said.join("; "))) })
}
