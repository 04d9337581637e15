//! Text for the GNU assembler. It is in AT&T syntax, where no function's name can be taken for a register.

use std::fmt::{self, Display, Write};

use crate::instruction::short_immediate;
use crate::{ALIGNMENT, Condition, Function, Instruction, Item, Operand, Operation, PADDING};

/// Whether the assembler and the linker take the name as an ordinary symbol. Labels and sections start with a dot.
pub fn is_symbol(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|next| next.is_alphanumeric() || "_'.".contains(next))
        && name != "_GLOBAL_OFFSET_TABLE_"
}

/// A file that defines the functions, whose names must differ.
pub fn assembly(functions: &[Function]) -> String {
    let mut text = String::from("    .text\n");
    for (number, function) in functions.iter().enumerate() {
        write_function(&mut text, number, function).expect("a string takes any text");
    }
    // Without this note, linkers make the stack executable.
    text + "\n    .section .note.GNU-stack,\"\",@progbits\n"
}

fn write_function(text: &mut String, number: usize, function: &Function) -> fmt::Result {
    let name = &function.name;
    writeln!(text, "\n    .balign {ALIGNMENT}, {PADDING:#x}")?;
    let symbol = if !is_symbol(name) {
        writeln!(text, "    # {}", name.escape_default())?;
        format!(".L{number}")
    } else if name.chars().all(|next| next.is_ascii_alphanumeric() || next == '_') {
        name.clone()
    } else {
        format!("\"{name}\"")
    };
    if function.is_public {
        writeln!(text, "    .globl {symbol}")?;
    }
    writeln!(text, "    .type {symbol}, @function\n{symbol}:")?;
    for item in &function.items {
        match item {
            Item::Instruction(instruction) => writeln!(text, "    {instruction}")?,
            Item::Label(label) => writeln!(text, ".L{number}_{label}:")?,
            Item::Jump(condition, label) => writeln!(text, "    {} .L{number}_{label}", jump(*condition))?,
        }
    }
    writeln!(text, "    ret\n    .size {symbol}, . - {symbol}")
}

fn jump(condition: Option<Condition>) -> &'static str {
    match condition {
        None => "jmp",
        Some(Condition::Equal) => "je",
        Some(Condition::NotEqual) => "jne",
        Some(Condition::Below) => "jb",
        Some(Condition::NotBelow) => "jae",
        Some(Condition::Above) => "ja",
        Some(Condition::NotAbove) => "jbe",
        Some(Condition::Overflow) => "jo",
        Some(Condition::NoOverflow) => "jno",
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Operand::Register(register) => write!(f, "%{}", register.name()),
            Operand::Immediate(word) => match short_immediate(word) {
                Some(short) => write!(f, "${short}"),
                None => write!(f, "${word:#x}"),
            },
            Operand::Memory(base, 0) => write!(f, "(%{})", base.name()),
            Operand::Memory(base, offset) => write!(f, "{offset}(%{})", base.name()),
        }
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Instruction { operation, destination, source } = *self;
        let mnemonic = match (operation, source) {
            (Operation::Mov, Operand::Immediate(word)) if short_immediate(word).is_none() => "movabsq",
            (Operation::Mov, _) => "movq",
            (Operation::Add, _) => "addq",
            (Operation::Adc, _) => "adcq",
            (Operation::Sub, _) => "subq",
            (Operation::And, _) => "andq",
            (Operation::Xor, _) => "xorq",
            (Operation::Cmp, _) => "cmpq",
            (Operation::Imul, _) => "imulq",
            (Operation::Mul, _) => return write!(f, "mulq {source}"),
            (Operation::Shl, _) => "shlq",
            (Operation::Shr, _) => "shrq",
        };
        match (operation, source) {
            (Operation::Shl | Operation::Shr, Operand::Register(_)) => {
                write!(f, "{mnemonic} %cl, {destination}")
            }
            _ => write!(f, "{mnemonic} {source}, {destination}"),
        }
    }
}
