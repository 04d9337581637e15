//! The platforms that an x86-64 Linux machine can build for and run.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::toolchain;
use crate::cargo::succeed;
use crate::setup::{self, Manager, Requirement, is_installed};

pub struct Emulator {
    pub target: &'static str,
    pub linker: &'static str,
    requirements: &'static [Requirement],
    /// Shell commands that set its variables. `$here` is the folder of the build.
    pub prelude: &'static str,
    /// The command that runs one of the target's executables.
    pub runner: &'static str,
    /// Puts what else it needs in the folder of the build.
    furnish: fn(&Path) -> Result<()>,
    pub can_build: bool,
}

pub const ALL: [Emulator; 2] = [
    Emulator {
        target: "aarch64-unknown-linux-gnu",
        linker: "aarch64-linux-gnu-gcc",
        requirements: &[Requirement {
            name: "a C compiler and an emulator for AArch64",
            is_present: || is_installed("aarch64-linux-gnu-gcc") && is_installed("qemu-aarch64"),
            packages: |manager| match manager {
                Manager::Apt => &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"],
                _ => &[],
            },
        }],
        prelude: "export CC=\"${CC:-aarch64-linux-gnu-gcc}\"",
        runner: "qemu-aarch64 -L /usr/aarch64-linux-gnu",
        furnish: |_| Ok(()),
        can_build: true,
    },
    Emulator {
        target: "x86_64-pc-windows-gnu",
        linker: "x86_64-w64-mingw32-gcc",
        requirements: &[Requirement {
            name: "a C compiler for Windows, Wine and pip",
            is_present: || ["x86_64-w64-mingw32-gcc", "wine", "pip"].into_iter().all(is_installed),
            packages: |manager| match manager {
                Manager::Apt => &["gcc-mingw-w64-x86-64", "wine", "wine64", "python3-pip"],
                _ => &[],
            },
        }],
        // A server that stays for a while saves each run a second, and keeps its own output away from the run's.
        // The lock stops a second run from starting Wine's services meanwhile, which would then hold its pipes.
        // The folder `z3` stands for Python's: it is on the path, and pip has put `z3.exe` in its `bin`.
        prelude: "export WINEPREFIX=\"$here/wine\" WINEDEBUG=-all LC_ALL=C.UTF-8 WINEPATH=\"Z:$here;Z:$here/z3\"\n\
                  flock -o \"$here/lock\" sh -c 'wineserver -p60 && wine cmd /c exit' </dev/null >/dev/null 2>&1",
        runner: "wine \"$here/launch.exe\"",
        furnish: furnish_wine,
        can_build: false,
    },
];

impl Emulator {
    pub fn of(target: &str) -> Option<&'static Emulator> {
        ALL.iter().find(|emulator| emulator.target == target)
    }

    /// A `cargo SUBCOMMAND` that links for the target.
    pub fn cargo(&self, subcommand: &str) -> Result<Command> {
        setup::install(self.requirements)?;
        let mut command = toolchain::cargo_for(self.target, subcommand)?;
        command.env(self.cargo_variable("LINKER"), self.linker);
        Ok(command)
    }

    pub fn cargo_variable(&self, key: &str) -> String {
        format!("CARGO_TARGET_{}_{key}", self.target.to_uppercase().replace('-', "_"))
    }

    pub fn furnish(&self, folder: &Path) -> Result<()> {
        (self.furnish)(folder)
    }
}

/// Wine 8 lacks the library from which Rust takes random numbers, and has the same function under an older name.
const RANDOM_NUMBERS: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
";

fn furnish_wine(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder.join("wine"))?;
    fs::write(folder.join("random.c"), RANDOM_NUMBERS)?;
    fs::write(folder.join("launch.c"), include_str!("launch.c"))?;
    for arguments in
        ["-shared random.c -ladvapi32 -o bcryptprimitives.dll", "launch.c -lshlwapi -o launch.exe"]
    {
        let mut gcc = Command::new("x86_64-w64-mingw32-gcc");
        succeed(gcc.args(["-Wall", "-Wextra", "-Werror"]).args(arguments.split(' ')).current_dir(folder))?;
    }
    if !folder.join("z3/bin/z3.exe").exists() {
        let wheel =
            ["--platform", "win_amd64", "--only-binary", ":all:", "--no-deps", "--upgrade", "z3-solver"];
        succeed(
            Command::new("pip").args(["install", "--quiet", "--target"]).arg(folder.join("z3")).args(wheel),
        )
        .context("cannot fetch Z3 for Windows")?;
    }
    Ok(())
}
