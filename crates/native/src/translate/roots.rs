//! Keeps traced values where the collector can update them.
//!
//! Cranelift's front end can do this too, but it reloads a value at every use once any call needs it. Here a
//! value goes to its stack slot just before the first call that may collect and comes back at its next use,
//! so a loop whose only calls are slow paths keeps its arrays in registers.

use cairn_ir::ssa::Value;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, Block, BlockArg, InstBuilder, StackSlot, StackSlotData, StackSlotKind, UserStackMapEntry,
};

use super::Translator;

/// More values than there are registers are left in their slots, or each slow path would move them all.
const MOST_CARRIED: usize = 16;

#[derive(Default)]
pub(super) struct Roots {
    slots: Vec<StackSlot>,
    /// The values that are in slots on the current path, in order.
    pub saved: Vec<Saved>,
    /// Each value's home before the current path changed it.
    relocated: Vec<(Value, Option<clif::Value>)>,
}

/// Where the traced values were at a branch.
pub(super) struct Path(Vec<Saved>, usize);

impl Roots {
    pub fn path(&self) -> Path {
        Path(self.saved.clone(), self.relocated.len())
    }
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
        let saved = self.save(live);
        let inst = call(self);
        for Saved { slot, .. } in &saved {
            let entry = UserStackMapEntry { ty: I64, slot: self.roots.slots[*slot], offset: 0 };
            self.builder.func.dfg.append_user_stack_map_entry(inst, entry);
        }
        self.roots.saved = saved;
        inst
    }

    /// Puts each value in a slot, unless it is in one, and gives the new `Roots::saved`.
    fn save(&mut self, live: &[Value]) -> Vec<Saved> {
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
        saved
    }

    /// Goes on from a fast path that gave `value`, or from the cold block `slow`, which left it before it
    /// had read any traced value and which gives the value of `emit`. `emit` may collect, keeping `live`.
    pub(super) fn meet_slow_path(
        &mut self,
        value: clif::Value,
        slow: Block,
        live: &[Value],
        emit: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let saved = &self.roots.saved;
        let is_in_register = |value: &Value| !find(saved, *value).is_some_and(|found| saved[found].stale);
        let carried: Vec<Value> = live.iter().copied().filter(is_in_register).collect();
        let done = self.builder.create_block();
        let leave = |this: &mut Self, result: clif::Value| {
            let args: Vec<BlockArg> =
                [result].into_iter().chain(this.get_all(&carried)).map(Into::into).collect();
            this.builder.ins().jump(done, &args);
        };
        leave(self, value);

        let path = self.roots.path();
        self.builder.set_cold_block(slow);
        self.builder.switch_to_block(slow);
        let slow_value = emit(self);
        leave(self, slow_value);
        self.return_to(path);

        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
        let result = self.builder.append_block_param(done, self.builder.func.dfg.value_type(value));
        for &value in &carried {
            let param = self.builder.append_block_param(done, I64);
            self.relocate(value, param);
        }
        if carried.len() > MOST_CARRIED {
            self.roots.saved = self.save(live);
        }
        result
    }

    /// Reads the value back from its slot if its object may have moved.
    pub(super) fn refresh(&mut self, value: Value) {
        if let Some(found) = find(&self.roots.saved, value)
            && std::mem::take(&mut self.roots.saved[found].stale)
        {
            let slot = self.roots.slots[self.roots.saved[found].slot];
            let current = self.builder.ins().stack_load(I64, I64, slot, 0);
            self.relocate(value, current);
        }
    }

    pub(super) fn relocate(&mut self, value: Value, to: clif::Value) {
        self.roots.relocated.push((value, self.homes[value.index()].replace(to)));
    }

    /// Takes the other way from a branch.
    pub(super) fn return_to(&mut self, Path(saved, mark): Path) {
        self.roots.saved = saved;
        for (value, home) in self.roots.relocated.drain(mark..).rev() {
            self.homes[value.index()] = home;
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
