//! Chooses the operation for an operator, so that running it takes no second choice.

use cairn_ir::{Arith, Compare};

use super::{Op, Reg, Target};

/// An operator's right operand. As a divisor, a constant is positive.
#[derive(Clone, Copy)]
pub(super) enum Right {
    Reg(Reg),
    Word(i64),
}

pub(super) fn exact(arith: Arith, to: Reg, a: Reg, right: Right) -> Op {
    match (arith, right) {
        (Arith::Add, Right::Reg(b)) => Op::ExactAdd(to, a, b),
        (Arith::Add, Right::Word(k)) => Op::ExactAddK(to, a, k),
        (Arith::Sub, Right::Reg(b)) => Op::ExactSub(to, a, b),
        (Arith::Sub, Right::Word(k)) => Op::ExactSubK(to, a, k),
        (Arith::Mul, Right::Reg(b)) => Op::ExactMul(to, a, b),
        (Arith::Mul, Right::Word(k)) => Op::ExactMulK(to, a, k),
        (Arith::Div, Right::Reg(b)) => Op::ExactDiv(to, a, b),
        (Arith::Div, Right::Word(k)) if k.count_ones() == 1 => Op::Shift(to, a, k),
        (Arith::Div, Right::Word(k)) => Op::ExactDivK(to, a, k),
        (Arith::Rem, Right::Reg(b)) => Op::ExactRem(to, a, b),
        (Arith::Rem, Right::Word(k)) if k.count_ones() == 1 => Op::Mask(to, a, k),
        (Arith::Rem, Right::Word(k)) => Op::ExactRemK(to, a, k),
        (Arith::MulHigh, _) => Op::Leave,
    }
}

pub(super) fn wrapping(arith: Arith, to: Reg, a: Reg, right: Right) -> Op {
    match (arith, right) {
        (Arith::Add, Right::Reg(b)) => Op::Add(to, a, b),
        (Arith::Add, Right::Word(k)) => Op::AddK(to, a, k),
        (Arith::Sub, Right::Reg(b)) => Op::Sub(to, a, b),
        (Arith::Sub, Right::Word(k)) => Op::AddK(to, a, k.wrapping_neg()),
        (Arith::Mul, Right::Reg(b)) => Op::Mul(to, a, b),
        (Arith::Mul, Right::Word(k)) => Op::MulK(to, a, k),
        (Arith::Div, Right::Word(k)) => Op::DivK(to, a, k),
        (Arith::Rem, Right::Reg(b)) => Op::Rem(to, a, b),
        (Arith::Rem, Right::Word(k)) => Op::RemK(to, a, k),
        (Arith::Div | Arith::MulHigh, Right::Reg(b)) => Op::Word(arith, to, a, b),
        (Arith::MulHigh, Right::Word(_)) => Op::Leave,
    }
}

pub(super) fn comparison(compare: Compare, to: Reg, a: Reg, right: Right) -> Op {
    match right {
        Right::Reg(b) => Op::Compare(compare, to, a, b),
        Right::Word(k) => Op::CompareK(compare, to, a, k),
    }
}

pub(super) fn jump(compare: Compare, a: Reg, right: Right, to: Target) -> Op {
    match (compare, right) {
        (Compare::Eq, Right::Reg(b)) => Op::JumpEq(a, b, to),
        (Compare::Ne, Right::Reg(b)) => Op::JumpNe(a, b, to),
        (Compare::Lt, Right::Reg(b)) => Op::JumpLt(a, b, to),
        (Compare::Le, Right::Reg(b)) => Op::JumpLe(a, b, to),
        (Compare::Gt, Right::Reg(b)) => Op::JumpLt(b, a, to),
        (Compare::Ge, Right::Reg(b)) => Op::JumpLe(b, a, to),
        (Compare::Eq, Right::Word(k)) => Op::JumpEqK(a, k, to),
        (Compare::Ne, Right::Word(k)) => Op::JumpNeK(a, k, to),
        (Compare::Lt, Right::Word(k)) => Op::JumpLtK(a, k, to),
        (Compare::Le, Right::Word(k)) => Op::JumpLeK(a, k, to),
        (Compare::Gt, Right::Word(k)) => Op::JumpGtK(a, k, to),
        (Compare::Ge, Right::Word(k)) => Op::JumpGeK(a, k, to),
    }
}
