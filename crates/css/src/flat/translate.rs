//! Translates code to the flat form, by following it with a stack of operands.

use cairn_ir::{Arith, Class};
use cairn_runtime::state::Constant;
use rustc_hash::FxHashMap;

use super::select::{self, Right};
use super::{Flat, Layout, Op, Operand, Point, Reg, Target};
use crate::assigned;
use crate::code::{Code, END, Instr, Packed, Pc, Primitive, TOP};
use crate::heap::{Kind, Value};
use crate::packets::PARTS;

const MAX_DEFERRED: usize = 6;

/// Gives `None` if a stack's height depends on the path or is too low, or a `FETCH` may find nothing.
pub(super) fn translate(code: &Code, state: &[Value], counts_steps: bool) -> Option<Flat> {
    let mut is_join = vec![false; code.nodes.len()];
    for (pc, node) in code.nodes.iter().enumerate() {
        match node.instr {
            Instr::Br(..) => is_join[node.next] = true,
            Instr::Loop { .. } => is_join[pc] = true,
            _ => {}
        }
    }
    let mut flat = Flat::default();
    for (index, function) in code.functions.iter().enumerate() {
        let is_given = |location: usize| index == TOP && state[location].kind != Kind::Unset;
        let read_unset = assigned::read_unset(code, function);
        if read_unset.iter().enumerate().any(|(location, &read)| read && !is_given(location)) {
            return None;
        }
        let (entry, floor) = (flat.ops.len() as Target, function.locations.len() as Reg);
        let now = Point { function: index, pc: function.entry, top: floor, deferred: Vec::new() };
        let mut translator = Translator {
            code,
            is_join: &is_join,
            counts_steps,
            flat: &mut flat,
            floor,
            registers: floor,
            before: now.clone(),
            now,
            steps: 0,
            placed: FxHashMap::default(),
            waiting: vec![(function.entry, floor)],
        };
        translator.function()?;
        let (registers, placed) = (translator.registers, translator.placed);
        flat.layouts.push(Layout {
            entry,
            params: function.params as u32,
            locations: floor,
            registers,
            has_one_result: function.results == Some(1),
        });
        for target in flat.ops[entry as usize..].iter_mut().filter_map(target) {
            *target = placed[&(*target as Pc)].0;
        }
    }
    if !counts_steps {
        let jumps = flat.ops.clone();
        for target in flat.ops.iter_mut().filter_map(target) {
            if let Op::Jump(further) = jumps[*target as usize] {
                *target = further;
            }
        }
    }
    Some(flat)
}

fn target(op: &mut Op) -> Option<&mut Target> {
    match op {
        Op::Jump(to) | Op::JumpIf(.., to) | Op::JumpEq(.., to) | Op::JumpNe(.., to) => Some(to),
        Op::JumpIs(.., to) | Op::JumpAtom(.., to) => Some(to),
        Op::JumpLt(.., to) | Op::JumpLe(.., to) | Op::JumpEqK(.., to) | Op::JumpNeK(.., to) => Some(to),
        Op::JumpLtK(.., to) | Op::JumpLeK(.., to) | Op::JumpGtK(.., to) | Op::JumpGeK(.., to) => Some(to),
        _ => None,
    }
}

fn is_operator(primitive: &Primitive) -> bool {
    matches!(primitive, Primitive::Op(_) | Primitive::Op64(_) | Primitive::Compare(_))
}

struct Translator<'a> {
    code: &'a Code,
    is_join: &'a [bool],
    counts_steps: bool,
    flat: &'a mut Flat,
    /// The register at the bottom of the stack.
    floor: Reg,
    registers: Reg,
    /// The configuration after the last operation, and the one that `steps` more rewrites lead to.
    before: Point,
    now: Point,
    steps: u64,
    /// Where code starts in the flat form, and its stack's top. Jumps hold a `Pc` until all is placed.
    placed: FxHashMap<Pc, (Target, Reg)>,
    waiting: Vec<(Pc, Reg)>,
}

impl Translator<'_> {
    fn function(&mut self) -> Option<()> {
        while let Some((pc, top)) = self.waiting.pop() {
            if let Some(&(_, expected)) = self.placed.get(&pc) {
                (top == expected).then_some(())?;
                continue;
            }
            self.now = Point { pc, top, deferred: Vec::new(), ..self.now };
            self.place();
            while self.instruction()? && self.arrive() {}
        }
        Some(())
    }

    fn place(&mut self) {
        self.placed.insert(self.now.pc, (self.flat.ops.len() as Target, self.now.top));
        (self.before, self.steps) = (self.now.clone(), 0);
    }

    fn emit(&mut self, op: Op) {
        self.flat.ops.push(op);
        self.flat.steps.push(std::mem::take(&mut self.steps));
        self.flat.points.push(std::mem::replace(&mut self.before, self.now.clone()));
    }

    fn advance_to(&mut self, pc: Pc) {
        self.now.pc = pc;
        self.steps += 1;
    }

    fn advance(&mut self) {
        self.advance_to(self.code.nodes[self.now.pc].next);
    }

    /// Merges this path with any others that reach the next instruction, and says whether to translate it now.
    fn arrive(&mut self) -> bool {
        let pc = self.now.pc;
        match self.code.nodes[pc].instr {
            Instr::Br(..)
                if matches!(self.peek(0), Some(Operand::Constant(Value { kind: Kind::Bool, .. }))) =>
            {
                true
            }
            // Repeating the test at the end of a loop saves a jump.
            Instr::Loop { .. } if self.placed.get(&pc).is_some_and(|&(_, top)| top == self.now.top) => true,
            _ if self.is_join[pc] => self.go_to_label(),
            _ => true,
        }
    }

    /// Ends this run of operations. The next instruction is placed straight after it, if it is new.
    fn go_to_label(&mut self) -> bool {
        self.settle(|_, _| true);
        if self.placed.contains_key(&self.now.pc) || (self.counts_steps && self.steps > 0) {
            self.emit(Op::Jump(self.now.pc as Target));
        }
        self.waiting.push((self.now.pc, self.now.top));
        false
    }

    /// Copies the chosen deferred values to their registers.
    fn settle(&mut self, chosen: impl Fn(Reg, Operand) -> bool) {
        while let Some(index) = self.now.deferred.iter().position(|&(reg, operand)| chosen(reg, operand)) {
            let (reg, operand) = self.now.deferred.remove(index);
            match (operand, self.now.deferred.get(index)) {
                (Operand::Reg(from), Some(&(next, operand @ Operand::Reg(next_from))))
                    if chosen(next, operand) =>
                {
                    self.now.deferred.remove(index);
                    self.emit(Op::Moves([(reg, from), (next, next_from)]));
                }
                _ => self.copy(reg, operand),
            }
        }
    }

    fn copy(&mut self, to: Reg, operand: Operand) {
        self.emit(match operand {
            Operand::Reg(from) => Op::Move(to, from),
            Operand::Constant(value) => Op::Load(to, value),
        });
    }

    /// The register of the lowest of the top `count` values.
    fn below(&self, count: usize) -> Option<Reg> {
        self.now.top.checked_sub(count.try_into().ok()?).filter(|&reg| reg >= self.floor)
    }

    fn peek(&self, depth: usize) -> Option<Operand> {
        let reg = self.below(depth + 1)?;
        Some(
            self.now
                .deferred
                .iter()
                .find(|&&(own, _)| own == reg)
                .map_or(Operand::Reg(reg), |&(_, operand)| operand),
        )
    }

    /// A register that holds the value at this depth.
    fn register(&mut self, depth: usize) -> Option<Reg> {
        if let Operand::Reg(reg) = self.peek(depth)? {
            return Some(reg);
        }
        let own = self.below(depth + 1)?;
        self.settle(|reg, _| reg == own);
        Some(own)
    }

    fn word(&self, depth: usize) -> Option<i64> {
        match self.peek(depth)? {
            Operand::Constant(Value { kind: Kind::Word, bits }) => Some(bits),
            _ => None,
        }
    }

    /// Moves past an instruction that replaces values with others in their own registers.
    fn replace(&mut self, takes: usize, gives: usize) -> Option<Reg> {
        let first = self.below(takes)?;
        self.now.deferred.retain(|&(reg, _)| reg < first);
        self.now.top = first.checked_add(gives.try_into().ok()?)?;
        self.registers = self.registers.max(self.now.top);
        self.advance();
        Some(first)
    }

    fn defer(&mut self, operand: Operand) -> Option<()> {
        if self.now.deferred.len() == MAX_DEFERRED {
            let lowest = self.now.deferred[0].0;
            self.settle(|reg, _| reg == lowest);
        }
        let reg = self.replace(0, 1)?;
        self.now.deferred.push((reg, operand));
        Some(())
    }

    /// Emits an operation with one result, which goes straight to its location if a `STO` follows.
    fn compute(&mut self, takes: usize, op: impl FnOnce(Reg) -> Op) -> Option<()> {
        let mut result = self.replace(takes, 1)?;
        if let Instr::Sto(location) = self.code.nodes[self.now.pc].instr
            && self.now.deferred.iter().all(|&(_, operand)| operand != Operand::Reg(location as Reg))
        {
            result = location as Reg;
            self.replace(1, 0)?;
        }
        self.emit(op(result));
        Some(())
    }

    /// Ends with a `BR`. `jump` makes the operation that jumps when the test has the given value.
    fn branch(&mut self, yes: Pc, no: Pc, jump: impl FnOnce(bool, Target) -> Op) -> Option<bool> {
        let on = self.placed.contains_key(&yes);
        let (taken, other) = if on { (yes, no) } else { (no, yes) };
        self.replace(1, 0)?;
        self.now.pc = other;
        self.emit(jump(on, taken as Target));
        self.waiting.push((taken, self.now.top));
        Some(self.go_to_label())
    }

    /// Translates the next instruction, and says whether this run of operations goes on.
    fn instruction(&mut self) -> Option<bool> {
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
            Instr::Loop { test, .. } => self.advance_to(test),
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
