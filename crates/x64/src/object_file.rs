//! An ELF object of the functions. Where an instruction has several encodings, it gets the one that the GNU
//! assembler chooses, so that the two can be compared. Only a jump that barely reaches may be longer.

use std::collections::HashMap;

use iced_x86::{
    BlockEncoder, BlockEncoderOptions, Code, IcedError, Instruction as Encodable, InstructionBlock,
    MemoryOperand, Register as Named,
};
use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SectionKind, SymbolFlags, SymbolKind, SymbolScope};

use crate::instruction::short_immediate;
use crate::{ALIGNMENT, Condition, Function, Instruction, Item, Operand, Operation, PADDING, Register};

/// The bytes of a relocatable object with a symbol for each function, and no references to other objects.
pub fn object_file(functions: &[Function]) -> Vec<u8> {
    let mut file = Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
    let text = file.section_id(StandardSection::Text);
    let mut code = Vec::new();
    for function in functions {
        code.resize(code.len().next_multiple_of(ALIGNMENT), PADDING);
        let own = machine_code(&function.items).expect("`Instruction::new` admits only what can be encoded");
        file.add_symbol(Symbol {
            name: function.name.clone().into(),
            value: code.len() as u64,
            size: own.len() as u64,
            kind: SymbolKind::Text,
            scope: if function.is_public { SymbolScope::Dynamic } else { SymbolScope::Compilation },
            weak: false,
            section: SymbolSection::Section(text),
            flags: SymbolFlags::None,
        });
        code.extend(own);
    }
    file.append_section_data(text, &code, ALIGNMENT as u64);
    // Without this note, linkers make the stack executable.
    file.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
    file.write().expect("an object without relocations can always be written")
}

fn machine_code(items: &[Item]) -> Result<Vec<u8>, IcedError> {
    // The encoder finds a jump's target by its old address, for which its position from 1 will do.
    let mut addresses = HashMap::new();
    let mut next = 1;
    for item in items {
        match item {
            Item::Label(label) => _ = addresses.insert(label, next),
            _ => next += 1,
        }
    }
    let mut block = Vec::new();
    for item in items {
        block.push(match item {
            Item::Instruction(instruction) => encodable(*instruction)?,
            Item::Jump(condition, label) => Encodable::with_branch(jump(*condition), addresses[label])?,
            Item::Label(_) => continue,
        });
    }
    block.push(Encodable::with(Code::Retnq));
    for (address, instruction) in (1..).zip(&mut block) {
        instruction.set_ip(address);
    }
    Ok(BlockEncoder::encode(64, InstructionBlock::new(&block, 0), BlockEncoderOptions::NONE)?.code_buffer)
}

/// The encoder lengthens those that do not reach.
fn jump(condition: Option<Condition>) -> Code {
    match condition {
        None => Code::Jmp_rel8_64,
        Some(Condition::Equal) => Code::Je_rel8_64,
        Some(Condition::NotEqual) => Code::Jne_rel8_64,
        Some(Condition::Below) => Code::Jb_rel8_64,
        Some(Condition::NotBelow) => Code::Jae_rel8_64,
        Some(Condition::Above) => Code::Ja_rel8_64,
        Some(Condition::NotAbove) => Code::Jbe_rel8_64,
        Some(Condition::Overflow) => Code::Jo_rel8_64,
        Some(Condition::NoOverflow) => Code::Jno_rel8_64,
    }
}

fn named(register: Register) -> Named {
    Named::RAX + register.0 as u32
}

fn address(base: Register, offset: i32) -> MemoryOperand {
    MemoryOperand::with_base_displ_size(named(base), offset.into(), u32::from(offset != 0))
}

fn encodable(instruction: Instruction) -> Result<Encodable, IcedError> {
    use Operand::{Immediate, Memory, Register as In};
    let code = code(instruction);
    let short = |word: u64| word as i32;
    match (instruction.operation, instruction.destination, instruction.source) {
        (Operation::Mul, _, In(source)) => Encodable::with1(code, named(source)),
        (Operation::Mul, _, Memory(base, offset)) => Encodable::with1(code, address(base, offset)),
        (Operation::Imul, In(to), Immediate(word)) => {
            Encodable::with3(code, named(to), named(to), short(word))
        }
        (Operation::Shl | Operation::Shr, In(to), In(_)) => Encodable::with2(code, named(to), Named::CL),
        (Operation::Shl | Operation::Shr, Memory(base, offset), In(_)) => {
            Encodable::with2(code, address(base, offset), Named::CL)
        }
        (_, In(to), Immediate(word)) if code == Code::Mov_r64_imm64 => {
            Encodable::with2(code, named(to), word)
        }
        (_, In(to), Immediate(word)) => Encodable::with2(code, named(to), short(word)),
        (_, In(to), In(from)) => Encodable::with2(code, named(to), named(from)),
        (_, In(to), Memory(base, offset)) => Encodable::with2(code, named(to), address(base, offset)),
        (_, Memory(base, offset), In(from)) => Encodable::with2(code, address(base, offset), named(from)),
        (_, Memory(base, offset), Immediate(word)) => {
            Encodable::with2(code, address(base, offset), short(word))
        }
        (_, Immediate(_), _) | (_, Memory(..), Memory(..)) => {
            unreachable!("`Instruction::new` refuses these")
        }
    }
}

fn code(Instruction { operation, destination, source }: Instruction) -> Code {
    use Code::*;
    let is_byte = |word: u64| i8::try_from(word.cast_signed()).is_ok();
    let arithmetic = |[from_register, from_memory, from_byte, to_rax, from_constant]: [Code; 5]| match source
    {
        Operand::Register(_) => from_register,
        Operand::Memory(..) => from_memory,
        Operand::Immediate(word) if is_byte(word) => from_byte,
        Operand::Immediate(_) if destination == Operand::Register(Register::RAX) => to_rax,
        Operand::Immediate(_) => from_constant,
    };
    let shift = |[by_one, by_constant, by_register]: [Code; 3]| match source {
        Operand::Immediate(1) => by_one,
        Operand::Immediate(_) => by_constant,
        _ => by_register,
    };
    match operation {
        Operation::Mov => match source {
            Operand::Register(_) => Mov_rm64_r64,
            Operand::Memory(..) => Mov_r64_rm64,
            Operand::Immediate(word) if short_immediate(word).is_some() => Mov_rm64_imm32,
            Operand::Immediate(_) => Mov_r64_imm64,
        },
        Operation::Add => {
            arithmetic([Add_rm64_r64, Add_r64_rm64, Add_rm64_imm8, Add_RAX_imm32, Add_rm64_imm32])
        }
        Operation::Adc => {
            arithmetic([Adc_rm64_r64, Adc_r64_rm64, Adc_rm64_imm8, Adc_RAX_imm32, Adc_rm64_imm32])
        }
        Operation::Sub => {
            arithmetic([Sub_rm64_r64, Sub_r64_rm64, Sub_rm64_imm8, Sub_RAX_imm32, Sub_rm64_imm32])
        }
        Operation::And => {
            arithmetic([And_rm64_r64, And_r64_rm64, And_rm64_imm8, And_RAX_imm32, And_rm64_imm32])
        }
        Operation::Xor => {
            arithmetic([Xor_rm64_r64, Xor_r64_rm64, Xor_rm64_imm8, Xor_RAX_imm32, Xor_rm64_imm32])
        }
        Operation::Cmp => {
            arithmetic([Cmp_rm64_r64, Cmp_r64_rm64, Cmp_rm64_imm8, Cmp_RAX_imm32, Cmp_rm64_imm32])
        }
        Operation::Imul => match source {
            Operand::Immediate(word) if is_byte(word) => Imul_r64_rm64_imm8,
            Operand::Immediate(_) => Imul_r64_rm64_imm32,
            _ => Imul_r64_rm64,
        },
        Operation::Mul => Mul_rm64,
        Operation::Shl => shift([Shl_rm64_1, Shl_rm64_imm8, Shl_rm64_CL]),
        Operation::Shr => shift([Shr_rm64_1, Shr_rm64_imm8, Shr_rm64_CL]),
    }
}
