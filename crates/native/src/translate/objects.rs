//! Records, closures and thunks.

use std::mem::offset_of;

use cairn_ir::ssa::{Op, Value};
use cairn_ir::{Class, ShapeId};
use cairn_runtime::abi::{
    ATOM_TAG, CELLS_OFFSET, Context, DETAIL_SHIFT, HEADER_OFFSET, Kind, POINTER_TAG, RUNNING, Routine,
    THUNK_TAG, WAITING,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::{TRUSTED, Translator};

/// From a thunk to its header, and to the cell with its code or its value.
const THUNK_HEADER: i32 = -(THUNK_TAG as i32);
const THUNK_CELL: i32 = THUNK_HEADER + 8;

/// Atoms 0 and 1 are the booleans.
pub(super) fn atom(number: u64) -> i64 {
    (number << 3 | ATOM_TAG) as i64
}

pub(super) fn shape_atom(shape: ShapeId) -> i64 {
    atom(2 + u64::from(shape.0))
}

fn shape_detail(shape: ShapeId) -> u64 {
    (u64::from(shape.0) + 1) << DETAIL_SHIFT
}

impl Translator<'_> {
    pub(super) fn boxed(&mut self, truth: Value) -> clif::Value {
        let truth = self.get(truth);
        let wide = self.builder.ins().uextend(I64, truth);
        let number = self.builder.ins().ishl_imm_u(wide, 3);
        self.builder.ins().iadd_imm_u(number, ATOM_TAG as i64)
    }

    pub(super) fn is_word(&mut self, value: Value, word: i64, result: Value) -> clif::Value {
        let (value, word) = (self.get(value), self.word(word));
        self.comparison(IntCC::Equal, value, word, result)
    }

    pub(super) fn is_of_class(&mut self, class: Class, operand: Value, result: Value) -> clif::Value {
        let value = self.get(operand);
        let (bits, mask, wanted) = match class {
            Class::Record(shape) if self.layout.module.shapes[shape.index()].fields == 0 => {
                return self.is_word(operand, shape_atom(shape), result);
            }
            Class::Bool => (value, !8, ATOM_TAG),
            Class::Record(shape) => {
                (self.header_bits(value, POINTER_TAG), -1, shape_detail(shape) | Kind::Traced as u64)
            }
            Class::Function => (self.header_bits(value, POINTER_TAG), 0xe, Kind::Closure as u64),
            Class::Ready => (self.header_bits(value, THUNK_TAG), WAITING as i64, 0),
            Class::Int => {
                // The two kinds of large integer differ in one bit, and a small one passes for either.
                let (header, low) =
                    (self.header_bits(value, POINTER_TAG), self.builder.ins().band_imm_u(value, 1));
                let small = self.word(Kind::Positive as i64);
                (self.builder.ins().select(low, header, small), 0xc, Kind::Positive as u64)
            }
        };
        let (masked, wanted) = (self.builder.ins().band_imm_s(bits, mask), self.word(wanted as i64));
        self.comparison(IntCC::Equal, masked, wanted, result)
    }

    /// The lower half of the header if the value has this tag, and otherwise the unset array's, which is zero.
    fn header_bits(&mut self, value: clif::Value, tag: u64) -> clif::Value {
        let address = self.builder.ins().iadd_imm_s(value, -(tag as i64));
        let unset = self.load_context(I64, offset_of!(Context, unset_array));
        let unset = self.builder.ins().iadd_imm_s(unset, i64::from(HEADER_OFFSET));
        let differs = self.builder.ins().band_imm_u(address, 7);
        let address = self.builder.ins().select(differs, unset, address);
        self.builder.ins().uload32(TRUSTED, address, 0)
    }

    pub(super) fn object(&mut self, op: Op, parts: &[Value], live: &[Value]) -> clif::Value {
        let (kind, detail, code, tag) = match op {
            Op::Record(shape) => (Kind::Traced, shape_detail(shape), None, POINTER_TAG),
            Op::Closure(code) => {
                let arity = self.layout.module.functions[code.index()].params.len() as u64 - 1;
                (Kind::Closure, arity << DETAIL_SHIFT, Some(code), POINTER_TAG)
            }
            Op::Thunk(code) => (Kind::Thunk, WAITING, Some(code), THUNK_TAG),
            _ => unreachable!("{op:?} makes no object"),
        };
        let header = kind.header((code.iter().len() + parts.len()) as u64) | detail;
        let address = self.allocate_object(header, &self.live_with(live, parts));
        let mut offsets = (8..).step_by(8);
        for (code, offset) in code.into_iter().zip(&mut offsets) {
            let code = self.callee(code);
            let code = self.builder.ins().func_addr(I64, code);
            self.builder.ins().store(TRUSTED, code, address, offset);
        }
        for (&part, offset) in parts.iter().zip(offsets) {
            let part = self.get(part);
            self.builder.ins().store(TRUSTED, part, address, offset);
        }
        self.builder.ins().iadd_imm_u(address, tag as i64)
    }

    pub(super) fn object_cell(&mut self, object: Value, index: u32) -> clif::Value {
        let object = self.get(object);
        self.builder.ins().load(I64, TRUSTED, object, CELLS_OFFSET + 8 * index as i32)
    }

    pub(super) fn arity(&mut self, closure: Value) -> clif::Value {
        let closure = self.get(closure);
        let header = self.builder.ins().uload32(TRUSTED, closure, HEADER_OFFSET);
        self.builder.ins().ushr_imm_u(header, i64::from(DETAIL_SHIFT))
    }

    pub(super) fn force(&mut self, operand: Value, live: &[Value]) -> clif::Value {
        let value = self.get(operand);
        let [thunk, waiting, ready] = [(); 3].map(|()| self.builder.create_block());
        let untagged = self.builder.ins().iadd_imm_s(value, i64::from(THUNK_HEADER));
        let is_plain = self.builder.ins().band_imm_u(untagged, 3);
        self.builder.ins().brif(is_plain, ready, &[value.into()], thunk, &[]);
        self.builder.seal_block(thunk);
        self.builder.switch_to_block(thunk);
        let header = self.builder.ins().uload32(TRUSTED, value, THUNK_HEADER);
        let waits = self.builder.ins().band_imm_u(header, WAITING as i64);
        self.leave_if(waits, waiting);
        let known = self.builder.ins().load(I64, TRUSTED, value, THUNK_CELL);
        self.builder.ins().jump(ready, &[known.into()]);
        self.builder.seal_block(waiting);
        self.builder.seal_block(ready);
        self.builder.switch_to_block(ready);
        let result = self.builder.append_block_param(ready, I64);
        self.meet_slow_path(result, waiting, live, |this| this.call_object(&[value], THUNK_TAG, live))
    }

    /// Shrinks the thunk to its code, so that it keeps nothing alive while it runs.
    pub(super) fn claim(&mut self, thunk: Value, captures: &[Value]) {
        let thunk = self.get(thunk);
        let header = self.builder.ins().uload32(TRUSTED, thunk, THUNK_HEADER);
        let runs = self.builder.ins().band_imm_u(header, RUNNING as i64);
        let is_idle = self.builder.ins().icmp_imm_u(IntCC::Equal, runs, 0);
        self.fail_unless(is_idle, Routine::SelfDependent, &[]);
        for (&capture, offset) in captures.iter().zip((THUNK_CELL + 8..).step_by(8)) {
            let value = self.builder.ins().load(I64, TRUSTED, thunk, offset);
            self.define(capture, value);
        }
        let header = self.word((Kind::Thunk.header(1) | WAITING | RUNNING) as i64);
        self.builder.ins().store(TRUSTED, header, thunk, THUNK_HEADER);
    }

    pub(super) fn update(&mut self, thunk: Value, value: Value) {
        let (thunk, value) = (self.get(thunk), self.get(value));
        self.write_barrier(thunk, thunk, THUNK_CELL, value);
        let header = self.word(Kind::Thunk.header(1) as i64);
        self.builder.ins().store(TRUSTED, value, thunk, THUNK_CELL);
        self.builder.ins().store(TRUSTED, header, thunk, THUNK_HEADER);
    }
}
