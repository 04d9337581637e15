//! SSA to machine code through Cranelift, for x86-64 and AArch64. It never knows a source language.
//!
//! A module goes into [`compile`], which is the place to start reading, and a [`Compiled`] comes out.
//! Functions are compiled one by one and laid end to end. The result refers to nothing outside itself, as
//! it reaches the runtime through a register, so the same bytes are run in memory or put in an object file.

#![warn(missing_docs)]

mod layout;
mod link;
mod listing;
mod object_file;
mod placement;
mod target;
mod translate;

use std::fmt;
use std::io::Write;
use std::ops::Range;

use cairn_diagnostics::Sources;
use cairn_ir::ssa::Module;
use cairn_runtime::abi::Tables;
use cairn_runtime::{Console, Ending, Settings};
use cranelift_codegen::Context;
use rayon::prelude::*;

use crate::layout::Layout;
use crate::link::Piece;
pub use crate::target::Target;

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
    target: Target,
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
        let mapped = |start| {
            if std::env::var_os("CAIRN_PERF_MAP").is_some_and(|value| value == "1") {
                self.write_perf_map(start);
            }
        };
        // SAFETY: `compile` made the code and the tables together.
        unsafe { cairn_runtime::native::run(&self.code, &self.tables, console, settings, &mapped) }
    }

    /// Names the functions for `perf`, which looks for this file. A profile without names is no reason to stop.
    fn write_perf_map(&self, start: u64) {
        let line = |(name, bytes): &(String, Range<usize>)| {
            format!("{:x} {:x} {name}\n", start + bytes.start as u64, bytes.len())
        };
        let lines: String = self.symbols.iter().map(line).collect();
        let path = format!("/tmp/perf-{}.map", std::process::id());
        // The folder is shared, so what is there already must not be written through.
        _ = std::fs::remove_file(&path);
        _ = std::fs::File::create_new(path).and_then(|mut file| file.write_all(lines.as_bytes()));
    }
}

/// Compiles the functions that a run can reach, on all cores.
pub fn compile(module: &Module, sources: &Sources, target: Target) -> Result<Compiled, Error> {
    let layout = Layout::new(module);
    let isa = target.instruction_set()?;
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
    Ok(link::link(layout, pieces, sources, target, &*isa))
}

/// The Cranelift IR of each function, without its redundant block parameters.
pub fn clif(module: &Module, target: Target) -> Result<String, Error> {
    let layout = Layout::new(module);
    let isa = target.instruction_set()?;
    let names = module.distinct_names();
    let mut texts = Vec::new();
    for &id in &layout.functions {
        let mut context = Context::new();
        translate::function(&layout, id, &*isa, &mut context.func);
        context.optimize(&*isa, &mut Default::default()).map_err(|error| Error(format!("{error:?}")))?;
        texts.push(format!("; {}\n{}", names[id.index()], context.func.display()));
    }
    Ok(texts.join("\n"))
}
