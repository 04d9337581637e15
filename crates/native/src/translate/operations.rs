//! Each operation's instructions.

use cairn_ir::ssa::{Check, Constant, Op, Operation, Value};
use cairn_ir::{Arith, Compare, MAX_LENGTH};
use cairn_runtime::abi::{self, POINTER_TAG, Routine};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::division::Divisor;
use super::{Translator, objects};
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
            Op::Floor(arith) => self.floor(arith, [args[0], args[1]]),
            Op::Overflows(arith) => self.overflows(arith, [args[0], args[1]]),
            Op::IsSmall => self.is_small(args[0], results[0]),
            Op::ToWord => {
                let doubled = self.get(args[0]);
                self.builder.ins().sshr_imm_u(doubled, 1)
            }
            Op::FromWord => self.exact_of_word(args[0], live),
            Op::Kernel(id) => return self.kernel(self.function.tables.kernel(id), args, results),
            Op::Rarely => {
                let block = self.builder.current_block().expect("a block is open");
                // It is in the entry block if its test has folded, and the entry must stay first.
                if self.builder.func.layout.entry_block().is_some_and(|entry| entry != block) {
                    self.builder.set_cold_block(block);
                }
                return;
            }
            Op::Compare(compare) if self.is_exact(args[0]) => self.compare_exact(compare, [args[0], args[1]]),
            Op::Check(Check::Divisor) if self.is_exact(args[0]) => {
                let operands = self.get_all(args);
                return self.fail_unless(operands[0], Routine::ExactZeroDivisor, &operands);
            }
            Op::Check(Check::Null) => return self.check_null(args[0]),
            Op::New(layout) => self.new_object(layout, args, live),
            Op::GetField(layout, field) => self.get_field(layout, field, args[0], results[0]),
            Op::SetField(layout, field) => return self.set_field(layout, field, args[0], args[1]),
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
            Op::Arith(arith) | Op::Unsigned(arith) => self.arithmetic(arith, *op != Op::Arith(arith), args),
            Op::Compare(compare) => self.compare(condition(compare), args, results[0]),
            Op::InBounds => self.compare(IntCC::UnsignedLessThan, args, results[0]),
            Op::LowBits => {
                let (word, mask) = (self.get(args[0]), self.get(args[1]));
                self.builder.ins().band(word, mask)
            }
            Op::Not => self.test(args[0], false),
            Op::Select => {
                let (yes, no, test) = (self.get(args[1]), self.get(args[2]), self.test(args[0], true));
                self.builder.ins().select(test, yes, no)
            }
            Op::Box => self.boxed(args[0]),
            Op::Unbox => self.is_word(args[0], objects::atom(1), results[0]),
            Op::Same => self.compare(IntCC::Equal, args, results[0]),
            Op::Is(class) => self.is_of_class(class, args[0], results[0]),
            Op::Record(_) | Op::Closure(_) | Op::Thunk(_) => self.object(*op, args, live),
            Op::Field(index) => self.object_cell(args[0], index),
            Op::Capture(index) => self.object_cell(args[0], index + 1),
            Op::Arity => self.arity(args[0]),
            Op::Apply => {
                let operands = self.get_all(args);
                self.call_object(&operands, POINTER_TAG, live)
            }
            Op::Force => self.force(args[0], live),
            Op::Claim => return self.claim(args[0], results),
            Op::Update => return self.update(args[0], args[1]),
            Op::Fail(message) => {
                let message = self.load_context(I64, self.layout.text_offset(message));
                return self.routine(Routine::Fail, &[message], &[]);
            }
            Op::Length => self.length(args[0]),
            Op::Load => self.load(args[0], args[1], results[0]),
            Op::NewArray => self.new_array(args[0], results[0], live),
            Op::ArrayOf => self.array_of(args, results[0], live),
            Op::Text(id) => self.text(id, live),
            Op::SharedText(id) => self.load_context(I64, self.layout.text_offset(id)),
            Op::Concat => {
                let operands = self.get_all(args);
                self.ask(Routine::Concat, &operands, live)
            }
        };
        self.define(results[0], result);
    }

    fn arithmetic(&mut self, arith: Arith, is_unsigned: bool, args: &[Value]) -> clif::Value {
        if let Some((_, _, result)) =
            self.tested.filter(|(tested, operands, _)| *tested == arith && operands == args)
        {
            return result;
        }
        let (a, b, known) = (self.get(args[0]), self.get(args[1]), self.function.tables.as_word(args[1]));
        let divisor = Divisor { value: b, known };
        match arith {
            Arith::Add => self.builder.ins().iadd(a, b),
            Arith::Sub => self.builder.ins().isub(a, b),
            Arith::Mul => self.multiply(a, b, known),
            Arith::MulHigh => self.builder.ins().smulhi(a, b),
            Arith::Div if is_unsigned => self.unsigned_quotient(a, divisor),
            Arith::Rem if is_unsigned => self.unsigned_remainder(a, divisor),
            Arith::Div => self.quotient(a, divisor),
            Arith::Rem => self.remainder(a, divisor),
        }
    }

    fn compare(&mut self, condition: IntCC, args: &[Value], result: Value) -> clif::Value {
        let (a, b) = (self.get(args[0]), self.get(args[1]));
        self.comparison(condition, a, b, result)
    }

    pub(super) fn comparison(
        &mut self,
        condition: IntCC,
        a: clif::Value,
        b: clif::Value,
        result: Value,
    ) -> clif::Value {
        if self.uses[result.index()] == 1 {
            self.comparisons.insert(result, (condition, a, b));
        }
        self.builder.ins().icmp(condition, a, b)
    }

    /// Whether the boolean is `truth`. Its only user repeats a comparison, so that the two fuse.
    pub(super) fn test(&mut self, value: Value, truth: bool) -> clif::Value {
        let (condition, a, b) = match self.comparisons.remove(&value) {
            Some(comparison) => comparison,
            None if truth => return self.get(value),
            None => (IntCC::NotEqual, self.get(value), self.constant(Constant::Bool(false))),
        };
        self.builder.ins().icmp(if truth { condition } else { condition.complement() }, a, b)
    }

    fn check(&mut self, check: Check, operands: &[clif::Value]) {
        let first = operands[0];
        match check {
            Check::Bounds => {
                let passes = self.builder.ins().icmp(IntCC::UnsignedLessThan, first, operands[1]);
                self.fail_unless(passes, Routine::BadIndex, operands);
            }
            Check::Divisor => self.fail_unless(first, Routine::ZeroDivisor, operands),
            Check::Size => {
                let limit = self.builder.ins().iconst(I64, MAX_LENGTH);
                let passes = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, first, limit);
                self.fail_unless(passes, Routine::BadSize, operands);
            }
            Check::Assert => self.fail_unless(first, Routine::AssertionFailed, &[]),
            Check::Null => unreachable!("what is null depends on the type"),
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
