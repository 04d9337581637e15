//! Lays functions end to end, resolves their calls and writes the runtime's tables.

use cairn_diagnostics::Sources;
use cairn_ir::ssa::{self, SiteId};
use cairn_ir::{FuncId, Type, script};
use cairn_runtime::abi::{Call, Site, Tables};
use cairn_runtime::state::{Location, Sort};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{Context, FinalizedRelocTarget};
use rustc_hash::FxHashMap;

use crate::layout::Layout;
use crate::placement::{CACHE_LINE, Placement};
use crate::{Compiled, Target};

/// One function's code, with offsets from its own start and its own sites.
pub struct Piece {
    id: FuncId,
    code: Vec<u8>,
    /// What its constants need.
    alignment: u32,
    references: Vec<Reference>,
    calls: Vec<Call>,
    placement: Placement,
}

/// An instruction that calls a function, or takes its address.
struct Reference {
    offset: usize,
    kind: Reloc,
    callee: FuncId,
    addend: i64,
}

impl Piece {
    /// Takes what `context` has just compiled.
    pub fn new(id: FuncId, context: &Context) -> Piece {
        let compiled = context.compiled_code().expect("the function is compiled");
        let (buffer, placement) = (&compiled.buffer, Placement::of(compiled));
        let references = buffer.relocs().iter().map(|reloc| match &reloc.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                let callee = FuncId(context.func.params.user_named_funcs()[*name].index);
                Reference { offset: reloc.offset as usize, kind: reloc.kind, callee, addend: reloc.addend }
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
            alignment: buffer.alignment.max(8),
            references: references.collect(),
            calls: calls.collect(),
            placement,
        }
    }
}

/// The code, and where each function starts in it, by its id. Cranelift's linker adds a veneer to each call that is
/// too far for the processor's own, which on AArch64 is one of over 128 MiB.
fn lay_out(pieces: &[Piece], functions: usize, target: Target, isa: &dyn TargetIsa) -> (Vec<u8>, Vec<usize>) {
    let mut turns = vec![0; functions];
    for (turn, piece) in pieces.iter().enumerate() {
        turns[piece.id.index()] = turn;
    }
    let mut text = isa.text_section_builder(pieces.len());
    let control = &mut Default::default();
    let mut starts = vec![0; functions];
    let mut unresolved = Vec::new();
    let mut end = 0;
    for piece in pieces {
        let gap = &[target.processor.padding; CACHE_LINE][..piece.placement.start_from(end) - end];
        text.append(false, gap, 1, control);
        let start = text.append(true, &piece.code, piece.alignment, control) as usize;
        starts[piece.id.index()] = start;
        end = start + piece.code.len();
        for reference @ &Reference { offset, kind, callee, addend } in &piece.references {
            if !text.resolve_reloc((start + offset) as u64, kind, addend, turns[callee.index()]) {
                unresolved.push((start + offset, reference));
            }
        }
    }
    let mut code = text.finish(control);
    for (at, Reference { kind, callee, addend, .. }) in unresolved {
        (target.processor.relocate)(
            *kind,
            &mut code,
            at,
            starts[callee.index()].wrapping_add_signed(*addend as isize),
        );
    }
    (code, starts)
}

pub fn link(
    layout: Layout,
    pieces: Vec<Piece>,
    sources: &Sources,
    target: Target,
    isa: &dyn TargetIsa,
) -> Compiled {
    let functions = &layout.module.functions;
    let names = layout.module.distinct_names();
    let (code, starts) = lay_out(&pieces, functions.len(), target, isa);
    let mut symbols = Vec::new();

    let mut tables = Tables {
        entry: layout.module.entry.map_or(0, |id| starts[id.index()] as u32),
        slots: layout.slots(),
        functions: functions.iter().map(|function| function.name.clone()).collect(),
        locations: layout.module.locations.as_ref().map(|locations| locations.iter().map(location).collect()),
        ..Tables::default()
    };
    for piece in pieces {
        let start = starts[piece.id.index()];
        symbols.push((names[piece.id.index()].clone(), start..start + piece.code.len()));
        let own = &functions[piece.id.index()].tables.sites;
        let mut sites = Sites { sources, functions, own, listed: FxHashMap::default() };
        for call in piece.calls {
            let site = sites.list(SiteId(call.site), &mut tables);
            tables.calls.push(Call { return_offset: call.return_offset + start as u32, site, ..call });
        }
    }
    Compiled { target, code, tables, symbols, has_entry: layout.module.entry.is_some() }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A call from the first function to the last, over `gap` bytes of other functions.
    fn call_across(gap: usize) -> (Vec<u8>, Vec<usize>) {
        const PART: usize = 1 << 20;
        let piece = |id, code, references| Piece {
            id: FuncId::new(id),
            code,
            alignment: 8,
            references,
            calls: Vec::new(),
            placement: Placement::default(),
        };
        let last = 1 + gap / PART;
        let (call, offset, kind, addend) = if cfg!(target_arch = "aarch64") {
            (0x9400_0000u32.to_le_bytes().to_vec(), 0, Reloc::Arm64Call, 0)
        } else {
            (vec![0xe8, 0, 0, 0, 0], 1, Reloc::X86CallPCRel4, -4)
        };
        let mut pieces =
            vec![piece(0, call, vec![Reference { offset, kind, callee: FuncId::new(last), addend }])];
        pieces.extend((1..=last).map(|id| piece(id, vec![0; PART], Vec::new())));
        let target = Target::baseline();
        lay_out(&pieces, last + 1, target, &*target.instruction_set().unwrap())
    }

    #[test]
    fn a_call_reaches_its_callee_however_far_that_is() {
        for gap in [0, 140 << 20] {
            let (code, starts) = call_across(gap);
            let disassemble =
                |at: usize, length| (Target::baseline().processor.disassemble)(&code[at..at + length], at);
            let mut reached = disassemble(0, 8)[0].callee.unwrap();
            if cfg!(target_arch = "aarch64") && gap > 0 {
                // A veneer jumps by the distance in its fifth word, counted from there.
                assert_eq!(disassemble(reached, 16)[3].text, "br      x16");
                let distance = i32::from_le_bytes(code[reached + 16..reached + 20].try_into().unwrap());
                reached += 16 + distance as usize;
            }
            assert_eq!(Some(&reached), starts.last());
        }
    }
}
