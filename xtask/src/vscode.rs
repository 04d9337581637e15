//! `cargo xtask vscode`: lints, type-checks and packages the VS Code extension.

use anyhow::Result;

use crate::cargo::{succeed, workspace_root};
use crate::node::Package;

pub fn package() -> Result<()> {
    let extension = Package::installed("editors/vscode")?;
    let [staged, archive] = ["target/vscode", "target/cairn.vsix"].map(|path| workspace_root().join(path));
    succeed(&mut extension.command("npm", &["run", "--silent", "check"]))?;
    succeed(extension.command("node", &["tools/build.js"]).arg(&staged))?;
    let mut vsce = extension.command("node", &[]);
    vsce.arg(extension.folder.join("node_modules/@vscode/vsce/vsce")).current_dir(&staged);
    succeed(vsce.args(["package", "--no-dependencies", "--allow-missing-repository", "--out"]).arg(archive))
}
