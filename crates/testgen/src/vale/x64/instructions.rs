//! The library's instructions and the operands that each can take, and a draft for each pair of those.

use std::fmt::{self, Display};

use fastrand::Rng;

use super::Draft;
use super::processor::{BASE, REGISTERS, State, random_word};

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(&'static str),
    Constant(u64),
    Memory(&'static str, i64),
}

/// The kinds of an instruction's destination and source.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Registers,
    SameRegister,
    FromConstant,
    FromMemory,
    /// The source's base register is the destination.
    FromOwnAddress,
    ToMemory,
    /// The destination's base register is the source.
    ToOwnAddress,
    ConstantToMemory,
}

use Shape::*;

const ALL: &[Shape] = &[
    Registers,
    SameRegister,
    FromConstant,
    FromMemory,
    FromOwnAddress,
    ToMemory,
    ToOwnAddress,
    ConstantToMemory,
];
const TO_REGISTER: &[Shape] = ALL.split_at(5).0;
const SHIFTS: &[Shape] = &[Registers, SameRegister, FromConstant, ToMemory, ConstantToMemory];

pub struct Instruction {
    pub name: &'static str,
    pub shapes: &'static [Shape],
    /// Its precondition, on the values of its destination and source.
    admits: fn(u64, u64) -> bool,
    /// Those that its contract decides.
    flags: &'static [&'static str],
}

const CARRYING: Instruction = Instruction { name: "", shapes: ALL, admits: |_, _| true, flags: &["cf"] };
const BOTH_FLAGS: Instruction = Instruction { flags: &["cf", "overflow"], ..CARRYING };
const SHIFT: Instruction =
    Instruction { shapes: SHIFTS, admits: |_, count| count < 64, flags: &[], ..CARRYING };

pub const INSTRUCTIONS: [Instruction; 14] = [
    Instruction { name: "Mov64", ..BOTH_FLAGS },
    Instruction { name: "Load64", shapes: &[FromMemory, FromOwnAddress], ..BOTH_FLAGS },
    Instruction { name: "Store64", shapes: ALL.split_at(5).1, ..BOTH_FLAGS },
    Instruction { name: "Add64", admits: |a, b| a.checked_add(b).is_some(), ..CARRYING },
    Instruction { name: "Sub64", admits: |a, b| b <= a, ..CARRYING },
    Instruction { name: "Add64Wrap", ..CARRYING },
    Instruction { name: "Sub64Wrap", ..CARRYING },
    Instruction { name: "Adc64Wrap", ..CARRYING },
    Instruction {
        name: "Mul64Wrap",
        shapes: &[Registers, SameRegister, FromMemory, FromOwnAddress],
        flags: &[],
        ..CARRYING
    },
    Instruction {
        name: "IMul64",
        shapes: TO_REGISTER,
        admits: |a, b| a.checked_mul(b).is_some(),
        flags: &[],
    },
    Instruction { name: "And64", ..BOTH_FLAGS },
    Instruction { name: "Xor64", ..BOTH_FLAGS },
    Instruction { name: "Shl64", ..SHIFT },
    Instruction { name: "Shr64", ..SHIFT },
];

impl Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Operand::Register(name) => f.write_str(name),
            Operand::Constant(word) => write!(f, "{word}"),
            Operand::Memory(base, offset) => write!(f, "Mem64({base}, ({offset}))"),
        }
    }
}

/// A constant that any instruction can encode.
pub fn short_constant(rng: &mut Rng) -> Operand {
    Operand::Constant(i64::from(random_word(rng) as i32).cast_unsigned())
}

impl Instruction {
    fn is_shift(&self) -> bool {
        self.shapes == SHIFTS
    }

    /// A destination among `registers`, and a source. `memory` is used if the shape has memory in it.
    pub fn operands(
        &self,
        rng: &mut Rng,
        shape: Shape,
        registers: &[&'static str],
        (base, offset): (&'static str, i64),
    ) -> [Operand; 2] {
        let [mut to, mut from] = [(); 2].map(|()| Operand::Register(registers[rng.usize(..registers.len())]));
        let mut constant = short_constant(rng);
        if self.is_shift() {
            from = Operand::Register("rcx");
            constant = Operand::Constant([0, 1, 63, rng.u64(..64)][rng.usize(..4)]);
        } else if self.name == "Mul64Wrap" {
            // The registers that it writes without naming them.
            to = Operand::Register(["rax", "rdx"][rng.usize(..2)]);
        } else if self.name == "Mov64" && shape == FromConstant {
            constant = Operand::Constant(random_word(rng));
        }
        let memory = Operand::Memory(base, offset);
        match (shape, to) {
            (SameRegister, _) if self.is_shift() => [from, from],
            (Registers, _) => [to, from],
            (SameRegister, _) => [to, to],
            (FromConstant, _) => [to, constant],
            (FromOwnAddress, Operand::Register(own)) => [to, Operand::Memory(own, offset)],
            (FromMemory | FromOwnAddress, _) => [to, memory],
            (ToMemory, _) => [memory, from],
            (ToOwnAddress, _) => [memory, Operand::Register(base)],
            (ConstantToMemory, _) => [memory, constant],
        }
    }

    pub fn call(&self, [to, from]: [Operand; 2]) -> String {
        match (self.name, to, from) {
            ("Load64", _, Operand::Memory(base, offset)) => format!("Load64({to}, {base}, ({offset}));"),
            ("Store64", Operand::Memory(base, offset), _) => format!("Store64({base}, {from}, ({offset}));"),
            ("Mul64Wrap", ..) => format!("Mul64Wrap({from});"),
            (name, ..) => format!("{name}({to}, {from});"),
        }
    }

    /// `None` if the random state does not meet the precondition.
    fn alone(&self, rng: &mut Rng, shape: Shape) -> Option<Draft> {
        let base = REGISTERS[rng.usize(..REGISTERS.len())];
        let offset = [0, 8, -128, 127, 128, i32::MIN.into(), rng.i64(-99_999..99_999)][rng.usize(..7)];
        let operands = self.operands(rng, shape, &REGISTERS, (base, offset));
        let mut start = State::random(rng);
        if self.is_shift() {
            *start.register("rcx") = [0, 1, 63, rng.u64(..64)][rng.usize(..4)];
        }
        // The solver is slow on a product of words that it has to put together from others.
        let address = BASE + if self.name.contains("Mul") { 8 * rng.u64(0..4) } else { rng.u64(0..=24) };
        for operand in operands {
            if let Operand::Memory(base, offset) = operand {
                *start.register(base) = address.wrapping_add_signed(-offset);
            }
        }
        let [to, from] = operands.map(|operand| match operand {
            Operand::Register(name) => *start.register(name),
            Operand::Constant(word) => word,
            Operand::Memory(..) => start.load(address),
        });
        let draft = Draft {
            helpers: String::new(),
            body: self.call(operands),
            start,
            skew: address % 8,
            decided_flags: Some(self.flags),
        };
        (self.admits)(to, from).then_some(draft)
    }
}

pub fn each_alone(rng: &mut Rng) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for instruction in &INSTRUCTIONS {
        for &shape in instruction.shapes {
            drafts.extend(std::iter::repeat_with(|| instruction.alone(rng, shape)).flatten().next());
        }
    }
    drafts
}
