//! Starts cairn, and finds the repository's files.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;
use walkdir::WalkDir;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Every file under `folder`, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    entries.filter(|entry| !entry.file_type().is_dir()).map(walkdir::DirEntry::into_path).collect()
}

/// A command that the developer's own settings do not reach.
pub fn command(program: impl AsRef<Path>, folder: &Path) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(folder).env_remove("CAIRN_GC_STRESS").env_remove("CAIRN_MAX_HEAP");
    command
}

pub const CAIRN: &str = env!("CARGO_BIN_EXE_cairn");

/// `cargo xtask cross` sets this to the target of another platform's cairn, which the tests then use.
fn other_target() -> Option<String> {
    env::var("CAIRN_TARGET").ok()
}

pub fn is_for_windows() -> bool {
    other_target().map_or(cfg!(windows), |target| target.contains("windows"))
}

pub fn has_native_code() -> bool {
    let is_supported = cfg!(any(target_os = "linux", target_os = "macos", windows))
        && cfg!(any(target_arch = "x86_64", all(target_arch = "aarch64", unix)));
    other_target().is_some() || (is_supported && !cfg!(feature = "css-only"))
}

pub fn can_build() -> bool {
    has_native_code() && other_target().map_or(cfg!(target_os = "linux"), |target| target.contains("linux"))
}

/// Starts an executable that cairn has built.
pub fn built(executable: &Path, folder: &Path) -> Command {
    let Some(runner) = env::var_os("CAIRN_RUNNER") else { return command(executable, folder) };
    let mut command = command(runner, folder);
    command.arg(executable);
    command
}

pub fn cairn(folder: &Path, arguments: &[&str]) -> Command {
    let mut cairn = command(env::var_os("CAIRN_UNDER_TEST").unwrap_or(CAIRN.into()), folder);
    cairn.args(arguments);
    cairn
}

#[derive(Debug)]
pub struct Ended {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ended {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let output = command.stdin(file).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let status = output.status.code().unwrap_or_else(|| panic!("{command:?}: {}\n{err}", output.status));
    Ended { status, out, err }
}

/// A temporary folder of files to run cairn in.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    pub fn command(&self, line: &str) -> Command {
        cairn(self.0.path(), &line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn cairn(&self, line: &str) -> Ended {
        finish(&mut self.command(line), b"")
    }

    pub fn start(&self, line: &str) -> Child {
        self.command(line)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }
}

/// Whether `text` is `pattern` with some text in place of each `[..]`.
pub fn fits(pattern: &str, text: &str) -> bool {
    let Some((fixed, rest)) = pattern.split_once("[..]") else { return pattern == text };
    text.strip_prefix(fixed).is_some_and(|text| text.char_indices().any(|(at, _)| fits(rest, &text[at..])))
}
