//! What stands for the native back end on a platform that has none. It refuses all work.

use cairn_core::{Stage, codes};
use cairn_diagnostics::{Diagnostic, Sources};
use cairn_ir::ssa::Module;
use cairn_runtime::{Console, Ending, Settings};

pub const IS_DEFAULT: bool = false;

pub enum Compiled {}

impl Compiled {
    pub fn run(&self, _: &mut Console, _: &Settings) -> Ending {
        match *self {}
    }
}

fn refusal() -> Diagnostic {
    Diagnostic::error(codes::NO_NATIVE_CODE, "this cairn has no native code").help(
        "`cairn run` uses the CSS machine unless `--engine` says otherwise, and `emit css` shows its code",
    )
}

pub fn compile(_: &Module, _: &Sources) -> Result<Compiled, Diagnostic> {
    Err(refusal())
}

pub fn listing(_: Stage, _: &Module, _: &Sources) -> Result<String, Diagnostic> {
    Err(refusal())
}
