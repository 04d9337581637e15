//! Says in one sentence that Z3 is missing, where the linker would say it in pages.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where Homebrew, MacPorts and a build from source put libraries. The linker does not look in all of them.
const OTHER_FOLDERS: [&str; 3] = ["/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"];
const LIBRARIES: [&str; 3] = ["libz3.so", "libz3.dylib", "libz3.a"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    // What this machine has says nothing of another's.
    let is_for_this_machine = env::var_os("HOST") == env::var_os("TARGET");
    if env::var_os("CARGO_FEATURE_Z3").is_none() || !cfg!(unix) || !is_for_this_machine || linker_finds_z3() {
        return;
    }
    match OTHER_FOLDERS.into_iter().find(|folder| has_z3(Path::new(folder))) {
        Some(folder) => println!("cargo::rustc-link-search=native={folder}"),
        None => println!(
            "cargo::error=Z3 is missing: install the package libz3-dev (z3-devel on Fedora, z3 on Arch and Homebrew), \
             as `cargo xtask test` does, or build with --no-default-features to prove with the `z3` program instead."
        ),
    }
}

fn has_z3(folder: &Path) -> bool {
    LIBRARIES.iter().any(|library| folder.join(library).exists())
}

fn linker_finds_z3() -> bool {
    let answer = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).output().ok()?;
        output.status.success().then(|| PathBuf::from(String::from_utf8_lossy(&output.stdout).trim()))
    };
    let told = [
        env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from),
        answer("pkg-config", &["--variable=libdir", "z3"]),
    ];
    let is_known = |library: &&str| {
        answer("cc", &[&format!("-print-file-name={library}")]).is_some_and(|path| path.exists())
    };
    told.iter().flatten().any(|folder| has_z3(folder)) || LIBRARIES.iter().any(is_known)
}
