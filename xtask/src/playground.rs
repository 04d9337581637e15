//! `cargo xtask playground`, and the tasks that test and time it.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cargo::{self, succeed};
use crate::node::Package;
use crate::platforms::toolchain;
use crate::setup;

const TARGET: &str = "wasm32-unknown-unknown";

fn site() -> Result<Package> {
    Package::installed("crates/web/site")
}

fn output() -> PathBuf {
    cargo::workspace_root().join("target/playground")
}

/// Leaves the site in `target/playground`.
pub fn build() -> Result<()> {
    let site = site()?;
    succeed(toolchain::cargo_for(TARGET, "build")?.args(["--package", "cairn-web", "--profile", "web"]))?;
    let module = toolchain::folder().join("build").join(TARGET).join("web/cairn_web.wasm");
    let mut bindgen = cargo::command();
    bindgen.args(["run", "--quiet", "--package", "xtask", "--features", "bindgen", "--bin", "bindgen"]);
    succeed(bindgen.arg(module).arg(site.folder.join("generated")))?;
    succeed(site.command("node", &["tools/build.js"]).arg(output()))
}

/// Goes on until it is interrupted.
pub fn serve(port: u16) -> Result<()> {
    succeed(site()?.command("node", &["tools/serve.js"]).arg(output()).arg(port.to_string()))
}

/// Runs Node.js on the built site, with a browser and a `cairn` to compare it with.
fn with_browser(cairn: &Path, arguments: &[&str]) -> Result<()> {
    setup::install(setup::CHROMIUM)?;
    let mut node = site()?.command("node", arguments);
    succeed(
        node.env("CAIRN", cairn)
            .env("CAIRN_SITE", output())
            .envs(setup::chromium().map(|it| ("CHROMIUM", it))),
    )
}

pub fn test() -> Result<()> {
    build()?;
    succeed(&mut site()?.command("npm", &["run", "--silent", "check"]))?;
    let cairn = cargo::build(cargo::command().args(["build", "--bin", "cairn"]))?;
    with_browser(&cairn, &["--test-reporter=spec", "tests/all.js"])
}

pub fn bench() -> Result<()> {
    build()?;
    with_browser(&cargo::build_release()?, &["../../../benches/playground.mjs"])
}
