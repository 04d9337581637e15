//! Finds a program that Python's pip has installed on Windows.
//!
//! pip puts `z3.exe` in a folder `bin` of Python's. `PATH` has Python's own folder or its `Scripts`, but not `bin`.

use std::env;
use std::path::PathBuf;

/// The file's path, if pip has installed it and `PATH` does not lead to it.
pub fn find(file: &str) -> Option<PathBuf> {
    let mut folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    // That of `pip install --user`.
    if let Some(data) = env::var_os("APPDATA") {
        folders.push(PathBuf::from(data).join("Python"));
    }
    find_near(&folders, file)
}

fn find_near(folders: &[PathBuf], file: &str) -> Option<PathBuf> {
    if folders.iter().any(|folder| folder.join(file).is_file()) {
        return None;
    }
    // A relative folder would lead among the files that are being checked.
    for folder in folders.iter().filter(|folder| folder.is_absolute()) {
        let python = if folder.ends_with("Scripts") { folder.parent()? } else { folder };
        let program = python.join("bin").join(file);
        if program.is_file() {
            return Some(program);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_program_is_found_from_pythons_folder_or_its_scripts() {
        let scratch = tempfile::tempdir().unwrap();
        let python = scratch.path().to_owned();
        let program = python.join("bin").join("z3.exe");
        fs::create_dir(python.join("bin")).unwrap();
        fs::write(&program, "").unwrap();

        assert_eq!(find_near(&[python.join("Lib"), python.clone()], "z3.exe"), Some(program.clone()));
        assert_eq!(find_near(&[python.join("Scripts")], "z3.exe"), Some(program));
        assert_eq!(find_near(&[python.join("Lib")], "z3.exe"), None);
        assert_eq!(find_near(&[python.join("bin"), python], "z3.exe"), None);
    }
}
