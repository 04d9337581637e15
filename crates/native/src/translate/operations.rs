//! Each operation's instructions.

use cairn_ir::ssa::{Check, Op, Operation};
use cairn_ir::{Arith, Compare, MAX_LENGTH};
use cairn_runtime::abi::{self, Routine};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Translator;
use crate::layout;

const _: () = assert!(MAX_LENGTH as u64 == abi::MAX_LENGTH);

impl Translator<'_> {
    pub(super) fn operation(&mut self, operation: &Operation) {
        let Operation { op, args, results, .. } = operation;
        let live = self.liveness.after(operation);
        let result = match *op {
            Op::Call(id) => return self.call(id, operation),
            Op::Service(service) => {
                let mut operands = self.get_all(args);
                for (operand, &arg) in operands.iter_mut().zip(args) {
                    if self.type_of(arg) != I64 {
                        *operand = self.builder.ins().uextend(I64, *operand);
                    }
                }
                self.routine(layout::routine(service), &operands, live);
                for (index, &result) in results.iter().enumerate() {
                    let value = self.routine_result(self.type_of(result), index);
                    self.define(result, value);
                }
                return;
            }
            Op::Exact(arith) => self.exact(arith, [args[0], args[1]], live),
            Op::Compare(compare) if self.is_exact(args[0]) => self.compare_exact(compare, [args[0], args[1]]),
            Op::Check(Check::Divisor) if self.is_exact(args[0]) => {
                let operands = self.get_all(args);
                return self.fail_unless(operands[0], Routine::ExactZeroDivisor, &operands);
            }
            Op::Check(check) => {
                let operands = self.get_all(args);
                return self.check(check, &operands);
            }
            Op::Store => return self.store(args[0], args[1], args[2]),
            Op::SetGlobal(id) => {
                let value = self.get(args[0]);
                return self.store_context(value, self.layout.global_offset(id));
            }
            Op::GetGlobal(id) => self.load_context(self.type_of(results[0]), self.layout.global_offset(id)),
            Op::Arith(Arith::Div)
                if self.function.tables.as_word(args[1]).is_none_or(|divisor| divisor == -1) =>
            {
                let (a, b) = (self.get(args[0]), self.get(args[1]));
                // The processor traps on the least word over -1, which must wrap.
                let is_safe = self.builder.ins().icmp_imm_s(IntCC::NotEqual, b, -1);
                self.usually(
                    is_safe,
                    &[],
                    |this| this.builder.ins().sdiv(a, b),
                    |this| this.builder.ins().ineg(a),
                )
            }
            Op::Arith(_) | Op::Unsigned(_) | Op::Compare(_) | Op::InBounds | Op::Not | Op::Select => {
                let operands = self.get_all(args);
                self.compute(*op, &operands)
            }
            Op::Length => self.length(args[0]),
            Op::Load => self.load(args[0], args[1], results[0]),
            Op::NewArray => self.new_array(args[0], results[0], live),
            Op::ArrayOf => self.array_of(args, results[0], live),
            Op::Text(id) => self.text(id, live),
            Op::Concat => {
                let operands = self.get_all(args);
                self.ask(Routine::Concat, &operands, live)
            }
        };
        self.define(results[0], result);
    }

    /// The operations that are one instruction each.
    fn compute(&mut self, op: Op, operands: &[clif::Value]) -> clif::Value {
        let ins = self.builder.ins();
        match (op, operands) {
            (Op::Arith(Arith::Add), &[a, b]) => ins.iadd(a, b),
            (Op::Arith(Arith::Sub), &[a, b]) => ins.isub(a, b),
            (Op::Arith(Arith::Mul), &[a, b]) => ins.imul(a, b),
            (Op::Arith(Arith::MulHigh), &[a, b]) => ins.smulhi(a, b),
            (Op::Arith(Arith::Div), &[a, b]) => ins.sdiv(a, b),
            (Op::Arith(Arith::Rem), &[a, b]) => ins.srem(a, b),
            (Op::Unsigned(Arith::Div), &[a, b]) => ins.udiv(a, b),
            (Op::Unsigned(Arith::Rem), &[a, b]) => ins.urem(a, b),
            (Op::Compare(compare), &[a, b]) => ins.icmp(condition(compare), a, b),
            (Op::InBounds, &[index, length]) => ins.icmp(IntCC::UnsignedLessThan, index, length),
            (Op::Not, &[a]) => ins.icmp_imm_u(IntCC::Equal, a, 0),
            (Op::Select, &[test, a, b]) => ins.select(test, a, b),
            _ => unreachable!("{op:?} does not take {} operands", operands.len()),
        }
    }

    fn check(&mut self, check: Check, operands: &[clif::Value]) {
        let first = operands[0];
        match check {
            Check::Bounds => {
                let passes = self.compute(Op::InBounds, operands);
                self.fail_unless(passes, Routine::BadIndex, operands);
            }
            Check::Divisor => self.fail_unless(first, Routine::ZeroDivisor, operands),
            Check::Size => {
                let limit = self.builder.ins().iconst(I64, MAX_LENGTH);
                let passes = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, first, limit);
                self.fail_unless(passes, Routine::BadSize, operands);
            }
            Check::Assert => self.fail_unless(first, Routine::AssertionFailed, &[]),
        }
    }
}

pub(super) fn condition(compare: Compare) -> IntCC {
    match compare {
        Compare::Eq => IntCC::Equal,
        Compare::Ne => IntCC::NotEqual,
        Compare::Lt => IntCC::SignedLessThan,
        Compare::Le => IntCC::SignedLessThanOrEqual,
        Compare::Gt => IntCC::SignedGreaterThan,
        Compare::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}
