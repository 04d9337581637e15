//! `cargo xtask install-test`: installs cairn in both ways that users do, and tries it with its sources gone.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};

use crate::cargo;

const PROGRAM: &str = "use io\nmain(args: int[][]) { println(args[length(args) - 1]) }\n";

pub fn run(quick: bool) -> Result<ExitCode> {
    let (sources, installed) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let [checkout, target, vendor] = ["checkout", "target", "vendor"].map(|name| sources.path().join(name));
    let [from_git, from_packages] = ["git", "packages"].map(|name| installed.path().join(name));
    output(Command::new("git").args(["clone", "--quiet"]).arg(cargo::workspace_root()).arg(&checkout))?;
    let cargo = |arguments: &[&str]| {
        let mut command = cargo::command();
        command.current_dir(&checkout).env("CARGO_TARGET_DIR", &target).args(arguments);
        command.envs(quick.then_some(("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")));
        command
    };

    let url = format!("file://{}", checkout.display());
    output(cargo(&["install", "--locked", "--git", &url, "cairn", "--root"]).arg(&from_git))?;

    // A folder of unpacked crates stands in for the registry that the packages would be published to.
    output(&mut cargo(&["package", "--workspace", "--locked", "--no-verify"]))?;
    output(cargo(&["vendor", "--locked", "--respect-source-config", "--quiet"]).arg(&vendor))?;
    for entry in fs::read_dir(target.join("package"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "crate") {
            unpack(&path, &vendor)?;
        }
    }
    let folder = format!("source.packages.directory={:?}", vendor.display().to_string());
    let replacement = ["--config", "source.crates-io.replace-with='packages'", "--config", &folder];
    output(cargo(&["install", "--locked", "cairn"]).args(replacement).arg("--root").arg(&from_packages))?;

    sources.close()?;
    for (way, root) in [("a git URL", from_git), ("its packages", from_packages)] {
        try_out(&root).with_context(|| format!("the cairn installed from {way} does not work"))?;
        println!("installed from {way}, cairn runs, builds and verifies");
    }
    Ok(ExitCode::SUCCESS)
}

fn unpack(package: &Path, vendor: &Path) -> Result<()> {
    output(Command::new("tar").arg("-xzf").arg(package).arg("-C").arg(vendor))?;
    let digest = output(Command::new("sha256sum").arg(package))?;
    let checksums = serde_json::json!({ "files": {}, "package": digest.split(' ').next() });
    let folder = vendor.join(package.file_stem().context("a package has a name")?);
    Ok(fs::write(folder.join(".cargo-checksum.json"), checksums.to_string())?)
}

fn try_out(root: &Path) -> Result<()> {
    fs::write(root.join("echo.eta"), PROGRAM)?;
    for (program, arguments, expected) in [
        ("bin/cairn", &["run", "echo.eta", "ran"][..], "ran\n"),
        ("bin/cairn", &["build", "echo.eta", "-o", "echo"], ""),
        ("echo", &["built"], "built\n"),
        ("bin/cairn", &["verify", "echo.eta"], "echo.eta: proved: 1 of 1 check\n"),
    ] {
        let printed = output(Command::new(root.join(program)).args(arguments).current_dir(root))?;
        ensure!(printed == expected, "{program} {arguments:?} printed {printed:?}");
    }
    Ok(())
}

fn output(command: &mut Command) -> Result<String> {
    let ended =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    Ok(String::from_utf8_lossy(&ended.stdout).into_owned())
}
