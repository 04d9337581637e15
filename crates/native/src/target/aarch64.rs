//! AArch64.

use cranelift_codegen::binemit::Reloc;
use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::{InstDecoder, Opcode, Operand};

use super::{Instruction, Processor};

/// What `adrp` counts in, whatever the system's pages are.
const PAGE: usize = 4096;

pub(super) const PROCESSOR: Processor = Processor {
    triple: "aarch64-unknown-linux-gnu",
    architecture: object::Architecture::Aarch64,
    code_alignment: PAGE as u64,
    padding: 0,
    // None would help, and on Apple's processors one would sign the return addresses that the collector reads.
    add_extensions: |_| Ok(()),
    relocate,
    disassemble,
};

/// A function's address is made by an `adrp`, for its page, and an `add`, for the rest.
fn relocate(kind: Reloc, code: &mut [u8], at: usize, target: usize) {
    let bits = match kind {
        Reloc::Aarch64AdrPrelPgHi21 => {
            let pages = (target / PAGE).wrapping_sub(at / PAGE) as u32;
            (pages & 3) << 29 | (pages >> 2 & 0x7ffff) << 5
        }
        Reloc::Aarch64AddAbsLo12Nc => ((target % PAGE) as u32) << 10,
        _ => unreachable!("generated code has no {kind}"),
    };
    for (byte, part) in code[at..at + 4].iter_mut().zip(bits.to_le_bytes()) {
        *byte |= part;
    }
}

fn disassemble(code: &[u8], start: usize) -> Vec<Instruction> {
    let decoder = InstDecoder::default();
    let describe = |(word, offset): (&[u8; 4], usize)| {
        let Ok(instruction) = decoder.decode(&mut U8Reader::new(word)) else {
            let text = format!(".word   {:#010x}", u32::from_le_bytes(*word));
            return Instruction { offset, length: 4, text, callee: None };
        };
        let mut text = instruction.to_string();
        let mut target = None;
        for operand in &instruction.operands {
            if let Operand::PCOffset(distance) = operand
                && let Some((before, _)) = text.split_once('$')
            {
                let from = if instruction.opcode == Opcode::ADRP { offset / PAGE * PAGE } else { offset };
                let address = from.wrapping_add_signed(*distance as isize);
                text = format!("{before}{address:#x}");
                target = Some(address);
            }
        }
        let (name, operands) = text.split_once(' ').unwrap_or((&text, ""));
        Instruction {
            offset,
            length: 4,
            text: format!("{name:7} {operands}").trim_end().into(),
            callee: target,
        }
    };
    code.as_chunks().0.iter().zip((start..).step_by(4)).map(describe).collect()
}
