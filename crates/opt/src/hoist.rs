//! Moves lengths, arithmetic and reads of globals out of the loops that do not change them.
//!
//! ```text
//! while i < n {                 t = k * 4
//!     s = s + k * 4        ⇒    while i < n {
//!     i = i + 1                     s = s + t
//! }                                 i = i + 1
//!                               }
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, Operation, Tables};

use crate::Context;
use crate::effects::{Effects, Regions, region};

pub fn run(function: &mut Function, context: &Context) {
    let tables = &function.tables;
    let depths = vec![0; tables.value_count()];
    Hoister { tables, effects: context.effects, depths, loops: Vec::new() }.body(&mut function.body);
}

struct Hoister<'a> {
    tables: &'a Tables,
    effects: &'a Effects,
    /// How many loops are around each value's definition.
    depths: Vec<usize>,
    /// For each open loop, what it writes and what goes just before it.
    loops: Vec<(Regions, Vec<Inst>)>,
}

impl Hoister<'_> {
    fn body(&mut self, body: &mut Body) {
        for mut inst in mem::take(&mut body.insts) {
            let depth = match &mut inst {
                Inst::Do(operation) => self.least_depth(operation),
                Inst::When { body, .. } | Inst::Join { body, .. } => {
                    self.body(body);
                    self.loops.len()
                }
            };
            inst.results().iter().for_each(|result| self.depths[result.index()] = depth);
            self.loops.get_mut(depth).map_or(&mut body.insts, |(_, before)| before).push(inst);
        }
        if let Exit::Loop { params, body: inner, .. } = &mut body.exit {
            self.loops.push((self.effects.written_in(inner, self.tables), Vec::new()));
            params.iter().for_each(|param| self.depths[param.index()] = self.loops.len());
            self.body(inner);
            body.insts.extend(self.loops.pop().into_iter().flat_map(|(_, before)| before));
        }
    }

    fn least_depth(&self, operation: &Operation) -> usize {
        match (operation.op, region(operation, self.tables)) {
            (Op::GetGlobal(_), Some(region)) => self
                .loops
                .iter()
                .rposition(|(written, _)| written & 1 << region != 0)
                .map_or(0, |last| last + 1),
            // A test stays in the loop: beside its branch it fuses with it, and hoisted it would occupy a
            // register.
            (Op::Overflows(_) | Op::IsSmall, _) => self.loops.len(),
            (Op::Compare(_) | Op::Not | Op::Is(_) | Op::Same | Op::Unbox, _) => self.loops.len(),
            (op, _) if op.is_speculable() => {
                operation.args.iter().map(|arg| self.depths[arg.index()]).max().unwrap_or(0)
            }
            _ => self.loops.len(),
        }
    }
}
