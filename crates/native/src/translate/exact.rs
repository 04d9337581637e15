//! Exact integers: a doubled machine word on the fast path, and the runtime for the rest.

use cairn_ir::ssa::{Inst, Op, Operation, Value};
use cairn_ir::{Arith, Compare, Type};
use cairn_runtime::abi::Routine;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder};

use super::Translator;
use super::operations::condition;

impl Translator<'_> {
    pub(super) fn is_exact(&self, value: Value) -> bool {
        self.function.tables.ty(value) == Type::Int
    }

    pub(super) fn exact(&mut self, arith: Arith, args: [Value; 2], live: &[Value]) -> clif::Value {
        let [a, b] = args.map(|arg| self.get(arg));
        let known = self.function.tables.as_small(args[1]);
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
                let plain = self.builder.ins().sshr_imm_u(b, 1);
                let product = self.builder.ins().smul_overflow(a, plain);
                (Routine::Multiply, checked(self, product))
            }
            Arith::Div => (Routine::Divide, self.divide(a, b, known, slow)),
            Arith::Rem => (Routine::Remainder, self.remainder(a, b, known, slow)),
            Arith::MulHigh => unreachable!("an exact product has no upper half"),
        };
        self.builder.seal_block(slow);
        self.meet_slow_path(fast, slow, live, |this| this.ask(routine, &[a, b], live))
    }

    /// The doubled quotient. A negative divisor takes the slow path.
    fn divide(&mut self, a: clif::Value, b: clif::Value, known: Option<i64>, slow: Block) -> clif::Value {
        self.unless_positive(b, known, slow);
        // Flipping a negative dividend's bits, and then the quotient's, rounds down.
        let sign = self.builder.ins().sshr_imm_u(a, 63);
        let magnitude = self.builder.ins().bxor(a, sign);
        let quotient = self.builder.ins().udiv(magnitude, b);
        let floor = self.builder.ins().bxor(quotient, sign);
        self.builder.ins().ishl_imm_u(floor, 1)
    }

    /// Like `divide`. The remainder of the doubles is the double of the remainder.
    fn remainder(&mut self, a: clif::Value, b: clif::Value, known: Option<i64>, slow: Block) -> clif::Value {
        let doubled = self.divide(a, b, known, slow);
        match known.filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
            Some(power) => self.builder.ins().band_imm_u(a, 2 * power - 1),
            None => {
                let divisor = self.builder.ins().sshr_imm_u(b, 1);
                let multiple = self.builder.ins().imul(doubled, divisor);
                self.builder.ins().isub(a, multiple)
            }
        }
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

    fn leave_if(&mut self, test: clif::Value, to: Block) {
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
