//! The parts of the workspace that are npm packages.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::cargo::{succeed, workspace_root};
use crate::setup;

pub struct Package {
    pub folder: PathBuf,
}

impl Package {
    /// Installs Node.js, and what the package's lock file lists, if they are missing.
    pub fn installed(folder: &str) -> Result<Package> {
        setup::install(setup::NODE)?;
        let package = Package { folder: workspace_root().join(folder) };
        let modified = |file: &str| package.folder.join(file).metadata().and_then(|it| it.modified()).ok();
        if modified("node_modules/.package-lock.json") < modified("package-lock.json") {
            succeed(&mut package.command("npm", &["ci", "--ignore-scripts", "--no-audit", "--no-fund"]))?;
        }
        Ok(package)
    }

    /// It starts in the package's folder.
    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        // On Windows, npm is a batch file.
        let program = if cfg!(windows) && program == "npm" { "npm.cmd" } else { program };
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder);
        command
    }
}
