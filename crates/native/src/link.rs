//! Lays functions end to end, resolves their calls and writes the runtime's tables.

use cairn_diagnostics::Sources;
use cairn_ir::ssa::{self, SiteId};
use cairn_ir::{FuncId, Type, script};
use cairn_runtime::abi::{Call, Site, Tables};
use cairn_runtime::state::{Location, Sort};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::{Context, FinalizedRelocTarget};
use rustc_hash::FxHashMap;

use crate::Compiled;
use crate::layout::Layout;
use crate::placement::Placement;

const BREAKPOINT: u8 = 0xcc;

/// One function's code, with offsets from its own start and its own sites.
pub struct Piece {
    id: FuncId,
    code: Vec<u8>,
    /// Where a 32-bit distance to a function goes, and what to add to it.
    references: Vec<(usize, FuncId, i64)>,
    calls: Vec<Call>,
    placement: Placement,
}

impl Piece {
    /// Takes what `context` has just compiled.
    pub fn new(id: FuncId, context: &Context) -> Piece {
        let compiled = context.compiled_code().expect("the function is compiled");
        let (buffer, placement) = (&compiled.buffer, Placement::of(compiled));
        let references = buffer.relocs().iter().map(|reloc| match (reloc.kind, &reloc.target) {
            (Reloc::X86CallPCRel4, FinalizedRelocTarget::ExternalName(ExternalName::User(name))) => {
                let callee = FuncId(context.func.params.user_named_funcs()[*name].index);
                (reloc.offset as usize, callee, reloc.addend)
            }
            other => unreachable!("generated code refers only to its own functions, not {other:?}"),
        });
        let (maps, places) = (buffer.user_stack_maps(), buffer.get_srclocs_sorted());
        let calls = buffer.call_sites().map(|call| {
            let return_offset = call.ret_addr;
            let roots = match maps.binary_search_by_key(&return_offset, |&(offset, ..)| offset) {
                Ok(found) => {
                    let (_, frame_size, map) = &maps[found];
                    map.entries().map(|(_, above_stack_pointer)| frame_size - above_stack_pointer).collect()
                }
                Err(_) => Vec::new(),
            };
            let site = places[places.partition_point(|place| place.end < return_offset)].loc.bits();
            Call { return_offset, roots, site }
        });
        Piece {
            id,
            code: buffer.data().to_vec(),
            references: references.collect(),
            calls: calls.collect(),
            placement,
        }
    }
}

pub fn link(layout: Layout, pieces: Vec<Piece>, sources: &Sources) -> Compiled {
    let functions = &layout.module.functions;
    let names = layout.module.distinct_names();
    let mut starts = vec![0; functions.len()];
    let (mut code, mut symbols) = (Vec::new(), Vec::new());
    for piece in &pieces {
        let start = piece.placement.start_from(code.len());
        code.resize(start, BREAKPOINT);
        code.extend(&piece.code);
        starts[piece.id.index()] = start;
        symbols.push((names[piece.id.index()].clone(), start..code.len()));
    }

    let mut tables = Tables {
        entry: layout.module.entry.map_or(0, |id| starts[id.index()] as u32),
        slots: layout.slots(),
        functions: functions.iter().map(|function| function.name.clone()).collect(),
        locations: layout.module.locations.as_ref().map(|locations| locations.iter().map(location).collect()),
        ..Tables::default()
    };
    for piece in pieces {
        let start = starts[piece.id.index()];
        for (offset, callee, addend) in piece.references {
            let at = start + offset;
            let distance = starts[callee.index()] as i64 + addend - at as i64;
            code[at..at + 4].copy_from_slice(&(distance as i32).to_le_bytes());
        }
        let own = &functions[piece.id.index()].tables.sites;
        let mut sites = Sites { sources, functions, own, listed: FxHashMap::default() };
        for call in piece.calls {
            let site = sites.list(SiteId(call.site), &mut tables);
            tables.calls.push(Call { return_offset: call.return_offset + start as u32, site, ..call });
        }
    }
    Compiled { code, tables, symbols, has_entry: layout.module.entry.is_some() }
}

fn location(script::Location { name, ty, required }: &script::Location) -> Location {
    Location {
        name: name.clone(),
        sort: if *ty == Type::Bool { Sort::Bool } else { Sort::Int },
        required: *required,
    }
}

/// Copies the sites of one function that its calls use into the tables.
struct Sites<'a> {
    sources: &'a Sources,
    functions: &'a [ssa::Function],
    own: &'a [ssa::Site],
    listed: FxHashMap<SiteId, u32>,
}

impl Sites<'_> {
    fn list(&mut self, id: SiteId, tables: &mut Tables) -> u32 {
        if let Some(&index) = self.listed.get(&id) {
            return index;
        }
        let ssa::Site { span, function, inlined_at } = self.own[id.index()];
        let inlined_at = inlined_at.map(|call| self.list(call, tables));
        let name = self.sources.name(span.file);
        let file = tables.files.iter().position(|file| file == name).unwrap_or_else(|| {
            tables.files.push(name.to_string());
            tables.files.len() - 1
        });
        let at = self.sources.position(span.file, span.start);
        // Only a part of a long function has another's heading, and only the call to it has its id.
        let calls_part = self.functions[function.index()].tables.sites[0].function != function;
        let index = tables.sites.len() as u32;
        tables.sites.push(Site {
            function: function.0,
            file: file as u32,
            line: if calls_part { 0 } else { at.line },
            column: at.column,
            inlined_at,
        });
        self.listed.insert(id, index);
        index
    }
}
