//! A small part of x86-64: the instructions that can be encoded, their text for the GNU assembler, and with the
//! feature `object-file`, an ELF object of them. It never knows a source language, and it works on any host.

#![warn(missing_docs)]

mod assembly;
mod instruction;
#[cfg(feature = "object-file")]
mod object_file;

pub use assembly::{assembly, is_symbol};
pub use instruction::{Condition, Function, Instruction, Item, Operand, Operation, Register};
#[cfg(feature = "object-file")]
pub use object_file::object_file;

/// Each function starts at a multiple of this many bytes.
const ALIGNMENT: usize = 16;

/// The instruction `int3`, which fills the gaps between functions.
const PADDING: u8 = 0xcc;
