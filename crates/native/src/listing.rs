//! The machine code as assembly text.

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, Formatter, Instruction, IntelFormatter, OpKind};

use crate::Compiled;

impl Compiled {
    /// Intel syntax with offsets; each call is annotated with its target and its place in the source.
    pub fn assembly(&self) -> String {
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_show_branch_size(false);
        options.set_space_after_operand_separator(true);
        options.set_first_operand_char_index(8);

        let mut listing = String::new();
        for (name, range) in &self.symbols {
            let gap = if listing.is_empty() { "" } else { "\n" };
            _ = writeln!(listing, "{gap}{name}:");
            let bytes = &self.code[range.clone()];
            for instruction in Decoder::with_ip(64, bytes, range.start as u64, DecoderOptions::NONE) {
                let mut text = String::new();
                formatter.format(&instruction, &mut text);
                _ = match self.remark(&instruction) {
                    Some(remark) => writeln!(listing, "{:#8x}  {text:32} ; {remark}", instruction.ip()),
                    None => writeln!(listing, "{:#8x}  {text}", instruction.ip()),
                };
            }
        }
        listing
    }

    fn remark(&self, instruction: &Instruction) -> Option<String> {
        let calls = &self.tables.calls;
        let call =
            calls.binary_search_by_key(&instruction.next_ip(), |call| call.return_offset.into()).ok()?;
        let site = &self.tables.sites[calls[call].site as usize];
        let target = instruction.near_branch_target() as usize;
        let callee = match self.symbols.binary_search_by_key(&target, |(_, range)| range.start) {
            Ok(found) if instruction.op0_kind() == OpKind::NearBranch64 => &self.symbols[found].0,
            _ => "indirect",
        };
        Some(format!("{callee}, at {}:{}", site.line, site.column))
    }
}
