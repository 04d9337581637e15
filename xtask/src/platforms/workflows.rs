//! `cargo xtask lint-workflows`: checks the hosted workflows without running them.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::cargo::{succeed, workspace_root};
use crate::{files, setup};

pub fn lint() -> Result<()> {
    let workflows = files::with_extension(&workspace_root().join(".github/workflows"), &["yml"])?;
    succeed(Command::new(actionlint()?).args(workflows))
}

/// Debian and Ubuntu lack it, so it is installed under `target` by whichever tool is here.
fn actionlint() -> Result<PathBuf> {
    if setup::is_installed("actionlint") {
        return Ok("actionlint".into());
    }
    let prefix = workspace_root().join("target/tools/actionlint");
    let program = prefix.join("bin/actionlint");
    if program.exists() {
        return Ok(program);
    } else if setup::is_installed("micromamba") {
        let create = ["create", "--yes", "--quiet", "--channel", "conda-forge", "--prefix"];
        succeed(Command::new("micromamba").args(create).arg(&prefix).arg("actionlint"))?;
    } else {
        ensure!(setup::is_installed("go"), "install actionlint, or micromamba or Go to install it with");
        let install = ["install", "github.com/rhysd/actionlint/cmd/actionlint@latest"];
        succeed(Command::new("go").args(install).env("GOBIN", prefix.join("bin")))?;
    }
    Ok(program)
}
