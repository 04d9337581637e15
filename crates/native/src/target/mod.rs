//! What code is made for. Only the host's processor is built in, since cairn does not cross-compile.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod host;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::Error;

/// A kind of processor, and which of its instructions the code may use.
#[derive(Clone, Copy)]
pub struct Target {
    pub(crate) processor: &'static Processor,
    has_extensions: bool,
    /// Windows grows a stack a page at a time, so a large frame must touch each of its pages in turn.
    probes_stack: bool,
}

/// All that the back end knows of one kind of processor.
pub(crate) struct Processor {
    /// Generated code has a calling convention of its own, so the system in this triple changes nothing.
    pub triple: &'static str,
    pub architecture: object::Architecture,
    /// The code's own address must be a multiple of this.
    pub code_alignment: u64,
    /// Fills the gaps between functions. It traps if it is run.
    pub padding: u8,
    /// Turns on the extensions that the processor at hand has.
    pub add_extensions: fn(&mut dyn Configurable) -> Result<(), &'static str>,
    /// Makes the instruction at one offset of the code refer to another, if Cranelift's linker does not.
    pub relocate: fn(Reloc, &mut [u8], usize, usize),
    /// The instructions of a function, which starts at this offset.
    pub disassemble: fn(&[u8], usize) -> Vec<Instruction>,
}

pub(crate) struct Instruction {
    pub offset: usize,
    pub length: usize,
    pub text: String,
    /// The offset that a direct call goes to.
    pub callee: Option<usize>,
}

impl Target {
    /// The processor at hand, with all of its instructions.
    pub fn this_processor() -> Target {
        Target { has_extensions: true, ..Target::baseline() }
    }

    /// Every processor of the host's kind.
    pub fn baseline() -> Target {
        Target { processor: &host::PROCESSOR, has_extensions: false, probes_stack: cfg!(windows) }
    }

    pub(crate) fn instruction_set(self) -> Result<OwnedTargetIsa, Error> {
        let switch = |is_on: bool| if is_on { "true" } else { "false" };
        let mut flags = settings::builder();
        for (name, value) in [
            // Our optimiser has done that work. Cranelift's would also sink code into the ends of loops and
            // recompute sums inside them, which measures slower.
            ("opt_level", "none"),
            ("enable_verifier", switch(cfg!(debug_assertions))),
            // The collector and error messages walk the frame pointers.
            ("preserve_frame_pointers", "true"),
            ("enable_pinned_reg", "true"),
            ("enable_probestack", switch(self.probes_stack)),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
            // To find the loops, which are placed with care.
            ("machine_code_cfg_info", "true"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let mut builder =
            isa::lookup_by_name(self.processor.triple).map_err(|error| Error(error.to_string()))?;
        if self.has_extensions {
            (self.processor.add_extensions)(&mut builder).map_err(|error| Error(error.into()))?;
        }
        builder.finish(settings::Flags::new(flags)).map_err(|error| Error(error.to_string()))
    }
}
