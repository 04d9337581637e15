//! Finds the programs in a folder, and the files there that someone may have taken for programs.

use std::path::{Path, PathBuf};

use cairn_core::{Language, codes, failure, languages};
use cairn_diagnostics::Diagnostic;
use walkdir::WalkDir;

/// Whether it is named as part of a test's case, which nobody takes for a program.
pub fn is_of_a_case(file: &Path) -> bool {
    file.extension().is_some_and(|own| ["out", "in", "args", "status"].iter().any(|it| own == *it))
}

/// Which files of a folder are wanted.
#[derive(Clone, Copy)]
pub enum Wanted {
    Any,
    Provable,
    Only(&'static Language),
}

impl Wanted {
    fn includes(self, file: &Path) -> bool {
        match self {
            Wanted::Any => languages::of_path(file).is_some(),
            Wanted::Provable => languages::of_path(file).is_some_and(Language::can_verify),
            Wanted::Only(language) => language.claims(file),
        }
    }
}

/// A part of a folder that cannot be read, or a folder with no programs.
pub struct Unread {
    pub path: PathBuf,
    pub error: Diagnostic,
}

/// What some paths hold, in the order of the paths, and in a folder in the order of the names.
#[derive(Default)]
pub struct Found {
    pub programs: Vec<Result<PathBuf, Unread>>,
    /// The files that are of no language, and not part of a case.
    pub passed_over: Vec<PathBuf>,
}

impl Found {
    /// A path that is no folder is a program, whatever its name.
    pub fn at(paths: &[PathBuf], wanted: Wanted) -> Found {
        let mut found = Found::default();
        for path in paths {
            if path != "-" && path.is_dir() {
                found.search(path, wanted)
            } else {
                found.programs.push(Ok(path.clone()))
            }
        }
        found
    }

    /// Hidden entries and links to folders are left out.
    fn search(&mut self, folder: &Path, wanted: Wanted) {
        let earlier = self.programs.len();
        let walk = WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let file = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => entry.into_path(),
                Err(error) => {
                    let why = error.io_error().map_or_else(|| error.to_string(), failure::reason);
                    let path = error.path().unwrap_or(folder);
                    self.programs
                        .push(Err(Unread { path: path.into(), error: failure::unreadable(path, &why) }));
                    continue;
                }
            };
            // A broken link is kept, to be reported; a named pipe would wait for ever.
            let is_plain = file.is_file() || !file.exists();
            if wanted.includes(&file) && is_plain {
                self.programs.push(Ok(file));
            } else if !is_plain || (languages::of_path(&file).is_none() && !is_of_a_case(&file)) {
                self.passed_over.push(file);
            }
        }
        if self.programs.len() == earlier {
            let which = if matches!(wanted, Wanted::Provable) { "to verify " } else { "" };
            let message = format!("there are no programs {which}in {}", failure::shown(folder));
            let help = format!("a program's name ends in {}", languages::extensions());
            let error = Diagnostic::error(codes::NO_PROGRAMS, message).help(help);
            self.programs.push(Err(Unread { path: folder.into(), error }));
        }
    }
}

/// The name that a file such as `sum.eta.txt` was probably meant to have.
pub fn meant_name(file: &Path) -> Option<PathBuf> {
    let shorter = Path::new(file.file_stem()?);
    languages::of_path(shorter).map(|_| shorter.to_owned())
}
