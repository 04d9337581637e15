//! The table of benchmark suites: which programs cairn runs, and against which peer.

use std::path::Path;
use std::process::Command;

pub struct Suite {
    pub name: &'static str,
    /// Under benches/. Each program in it has a twin with the same stem.
    pub folder: &'static str,
    pub extension: &'static str,
    /// Options for `cairn run`.
    pub options: &'static [&'static str],
    pub peer: Peer,
}

pub struct Peer {
    pub program: &'static str,
    pub options: &'static [&'static str],
    pub extension: &'static str,
    /// The Debian package that provides `program`.
    pub package: &'static str,
    /// A compiler takes `-o OUT` and is not timed; otherwise `program` runs the twin itself.
    pub is_compiler: bool,
}

impl Peer {
    pub fn command(&self, twin: &Path) -> Command {
        let mut command = Command::new(self.program);
        command.args(self.options).arg(twin);
        command
    }
}

const GCC: Peer =
    Peer { program: "gcc", options: &["-O2", "-fwrapv"], extension: "c", package: "gcc", is_compiler: true };

const OCAML: Peer =
    Peer { program: "ocamlopt", options: &[], extension: "ml", package: "ocaml-nox", is_compiler: true };

const GHC: Peer =
    Peer { program: "ghc", options: &["-O2"], extension: "hs", package: "ghc", is_compiler: true };

const LUA: Peer =
    Peer { program: "lua5.4", options: &[], extension: "lua", package: "lua5.4", is_compiler: false };

pub const SUITES: &[Suite] = &[
    Suite { name: "eta", folder: "eta", extension: "eta", options: &[], peer: GCC },
    Suite { name: "fun-eager", folder: "fun-eager", extension: "fun", options: &[], peer: OCAML },
    Suite { name: "fun-lazy", folder: "fun-lazy", extension: "fun", options: &["--lazy"], peer: GHC },
    Suite { name: "css-imp", folder: "css-imp", extension: "imp", options: &["--engine", "css"], peer: LUA },
    Suite { name: "css-eta", folder: "css-eta", extension: "eta", options: &["--engine", "css"], peer: LUA },
];
