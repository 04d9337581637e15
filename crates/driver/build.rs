//! Decides what the platform can do. Where that includes `build`, it makes the runtime a static library, which cairn
//! carries inside itself and links into executables.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

/// Settings of the outer build that would redirect the inner one, or tie executables to this machine.
const OUTER_SETTINGS: &[&str] = &[
    "CARGO_BUILD_TARGET_DIR",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_TARGET_DIR",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTC_WRAPPER",
    "RUSTFLAGS",
];

fn main() -> io::Result<()> {
    println!("cargo::rustc-check-cfg=cfg(native_code, executables)");
    println!("cargo::rerun-if-changed=build.rs");
    let system = variable("CARGO_CFG_TARGET_OS");
    if has_native_code(&system, &variable("CARGO_CFG_TARGET_ARCH"))
        && env::var_os("CARGO_FEATURE_CSS_ONLY").is_none()
    {
        println!("cargo::rustc-cfg=native_code");
        if system == "linux" {
            println!("cargo::rustc-cfg=executables");
            build_runtime()?;
        }
    }
    Ok(())
}

fn has_native_code(system: &str, processor: &str) -> bool {
    matches!((system, processor), ("linux" | "macos", "x86_64" | "aarch64") | ("windows", "x86_64"))
}

fn build_runtime() -> io::Result<()> {
    let out = PathBuf::from(variable("OUT_DIR"));
    let runtime = PathBuf::from(variable("DEP_CAIRN_RUNTIME_SOURCE"));
    let archive = out.join("runtime.a");
    for part in ["src", "Cargo.toml"] {
        println!("cargo::rerun-if-changed={}", runtime.join(part).display());
    }

    // Clippy makes no binary, so it need not wait for the archive.
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    if env::var_os("CLIPPY_ARGS").is_some() {
        return fs::write(archive, []);
    }

    let wrapper = out.join("wrapper");
    write_wrapper(&wrapper, &runtime)?;
    // The outer build has usually fetched every dependency already.
    if !cargo_build(&wrapper).arg("--offline").status()?.success()
        && !cargo_build(&wrapper).status()?.success()
    {
        return Err(io::Error::other("the runtime did not build as a static library"));
    }
    fs::copy(wrapper.join("target").join(variable("TARGET")).join("release/libcairn_executable.a"), archive)?;
    Ok(())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo did not set {name}"))
}

fn write_wrapper(wrapper: &Path, runtime: &Path) -> io::Result<()> {
    let runtime = runtime.to_string_lossy().replace('\\', r"\\").replace('"', "\\\"");
    let manifest = format!(
        r#"[package]
name = "cairn-executable"
edition = "2024"

[workspace]

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[dependencies]
cairn-runtime = {{ path = "{runtime}", features = ["native"] }}

[profile.release]
codegen-units = 1
debug = false
lto = true
panic = "abort"
"#
    );
    fs::create_dir_all(wrapper)?;
    fs::write(wrapper.join("Cargo.toml"), manifest)?;
    fs::write(wrapper.join("lib.rs"), "cairn_runtime::executable_main!();\n")?;

    // Our lock file is at the workspace's root in a checkout, and beside the manifest in a package.
    let package = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    if let Some(lock) = package.ancestors().take(3).find_map(|dir| fs::read(dir.join("Cargo.lock")).ok()) {
        fs::write(wrapper.join("Cargo.lock"), lock)?;
    }
    Ok(())
}

fn cargo_build(wrapper: &Path) -> Command {
    let mut cargo = Command::new(variable("CARGO"));
    for setting in OUTER_SETTINGS {
        cargo.env_remove(setting);
    }
    // Cargo would wait for ever for the lock of a build folder that is the outer cargo's, or that is its own target
    // folder under another name, as a symbolic link can make it.
    let target = wrapper.join("target");
    cargo.args(["build", "--release", "--target", &variable("TARGET"), "--target-dir"]).arg(&target);
    cargo.env("CARGO_BUILD_BUILD_DIR", target);
    cargo.current_dir(wrapper).stdout(Stdio::null());
    cargo
}
