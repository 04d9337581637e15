//! Exact integers: a doubled machine word on the fast path, and the runtime for the rest.

use cairn_ir::ssa::{Inst, Op, Operation, Value};
use cairn_ir::{Arith, Compare};
use cairn_runtime::abi::Routine;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder};

use super::Translator;
use super::division::Divisor;
use super::operations::condition;

impl Translator<'_> {
    pub(super) fn is_exact(&self, value: Value) -> bool {
        self.function.tables.ty(value).is_uniform()
    }

    pub(super) fn exact(&mut self, arith: Arith, args: [Value; 2], live: &[Value]) -> clif::Value {
        let [a, b] = args.map(|arg| self.get(arg));
        let known = self.function.tables.as_small(args[1]);
        let doubled = Divisor { value: b, known: known.map(|small| 2 * small) };
        let slow = self.builder.create_block();
        self.unless_small(args, slow);
        let checked = |this: &mut Self, (value, overflows)| {
            this.leave_if(overflows, slow);
            value
        };
        let (routine, fast) = match arith {
            Arith::Add => {
                let sum = self.builder.ins().sadd_overflow(a, b);
                (Routine::Add, checked(self, sum))
            }
            Arith::Sub => {
                let difference = self.builder.ins().ssub_overflow(a, b);
                (Routine::Subtract, checked(self, difference))
            }
            Arith::Mul => {
                let plain = match known {
                    Some(small) => self.word(small),
                    None => self.builder.ins().sshr_imm_u(b, 1),
                };
                let product = self.builder.ins().smul_overflow(a, plain);
                (Routine::Multiply, checked(self, product))
            }
            Arith::Div => {
                let quotient = self.floor_quotient(a, doubled, slow);
                (Routine::Divide, self.builder.ins().iadd(quotient, quotient))
            }
            Arith::Rem => match doubled.known.filter(|&known| known > 0 && known.count_ones() == 1) {
                Some(power) => (Routine::Remainder, self.builder.ins().band_imm_u(a, power - 1)),
                None => {
                    let quotient = self.floor_quotient(a, doubled, slow);
                    (Routine::Remainder, self.left_over(a, quotient, doubled))
                }
            },
            Arith::MulHigh => unreachable!("an exact product has no upper half"),
        };
        self.builder.seal_block(slow);
        self.meet_slow_path(fast, slow, live, |this| this.ask(routine, &[a, b], live))
    }

    /// The Euclidean quotient, not doubled. A negative divisor takes the slow path.
    fn floor_quotient(&mut self, a: clif::Value, divisor: Divisor, slow: Block) -> clif::Value {
        self.unless_positive(divisor.value, divisor.known, slow);
        self.rounded_down(a, divisor)
    }

    /// For a positive divisor.
    fn rounded_down(&mut self, a: clif::Value, divisor: Divisor) -> clif::Value {
        if let Some(power) = divisor.known.filter(|&known| known > 0 && known.count_ones() == 1) {
            return self.builder.ins().sshr_imm_u(a, i64::from(power.ilog2()));
        }
        // Flipping a negative dividend's bits, and then the quotient's, rounds down.
        let sign = self.builder.ins().sshr_imm_u(a, 63);
        let magnitude = self.builder.ins().bxor(a, sign);
        let quotient = self.unsigned_quotient(magnitude, divisor);
        self.builder.ins().bxor(quotient, sign)
    }

    pub(super) fn floor(&mut self, arith: Arith, args: [Value; 2]) -> clif::Value {
        let [a, b] = args.map(|arg| self.get(arg));
        let divisor = Divisor { value: b, known: self.function.tables.as_word(args[1]) };
        let quotient = self.rounded_down(a, divisor);
        if arith == Arith::Div { quotient } else { self.left_over(a, quotient, divisor) }
    }

    pub(super) fn overflows(&mut self, arith: Arith, args: [Value; 2]) -> clif::Value {
        let [a, b] = args.map(|arg| self.get(arg));
        let (result, overflows) = match arith {
            // Cranelift does not branch on the processor's flag, but it does fuse a comparison.
            Arith::Add if let Some(amount) = self.function.tables.as_word(args[1]) => {
                let sum = self.builder.ins().iadd(a, b);
                let wraps = if amount < 0 { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
                (sum, self.builder.ins().icmp(wraps, sum, a))
            }
            Arith::Add => self.builder.ins().sadd_overflow(a, b),
            Arith::Sub => self.builder.ins().ssub_overflow(a, b),
            _ => self.builder.ins().smul_overflow(a, b),
        };
        self.tested = Some((arith, args, result));
        overflows
    }

    pub(super) fn is_small(&mut self, value: Value, result: Value) -> clif::Value {
        let value = self.get(value);
        let (low_bit, zero) = (self.builder.ins().band_imm_u(value, 1), self.word(0));
        self.comparison(IntCC::Equal, low_bit, zero, result)
    }

    pub(super) fn exact_of_word(&mut self, word: Value, live: &[Value]) -> clif::Value {
        let (word, slow) = (self.get(word), self.builder.create_block());
        let (doubled, overflows) = self.builder.ins().sadd_overflow(word, word);
        self.leave_if(overflows, slow);
        self.builder.seal_block(slow);
        self.meet_slow_path(doubled, slow, live, |this| this.ask(Routine::Widen, &[word], live))
    }

    fn unless_positive(&mut self, value: clif::Value, known: Option<i64>, slow: Block) {
        if known.is_none_or(|divisor| divisor <= 0) {
            let is_negative = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, value, 0);
            self.leave_if(is_negative, slow);
        }
    }

    /// Goes to `slow` if either is large, and otherwise on.
    fn unless_small(&mut self, args: [Value; 2], slow: Block) {
        let unknown = args.into_iter().filter(|&arg| self.function.tables.as_small(arg).is_none());
        let unknown = self.get_all(&unknown.collect::<Vec<_>>());
        if let Some(bits) = unknown.into_iter().reduce(|a, b| self.builder.ins().bor(a, b)) {
            let is_large = self.builder.ins().band_imm_u(bits, 1);
            self.leave_if(is_large, slow);
        }
    }

    pub(super) fn leave_if(&mut self, test: clif::Value, to: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(test, to, &[], next, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    /// The comparison of exact integers that `insts` start with, if only the branch after it uses it.
    pub(super) fn exact_test(&self, insts: &[Inst]) -> Option<(Compare, [Value; 2])> {
        let [
            Inst::Do(Operation { op: Op::Compare(compare), args, results, .. }),
            Inst::When { test, .. },
            ..,
        ] = insts
        else {
            return None;
        };
        let is_fused = self.is_exact(args[0]) && results[0] == *test && self.uses[test.index()] == 1;
        is_fused.then(|| (*compare, [args[0], args[1]]))
    }

    /// Ends the block, and returns the blocks for true and for false.
    pub(super) fn branch_on_exact(&mut self, compare: Compare, args: [Value; 2]) -> (Block, Block) {
        let [a, b] = args.map(|arg| self.get(arg));
        let known = args.map(|arg| self.function.tables.as_small(arg).is_some());
        // A small integer equals only the same word.
        if known == [true; 2] || (known.contains(&true) && matches!(compare, Compare::Eq | Compare::Ne)) {
            let test = self.builder.ins().icmp(condition(compare), a, b);
            return self.branch(test);
        }
        let [slow, yes, no] = [(); 3].map(|()| self.builder.create_block());
        self.builder.set_cold_block(slow);
        self.unless_small(args, slow);
        let test = self.builder.ins().icmp(condition(compare), a, b);
        self.builder.ins().brif(test, yes, &[], no, &[]);
        self.builder.seal_block(slow);
        self.builder.switch_to_block(slow);
        let order = self.ask(Routine::Order, &[a, b], &[]);
        let test = self.builder.ins().icmp_imm_s(condition(compare), order, 0);
        self.builder.ins().brif(test, yes, &[], no, &[]);
        self.builder.seal_block(yes);
        self.builder.seal_block(no);
        (yes, no)
    }

    pub(super) fn compare_exact(&mut self, compare: Compare, args: [Value; 2]) -> clif::Value {
        let (yes, no) = self.branch_on_exact(compare, args);
        let done = self.builder.create_block();
        for (block, truth) in [(yes, 1), (no, 0)] {
            self.builder.switch_to_block(block);
            let truth = self.builder.ins().iconst(I8, truth);
            self.builder.ins().jump(done, &[truth.into()]);
        }
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I8)
    }
}
