//! `cargo xtask check-platforms`: type-checks cairn for the platforms that nothing here can run.

use anyhow::Result;

use super::toolchain::cargo_for;
use crate::cargo::succeed;

pub fn run() -> Result<()> {
    let checks: [(&str, &[&str]); 3] = [
        ("wasm32-unknown-unknown", &["--package", "cairn-core", "--package", "cairn-ide"]),
        ("aarch64-apple-darwin", &["--package", "cairn"]),
        // It stands for the platforms that have no native code.
        ("x86_64-unknown-freebsd", &["--package", "cairn", "--no-default-features"]),
    ];
    for (target, packages) in checks {
        succeed(cargo_for(target, "check")?.args(packages).env("RUSTFLAGS", "-D warnings"))?;
        println!("{target}: type-checked");
    }
    Ok(())
}
