//! Finds and reads the cases that programs are tested against.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use cairn_core::{ReadError, codes, failure, languages};
use cairn_diagnostics::{Diagnostic, decode};
use serde::{Deserialize, Serialize};

use crate::system::folders::is_of_a_case;
use crate::system::input;

/// One run of a program, and what it must give.
#[derive(Clone, Serialize, Deserialize)]
pub struct Case {
    pub name: String,
    pub arguments: Vec<String>,
    pub input: String,
    pub output: String,
    pub status: u8,
}

/// Every case in a folder, in the order of their names.
pub fn in_folder(folder: &Path) -> Result<Vec<Case>, Diagnostic> {
    let cases = read_all(files_in(folder)?.iter())?;
    if cases.is_empty() {
        let error = Diagnostic::error(
            codes::NO_PROGRAMS,
            format!("there are no cases in {}", failure::shown(folder)),
        );
        return Err(error.help("a case is a file `NAME.out`, with perhaps `NAME.in` and `NAME.args`"));
    }
    Ok(cases)
}

/// The files in a folder of cases that no case reads, such as `a.out.txt` and the `a.in` beside it.
pub fn strays(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = files_in(folder)?;
    let is_read = |file: &Path| is_of_a_case(file) && file.with_extension("out").exists();
    files.retain(|file| !is_read(file) && !file.is_dir() && languages::of_path(file).is_none());
    Ok(files)
}

/// Those of `sum.eta` are `sum.out` and any `sum.NAME.out`, unless there is a program `sum.NAME.eta` to claim it.
pub fn beside(program: &Path) -> Result<Vec<Case>, Diagnostic> {
    let folder = program.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let files = files_in(folder)?;
    let is_claimed = |stem: Option<&OsStr>| {
        files.iter().any(|file| file.file_stem() == stem && languages::of_path(file).is_some())
    };
    let is_own = |file: &&PathBuf| {
        let shorter = file.file_stem().and_then(|stem| Path::new(stem).file_stem());
        file.file_stem() == program.file_stem()
            || (shorter == program.file_stem() && !is_claimed(file.file_stem()))
    };
    read_all(files.iter().filter(is_own))
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> =
        listed.map_err(|error| failure::unreadable(folder, &failure::reason(&error)))?;
    files.retain(|file| file.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    files.sort_by(|a, b| a.file_stem().cmp(&b.file_stem()));
    Ok(files)
}

fn read_all<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Result<Vec<Case>, Diagnostic> {
    files
        .filter(|file| file.extension().is_some_and(|extension| extension == "out"))
        .map(|file| read(file))
        .collect()
}

fn read(expected: &Path) -> Result<Case, Diagnostic> {
    let part = |extension| text_of(&expected.with_extension(extension));
    let malformed = |extension, why| failure::unreadable(&expected.with_extension(extension), why);
    let status = match part("status")?.trim() {
        "" => 0,
        number => {
            number.parse().map_err(|_| malformed("status", "it should hold an exit status, such as 3"))?
        }
    };
    Ok(Case {
        name: expected.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        arguments: split(&part("args")?)
            .ok_or_else(|| malformed("args", "a quotation mark is not closed"))?,
        input: part("in")?,
        output: part("out")?,
        status,
    })
}

/// Several lines are an argument each. One line is split as a shell would split it, but a `#` starts no comment.
fn split(text: &str) -> Option<Vec<String>> {
    if text.trim_end().contains('\n') {
        return Some(text.trim_end_matches('\n').lines().map(String::from).collect());
    }
    // No text file has this character, so it can stand in.
    let words = shlex::split(&text.replace('#', "\0"))?;
    Some(words.into_iter().map(|word| word.replace('\0', "#")).collect())
}

/// Empty if there is no such file. Windows's line endings and encodings are read as a program's are.
fn text_of(path: &Path) -> Result<String, Diagnostic> {
    // A named pipe would wait for ever.
    if path.exists() && !path.is_file() {
        return Err(failure::unreadable(path, "it is not a plain file"));
    }
    let bytes = match input::read_file(path) {
        Ok(bytes) => bytes,
        Err(ReadError::NotFound) => Vec::new(),
        Err(ReadError::TooLarge) => return Err(failure::unreadable(path, "it is over the limit of 64 MiB")),
        Err(ReadError::Other(why)) => return Err(failure::unreadable(path, &why)),
    };
    let text = match String::from_utf8(bytes) {
        Ok(text) => text.strip_prefix('\u{feff}').map_or_else(|| text.clone(), String::from),
        Err(other) => {
            decode(other.as_bytes()).map_err(|error| failure::unreadable(path, &error.message))?.text
        }
    };
    Ok(text.replace("\r\n", "\n"))
}
