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
    /// Other builds of the same twins. The fastest of these and the peer gives a second ratio.
    pub rivals: &'static [Peer],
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

const OCAML_BYTECODE: Peer = Peer { program: "ocamlc", ..OCAML };

const FASTEST_C: &[Peer] = &[
    Peer { options: &["-O3", "-march=native", "-fwrapv"], ..GCC },
    Peer { program: "clang", options: &["-O3", "-march=native", "-fwrapv"], package: "clang", ..GCC },
];

const GHC: Peer =
    Peer { program: "ghc", options: &["-O2"], extension: "hs", package: "ghc", is_compiler: true };

const LUA: Peer =
    Peer { program: "lua5.4", options: &[], extension: "lua", package: "lua5.4", is_compiler: false };

const ON_THE_MACHINE: &[&str] = &["--engine", "css"];

const fn suite(name: &'static str, extension: &'static str, peer: Peer) -> Suite {
    Suite { name, folder: name, extension, options: &[], peer, rivals: &[] }
}

pub const SUITES: &[Suite] = &[
    Suite { rivals: FASTEST_C, ..suite("eta", "eta", GCC) },
    suite("rho", "rh", GCC),
    suite("fun-eager", "fun", OCAML),
    Suite { options: &["--lazy"], ..suite("fun-lazy", "fun", GHC) },
    suite("imp-loops", "imp", GCC),
    suite("nanojs-loops", "js", GCC),
    Suite { options: ON_THE_MACHINE, ..suite("css-imp", "imp", LUA) },
    Suite { options: ON_THE_MACHINE, ..suite("css-eta", "eta", LUA) },
    Suite { folder: "fun-eager", options: ON_THE_MACHINE, ..suite("css-fun", "fun", OCAML_BYTECODE) },
];
