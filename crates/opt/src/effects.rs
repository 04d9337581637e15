//! Which memory an operation may write.
//!
//! Memory is split into 64 regions. Cells of different types never alias, and neither do different globals or
//! fields, so each maps to a region; two that share one only cost some precision.
//!
//! ```text
//! flags[i] = true     writes the region of `bool` cells
//! total = 0           writes the region of the global `total`
//! x = numbers[j]      reads that of `int` cells, so neither store changes it
//! ```

use cairn_ir::ssa::{Body, CallGraph, Module, Op, Operation, Tables};
use cairn_ir::{LayoutId, Leaf, Type};

pub const REGIONS: usize = 64;
const CELL_REGIONS: usize = 8;

/// One bit a region.
pub type Regions = u64;

pub struct Effects {
    by_function: Vec<Regions>,
}

impl Effects {
    pub fn new(module: &Module, graph: &CallGraph) -> Effects {
        let without_calls = Effects { by_function: vec![0; module.functions.len()] };
        let by_function = graph.summarise(|id| {
            let function = &module.functions[id.index()];
            without_calls.written_in(&function.body, &function.tables)
        });
        Effects { by_function }
    }

    pub fn written_by(&self, operation: &Operation, tables: &Tables) -> Regions {
        match operation.op {
            Op::Call(id) => self.by_function[id.index()],
            Op::Apply | Op::Force => Regions::MAX,
            Op::Kernel(id) => 1 << cell_region(tables.kernel(id).cell, 1),
            Op::Store | Op::SetGlobal(_) | Op::SetField(..) => {
                region(operation, tables).map_or(0, |region| 1 << region)
            }
            _ => 0,
        }
    }

    pub fn written_in(&self, body: &Body, tables: &Tables) -> Regions {
        let mut written = 0;
        body.each_operation(&mut |operation| written |= self.written_by(operation, tables));
        written
    }
}

/// The region that a load or a store touches.
pub fn region(operation: &Operation, tables: &Tables) -> Option<usize> {
    match operation.op {
        Op::GetGlobal(id) | Op::SetGlobal(id) => Some(CELL_REGIONS + id.index() % (REGIONS - CELL_REGIONS)),
        Op::GetField(layout, field) | Op::SetField(layout, field) => Some(field_region(layout, field)),
        Op::Load | Op::Store => match tables.ty(operation.args[0]) {
            Type::Array { leaf, depth } => Some(cell_region(leaf, depth)),
            _ => None,
        },
        _ => None,
    }
}

/// Globals take regions from the lowest up, and fields from the highest down.
pub fn field_region(layout: LayoutId, field: u32) -> usize {
    REGIONS - 1 - (9 * layout.index() + field as usize) % (REGIONS - CELL_REGIONS)
}

fn cell_region(leaf: Leaf, depth: u32) -> usize {
    let kind = match leaf {
        Leaf::Word => 0,
        Leaf::Bool => 1,
        Leaf::Object(_) => 2,
    };
    (3 * depth as usize + kind) % CELL_REGIONS
}
