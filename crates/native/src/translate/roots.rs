//! Keeps traced values where the collector can update them.
//!
//! Cranelift's front end can do this too, but it reloads a value at every use once any call needs it. Here a
//! value goes to its stack slot just before the first call that may collect and comes back at its next use,
//! so a loop whose only calls are slow paths keeps its arrays in registers.

use cairn_ir::ssa::Value;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, InstBuilder, StackSlot, StackSlotData, StackSlotKind, UserStackMapEntry,
};

use super::{Home, Translator};

#[derive(Default)]
pub(super) struct Roots {
    slots: Vec<StackSlot>,
    /// The values that are in slots on the current path, in order.
    pub saved: Vec<Saved>,
}

#[derive(Clone, Copy)]
pub(super) struct Saved {
    value: Value,
    slot: usize,
    /// A collection may have happened since the value was last read.
    stale: bool,
}

impl Translator<'_> {
    /// Emits a call during which objects may move, and after which `live` are needed.
    pub(super) fn safepoint(
        &mut self,
        live: &[Value],
        call: impl FnOnce(&mut Self) -> clif::Inst,
    ) -> clif::Inst {
        let before = std::mem::take(&mut self.roots.saved);
        let slot_of = |value: &Value| find(&before, *value).map(|found| before[found].slot);
        let mut taken = vec![false; self.roots.slots.len() + live.len()];
        live.iter().filter_map(slot_of).for_each(|slot| taken[slot] = true);
        let mut free = (0..).filter(|&slot| !taken[slot]);
        let mut saved = Vec::with_capacity(live.len());
        for &value in live {
            let slot = slot_of(&value).unwrap_or_else(|| {
                let slot = free.next().expect("there is a slot for each live value");
                let (current, place) = (self.get(value), self.slot(slot));
                self.builder.ins().stack_store(I64, current, place, 0);
                slot
            });
            saved.push(Saved { value, slot, stale: true });
        }
        let inst = call(self);
        for Saved { slot, .. } in &saved {
            let entry = UserStackMapEntry { ty: I64, slot: self.roots.slots[*slot], offset: 0 };
            self.builder.func.dfg.append_user_stack_map_entry(inst, entry);
        }
        self.roots.saved = saved;
        inst
    }

    /// Emits one of two paths that meet again, leaving each value where it was before them. Any safepoint on
    /// the path must keep all the values that are live where they meet.
    pub(super) fn on_side_path<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.roots.saved.clone();
        let result = emit(self);
        for Saved { value, .. } in self.roots.saved.clone() {
            if !find(&before, value).is_some_and(|found| before[found].stale) {
                self.refresh(value);
            }
        }
        self.roots.saved = before;
        result
    }

    /// Reads the value back from its slot if its object may have moved.
    pub(super) fn refresh(&mut self, value: Value) {
        let Some(found) = find(&self.roots.saved, value) else { return };
        let Saved { slot, stale, .. } = self.roots.saved[found];
        if let (true, Home::Traced(variable)) = (stale, self.homes[value.index()]) {
            self.roots.saved[found].stale = false;
            let current = self.builder.ins().stack_load(I64, I64, self.roots.slots[slot], 0);
            self.builder.def_var(variable, current);
        }
    }

    fn slot(&mut self, index: usize) -> StackSlot {
        while self.roots.slots.len() <= index {
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
            self.roots.slots.push(self.builder.create_sized_stack_slot(data));
        }
        self.roots.slots[index]
    }
}

fn find(saved: &[Saved], value: Value) -> Option<usize> {
    saved.binary_search_by_key(&value, |saved| saved.value).ok()
}
