//! Turns a chain of tests of one value against constants into one jump through a table.

use std::collections::BTreeMap;

use cairn_ir::Compare;
use cairn_ir::ssa::{Body, Inst, Op, Operation, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, JumpTableData};

use super::Translator;

/// A shorter chain is as quick as the jump.
const FEWEST_CASES: usize = 5;
/// A table has at most this many entries for each case.
const SPARSEST: i128 = 12;

impl Translator<'_> {
    /// Translates the chain that `insts` start with, if it suits a table, and gives its number of instructions.
    pub(super) fn jump_table(&mut self, insts: &[Inst]) -> usize {
        let Some((subject, first, _)) = self.case(insts) else { return 0 };
        let (mut cases, mut least, mut most) = (Vec::new(), first, first);
        for pair in insts.chunks(2) {
            let Some((_, constant, body)) = self.case(pair).filter(|case| case.0 == subject) else { break };
            let entries = i128::from(most.max(constant)) - i128::from(least.min(constant));
            if entries > SPARSEST * (cases.len() + 2 * FEWEST_CASES) as i128 {
                break;
            }
            (least, most) = (least.min(constant), most.max(constant));
            cases.push((constant, body));
        }
        if cases.len() < FEWEST_CASES {
            return 0;
        }

        let value = self.get(subject);
        let scale = if self.is_exact(subject) { 2 } else { 1 };
        let distance =
            if least == 0 { value } else { self.builder.ins().iadd_imm_s(value, least.wrapping_mul(-scale)) };
        // A small integer is doubled. A large one is odd, and its low bit makes the index huge.
        let index = if scale == 2 { self.builder.ins().rotr_imm_u(distance, 1) } else { distance };
        let rest = self.builder.create_block();
        let is_outside = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, index, most - least);
        self.leave_if(is_outside, rest);

        let mut blocks = BTreeMap::new();
        let mut reached = Vec::new();
        for &(constant, body) in &cases {
            blocks.entry(constant).or_insert_with(|| {
                let block = self.builder.create_block();
                reached.push((block, body));
                block
            });
        }
        let dfg = &mut self.builder.func.dfg;
        let targets: Vec<_> =
            (least..=most).map(|key| dfg.block_call(*blocks.get(&key).unwrap_or(&rest), &[])).collect();
        let table = JumpTableData::new(dfg.block_call(rest, &[]), &targets);
        let (table, index) = (self.builder.create_jump_table(table), self.builder.ins().ireduce(I32, index));
        self.builder.ins().br_table(index, table);
        for (block, body) in reached {
            self.builder.seal_block(block);
            self.side(block, body);
        }
        self.builder.seal_block(rest);
        self.builder.switch_to_block(rest);
        2 * cases.len()
    }

    /// The value, the constant and the body of the `if value == constant` that `insts` start with.
    fn case<'i>(&self, insts: &'i [Inst]) -> Option<(Value, i64, &'i Body)> {
        let [
            Inst::Do(Operation { op: Op::Compare(Compare::Eq), args, results, .. }),
            Inst::When { test, is: true, body },
            ..,
        ] = insts
        else {
            return None;
        };
        let tables = &self.function.tables;
        let constant = tables.as_word(args[1]).or(tables.as_small(args[1]))?;
        (results[0] == *test && self.uses[test.index()] == 1).then_some((args[0], constant, body))
    }
}
