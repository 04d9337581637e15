//! Which functions can be optimised at the same time.
//!
//! ```text
//! main calls f and g       wave 1: g, h
//! f calls h           ⇒    wave 2: f
//!                          wave 3: main
//! ```

use cairn_ir::FuncId;
use cairn_ir::ssa::{CallGraph, Module, Op};

/// The reachable functions, callees first.
pub fn reachable(graph: &CallGraph) -> Vec<FuncId> {
    graph.groups().iter().flatten().copied().filter(|&id| graph.is_reachable(id)).collect()
}

/// The reachable functions in waves. Each comes after the earlier ones that it names, since it may inline them.
pub fn waves(module: &Module, graph: &CallGraph) -> Vec<Vec<FuncId>> {
    let mut waves: Vec<Vec<FuncId>> = Vec::new();
    let mut ready_at = vec![0; module.functions.len()];
    for id in reachable(graph) {
        let mut wave = 0;
        module.functions[id.index()].body.each_operation(&mut |operation| {
            if let Op::Call(other) | Op::Closure(other) | Op::Thunk(other) = operation.op {
                wave = wave.max(ready_at[other.index()]);
            }
        });
        ready_at[id.index()] = wave + 1;
        waves.resize(waves.len().max(wave + 1), Vec::new());
        waves[wave].push(id);
    }
    waves
}
