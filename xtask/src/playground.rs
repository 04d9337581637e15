//! `cargo xtask playground`, and the tasks that test and time it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::cargo::{self, succeed};
use crate::platforms::toolchain;
use crate::setup;

const TARGET: &str = "wasm32-unknown-unknown";

fn site() -> PathBuf {
    cargo::workspace_root().join("crates/web/site")
}

fn output() -> PathBuf {
    cargo::workspace_root().join("target/playground")
}

fn in_site(program: &str, arguments: &[&str]) -> Command {
    // On Windows, npm is a batch file.
    let program = if cfg!(windows) && program == "npm" { "npm.cmd" } else { program };
    let mut command = Command::new(program);
    command.args(arguments).current_dir(site());
    command
}

/// Leaves the site in `target/playground`.
pub fn build() -> Result<()> {
    setup::install(setup::NODE)?;
    succeed(toolchain::cargo_for(TARGET, "build")?.args(["--package", "cairn-web", "--profile", "web"]))?;
    let module = toolchain::folder().join("build").join(TARGET).join("web/cairn_web.wasm");
    let mut bindgen = cargo::command();
    bindgen.args(["run", "--quiet", "--package", "xtask", "--features", "bindgen", "--bin", "bindgen"]);
    succeed(bindgen.arg(module).arg(site().join("generated")))?;
    let modified = |file: &str| site().join(file).metadata().and_then(|it| it.modified()).ok();
    if modified("node_modules/.package-lock.json") < modified("package-lock.json") {
        succeed(&mut in_site("npm", &["ci", "--ignore-scripts", "--no-audit", "--no-fund"]))?;
    }
    succeed(in_site("node", &["tools/build.js"]).arg(output()))
}

/// Goes on until it is interrupted.
pub fn serve(port: u16) -> Result<()> {
    succeed(in_site("node", &["tools/serve.js"]).arg(output()).arg(port.to_string()))
}

/// Runs Node.js on the built site, with a browser and a `cairn` to compare it with.
fn with_browser(cairn: &Path, arguments: &[&str]) -> Result<()> {
    setup::install(setup::CHROMIUM)?;
    let mut node = in_site("node", arguments);
    succeed(
        node.env("CAIRN", cairn)
            .env("CAIRN_SITE", output())
            .envs(setup::chromium().map(|it| ("CHROMIUM", it))),
    )
}

pub fn test() -> Result<()> {
    build()?;
    succeed(&mut in_site("npm", &["run", "--silent", "check"]))?;
    let cairn = cargo::build(cargo::command().args(["build", "--bin", "cairn"]))?;
    with_browser(&cairn, &["--test-reporter=spec", "tests/all.js"])
}

pub fn bench() -> Result<()> {
    build()?;
    with_browser(&cargo::build_release()?, &["../../../benches/playground.mjs"])
}
