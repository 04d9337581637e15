//! The concrete machine that `machine.vaf` describes: its state, its operands and its instructions.

use fastrand::Rng;

pub const DECLARATIONS: &str = include_str!("machine.vaf");

const WORDS: i64 = 8;

/// Why a run stopped where a proof would rule that out.
pub type Violation = &'static str;

#[derive(Clone)]
pub struct State {
    registers: [i64; 3],
    memory: [i64; 4],
    carry: i64,
    sent: i64,
    lit: i64,
}

/// What an operand names. A base register is read at each access.
#[derive(Clone, Copy)]
pub enum Operand {
    Constant(i64),
    Register(usize),
    Carry,
    Mem { base: usize, offset: i64 },
    Near { base: usize },
    Step { base: usize },
    Port,
    Count,
    Lamp,
}

/// Where an access goes, once its address is known.
#[derive(Clone, Copy)]
enum Target {
    Cell(usize),
    Direct(Operand),
}

impl Operand {
    pub fn named(name: &str) -> Operand {
        match name {
            "r0" => Operand::Register(0),
            "r1" => Operand::Register(1),
            "r2" => Operand::Register(2),
            "carry" => Operand::Carry,
            _ => unreachable!("{name} is no state member that an instruction takes"),
        }
    }

    pub fn constructed(constructor: &str, args: &[Operand]) -> Operand {
        match (constructor, args) {
            ("Mem", &[Operand::Register(base), Operand::Constant(offset)]) => Operand::Mem { base, offset },
            ("Near", &[Operand::Register(base)]) => Operand::Near { base },
            ("Step", &[Operand::Register(base)]) => Operand::Step { base },
            ("Port" | "Echo", []) => Operand::Port,
            ("Count", []) => Operand::Count,
            ("Flag", []) => Operand::Carry,
            ("Lamp", []) => Operand::Lamp,
            _ => unreachable!("{constructor} is no constructor of these arguments"),
        }
    }
}

impl State {
    pub fn random(rng: &mut Rng) -> State {
        State {
            registers: [(); 3].map(|_| rng.i64(0..WORDS)),
            memory: [(); 4].map(|_| rng.i64(0..WORDS)),
            carry: rng.i64(0..2),
            sent: rng.i64(0..2 * WORDS),
            lit: rng.i64(0..2),
        }
    }

    /// Each part of the state, with the Vale expression for it.
    pub fn parts(&self) -> Vec<(String, i64)> {
        let mut parts = Vec::new();
        for (number, &value) in self.registers.iter().enumerate() {
            parts.push((format!("r{number}"), value));
        }
        for (address, &value) in self.memory.iter().enumerate() {
            parts.push((format!("get(mem, {address})"), value));
        }
        let others =
            [("odd", self.registers[2] % 2), ("carry", self.carry), ("sent", self.sent), ("lit", self.lit)];
        parts.extend(others.map(|(name, value)| (name.to_string(), value)));
        parts
    }

    /// Carries out an instruction. Every address and input comes from the state before it.
    pub fn execute(&mut self, instruction: &str, operands: &[Operand]) -> Result<(), Violation> {
        let targets: Vec<Target> = operands.iter().map(|&it| self.target(it)).collect::<Result<_, _>>()?;
        let input = |index: usize| self.word(targets[index]);
        let outputs = match instruction {
            "Put" => vec![input(1)?],
            "PutBit" if input(1)? > 1 => return Err("`PutBit` was given more than a bit"),
            "PutBit" => vec![input(1)?],
            "Add" => vec![(input(0)? + input(1)?) % WORDS],
            "Inc" if input(0)? + 1 == WORDS => return Err("`Inc` overflowed"),
            "Inc" => vec![input(0)? + 1],
            "Exchange" => vec![input(1)?, input(0)?],
            _ => unreachable!("{instruction} is no instruction"),
        };
        operands.iter().for_each(|&operand| self.step(operand));
        targets.into_iter().zip(outputs).try_for_each(|(target, value)| self.store(target, value))
    }

    /// Loads an operand for a comparison.
    pub fn load(&mut self, operand: Operand) -> Result<i64, Violation> {
        let value = self.word(self.target(operand)?)?;
        self.step(operand);
        Ok(value)
    }

    fn target(&self, operand: Operand) -> Result<Target, Violation> {
        let wrapped = |address: i64| Target::Cell(address as usize % self.memory.len());
        Ok(match operand {
            Operand::Near { base } if self.registers[base] as usize >= self.memory.len() => {
                return Err("an address was outside memory");
            }
            Operand::Near { base } | Operand::Step { base } => wrapped(self.registers[base]),
            Operand::Mem { base, offset } => wrapped(self.registers[base] + offset),
            _ => Target::Direct(operand),
        })
    }

    fn step(&mut self, operand: Operand) {
        if let Operand::Step { base } = operand {
            self.registers[base] = (self.registers[base] + 1) % WORDS;
        }
    }

    fn word(&self, target: Target) -> Result<i64, Violation> {
        let value = match target {
            Target::Cell(address) => self.memory[address],
            Target::Direct(Operand::Constant(value)) => value,
            Target::Direct(Operand::Register(number)) => self.registers[number],
            Target::Direct(Operand::Carry) => self.carry,
            Target::Direct(Operand::Port) => self.sent % WORDS,
            Target::Direct(Operand::Count) => self.sent,
            Target::Direct(Operand::Lamp) => self.lit,
            Target::Direct(_) => unreachable!("memory has an address"),
        };
        if value < WORDS { Ok(value) } else { Err("more than a word was loaded") }
    }

    fn store(&mut self, target: Target, value: i64) -> Result<(), Violation> {
        match target {
            Target::Cell(address) => self.memory[address] = value,
            Target::Direct(Operand::Register(number)) => self.registers[number] = value,
            Target::Direct(Operand::Carry) if value > 1 => {
                return Err("more than a bit was stored to the flag");
            }
            Target::Direct(Operand::Carry) => self.carry = value,
            Target::Direct(Operand::Port) => self.sent += 1,
            Target::Direct(Operand::Count) => self.sent = value,
            Target::Direct(Operand::Lamp) => self.lit = value.min(1),
            Target::Direct(_) => unreachable!("memory has an address, and a constant is never written"),
        }
        Ok(())
    }
}
