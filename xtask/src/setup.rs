//! Installs the system packages that cairn needs, through the system's package manager.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

struct Requirement {
    name: &'static str,
    is_present: fn() -> bool,
    packages: fn(Manager) -> &'static [&'static str],
}

const REQUIREMENTS: &[Requirement] = &[Requirement {
    name: "a C linker",
    is_present: || is_installed("cc"),
    packages: |manager| match manager {
        Manager::Apt => &["gcc", "libc6-dev"],
        Manager::Dnf | Manager::Zypper => &["gcc", "glibc-devel"],
        Manager::Pacman => &["gcc"],
        Manager::Apk => &["gcc", "musl-dev"],
    },
}];

#[derive(Clone, Copy)]
enum Manager {
    Apt,
    Dnf,
    Zypper,
    Pacman,
    Apk,
}

impl Manager {
    const ALL: [Self; 5] = [Self::Apt, Self::Dnf, Self::Zypper, Self::Pacman, Self::Apk];

    fn install_command(self) -> &'static [&'static str] {
        match self {
            Self::Apt => &["apt-get", "install", "--yes"],
            Self::Dnf => &["dnf", "install", "--assumeyes"],
            Self::Zypper => &["zypper", "--non-interactive", "install"],
            Self::Pacman => &["pacman", "--sync", "--needed", "--noconfirm"],
            Self::Apk => &["apk", "add"],
        }
    }
}

pub fn install_missing() -> Result<()> {
    for requirement in REQUIREMENTS.iter().filter(|requirement| !(requirement.is_present)()) {
        let name = requirement.name;
        let Some(manager) = Manager::ALL.into_iter().find(|m| is_installed(m.install_command()[0])) else {
            bail!("cairn needs {name}, and no known package manager is here to install it");
        };
        eprintln!("cairn needs {name}; installing it");
        if let Manager::Apt = manager {
            run_as_root(&["apt-get", "update"])?;
        }
        run_as_root(&[manager.install_command(), (requirement.packages)(manager)].concat())?;
        ensure!((requirement.is_present)(), "{name} is still missing after the installation");
    }
    Ok(())
}

pub fn is_installed(program: &str) -> bool {
    env::var_os("PATH").is_some_and(|path| env::split_paths(&path).any(|dir| dir.join(program).is_file()))
}

fn run_as_root(words: &[&str]) -> Result<()> {
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let words = if is_root { words.to_vec() } else { [&["sudo"], words].concat() };
    let line = words.join(" ");
    eprintln!("running `{line}`");
    // Standard input and output belong to the program that the user is about to run.
    let status = Command::new(words[0])
        .args(&words[1..])
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .with_context(|| format!("cannot run `{line}`"))?;
    ensure!(status.success(), "`{line}` failed");
    Ok(())
}
