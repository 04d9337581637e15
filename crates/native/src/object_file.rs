//! The code as an ELF object file, for linking with the runtime's archive.

use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{BinaryFormat, Endianness, SectionKind, SymbolFlags, SymbolKind, SymbolScope};

use crate::Compiled;

impl Compiled {
    /// Defines `cairn_code` and `cairn_tables`, and a local symbol a function for debuggers and profilers.
    pub fn object_file(&self) -> Vec<u8> {
        let processor = self.target.processor;
        let mut file = Object::new(BinaryFormat::Elf, processor.architecture, Endianness::Little);
        let (text, data) =
            (file.section_id(StandardSection::Text), file.section_id(StandardSection::ReadOnlyData));
        let tables = self.tables.to_bytes();
        file.append_section_data(text, &self.code, processor.code_alignment);
        file.append_section_data(data, &tables, 8);
        // Without this note, linkers make the stack executable.
        file.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);

        let exported = [
            ("cairn_code", text, SymbolKind::Text, SymbolScope::Linkage, 0..0),
            ("cairn_tables", data, SymbolKind::Data, SymbolScope::Linkage, 0..tables.len()),
        ];
        let functions = self.symbols.iter().map(|(name, range)| {
            (name.as_str(), text, SymbolKind::Text, SymbolScope::Compilation, range.clone())
        });
        for (name, section, kind, scope, range) in functions.chain(exported) {
            file.add_symbol(Symbol {
                name: name.into(),
                value: range.start as u64,
                size: range.len() as u64,
                kind,
                scope,
                weak: false,
                section: SymbolSection::Section(section),
                flags: SymbolFlags::None,
            });
        }
        file.write().expect("an object without relocations can always be written")
    }
}
