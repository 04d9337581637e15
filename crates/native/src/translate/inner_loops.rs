//! Gives an inner loop its own copies of the values that it takes from outside.
//!
//! The register allocator weighs a value by its uses over its whole life, so one that lives through the outer
//! loops is spilled although the inner loop reads it on every pass. A copy lives in the inner loop alone.

use cairn_ir::ssa::{Body, Inst, Value};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Translator;

/// A larger loop is short of registers whatever is done, as is one that takes more values.
const MAX_SIZE: usize = 80;
const MAX_COPIES: usize = 8;

impl Translator<'_> {
    /// A loop that may collect gets none, since the collector would not update them.
    pub(super) fn copy_invariants(&mut self, params: &[Value], body: &Body) -> FxHashMap<Value, clif::Value> {
        let mut is_plain = self.depth > 0 && body.size_within(MAX_SIZE).is_some() && !body.has_loop();
        if is_plain {
            body.each_operation(&mut |operation| is_plain &= !self.layout.may_collect(operation.op));
        }
        if !is_plain {
            return FxHashMap::default();
        }
        let mut known = FxHashSet::from_iter(params.iter().copied());
        body.each_definition(&mut |value| _ = known.insert(value));
        let mut taken = Vec::new();
        body.each_body(&mut |body| {
            let is_word = |value: &Value| {
                self.function.tables.constant(*value).is_none() && self.type_of(*value) == I64
            };
            taken.extend(
                body.insts
                    .iter()
                    .flat_map(Inst::args)
                    .copied()
                    .filter(is_word)
                    .filter(|&it| known.insert(it)),
            );
        });
        if taken.len() > MAX_COPIES {
            return FxHashMap::default();
        }
        let copy = |value| {
            let original = self.original(value);
            (value, self.builder.ins().iadd_imm_u(original, 0))
        };
        taken.into_iter().map(copy).collect()
    }
}
