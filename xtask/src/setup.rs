//! Installs the system packages that cairn needs, through the system's package manager.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

pub struct Requirement {
    name: &'static str,
    is_present: fn() -> bool,
    packages: fn(Manager) -> &'static [&'static str],
}

const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        name: "a C linker",
        is_present: || is_installed("cc"),
        packages: |manager| match manager {
            Manager::Apt => &["gcc", "libc6-dev"],
            Manager::Dnf | Manager::Zypper => &["gcc", "glibc-devel"],
            Manager::Pacman => &["gcc"],
            Manager::Apk => &["gcc", "musl-dev"],
        },
    },
    Requirement {
        name: "the Z3 library",
        is_present: has_z3,
        packages: |manager| match manager {
            Manager::Apt => &["libz3-dev", "z3"],
            Manager::Dnf | Manager::Zypper => &["z3-devel", "z3"],
            Manager::Pacman => &["z3"],
            Manager::Apk => &["z3-dev", "z3"],
        },
    },
];

/// Only `test-page` needs these.
pub const FOR_THE_PAGE: &[Requirement] = &[
    Requirement { name: "Chromium", is_present: || chromium().is_some(), packages: |_| &["chromium"] },
    Requirement { name: "Node.js", is_present: || is_installed("npx"), packages: |_| &["nodejs", "npm"] },
];

/// Only `compare-solvers` needs this.
pub const SECOND_SOLVER: &[Requirement] =
    &[Requirement { name: "cvc5", is_present: || is_installed("cvc5"), packages: |_| &["cvc5"] }];

pub fn chromium() -> Option<&'static str> {
    ["chromium", "chromium-browser"].into_iter().find(|name| is_installed(name))
}

/// The tests also give the `z3` program what `emit smt` prints.
fn has_z3() -> bool {
    let found = Command::new("cc").arg("-print-file-name=libz3.so").output();
    let is_linkable = found.is_ok_and(|found| found.stdout.starts_with(b"/"));
    env::var_os("Z3_LIBRARY_PATH_OVERRIDE").is_some() || (is_linkable && is_installed("z3"))
}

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
    install(REQUIREMENTS)
}

pub fn install(requirements: &[Requirement]) -> Result<()> {
    for requirement in requirements.iter().filter(|requirement| !(requirement.is_present)()) {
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
