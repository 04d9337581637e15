//! Finds the parameters of a loop that grow by a constant in each pass.

use cairn_ir::Arith;
use cairn_ir::ssa::{Body, Label, Op, Tables, Value};
use rustc_hash::FxHashMap;

/// For each parameter, the constant that every way round the loop adds to it, if there is one.
pub fn steps(label: Label, params: &[Value], body: &Body, tables: &Tables) -> Vec<Option<i64>> {
    let mut sums = FxHashMap::default();
    body.each_operation(&mut |operation| {
        if operation.op == Op::Arith(Arith::Add)
            && let Some(step) = tables.as_word(operation.args[1])
        {
            sums.insert(operation.results[0], (operation.args[0], step));
        }
    });
    let mut agreed: Option<Vec<Option<i64>>> = None;
    body.each_jump(label, &mut |args| {
        let step = |k: usize| {
            let step = sums.get(&args[k]).filter(|(base, _)| *base == params[k]).map(|&(_, step)| step);
            step.filter(|_| agreed.as_ref().is_none_or(|agreed| agreed[k] == step))
        };
        agreed = Some((0..params.len()).map(step).collect());
    });
    agreed.unwrap_or_else(|| vec![None; params.len()])
}
