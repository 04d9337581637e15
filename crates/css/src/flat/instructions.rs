//! The operations of the flat form that stand for each instruction.

use cairn_ir::{Arith, Class};
use cairn_runtime::state::Constant;

use super::select::{self, Right};
use super::translate::Translator;
use super::{Op, Operand, Reg};
use crate::code::{END, Instr, Packed, Primitive};
use crate::heap::{Kind, Value};
use crate::packets::PARTS;

fn is_operator(primitive: &Primitive) -> bool {
    matches!(primitive, Primitive::Op(_) | Primitive::Op64(_) | Primitive::Compare(_))
}

impl Translator<'_> {
    /// Translates the next instruction, and says whether this run of operations goes on.
    pub fn instruction(&mut self) -> Option<bool> {
        let (code, pc) = (self.code, self.now.pc);
        let node = &code.nodes[pc];
        if pc == END {
            self.emit(Op::Leave);
            return Some(false);
        }
        match node.instr {
            Instr::Push(Constant::Bool(truth)) => self.defer(Operand::Constant(Value::bool(truth)))?,
            Instr::Push(Constant::Int(ref int)) => match i64::try_from(int) {
                Ok(word) => self.defer(Operand::Constant(Value::word(word)))?,
                Err(_) => self.general((0, 1))?,
            },
            Instr::Fetch(location) => self.defer(Operand::Reg(location as Reg))?,
            Instr::Sto(location) => {
                let (location, own) = (location as Reg, self.below(1)?);
                self.settle(|reg, operand| reg != own && operand == Operand::Reg(location));
                let value = self.peek(0)?;
                self.replace(1, 0)?;
                self.copy(location, value);
            }
            Instr::Skip => self.advance(),
            Instr::Loop { test: target, .. } | Instr::Break(target) => self.advance_to(target),
            Instr::Br(yes, no) => {
                if let Operand::Constant(Value { kind: Kind::Bool, bits }) = self.peek(0)? {
                    self.replace(1, 0)?;
                    self.now.pc = if bits != 0 { yes } else { no };
                    return Some(self.go_to_label());
                }
                let (test, own) = (self.register(0)?, self.below(1)?);
                self.settle(|reg, _| reg < own);
                return self.branch(yes, no, |on, to| Op::JumpIf(on, test, to));
            }
            Instr::Swap => match code.nodes[node.next].instr {
                Instr::Primitive(ref operator) if is_operator(operator) => {
                    return self.operator(operator, true);
                }
                _ => {
                    self.settle(|_, _| true);
                    let lower = self.replace(2, 2)?;
                    self.emit(Op::Swap(lower));
                }
            },
            Instr::Pop => _ = self.replace(1, 0)?,
            Instr::Get(global) => self.compute(0, |to| Op::Get(to, global as u32))?,
            Instr::Set(global) => {
                let value = self.register(0)?;
                self.replace(1, 0)?;
                self.emit(Op::Set(global as u32, value));
            }
            Instr::Call(function) => {
                self.settle(|_, _| true);
                let first =
                    self.replace(code.functions[function].params, code.functions[function].results?)?;
                self.emit(Op::Call(function as u32, first, pc));
            }
            Instr::Tail(function) => {
                self.tail_call(function)?;
                return Some(false);
            }
            Instr::Apply(count) => {
                self.settle(|_, _| true);
                let first = self.replace(count + 1, 1)?;
                self.emit(Op::Apply(first, count as u32, pc));
            }
            Instr::TailApply(count) => {
                self.settle(|_, _| true);
                let first = self.replace(count + 1, 1)?;
                self.emit(Op::TailApply(first, count as u32));
                return Some(false);
            }
            Instr::Force => {
                let (from, own) = (self.register(0)?, self.below(1)?);
                self.settle(|reg, _| reg < own);
                self.replace(1, 1)?;
                self.emit(Op::Force(own, from, pc));
                self.emit(Op::Settle(own));
            }
            Instr::Primitive(Primitive::Pack(Packed::Record, shape, 0)) => {
                self.defer(Operand::Constant(Value { kind: Kind::Atom, bits: shape as i64 }))?;
            }
            Instr::Primitive(Primitive::Pack(packed, tag, count)) => self.pack(packed, tag as u32, count)?,
            Instr::Primitive(Primitive::Arity) => {
                let closure = self.register(0)?;
                self.compute(1, |to| Op::Arity(to, closure))?;
            }
            Instr::Primitive(Primitive::Field(index)) => {
                let record = self.register(0)?;
                self.compute(1, |to| Op::Field(to, record, index as u32))?;
            }
            Instr::Primitive(Primitive::Is(class)) => {
                let value = self.register(0)?;
                if let Instr::Br(yes, no) = code.nodes[node.next].instr {
                    let own = self.below(1)?;
                    self.settle(|reg, _| reg < own);
                    self.replace(1, 1)?;
                    return self.branch(yes, no, |on, to| match class {
                        Class::Record(shape) if code.shapes[shape.index()].fields == 0 => {
                            Op::JumpAtom(on, value, shape.0, to)
                        }
                        _ => Op::JumpIs(on, value, class, to),
                    });
                }
                self.compute(1, |to| Op::Is(to, value, class))?;
            }
            Instr::Primitive(Primitive::Fail(_)) => {
                self.emit(Op::Leave);
                return Some(false);
            }
            Instr::Ret(count) => {
                let first = if count == 1 {
                    self.register(0)?
                } else {
                    self.settle(|_, _| true);
                    self.below(count)?
                };
                self.advance();
                self.emit(Op::Ret(first, count as u32));
                return Some(false);
            }
            Instr::Primitive(ref operator) if is_operator(operator) => return self.operator(operator, false),
            Instr::Primitive(Primitive::Empty) => self.defer(Operand::Constant(Value::EMPTY))?,
            Instr::Primitive(Primitive::Null) => self.defer(Operand::Constant(Value::NULL))?,
            Instr::Primitive(Primitive::NotNull(depth)) => {
                let reference = self.register(depth)?;
                self.advance();
                self.emit(Op::NotNull(reference));
            }
            Instr::Primitive(Primitive::GetField(index)) => {
                let object = self.register(0)?;
                self.compute(1, |to| Op::GetField(to, object, index as u32))?;
            }
            Instr::Primitive(Primitive::SetField(index)) => {
                let op = Op::SetField(self.register(1)?, self.register(0)?, index as u32);
                self.replace(2, 0)?;
                self.emit(op);
            }
            Instr::Primitive(Primitive::Same) => {
                let (a, b) = (self.register(1)?, self.register(0)?);
                self.compute(2, |to| Op::Same(to, a, b))?;
            }
            Instr::Primitive(Primitive::Length) => {
                let array = self.register(0)?;
                self.compute(1, |to| Op::Length(to, array))?;
            }
            Instr::Primitive(Primitive::Index) => {
                let array = self.register(1)?;
                if let Some(index) = self.word(0) {
                    self.compute(2, |to| Op::IndexK(to, array, index))?;
                } else {
                    let index = self.register(0)?;
                    self.compute(2, |to| Op::Index(to, array, index))?;
                }
            }
            Instr::Primitive(Primitive::Update) => {
                let op = Op::Update(self.register(2)?, self.register(1)?, self.register(0)?);
                self.replace(3, 0)?;
                self.emit(op);
            }
            Instr::Primitive(ref primitive) => self.general(primitive.arity())?,
        }
        Some(true)
    }

    /// An argument that is in a location goes straight from there, unless an earlier one will have overwritten it.
    fn tail_call(&mut self, function: usize) -> Option<()> {
        let count = self.code.functions[function].params;
        let mut moves: Vec<(Reg, Reg)> = Vec::new();
        for (to, depth) in (0..).zip((0..count).rev()) {
            let (mut from, own) = (self.register(depth)?, self.below(depth + 1)?);
            if from < to && moves.binary_search_by_key(&from, |&(overwritten, _)| overwritten).is_ok() {
                self.settle(|reg, _| reg == own);
                from = own;
            }
            moves.extend((from != to).then_some((to, from)));
        }
        let start = self.flat.arguments.len() as u32;
        self.flat.arguments.append(&mut moves);
        self.advance();
        self.emit(Op::Tail(function as u32, start, self.flat.arguments.len() as u32));
        Some(())
    }

    fn pack(&mut self, packed: Packed, tag: u32, count: usize) -> Option<()> {
        let (kind, first) = (packed.kind(), self.below(count)?);
        self.settle(|reg, _| reg < first || count > PARTS);
        let parts: Vec<Reg> = (0..count).rev().map(|depth| self.register(depth)).collect::<Option<_>>()?;
        match parts[..] {
            [a] => self.compute(count, |to| Op::Pack1(kind, tag, to, [a])),
            [a, b] => self.compute(count, |to| Op::Pack2(kind, tag, to, [a, b])),
            [a, b, c] => self.compute(count, |to| Op::Pack3(kind, tag, to, [a, b, c])),
            _ => {
                self.replace(count, 1)?;
                self.emit(Op::Pack(packed, first, count as u32, tag));
                Some(())
            }
        }
    }

    fn general(&mut self, (takes, gives): (usize, usize)) -> Option<()> {
        self.settle(|_, _| true);
        let op = Op::General(self.now.pc, self.now.top);
        self.replace(takes, gives)?;
        self.emit(op);
        Some(())
    }

    fn operator(&mut self, operator: &Primitive, after_swap: bool) -> Option<bool> {
        let (mut left, mut right) = if after_swap { (1, 0) } else { (0, 1) };
        let commutes = matches!(
            operator,
            Primitive::Compare(_)
                | Primitive::Op(Arith::Add | Arith::Mul)
                | Primitive::Op64(Arith::Add | Arith::Mul)
        );
        let mirrored = commutes && self.word(left).is_some();
        if mirrored {
            (left, right) = (right, left);
        }
        let constant = self.word(right).filter(|&word| match *operator {
            Primitive::Op(arith) | Primitive::Op64(arith) => {
                arith != Arith::MulHigh && (word > 0 || !arith.divides())
            }
            _ => true,
        });
        let a = self.register(left)?;
        let b = match constant {
            Some(k) => Right::Word(k),
            None => Right::Reg(self.register(right)?),
        };
        if let Primitive::Compare(_) = operator {
            let first = self.below(2)?;
            self.settle(|reg, _| reg < first);
        }
        if after_swap {
            self.advance();
        }
        match *operator {
            Primitive::Op(arith) => self.compute(2, |to| select::exact(arith, to, a, b))?,
            Primitive::Op64(arith) => self.compute(2, |to| select::wrapping(arith, to, a, b))?,
            Primitive::Compare(compare) => {
                let compare = if mirrored { compare.mirrored() } else { compare };
                if let Instr::Br(yes, no) = self.code.nodes[self.code.nodes[self.now.pc].next].instr {
                    self.replace(2, 1)?;
                    return self.branch(yes, no, |on, to| {
                        select::jump(if on { compare } else { compare.negated() }, a, b, to)
                    });
                }
                self.compute(2, |to| select::comparison(compare, to, a, b))?;
            }
            _ => return None,
        }
        Some(true)
    }
}
