//! Arrays: their cells, the write barrier, and allocation by pointer bump.

use std::mem::offset_of;

use cairn_ir::Type;
use cairn_ir::ssa::{Constant, TextId, Value};
use cairn_runtime::abi::{
    CELLS_OFFSET, Context, HEADER_OFFSET, Kind, LENGTH_OFFSET, MAX_INLINE_SIZE, POINTER_TAG, Routine,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::{TRUSTED, Translator};

/// Arrays of up to this many cells are filled by generated code; the runtime is quicker at longer ones.
const SHORT: i64 = 16;

impl Translator<'_> {
    pub(super) fn length(&mut self, array: Value) -> clif::Value {
        let array = self.get(array);
        self.builder.ins().uload32(TRUSTED, array, LENGTH_OFFSET)
    }

    pub(super) fn load(&mut self, array: Value, index: Value, result: Value) -> clif::Value {
        let (cell, ty) = (self.cell(array, index), self.type_of(result));
        self.builder.ins().load(ty, TRUSTED, cell, CELLS_OFFSET)
    }

    pub(super) fn store(&mut self, array: Value, index: Value, value: Value) {
        let (cell, object, value) = (self.cell(array, index), self.get(array), self.get(value));
        if self.kind(array) == Kind::Traced {
            self.write_barrier(object, cell, CELLS_OFFSET, value);
        }
        self.builder.ins().store(TRUSTED, value, cell, CELLS_OFFSET);
    }

    /// The cell's address, less `CELLS_OFFSET`.
    fn cell(&mut self, array: Value, index: Value) -> clif::Value {
        let (base, index) = (self.get(array), self.get(index));
        let size = self.kind(array).cell_size();
        let distance =
            if size == 1 { index } else { self.builder.ins().ishl_imm_u(index, i64::from(size.ilog2())) };
        self.builder.ins().iadd(base, distance)
    }

    fn kind(&self, array: Value) -> Kind {
        match self.function.tables.ty(array).element() {
            Some(Type::Word) => Kind::Words,
            Some(Type::Bool) => Kind::Bytes,
            _ => Kind::Traced,
        }
    }

    /// Tells the runtime if a young value is about to go into an older object's cell at `base + offset`.
    pub(super) fn write_barrier(
        &mut self,
        object: clif::Value,
        base: clif::Value,
        offset: i32,
        value: clif::Value,
    ) {
        let done = self.builder.create_block();
        for (operand, goes_on) in
            [(object, IntCC::UnsignedGreaterThanOrEqual), (value, IntCC::UnsignedLessThan)]
        {
            let start = self.load_context(I64, offset_of!(Context, young_start));
            let size = self.load_context(I64, offset_of!(Context, young_size));
            let distance = self.builder.ins().isub(operand, start);
            let test = self.builder.ins().icmp(goes_on, distance, size);
            let next = self.builder.create_block();
            self.builder.ins().brif(test, next, &[], done, &[]);
            self.builder.seal_block(next);
            self.builder.switch_to_block(next);
        }
        self.builder.set_cold_block(self.builder.current_block().expect("a block is open"));
        let cell = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        self.routine(Routine::Remember, &[cell], &[]);
        self.builder.ins().jump(done, &[]);
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
    }

    /// The free memory's start, its start after taking `size` bytes, and whether it has that many.
    fn try_bump(&mut self, size: clif::Value) -> [clif::Value; 3] {
        let start = self.load_context(I64, offset_of!(Context, next));
        let limit = self.load_context(I64, offset_of!(Context, limit));
        let end = self.builder.ins().iadd(start, size);
        [start, end, self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit)]
    }

    fn allocate(&mut self, kind: Kind, length: usize, live: &[Value]) -> clif::Value {
        let address = self.allocate_object(kind.header(length as u64), live);
        self.builder.ins().iadd_imm_u(address, POINTER_TAG as i64)
    }

    /// `live`, with those of `cells` that a collection would move.
    pub(super) fn live_with(&self, live: &[Value], cells: &[Value]) -> Vec<Value> {
        let tables = &self.function.tables;
        let moves = |cell: &&Value| tables.ty(**cell).is_traced() && tables.constant(**cell).is_none();
        let mut live: Vec<Value> = live.iter().chain(cells.iter().filter(moves)).copied().collect();
        live.sort_unstable();
        live.dedup();
        live
    }

    /// The address, untagged, of a young object whose cells the caller must set.
    pub(super) fn allocate_object(&mut self, header: u64, live: &[Value]) -> clif::Value {
        let size = self.word(Kind::of(header).object_size(header >> 32) as i64);
        let [start, end, fits] = self.try_bump(size);
        let bump = |this: &mut Self| {
            this.store_context(end, offset_of!(Context, next));
            start
        };
        let address = self.usually(fits, live, bump, |this| this.ask(Routine::Allocate, &[size], live));
        let header = self.word(header as i64);
        self.builder.ins().store(TRUSTED, header, address, 0);
        address
    }

    pub(super) fn array_of(&mut self, cells: &[Value], result: Value, live: &[Value]) -> clif::Value {
        let (kind, live) = (self.kind(result), self.live_with(live, cells));
        let is_young = kind.object_size(cells.len() as u64) <= MAX_INLINE_SIZE;
        let array = if is_young {
            self.allocate(kind, cells.len(), &live)
        } else {
            let operands = [self.word(cells.len() as i64), self.word(kind as i64)];
            self.ask(Routine::NewArray, &operands, &live)
        };
        for (index, &cell) in cells.iter().enumerate() {
            let (value, offset) = (self.get(cell), CELLS_OFFSET + (index as u64 * kind.cell_size()) as i32);
            if !is_young && kind == Kind::Traced {
                self.write_barrier(array, array, offset, value);
            }
            self.builder.ins().store(TRUSTED, value, array, offset);
        }
        array
    }

    pub(super) fn text(&mut self, id: TextId, live: &[Value]) -> clif::Value {
        let text = &self.layout.module.texts[id.index()];
        if text.len() > 2 {
            let original = self.load_context(I64, self.layout.text_offset(id));
            return self.ask(Routine::CopyText, &[original], live);
        }
        let array = self.allocate(Kind::Words, text.len(), live);
        for (offset, &code) in (CELLS_OFFSET..).step_by(8).zip(text) {
            let code = self.word(code.into());
            self.builder.ins().store(TRUSTED, code, array, offset);
        }
        array
    }

    pub(super) fn new_array(&mut self, length: Value, result: Value, live: &[Value]) -> clif::Value {
        let (kind, known) = (self.kind(result), self.function.tables.as_word(length));
        let length = self.get(length);
        let cell = self.function.tables.ty(result).element().expect("it makes an array");
        let by_runtime = |this: &mut Self| {
            if let Type::Object(_) = cell {
                return this.ask(Routine::NewNulls, &[length], live);
            }
            let kind = this.word(kind as i64);
            this.ask(Routine::NewArray, &[length, kind], live)
        };
        let unset = |this: &mut Self| match kind {
            Kind::Traced => this.constant(Constant::unset(cell)),
            _ => this.word(0),
        };
        match known {
            Some(count @ 0..=SHORT) => {
                let (array, unset) = (self.allocate(kind, count as usize, live), unset(self));
                for offset in (8..kind.object_size(count as u64) as i32).step_by(8) {
                    self.builder.ins().store(TRUSTED, unset, array, HEADER_OFFSET + offset);
                }
                array
            }
            Some(_) => by_runtime(self),
            None => {
                let bytes = self.builder.ins().ishl_imm_u(length, i64::from(kind.cell_size().ilog2()));
                let padded = self.builder.ins().iadd_imm_u(bytes, 8 + 7);
                let size = self.builder.ins().band_imm_s(padded, -8);
                let [start, end, fits] = self.try_bump(size);
                let is_short = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, length, SHORT);
                let test = self.builder.ins().band(fits, is_short);
                let inline = |this: &mut Self| {
                    this.store_context(end, offset_of!(Context, next));
                    let unset = unset(this);
                    this.fill(start, end, unset);
                    let upper = this.builder.ins().ishl_imm_u(length, 32);
                    let header = this.builder.ins().bor_imm_u(upper, kind as i64);
                    this.builder.ins().store(TRUSTED, header, start, 0);
                    this.builder.ins().iadd_imm_u(start, POINTER_TAG as i64)
                };
                self.usually(test, live, inline, by_runtime)
            }
        }
    }

    /// Stores `value` in each word from `start` up to `end`, of which there is at least one.
    fn fill(&mut self, start: clif::Value, end: clif::Value, value: clif::Value) {
        let (again, done) = (self.builder.create_block(), self.builder.create_block());
        let at = self.builder.append_block_param(again, I64);
        self.builder.ins().jump(again, &[start.into()]);
        self.builder.switch_to_block(again);
        self.builder.ins().store(TRUSTED, value, at, 0);
        let next = self.builder.ins().iadd_imm_u(at, 8);
        let more = self.builder.ins().icmp(IntCC::UnsignedLessThan, next, end);
        self.builder.ins().brif(more, again, &[next.into()], done, &[]);
        self.builder.seal_block(again);
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
    }
}
