//! Constant folding and algebra.
//!
//! ```text
//! 2 + 3     ⇒  5
//! x * 1     ⇒  x
//! x + 0     ⇒  x
//! ```

use cairn_ir::ssa::{Check, Constant, Inst, Op, Operation, Value};
use cairn_ir::{Arith, Class, Compare, MAX_LENGTH, Type};

use super::{Fact, Simplifier, key};

impl Simplifier<'_> {
    /// Calls a known closure directly. Puts constants on the right and gathers added ones, so that equal
    /// values look alike.
    pub(super) fn normalise(&mut self, operation: &mut Operation) {
        let Operation { op, args, .. } = operation;
        if let (Op::Apply, Some((Op::Closure(code), _))) =
            (*op, args.first().and_then(|&first| self.definition(first)))
            && self.context.module.functions[code.index()].params.len() == args.len()
        {
            *op = Op::Call(code);
        }
        let &[a, b] = &args[..] else { return };
        if self.tables.constant(a).is_some() && self.tables.constant(b).is_none() {
            match *op {
                Op::Arith(Arith::Add | Arith::Mul | Arith::MulHigh)
                | Op::Exact(Arith::Add | Arith::Mul)
                | Op::Overflows(Arith::Add | Arith::Mul) => args.swap(0, 1),
                Op::Compare(compare) => {
                    *op = Op::Compare(compare.mirrored());
                    args.swap(0, 1);
                }
                _ => {}
            }
        }
        if let (Op::Floor(Arith::Rem), Some(power)) = (*op, self.tables.as_word(args[1]))
            && power > 1
            && power.count_ones() == 1
        {
            (*op, args[1]) = (Op::LowBits, self.tables.word(power - 1));
        }
        let mut added = match (*op, self.tables.as_word(args[1])) {
            (Op::Arith(Arith::Add), Some(word)) => word,
            (Op::Arith(Arith::Sub), Some(word)) => word.wrapping_neg(),
            _ => return,
        };
        if let Some((Op::Arith(Arith::Add), &[base, earlier])) = self.definition(args[0])
            && let Some(earlier) = self.tables.as_word(earlier)
        {
            (args[0], added) = (base, added.wrapping_add(earlier));
        }
        (*op, args[1]) = (Op::Arith(Arith::Add), self.tables.word(added));
    }

    /// Whether a remainder by a power of two is zero depends on the low bits alone, whatever the sign.
    pub(super) fn test_low_bits(&mut self, operation: &mut Operation, out: &mut Vec<Inst>) {
        if let Op::Compare(Compare::Eq | Compare::Ne) = operation.op
            && self.tables.as_word(operation.args[1]) == Some(0)
            && let Some((Op::Arith(Arith::Rem), &[word, divisor])) = self.definition(operation.args[0])
            && let Some(power) =
                self.tables.as_word(divisor).filter(|&power| power > 1 && power.count_ones() == 1)
        {
            let (mask, bits) = (self.tables.word(power - 1), self.tables.fresh(Type::Word));
            out.push(Inst::op(Op::LowBits, &[word, mask], &[bits], operation.site));
            operation.args[0] = bits;
            self.facts.resize_with(self.tables.value_count(), Fact::default);
            self.define(&[bits]);
        }
    }

    pub(super) fn always_passes(&self, operation: &Operation) -> bool {
        let Op::Check(check) = operation.op else { return false };
        let word = |index: usize| self.tables.as_word(operation.args[index]);
        match check {
            Check::Bounds => word(0).zip(word(1)).is_some_and(|(index, length)| (0..length).contains(&index)),
            Check::Divisor => (self.tables.constant(operation.args[0]))
                .is_some_and(|divisor| divisor != Constant::unset(divisor.ty())),
            Check::Size => word(0).is_some_and(|size| (0..=MAX_LENGTH).contains(&size)),
            Check::Assert => self.tables.as_bool(operation.args[0]) == Some(true),
            Check::Null => self.is_not_null(operation.args[0]),
        }
    }

    /// Whether an object or an array is fresh, or has been checked or tested.
    fn is_not_null(&self, value: Value) -> bool {
        let is_fresh = |op: Op| op.only_allocates() || matches!(op, Op::SharedText(_) | Op::Service(_));
        self.definition(value).is_some_and(|(op, _)| is_fresh(op))
            || self.available.contains_key(&key(Op::Check(Check::Null), &[value], 0))
    }

    pub(super) fn is_evaluated(&self, value: Value) -> bool {
        self.class_of(value).is_some() || matches!(self.definition(value), Some((Op::Force, _)))
    }

    fn is_of_class(&self, value: Value, class: Class) -> Option<bool> {
        match class {
            Class::Ready => self.is_evaluated(value).then_some(true),
            _ => Some(self.class_of(value)? == class),
        }
    }

    fn class_of(&self, value: Value) -> Option<Class> {
        Some(match (self.tables.constant(value), self.definition(value).map(|(op, _)| op)) {
            (Some(Constant::Small(_) | Constant::Big(_)), _) | (_, Some(Op::Exact(_) | Op::FromWord)) => {
                Class::Int
            }
            (Some(Constant::Truth(_)), _) | (_, Some(Op::Box)) => Class::Bool,
            (Some(Constant::Atom(shape)), _) | (_, Some(Op::Record(shape))) => Class::Record(shape),
            (_, Some(Op::Closure(_))) => Class::Function,
            _ => return None,
        })
    }

    /// A value that the operation is known to equal.
    pub(super) fn fold(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        use Constant::{Bool, Small, Word};
        let constant = |index: usize| args.get(index).and_then(|&arg| self.tables.constant(arg));
        let folded = match (op, constant(0), constant(1)) {
            (Op::Arith(arith) | Op::Unsigned(arith), Some(Word(a)), Some(Word(b))) => {
                Word(arith.on_words(a, b)?)
            }
            (Op::Arith(Arith::Add), _, Some(Word(0)))
            | (Op::Arith(Arith::Mul | Arith::Div), _, Some(Word(1))) => {
                return Some(args[0]);
            }
            (Op::Arith(Arith::Mul), _, Some(Word(0))) | (Op::Arith(Arith::Rem), _, Some(Word(1 | -1))) => {
                Word(0)
            }
            (Op::Arith(Arith::Sub), ..) if args[0] == args[1] => Word(0),
            (Op::Exact(arith), Some(Small(a)), Some(Small(b))) => Constant::small(match arith {
                Arith::Add => a + b,
                Arith::Sub => a - b,
                Arith::Mul => a.checked_mul(b)?,
                Arith::Div => a.checked_div_euclid(b)?,
                Arith::Rem => a.checked_rem_euclid(b)?,
                Arith::MulHigh => return None,
            })?,
            (Op::Exact(Arith::Add | Arith::Sub), _, Some(Small(0)))
            | (Op::Exact(Arith::Mul | Arith::Div), _, Some(Small(1))) => {
                return Some(args[0]);
            }
            (Op::Compare(compare), Some(Word(a) | Small(a)), Some(Word(b) | Small(b))) => {
                Bool(compare.holds(a, b))
            }
            (Op::Compare(compare), Some(Bool(a)), Some(Bool(b))) => Bool(compare.holds(a, b)),
            (Op::Compare(compare), ..) if args[0] == args[1] => Bool(compare.holds(0, 0)),
            (Op::Compare(compare), _, Some(Bool(b))) if compare.holds(true, b) => return Some(args[0]),
            (Op::Compare(compare), _, Some(Constant::Null(_) | Constant::UnsetArray(_)))
                if self.is_not_null(args[0]) =>
            {
                Bool(compare.holds(0, 1))
            }
            (Op::FromWord, Some(Word(word)), _) => Constant::small(word)?,
            (Op::ToWord, Some(Small(small)), _) => Word(small),
            (Op::IsSmall, Some(constant), _) => Bool(matches!(constant, Small(_))),
            (Op::InBounds, Some(Word(index)), Some(Word(length))) => Bool((0..length).contains(&index)),
            (Op::LowBits, Some(Word(word)), Some(Word(mask))) => Word(word & mask),
            (Op::Not, Some(Bool(truth)), _) => Bool(!truth),
            (Op::Select, Some(Bool(truth)), _) => return Some(args[if truth { 1 } else { 2 }]),
            (Op::Select, ..) if args[1] == args[2] => return Some(args[1]),
            (Op::Box, Some(Bool(truth)), _) => Constant::Truth(truth),
            (Op::Unbox, Some(Constant::Truth(truth)), _) => Bool(truth),
            (Op::Is(class), ..) => Bool(self.is_of_class(args[0], class)?),
            (Op::Unbox | Op::Field(_) | Op::Capture(_) | Op::Arity, ..) => {
                match (op, self.definition(args[0])?) {
                    (Op::Unbox, (Op::Box, &[truth])) => return Some(truth),
                    (Op::Field(index), (Op::Record(_), parts))
                    | (Op::Capture(index), (Op::Closure(_), parts)) => {
                        return parts.get(index as usize).copied();
                    }
                    (Op::Arity, (Op::Closure(code), _)) => {
                        Word(self.context.module.functions[code.index()].params.len() as i64 - 1)
                    }
                    _ => return None,
                }
            }
            (Op::Length, Some(Constant::UnsetArray(_)), _) => Word(0),
            (Op::Length, ..) => match self.definition(args[0])? {
                (Op::NewArray, &[length]) => return Some(length),
                (Op::ArrayOf, cells) => Word(cells.len() as i64),
                (Op::Text(id), ..) => Word(self.context.module.texts[id.index()].len() as i64),
                _ => return None,
            },
            _ => return None,
        };
        Some(self.tables.intern(folded))
    }
}
