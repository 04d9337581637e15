//! The machine code as assembly text.

use std::fmt::Write;

use crate::Compiled;
use crate::target::Instruction;

impl Compiled {
    /// With offsets; each call is annotated with its target and its place in the source.
    pub fn assembly(&self) -> String {
        let mut listing = String::new();
        for (name, range) in &self.symbols {
            let gap = if listing.is_empty() { "" } else { "\n" };
            _ = writeln!(listing, "{gap}{name}:");
            for instruction in (self.target.processor.disassemble)(&self.code[range.clone()], range.start) {
                let Instruction { offset, text, .. } = &instruction;
                _ = match self.remark(&instruction) {
                    Some(remark) => writeln!(listing, "{offset:#8x}  {text:32} ; {remark}"),
                    None => writeln!(listing, "{offset:#8x}  {text}"),
                };
            }
        }
        listing
    }

    fn remark(&self, instruction: &Instruction) -> Option<String> {
        let calls = &self.tables.calls;
        let next = instruction.offset + instruction.length;
        let call = calls.binary_search_by_key(&next, |call| call.return_offset as usize).ok()?;
        let site = &self.tables.sites[calls[call].site as usize];
        let found = instruction
            .callee
            .and_then(|start| self.symbols.binary_search_by_key(&start, |(_, range)| range.start).ok());
        let callee = found.map_or("indirect", |found| &self.symbols[found].0);
        Some(format!("{callee}, at {}:{}", site.line, site.column))
    }
}
