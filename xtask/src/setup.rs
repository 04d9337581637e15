//! Installs the system packages that cairn needs, through the system's package manager.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

pub struct Requirement {
    pub name: &'static str,
    pub is_present: fn() -> bool,
    /// Empty if the manager has none.
    pub packages: fn(Manager) -> &'static [&'static str],
}

/// A C linker is not among these, since this program could not have been built without one.
const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        name: "the C++ library, which Z3 links with",
        is_present: || !cfg!(target_os = "linux") || linker_finds("libstdc++.so"),
        packages: |manager| match manager {
            Manager::Apt | Manager::Apk => &["g++"],
            Manager::Dnf | Manager::Zypper => &["gcc-c++"],
            _ => &["gcc"],
        },
    },
    Requirement {
        name: "the Z3 library",
        is_present: has_z3_library,
        packages: |manager| match manager {
            Manager::Apt => &["libz3-dev"],
            Manager::Dnf | Manager::Zypper => &["z3-devel"],
            Manager::Apk => &["z3-dev"],
            _ => &["z3"],
        },
    },
    Requirement {
        name: "the z3 program",
        is_present: has_z3_program,
        packages: |manager| match manager {
            Manager::Pip => &["z3-solver"],
            _ => &["z3"],
        },
    },
];

/// Only the playground and the tests of pages need this.
pub const NODE: &[Requirement] = &[Requirement {
    name: "Node.js",
    is_present: || is_installed("npx") || (cfg!(windows) && is_installed("node")),
    packages: |manager| match manager {
        Manager::Homebrew => &["node"],
        Manager::Pip => &[],
        _ => &["nodejs", "npm"],
    },
}];

/// Only the tests of pages need this.
pub const CHROMIUM: &[Requirement] =
    &[Requirement { name: "Chromium", is_present: || chromium().is_some(), packages: |_| &["chromium"] }];

/// Only `compare-solvers` needs this.
pub const SECOND_SOLVER: &[Requirement] =
    &[Requirement { name: "cvc5", is_present: || is_installed("cvc5"), packages: |_| &["cvc5"] }];

pub fn chromium() -> Option<&'static str> {
    ["chromium", "chromium-browser"].into_iter().find(|name| is_installed(name))
}

fn linker_finds(library: &str) -> bool {
    let found = Command::new("cc").arg(format!("-print-file-name={library}")).output();
    found.is_ok_and(|found| found.stdout.starts_with(b"/"))
}

/// On Windows, pip leaves it off `PATH`, and cairn looks for it in Python's folder.
fn has_z3_program() -> bool {
    let is_from_pip =
        || Command::new("pip").args(["show", "z3-solver"]).output().is_ok_and(|shown| shown.status.success());
    is_installed("z3") || (cfg!(windows) && is_from_pip())
}

/// On Windows, cairn links no Z3.
fn has_z3_library() -> bool {
    let is_from_homebrew =
        ["/opt/homebrew/lib", "/usr/local/lib"].iter().any(|dir| Path::new(dir).join("libz3.dylib").exists());
    cfg!(windows)
        || env::var_os("Z3_LIBRARY_PATH_OVERRIDE").is_some()
        || is_from_homebrew
        || linker_finds("libz3.so")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Manager {
    Apt,
    Dnf,
    Zypper,
    Pacman,
    Apk,
    Homebrew,
    /// Z3's makers publish their Windows build as a Python package.
    Pip,
}

impl Manager {
    fn of_this_system() -> Option<Manager> {
        let all: &[Manager] = if cfg!(windows) {
            &[Self::Pip]
        } else {
            &[Self::Apt, Self::Dnf, Self::Zypper, Self::Pacman, Self::Apk, Self::Homebrew]
        };
        all.iter().copied().find(|manager| is_installed(manager.install_command()[0]))
    }

    fn install_command(self) -> &'static [&'static str] {
        match self {
            Self::Apt => &["apt-get", "install", "--yes", "--no-install-recommends"],
            Self::Dnf => &["dnf", "install", "--assumeyes"],
            Self::Zypper => &["zypper", "--non-interactive", "install"],
            // Arch's mirrors drop old versions, so a stale list of packages finds nothing.
            Self::Pacman => &["pacman", "--sync", "--refresh", "--needed", "--noconfirm"],
            Self::Apk => &["apk", "add"],
            Self::Homebrew => &["brew", "install"],
            Self::Pip => &["pip", "install"],
        }
    }

    fn run(self, words: &[&str]) -> Result<()> {
        let is_root = || Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
        let needs_sudo = !matches!(self, Self::Homebrew | Self::Pip) && !is_root();
        let words = if needs_sudo { [&["sudo"], words].concat() } else { words.to_vec() };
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
}

pub fn install_missing() -> Result<()> {
    install(REQUIREMENTS)
}

pub fn install(requirements: &[Requirement]) -> Result<()> {
    let missing: Vec<_> = requirements.iter().filter(|requirement| !(requirement.is_present)()).collect();
    let Some(first) = missing.first() else { return Ok(()) };
    let Some(manager) = Manager::of_this_system() else {
        let known = if cfg!(windows) { "Python's pip" } else { "apt, dnf, zypper, pacman, apk or Homebrew" };
        bail!("cairn needs {}; install that yourself, or install {known} and try again", first.name);
    };
    let mut words = manager.install_command().to_vec();
    for Requirement { name, packages, .. } in &missing {
        ensure!(!packages(manager).is_empty(), "this task needs {name}; install that yourself");
        eprintln!("cairn needs {name}; installing it");
        words.extend(packages(manager));
    }
    if manager == Manager::Apt {
        manager.run(&["apt-get", "update"])?;
    }
    manager.run(&words)?;
    for Requirement { name, is_present, .. } in missing {
        ensure!(is_present(), "{name} is still missing after the installation");
    }
    Ok(())
}

pub fn is_installed(program: &str) -> bool {
    let name = format!("{program}{}", env::consts::EXE_SUFFIX);
    env::var_os("PATH").is_some_and(|path| env::split_paths(&path).any(|dir| dir.join(&name).is_file()))
}
