//! A kernel's loop, on vectors of 128 bits. It uses only what every x86-64 and AArch64 processor can do.
//!
//! The loop calls nothing, so no object moves while it holds addresses inside arrays.

use cairn_ir::ssa::Value;
use cairn_ir::ssa::kernel::{Kernel, Lane, Reduction, Stream};
use cairn_ir::{Arith, Leaf};
use cairn_runtime::abi::CELLS_OFFSET;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I8X16, I32, I64, I64X2};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData};
use rustc_hash::FxHashMap;

use super::Translator;

/// Cannot fault, but need not be aligned.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
const VECTOR_BYTES: i32 = 16;

/// What a kernel's loop takes from before it.
struct Frame<'k> {
    kernel: &'k Kernel,
    vector: clif::Type,
    /// Each splat, and each ramp's growth from one vector to the next, by lane.
    fixed: FxHashMap<usize, clif::Value>,
    /// Where each stream is when the loop's offset has come to zero.
    ends: FxHashMap<Stream, clif::Value>,
}

impl Translator<'_> {
    pub(super) fn kernel(&mut self, kernel: &Kernel, args: &[Value], results: &[Value]) {
        let args = self.get_all(args);
        let vector = if kernel.cell == Leaf::Word { I64X2 } else { I8X16 };
        let (cell_bytes, direction) =
            (i64::from(vector.lane_type().bytes()), if kernel.descends { -1 } else { 1 });
        let travel = self.builder.ins().imul_imm_s(args[0], direction * cell_bytes);
        let mut frame = Frame { kernel, vector, fixed: FxHashMap::default(), ends: FxHashMap::default() };

        // The loop carries its offset, then each ramp, then each reduction.
        let mut starts = vec![self.builder.ins().ineg(travel)];
        for (id, &lane) in kernel.lanes.iter().enumerate() {
            match lane {
                Lane::Splat(operand) => _ = frame.fixed.insert(id, self.splat(vector, args[operand])),
                Lane::Ramp(operand, step) => {
                    starts.push(self.ramp(args[operand], step, kernel.descends));
                    let growth = self.word(step.wrapping_mul(2));
                    frame.fixed.insert(id, self.splat(vector, growth));
                }
                Lane::Load(stream) | Lane::Store(stream, _) if !frame.ends.contains_key(&stream) => {
                    let distance =
                        self.builder.ins().ishl_imm_u(args[stream.first], i64::from(cell_bytes.ilog2()));
                    let first = self.builder.ins().iadd(args[stream.array], distance);
                    frame.ends.insert(stream, self.builder.ins().iadd(first, travel));
                }
                _ => {}
            }
        }
        let ramps = starts.len() - 1;
        // A minimum takes several cycles, so each vector of a turn has its own.
        let copies = |reduction| {
            if matches!(reduction, Reduction::Least | Reduction::Most) { kernel.unrolled } else { 1 }
        };
        for &(reduction, _) in &kernel.reductions {
            let identity = self.word(reduction.identity());
            let start = if vector == I64X2 { self.splat(vector, identity) } else { identity };
            starts.extend(std::iter::repeat_n(start, copies(reduction)));
        }

        let (again, done) = (self.builder.create_block(), self.builder.create_block());
        let types: Vec<_> = starts.iter().map(|&start| self.builder.func.dfg.value_type(start)).collect();
        let mut carried: Vec<_> =
            types.into_iter().map(|ty| self.builder.append_block_param(again, ty)).collect();
        self.builder.ins().jump(again, &block_args(&starts));
        self.builder.switch_to_block(again);
        for turn in 0..kernel.unrolled {
            // Going down, a vector ends with the cell of its first pass.
            let displacement = match kernel.descends {
                false => turn as i32 * VECTOR_BYTES,
                true => cell_bytes as i32 - (turn as i32 + 1) * VECTOR_BYTES,
            };
            let values = self.lanes(&frame, carried[0], displacement, &mut carried[1..=ramps]);
            let mut next = 1 + ramps;
            for &(reduction, lane) in &kernel.reductions {
                let so_far = &mut carried[next + turn % copies(reduction)];
                *so_far = self.accumulate(reduction, *so_far, values[lane]);
                next += copies(reduction);
            }
        }
        let stride = direction * i64::from(VECTOR_BYTES) * kernel.unrolled as i64;
        carried[0] = self.builder.ins().iadd_imm_s(carried[0], stride);
        self.builder.ins().brif(carried[0], again, &block_args(&carried), done, &[]);
        self.builder.seal_block(again);
        self.builder.seal_block(done);

        self.builder.switch_to_block(done);
        let mut partial = carried[1 + ramps..].iter().copied();
        for (&(reduction, _), &result) in kernel.reductions.iter().zip(results) {
            let whole = partial.by_ref().take(copies(reduction)).reduce(|a, b| self.combine(reduction, a, b));
            let mut whole = whole.expect("each reduction is carried");
            if vector == I64X2 {
                let [low, high] = [0, 1].map(|lane| self.builder.ins().extractlane(whole, lane));
                whole = self.combine(reduction, low, high);
            }
            self.define(result, whole);
        }
    }

    /// A boolean becomes a mask.
    fn splat(&mut self, vector: clif::Type, mut value: clif::Value) -> clif::Value {
        if self.builder.func.dfg.value_type(value) == I8 {
            if vector == I64X2 {
                value = self.builder.ins().uextend(I64, value);
            }
            value = self.builder.ins().ineg(value);
        }
        self.builder.ins().splat(vector, value)
    }

    /// The values of the first two passes, in the order of their cells.
    fn ramp(&mut self, start: clif::Value, step: i64, descends: bool) -> clif::Value {
        let second = self.builder.ins().iadd_imm_s(start, step);
        let both = self.builder.ins().splat(I64X2, start);
        self.builder.ins().insertlane(both, second, u8::from(!descends))
    }

    /// Runs the lanes on one vector of passes, and advances the ramps.
    fn lanes(
        &mut self,
        frame: &Frame,
        offset: clif::Value,
        displacement: i32,
        ramps: &mut [clif::Value],
    ) -> Vec<clif::Value> {
        let (has_masks, displacement) = (frame.vector == I8X16, CELLS_OFFSET + displacement);
        let mut ramps = ramps.iter_mut();
        let mut values: Vec<clif::Value> = Vec::new();
        for (id, &lane) in frame.kernel.lanes.iter().enumerate() {
            let value = match lane {
                Lane::Splat(_) => frame.fixed[&id],
                Lane::Ramp(..) => {
                    let ramp = ramps.next().expect("each ramp is carried");
                    std::mem::replace(ramp, self.builder.ins().iadd(*ramp, frame.fixed[&id]))
                }
                Lane::Load(stream) => {
                    let address = self.builder.ins().iadd(frame.ends[&stream], offset);
                    let cells = self.builder.ins().load(frame.vector, UNALIGNED, address, displacement);
                    // In a cell, true is 1.
                    if has_masks { self.builder.ins().ineg(cells) } else { cells }
                }
                Lane::Store(stream, value) => {
                    let cells =
                        if has_masks { self.builder.ins().ineg(values[value]) } else { values[value] };
                    let address = self.builder.ins().iadd(frame.ends[&stream], offset);
                    self.builder.ins().store(UNALIGNED, cells, address, displacement);
                    cells
                }
                Lane::Arith(Arith::Add, a, b) => self.builder.ins().iadd(values[a], values[b]),
                Lane::Arith(Arith::Sub, a, b) => self.builder.ins().isub(values[a], values[b]),
                Lane::Arith(Arith::Mul, a, b) => self.builder.ins().imul(values[a], values[b]),
                Lane::Arith(arith, ..) => unreachable!("no vector has {arith:?}"),
                Lane::ShiftLeft(a, power) => self.builder.ins().ishl_imm_u(values[a], i64::from(power)),
                Lane::ShiftRight(a, power) => self.builder.ins().ushr_imm_u(values[a], i64::from(power)),
                Lane::Quotient(a, power) => {
                    let sign = self.builder.ins().sshr_imm_u(values[a], i64::from(power - 1));
                    let bias = self.builder.ins().ushr_imm_u(sign, i64::from(64 - power));
                    let biased = self.builder.ins().iadd(values[a], bias);
                    self.builder.ins().sshr_imm_u(biased, i64::from(power))
                }
                Lane::Least(a, b) => self.combine(Reduction::Least, values[a], values[b]),
                Lane::Most(a, b) => self.combine(Reduction::Most, values[a], values[b]),
                Lane::Greater(a, b) => {
                    self.builder.ins().icmp(IntCC::SignedGreaterThan, values[a], values[b])
                }
                Lane::Equal(a, b) => self.builder.ins().icmp(IntCC::Equal, values[a], values[b]),
                Lane::And(a, b) => self.builder.ins().band(values[a], values[b]),
                Lane::Or(a, b) => self.builder.ins().bor(values[a], values[b]),
                Lane::Not(a) => self.builder.ins().bnot(values[a]),
                Lane::Select(test, yes, no) => {
                    self.builder.ins().bitselect(values[test], values[yes], values[no])
                }
            };
            values.push(value);
        }
        values
    }

    /// A count of bytes is kept in a word, since a byte would overflow.
    fn accumulate(&mut self, reduction: Reduction, so_far: clif::Value, value: clif::Value) -> clif::Value {
        match reduction {
            Reduction::Count if self.builder.func.dfg.value_type(value) == I8X16 => {
                let bits = self.builder.ins().vhigh_bits(I32, value);
                let count = self.builder.ins().popcnt(bits);
                let count = self.builder.ins().uextend(I64, count);
                self.builder.ins().iadd(so_far, count)
            }
            // True is -1.
            Reduction::Count => self.builder.ins().isub(so_far, value),
            _ => self.combine(reduction, so_far, value),
        }
    }

    /// Of two words, or two vectors of them.
    fn combine(&mut self, reduction: Reduction, a: clif::Value, b: clif::Value) -> clif::Value {
        let condition = match reduction {
            Reduction::Sum | Reduction::Count => return self.builder.ins().iadd(a, b),
            Reduction::Least => IntCC::SignedLessThan,
            Reduction::Most => IntCC::SignedGreaterThan,
        };
        let test = self.builder.ins().icmp(condition, a, b);
        match self.builder.func.dfg.value_type(a) {
            I64 => self.builder.ins().select(test, a, b),
            _ => self.builder.ins().bitselect(test, a, b),
        }
    }
}

fn block_args(values: &[clif::Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
