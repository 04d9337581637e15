//! Says in one sentence that Z3 is missing, where the linker would say it in pages.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    if env::var_os("CARGO_FEATURE_Z3").is_some() && !has_z3() {
        println!(
            "cargo::error=Z3 is missing: install the package libz3-dev (z3-devel on Fedora, z3 on Arch), \
             as `cargo xtask test` does, or build with --no-default-features to prove with the `z3` program instead."
        );
    }
}

fn has_z3() -> bool {
    let answer = |program: &str, argument: &str, more: &[&str]| {
        let output = Command::new(program).arg(argument).args(more).output().ok()?;
        output.status.success().then(|| PathBuf::from(String::from_utf8_lossy(&output.stdout).trim()))
    };
    let folders = [
        env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from),
        answer("pkg-config", "--variable=libdir", &["z3"]),
    ];
    let libraries = ["libz3.so", "libz3.a"];
    let in_folders =
        folders.iter().flatten().flat_map(|folder| libraries.map(|library| folder.join(library)));
    let by_linker =
        libraries.iter().filter_map(|library| answer("cc", &format!("-print-file-name={library}"), &[]));
    in_folders
        .chain(by_linker)
        .chain([Path::new("/usr/local/lib/libz3.so").into()])
        .any(|path| fs::metadata(path).is_ok())
}
