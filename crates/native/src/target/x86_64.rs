//! x86-64.

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, OpKind};

use super::{Instruction, Processor};

pub(super) const PROCESSOR: Processor = Processor {
    triple: "x86_64-unknown-linux-gnu",
    architecture: object::Architecture::X86_64,
    code_alignment: 64,
    padding: 0xcc,
    add_extensions: cranelift_native::infer_native_flags,
    relocate: |kind, _, _, _| unreachable!("every reference is a 32-bit distance, not {kind}"),
    disassemble,
};

/// In Intel's syntax.
fn disassemble(code: &[u8], start: usize) -> Vec<Instruction> {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_show_branch_size(false);
    options.set_space_after_operand_separator(true);
    options.set_first_operand_char_index(8);

    let describe = |instruction: iced_x86::Instruction| {
        let mut text = String::new();
        formatter.format(&instruction, &mut text);
        let is_direct = instruction.op0_kind() == OpKind::NearBranch64;
        let callee = if is_direct { Some(instruction.near_branch_target() as usize) } else { None };
        Instruction { offset: instruction.ip() as usize, length: instruction.len(), text, callee }
    };
    Decoder::with_ip(64, code, start as u64, DecoderOptions::NONE).into_iter().map(describe).collect()
}
