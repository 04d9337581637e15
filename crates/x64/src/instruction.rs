//! Registers, operands and functions, and the rules on which operands an instruction can take.

/// By their numbers in an encoding.
const NAMES: [&str; 16] = [
    "rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
    "r15",
];

/// One of the sixteen general registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub(crate) usize);

impl Register {
    /// The implied operand of `mul`.
    pub const RAX: Register = Register(0);
    const RCX: Register = Register(1);

    /// The register with this name, such as `rax`.
    pub fn named(name: &str) -> Option<Register> {
        NAMES.iter().position(|own| *own == name).map(Register)
    }

    pub(crate) fn name(self) -> &'static str {
        NAMES[self.0]
    }

    /// Whether a System V function must return with the value that it found there.
    pub fn is_preserved(self) -> bool {
        ["rbx", "rsp", "rbp", "r12", "r13", "r14", "r15"].contains(&self.name())
    }

    /// Whether a System V caller passes an argument in it.
    pub fn holds_argument(self) -> bool {
        ["rdi", "rsi", "rdx", "rcx", "r8", "r9"].contains(&self.name())
    }
}

/// Where a 64-bit word comes from or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A register's value.
    Register(Register),
    /// A constant.
    Immediate(u64),
    /// The eight bytes at a register's value plus an offset.
    Memory(Register, i32),
}

/// Each is the instruction of that name, on 64-bit words.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Mov,
    Add,
    Adc,
    Sub,
    And,
    Xor,
    Cmp,
    Imul,
    /// Its destination is always `rax`, and the product's high word goes to `rdx`.
    Mul,
    Shl,
    Shr,
}

/// An operation with operands that it can encode.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub(crate) operation: Operation,
    pub(crate) destination: Operand,
    pub(crate) source: Operand,
}

/// The 32 bits that the processor would extend to this word, if there are any.
pub(crate) fn short_immediate(word: u64) -> Option<i32> {
    i32::try_from(word.cast_signed()).ok()
}

impl Instruction {
    /// The error says why there is no such instruction.
    pub fn new(operation: Operation, destination: Operand, source: Operand) -> Result<Self, &'static str> {
        use Operand::{Immediate, Memory};
        use Operation::{Imul, Mov, Mul, Shl, Shr};
        let instruction = Instruction { operation, destination, source };
        match (operation, destination, source) {
            (_, Immediate(_), _) => Err("a constant cannot be written"),
            (_, Memory(..), Memory(..)) => Err("at most one operand may be in memory"),
            (Shl | Shr, _, Immediate(0..=255) | Operand::Register(Register::RCX)) => Ok(instruction),
            (Shl | Shr, ..) => Err("a shift's count must be `rcx` or a constant of one byte"),
            (Mul, _, Immediate(_)) => Err("a full multiplication takes no constant"),
            (Mul, ..) if destination != Operand::Register(Register::RAX) => {
                Err("a full multiplication multiplies `rax`")
            }
            (Imul, Memory(..), _) => Err("a product must go to a register"),
            (Mov, Operand::Register(_), _) => Ok(instruction),
            (_, _, Immediate(word)) if short_immediate(word).is_none() => {
                Err("a constant here must be below 2^31, or at least 2^64 - 2^31")
            }
            _ => Ok(instruction),
        }
    }
}

/// What a jump tests. The orderings are those of a `cmp` of unsigned words.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal,
    NotEqual,
    /// The carry flag is set.
    Below,
    /// The carry flag is clear.
    NotBelow,
    Above,
    NotAbove,
    Overflow,
    NoOverflow,
}

/// A line of a function's code.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    /// One that does not jump.
    Instruction(Instruction),
    /// A place in the function, by a number that no other place there has.
    Label(usize),
    /// To a label of the function. With no condition, it is always taken.
    Jump(Option<Condition>, usize),
}

/// Code that returns to its caller after its last item.
#[derive(Clone, Debug)]
pub struct Function {
    /// Any text, but that of a public function must pass [`is_symbol`](crate::is_symbol).
    pub name: String,
    /// Whether other objects can call it.
    pub is_public: bool,
    /// Its code, without the last `ret`.
    pub items: Vec<Item>,
}
