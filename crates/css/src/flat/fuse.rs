//! Joins common pairs of operations, since choosing the next operation takes nearly half of a run's time.
//!
//! The joined operation takes the place of the first and skips the second, which stays for any jump to it.

use super::Op;
use crate::packets::PARTS;

pub(super) fn pairs(ops: &mut [Op]) {
    let is_inline = |index: u32| (index as usize) < PARTS - 1;
    for at in 1..ops.len() {
        ops[at - 1] = match (ops[at - 1], ops[at]) {
            (Op::Field(to, record, index), Op::Field(next_to, same, next_index))
                if same == record && to != record && is_inline(index) && is_inline(next_index) =>
            {
                Op::Fields(record, [(to, index), (next_to, next_index)])
            }
            (Op::Arity(to, closure), Op::JumpNeK(same, arity, target)) if same == to => {
                let Ok(arity) = arity.try_into() else { continue };
                Op::JumpArity(to, closure, arity, target)
            }
            (Op::ExactAdd(to, a, b), Op::Ret(same, 1)) if same == to => Op::RetSum(to, a, b),
            (first, _) => first,
        };
    }
}
