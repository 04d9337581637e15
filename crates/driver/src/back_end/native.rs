//! The native back end, on a platform that has one.

use cairn_core::{Stage, codes};
use cairn_diagnostics::{Diagnostic, Sources};
use cairn_ir::ssa::Module;
pub use cairn_native::Compiled;
use cairn_native::Target;

/// The JIT is written for macOS, but nobody has run it there.
pub const IS_DEFAULT: bool = !cfg!(target_os = "macos");

fn refused(error: cairn_native::Error) -> Diagnostic {
    Diagnostic::error(codes::NO_NATIVE_CODE, error.to_string())
}

/// For the processor at hand.
pub fn compile(module: &Module, sources: &Sources) -> Result<Compiled, Diagnostic> {
    cairn_native::compile(module, sources, Target::this_processor()).map_err(refused)
}

/// For every processor of this kind.
#[cfg(executables)]
pub fn object_file(module: &Module, sources: &Sources) -> Result<Vec<u8>, Diagnostic> {
    Ok(cairn_native::compile(module, sources, Target::baseline()).map_err(refused)?.object_file())
}

/// The stage `clif` or `asm`.
pub fn listing(stage: Stage, module: &Module, sources: &Sources) -> Result<String, Diagnostic> {
    match stage {
        Stage::Clif => cairn_native::clif(module, Target::this_processor()).map_err(refused),
        _ => Ok(compile(module, sources)?.assembly()),
    }
}
