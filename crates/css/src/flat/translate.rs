//! Translates code to the flat form, by following it with a stack of operands.

use rustc_hash::FxHashMap;

use super::{Flat, Layout, Op, Operand, Point, Reg, Target};
use crate::assigned;
use crate::code::{Code, Instr, Pc, TOP};
use crate::heap::{Kind, Value};

const MAX_DEFERRED: usize = 6;

/// Gives `None` if a stack's height depends on the path or is too low, or a `FETCH` may find nothing.
pub(super) fn translate(code: &Code, state: &[Value], counts_steps: bool) -> Option<Flat> {
    let mut is_join = vec![false; code.nodes.len()];
    for (pc, node) in code.nodes.iter().enumerate() {
        match node.instr {
            Instr::Br(..) => is_join[node.next] = true,
            Instr::Loop { .. } => is_join[pc] = true,
            Instr::Break(after_loop) => is_join[after_loop] = true,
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

pub(super) struct Translator<'a> {
    pub code: &'a Code,
    is_join: &'a [bool],
    counts_steps: bool,
    pub flat: &'a mut Flat,
    /// The register at the bottom of the stack.
    floor: Reg,
    registers: Reg,
    /// The configuration after the last operation, and the one that `steps` more rewrites lead to.
    before: Point,
    pub now: Point,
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

    pub fn emit(&mut self, op: Op) {
        self.flat.ops.push(op);
        self.flat.steps.push(std::mem::take(&mut self.steps));
        self.flat.points.push(std::mem::replace(&mut self.before, self.now.clone()));
    }

    pub fn advance_to(&mut self, pc: Pc) {
        self.now.pc = pc;
        self.steps += 1;
    }

    pub fn advance(&mut self) {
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
    pub fn go_to_label(&mut self) -> bool {
        self.settle(|_, _| true);
        if self.placed.contains_key(&self.now.pc) || (self.counts_steps && self.steps > 0) {
            self.emit(Op::Jump(self.now.pc as Target));
        }
        self.waiting.push((self.now.pc, self.now.top));
        false
    }

    /// Copies the chosen deferred values to their registers.
    pub fn settle(&mut self, chosen: impl Fn(Reg, Operand) -> bool) {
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

    pub fn copy(&mut self, to: Reg, operand: Operand) {
        self.emit(match operand {
            Operand::Reg(from) => Op::Move(to, from),
            Operand::Constant(value) => Op::Load(to, value),
        });
    }

    /// The register of the lowest of the top `count` values.
    pub fn below(&self, count: usize) -> Option<Reg> {
        self.now.top.checked_sub(count.try_into().ok()?).filter(|&reg| reg >= self.floor)
    }

    pub fn peek(&self, depth: usize) -> Option<Operand> {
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
    pub fn register(&mut self, depth: usize) -> Option<Reg> {
        if let Operand::Reg(reg) = self.peek(depth)? {
            return Some(reg);
        }
        let own = self.below(depth + 1)?;
        self.settle(|reg, _| reg == own);
        Some(own)
    }

    pub fn word(&self, depth: usize) -> Option<i64> {
        match self.peek(depth)? {
            Operand::Constant(Value { kind: Kind::Word, bits }) => Some(bits),
            _ => None,
        }
    }

    /// Moves past an instruction that replaces values with others in their own registers.
    pub fn replace(&mut self, takes: usize, gives: usize) -> Option<Reg> {
        let first = self.below(takes)?;
        self.now.deferred.retain(|&(reg, _)| reg < first);
        self.now.top = first.checked_add(gives.try_into().ok()?)?;
        self.registers = self.registers.max(self.now.top);
        self.advance();
        Some(first)
    }

    pub fn defer(&mut self, operand: Operand) -> Option<()> {
        if self.now.deferred.len() == MAX_DEFERRED {
            let lowest = self.now.deferred[0].0;
            self.settle(|reg, _| reg == lowest);
        }
        let reg = self.replace(0, 1)?;
        self.now.deferred.push((reg, operand));
        Some(())
    }

    /// Emits an operation with one result, which goes straight to its location if a `STO` follows.
    pub fn compute(&mut self, takes: usize, op: impl FnOnce(Reg) -> Op) -> Option<()> {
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
    pub fn branch(&mut self, yes: Pc, no: Pc, jump: impl FnOnce(bool, Target) -> Op) -> Option<bool> {
        let on = self.placed.contains_key(&yes);
        let (taken, other) = if on { (yes, no) } else { (no, yes) };
        self.replace(1, 0)?;
        self.now.pc = other;
        self.emit(jump(on, taken as Target));
        self.waiting.push((taken, self.now.top));
        Some(self.go_to_label())
    }
}
