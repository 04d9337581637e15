//! The processor's instruction for each of those in `x64.vaf`, and its comparison and jump for each test.

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_x64::{Condition, Instruction, Item, Operand, Operation, Register};

use super::values::{Value, operation};
use super::{Origin, Step, Test};
use crate::codes::{NO_CODE, NOT_ENCODABLE};
use crate::typed::{Operator, ProcedureId, Program};

/// Why a step has no code.
enum Refusal {
    /// The processor has no such instruction, for this reason.
    Unencodable(&'static str),
    /// The text of an operand whose value is not known.
    Unknown(String),
    /// The instruction is the program's own.
    Foreign(ProcedureId),
}

type Result<T> = std::result::Result<T, Refusal>;

/// Adds an error for each step that has no code.
pub fn items(program: &Program, steps: &[Step], errors: &mut Vec<Diagnostic>) -> Vec<Item> {
    let mut items = Vec::new();
    for step in steps {
        if let Err((refusal, origin)) = add(program, step, &mut items) {
            errors.push(refusal.diagnostic(program, origin));
        }
    }
    items
}

/// The errors for the steps that could have no code, whatever values their unknown parts took.
pub fn faults(program: &Program, steps: &[Step]) -> Vec<Diagnostic> {
    let fault = |step| match add(program, step, &mut Vec::new()) {
        Err((refusal @ Refusal::Unencodable(_), origin)) => Some(refusal.diagnostic(program, origin)),
        _ => None,
    };
    steps.iter().filter_map(fault).collect()
}

fn add(program: &Program, step: &Step, items: &mut Vec<Item>) -> std::result::Result<(), (Refusal, Origin)> {
    match step {
        Step::Label(label) => items.push(Item::Label(*label)),
        Step::Jump(label) => items.push(Item::Jump(None, *label)),
        Step::Instruction(id, args, origin) => {
            items.push(instruction(program, *id, args).map_err(|refusal| (refusal, *origin))?)
        }
        Step::JumpUnless(test, label, origin) => {
            items.extend(jump_unless(program, test, *label).map_err(|refusal| (refusal, *origin))?)
        }
    }
    Ok(())
}

fn instruction(program: &Program, id: ProcedureId, args: &[Value]) -> Result<Item> {
    let name = &program.procedures[id].name;
    if !program.libraries.contain(name.span) {
        return Err(Refusal::Foreign(id));
    }
    let operand = |value| operand(program, value);
    let operation = match (name.text.as_str(), args) {
        ("Load64", [to, base, offset]) => {
            return encoded(Operation::Mov, operand(to)?, memory(program, base, offset)?);
        }
        ("Store64", [base, from, offset]) => {
            return encoded(Operation::Mov, memory(program, base, offset)?, operand(from)?);
        }
        ("Mul64Wrap", [by]) => {
            return encoded(Operation::Mul, Operand::Register(Register::RAX), operand(by)?);
        }
        ("Mov64", _) => Operation::Mov,
        ("Add64" | "Add64Wrap", _) => Operation::Add,
        ("Adc64Wrap", _) => Operation::Adc,
        ("Sub64" | "Sub64Wrap", _) => Operation::Sub,
        ("IMul64", _) => Operation::Imul,
        ("And64", _) => Operation::And,
        ("Xor64", _) => Operation::Xor,
        ("Shl64", _) => Operation::Shl,
        ("Shr64", _) => Operation::Shr,
        _ => return Err(Refusal::Unencodable("this describes an operand, and is no instruction")),
    };
    encoded(operation, operand(&args[0])?, operand(&args[1])?)
}

fn encoded(operation: Operation, destination: Operand, source: Operand) -> Result<Item> {
    Instruction::new(operation, destination, source).map(Item::Instruction).map_err(Refusal::Unencodable)
}

fn operand(program: &Program, value: &Value) -> Result<Operand> {
    match value {
        Value::Int(number) if let Ok(word) = u64::try_from(number) => Ok(Operand::Immediate(word)),
        Value::Int(_) => Err(Refusal::Unencodable("a constant must be a `nat64`")),
        Value::State(cell) if let Some(register) = program.register(*cell) => Ok(Operand::Register(register)),
        Value::Constructed(id, args) if program.libraries.contain(program.operand_types[*id].name.span) => {
            memory(program, &args[0], &args[1])
        }
        Value::Unknown(text) => Err(Refusal::Unknown(text.clone())),
        _ => Err(Refusal::Unencodable("an operand must be a register, a constant or a `Mem64`")),
    }
}

fn memory(program: &Program, base: &Value, offset: &Value) -> Result<Operand> {
    let Value::Int(offset) = offset else { return Err(Refusal::Unknown(offset.text(program))) };
    let Ok(offset) = i32::try_from(offset) else {
        return Err(Refusal::Unencodable("an offset must be at least -2^31, and below 2^31"));
    };
    match operand(program, base)? {
        Operand::Register(base) => Ok(Operand::Memory(base, offset)),
        _ => Err(Refusal::Unencodable("the base of an address must be a register")),
    }
}

fn jump_unless(program: &Program, test: &Test, label: usize) -> Result<Vec<Item>> {
    let jump = |condition| Item::Jump(Some(condition), label);
    let (op, [left, right]) = match test {
        Test::Comparison(op, sides) => (*op, sides),
        Test::Call(id, args) => {
            let name = &program.functions[*id].name;
            let is_of_flags = matches!(args[..], [Value::State(cell)] if program.flags() == Some(cell));
            return match name.text.as_str() {
                "cf" if is_of_flags && program.libraries.contain(name.span) => {
                    Ok(vec![jump(Condition::NotBelow)])
                }
                "overflow" if is_of_flags && program.libraries.contain(name.span) => {
                    Ok(vec![jump(Condition::NoOverflow)])
                }
                _ => Err(Refusal::Unencodable("a test must be a comparison, `cf(efl)` or `overflow(efl)`")),
            };
        }
    };
    if let Some(Value::Bool(holds)) = operation(op, left, right) {
        return Ok(if holds { Vec::new() } else { vec![Item::Jump(None, label)] });
    }
    // `cmp` takes a constant only on the right.
    let is_swapped = matches!(left, Value::Int(_));
    let (left, right) = if is_swapped { (right, left) } else { (left, right) };
    let fails = match (op, is_swapped) {
        (Operator::Less, false) | (Operator::Greater, true) => Condition::NotBelow,
        (Operator::AtMost, false) | (Operator::AtLeast, true) => Condition::Above,
        (Operator::Greater, false) | (Operator::Less, true) => Condition::NotAbove,
        (Operator::AtLeast, false) | (Operator::AtMost, true) => Condition::Below,
        (Operator::Equal { .. }, _) => Condition::NotEqual,
        _ => Condition::Equal,
    };
    Ok(vec![encoded(Operation::Cmp, operand(program, left)?, operand(program, right)?)?, jump(fails)])
}

impl Refusal {
    fn diagnostic(self, program: &Program, origin: Origin) -> Diagnostic {
        match self {
            Refusal::Unencodable(reason) => origin
                .blame(Diagnostic::error(NOT_ENCODABLE, "x86-64 cannot encode this"), reason)
                .help("work the value out in a register first; `Mov64` to a register takes any `nat64`"),
            Refusal::Unknown(text) => origin
                .blame(
                    Diagnostic::error(NO_CODE, format!("the value of {} is not known", quoted(&text))),
                    "needed here",
                )
                .help(Value::HOW_TO_BE_KNOWN),
            Refusal::Foreign(id) => {
                let name = &program.procedures[id].name;
                let message =
                    format!("{} is not an instruction of `x64.vaf`, so it has no code", quoted(&name.text));
                origin
                    .blame(Diagnostic::error(NO_CODE, message), "called here")
                    .label(name.span, "the program declares it here")
                    .help("give it a body of the library's instructions, or mark it `ghost` if it is a lemma")
            }
        }
    }
}
