//! The flat form: the same code with the stack resolved into registers, and branches into jumps.
//!
//! It takes only steps that succeed. Before one that would fail, get stuck or pass the limit on steps, it
//! rebuilds the machine's configuration and leaves the rest to the rules, so the two end alike.
//!
//! ```text
//! FETCH(y) : FETCH(x) : OP(+) : STO(z)     ⇒     z = x + y
//!
//! four steps of the machine become one operation on registers
//! ```

mod dead;
mod execute;
mod instructions;
mod select;
mod translate;
mod window;

use cairn_ir::{Arith, Class, Compare};
use cairn_runtime::Stop;

use self::window::{NARROW, Narrow, Wide};
use crate::code::{Packed, Pc};
use crate::heap::{Kind, Value};
use crate::machine::Machine;

/// A frame's locations come first, and then its stack from the bottom.
type Reg = u32;
type Target = u32;

/// A result's register comes first. Those that end in `K` have a constant for their right operand.
#[derive(Clone, Copy)]
enum Op {
    Move(Reg, Reg),
    /// Two moves, in order.
    Moves([(Reg, Reg); 2]),
    Load(Reg, Value),
    Swap(Reg),
    Get(Reg, u32),
    Set(u32, Reg),
    Add(Reg, Reg, Reg),
    AddK(Reg, Reg, i64),
    Sub(Reg, Reg, Reg),
    Mul(Reg, Reg, Reg),
    MulK(Reg, Reg, i64),
    /// The divisor is positive, here and in the other divisions by a constant.
    DivK(Reg, Reg, i64),
    RemK(Reg, Reg, i64),
    Rem(Reg, Reg, Reg),
    Word(Arith, Reg, Reg, Reg),
    ExactAdd(Reg, Reg, Reg),
    ExactAddK(Reg, Reg, i64),
    ExactSub(Reg, Reg, Reg),
    ExactSubK(Reg, Reg, i64),
    ExactMul(Reg, Reg, Reg),
    ExactMulK(Reg, Reg, i64),
    ExactDiv(Reg, Reg, Reg),
    ExactDivK(Reg, Reg, i64),
    ExactRem(Reg, Reg, Reg),
    ExactRemK(Reg, Reg, i64),
    /// `ExactDivK` and `ExactRemK` by a power of two.
    Shift(Reg, Reg, i64),
    Mask(Reg, Reg, i64),
    Compare(Compare, Reg, Reg, Reg),
    CompareK(Compare, Reg, Reg, i64),
    Same(Reg, Reg, Reg),
    Length(Reg, Reg),
    Index(Reg, Reg, Reg),
    IndexK(Reg, Reg, i64),
    Update(Reg, Reg, Reg),
    Jump(Target),
    JumpIf(bool, Reg, Target),
    /// Jumps if whether the value is of the class, or is the record of a shape with no fields, is as given.
    JumpIs(bool, Reg, Class, Target),
    JumpAtom(bool, Reg, u32, Target),
    JumpEq(Reg, Reg, Target),
    JumpNe(Reg, Reg, Target),
    JumpLt(Reg, Reg, Target),
    JumpLe(Reg, Reg, Target),
    JumpEqK(Reg, i64, Target),
    JumpNeK(Reg, i64, Target),
    JumpLtK(Reg, i64, Target),
    JumpLeK(Reg, i64, Target),
    JumpGtK(Reg, i64, Target),
    JumpGeK(Reg, i64, Target),
    /// A function, the register of its first argument, and the `CALL` itself.
    Call(u32, Reg, Pc),
    /// A function, and the start and the end of its arguments among [`Flat::arguments`].
    Tail(u32, u32, u32),
    /// The register of the closure, the number of arguments above it, and the `APPLY` itself.
    Apply(Reg, u32, Pc),
    TailApply(Reg, u32),
    /// Skips the `Settle` after it, unless it makes a call.
    Force(Reg, Reg, Pc),
    /// Gives the thunk in this register the value above it.
    Settle(Reg),
    Field(Reg, Reg, u32),
    NotNull(Reg),
    GetField(Reg, Reg, u32),
    SetField(Reg, Reg, u32),
    Is(Reg, Reg, Class),
    Arity(Reg, Reg),
    /// The kind, the shape or function, the result, and the one, two or three parts.
    Pack1(Kind, u32, Reg, [Reg; 1]),
    Pack2(Kind, u32, Reg, [Reg; 2]),
    Pack3(Kind, u32, Reg, [Reg; 3]),
    /// The register of the first part, their number, and the shape or function.
    Pack(Packed, Reg, u32, u32),
    /// The register of the first result, and their number.
    Ret(Reg, u32),
    /// Any other instruction, with the register above its operands.
    General(Pc, Reg),
    /// Hands over to the rules.
    Leave,
}

impl Op {
    /// The operator, the result and the operands, if it is arithmetic on exact integers.
    fn as_exact(self) -> Option<(Arith, Reg, Reg, Operand)> {
        let constant = |k| Operand::Constant(Value::word(k));
        Some(match self {
            Op::ExactAdd(to, a, b) => (Arith::Add, to, a, Operand::Reg(b)),
            Op::ExactSub(to, a, b) => (Arith::Sub, to, a, Operand::Reg(b)),
            Op::ExactMul(to, a, b) => (Arith::Mul, to, a, Operand::Reg(b)),
            Op::ExactDiv(to, a, b) => (Arith::Div, to, a, Operand::Reg(b)),
            Op::ExactRem(to, a, b) => (Arith::Rem, to, a, Operand::Reg(b)),
            Op::ExactAddK(to, a, k) => (Arith::Add, to, a, constant(k)),
            Op::ExactSubK(to, a, k) => (Arith::Sub, to, a, constant(k)),
            Op::ExactMulK(to, a, k) => (Arith::Mul, to, a, constant(k)),
            Op::ExactDivK(to, a, k) | Op::Shift(to, a, k) => (Arith::Div, to, a, constant(k)),
            Op::ExactRemK(to, a, k) | Op::Mask(to, a, k) => (Arith::Rem, to, a, constant(k)),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Reg(Reg),
    Constant(Value),
}

/// A configuration of one frame, in terms of its registers.
#[derive(Clone, Default)]
struct Point {
    function: usize,
    pc: Pc,
    /// The register above the stack.
    top: Reg,
    /// Values that have been pushed but not yet copied to their registers, lowest first.
    deferred: Vec<(Reg, Operand)>,
}

#[derive(Clone, Copy)]
struct Layout {
    entry: Target,
    params: u32,
    locations: u32,
    registers: u32,
    has_one_result: bool,
}

#[derive(Default)]
struct Flat {
    ops: Vec<Op>,
    /// For each operation, how many rewrites it stands for.
    steps: Vec<u64>,
    /// For each operation, the configuration before those rewrites.
    points: Vec<Point>,
    layouts: Vec<Layout>,
    /// The moves that put the arguments of tail calls in place.
    arguments: Vec<(Reg, Reg)>,
}

/// Takes a machine from its first configuration as far as the flat form can, which may be nowhere.
pub(crate) fn run(machine: &mut Machine, steps_left: &mut Option<u64>) -> Result<(), Stop> {
    match (translate::translate(machine.code, &machine.values, steps_left.is_some()), steps_left) {
        (None, _) => Ok(()),
        (Some(flat), None) if flat.layouts.iter().all(|layout| (layout.registers as usize) < NARROW) => {
            flat.execute::<Narrow, false>(machine, &mut 0)
        }
        (Some(flat), None) => flat.execute::<Wide, false>(machine, &mut 0),
        (Some(flat), Some(steps)) => flat.execute::<Wide, true>(machine, steps),
    }
}
