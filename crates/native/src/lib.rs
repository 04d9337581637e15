//! SSA to x86-64 machine code through Cranelift. It never knows a source language.
//!
//! Functions are compiled one by one and laid end to end. The result refers to nothing outside itself, as
//! it reaches the runtime through a register, so the same bytes are run in memory or put in an object file.

mod layout;
mod link;
mod listing;
mod liveness;
mod object_file;
mod placement;
mod translate;

use std::fmt;
use std::ops::Range;

use cairn_diagnostics::Sources;
use cairn_ir::ssa::Module;
use cairn_runtime::abi::Tables;
use cairn_runtime::{Console, Ending, Settings};
use cranelift_codegen::Context;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use rayon::prelude::*;

use crate::layout::Layout;
use crate::link::Piece;

/// Whose instructions the code may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    ThisProcessor,
    /// Only those that every x86-64 processor has.
    Baseline,
}

/// Cranelift refused a function, which takes a function beyond its limits or a bug in cairn.
#[derive(Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// A program's machine code.
pub struct Compiled {
    code: Vec<u8>,
    tables: Tables,
    /// Each function's name and bytes, in order of address.
    symbols: Vec<(String, Range<usize>)>,
    has_entry: bool,
}

impl Compiled {
    /// Runs the program in this process. A library has nothing to run.
    #[allow(unsafe_code)]
    pub fn run(&self, console: &mut Console, settings: &Settings) -> Ending {
        if !self.has_entry {
            return Ending::Finished;
        }
        // SAFETY: `compile` made the code and the tables together.
        unsafe { cairn_runtime::native::run(&self.code, &self.tables, console, settings) }
    }
}

pub fn compile(module: &Module, sources: &Sources, target: Target) -> Result<Compiled, Error> {
    let (layout, isa) = (Layout::new(module), instruction_set(target)?);
    // Waking other threads costs more than a few small functions do.
    let pieces = (layout.functions.par_iter().with_min_len(4))
        .map_init(Context::new, |context, &id| {
            context.clear();
            translate::function(&layout, id, &*isa, &mut context.func);
            match context.compile(&*isa, &mut Default::default()) {
                Ok(_) => Ok(Piece::new(id, context)),
                Err(error) => Err(Error(format!(
                    "cannot compile `{}`: {:?}",
                    module.functions[id.index()].name,
                    error.inner
                ))),
            }
        })
        .collect::<Result<Vec<Piece>, Error>>()?;
    Ok(link::link(layout, pieces, sources))
}

/// The Cranelift IR of each function, without its redundant block parameters.
pub fn clif(module: &Module, target: Target) -> Result<String, Error> {
    let (layout, isa) = (Layout::new(module), instruction_set(target)?);
    let (mut texts, names) = (Vec::new(), module.distinct_names());
    for &id in &layout.functions {
        let mut context = Context::new();
        translate::function(&layout, id, &*isa, &mut context.func);
        context.optimize(&*isa, &mut Default::default()).map_err(|error| Error(format!("{error:?}")))?;
        texts.push(format!("; {}\n{}", names[id.index()], context.func.display()));
    }
    Ok(texts.join("\n"))
}

fn instruction_set(target: Target) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    for (name, value) in [
        // Our optimiser has done that work. Cranelift's would also sink code into the ends of loops and
        // recompute sums inside them, which measures slower.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // The collector and error messages walk the frame pointers.
        ("preserve_frame_pointers", "true"),
        ("enable_pinned_reg", "true"),
        ("unwind_info", "false"),
        // To find the loops, which are placed with care.
        ("machine_code_cfg_info", "true"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let mut builder =
        isa::lookup_by_name("x86_64-unknown-linux-gnu").map_err(|error| Error(error.to_string()))?;
    if target == Target::ThisProcessor {
        cranelift_native::infer_native_flags(&mut builder).map_err(|error| Error(error.into()))?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(|error| Error(error.to_string()))
}
