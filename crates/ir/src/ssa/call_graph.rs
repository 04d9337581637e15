//! Which functions call which directly. Making a closure or a thunk only makes its function reachable.
//!
//! ```text
//! main calls even
//! even calls odd        ⇒    the groups, callees first: {even, odd}, {main}
//! odd calls even
//! ```

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Module, Op};
use crate::FuncId;

/// The direct calls of a module, as they were when the graph was made.
pub struct CallGraph {
    callees: Vec<Vec<FuncId>>,
    calls: Vec<usize>,
    groups: Vec<Vec<FuncId>>,
    group_of: Vec<usize>,
    reachable: Vec<bool>,
}

impl CallGraph {
    /// Finds the calls, and the groups of functions that call each other.
    pub fn new(module: &Module) -> CallGraph {
        let count = module.functions.len();
        let mut graph = DiGraph::<(), ()>::new();
        (0..count).for_each(|_| _ = graph.add_node(()));
        let (mut callees, mut mentioned, mut calls) =
            (vec![Vec::new(); count], vec![Vec::new(); count], vec![0; count]);
        for (caller, function) in module.functions.iter().enumerate() {
            let called = &mut callees[caller];
            function.body.each_operation(&mut |operation| match operation.op {
                Op::Call(callee) => called.push(callee),
                Op::Closure(code) | Op::Thunk(code) => mentioned[caller].push(code),
                _ => {}
            });
            called.iter().for_each(|callee| calls[callee.index()] += 1);
            called.sort_unstable();
            called.dedup();
            graph.extend_with_edges(called.iter().map(|callee| (caller as u32, callee.0)));
        }

        let ids = |group: Vec<NodeIndex>| group.iter().map(|node| FuncId::new(node.index())).collect();
        let groups: Vec<Vec<FuncId>> = kosaraju_scc(&graph).into_iter().map(ids).collect();
        let mut group_of = vec![0; count];
        for (index, group) in groups.iter().enumerate() {
            group.iter().for_each(|id| group_of[id.index()] = index);
        }

        let mut reachable = vec![module.entry.is_none(); count];
        let mut pending = Vec::from_iter(module.entry);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reachable[id.index()], true) {
                pending.extend(callees[id.index()].iter().chain(&mentioned[id.index()]));
            }
        }
        CallGraph { callees, calls, groups, group_of, reachable }
    }

    /// The groups of mutually recursive functions, callees before their callers.
    pub fn groups(&self) -> &[Vec<FuncId>] {
        &self.groups
    }

    /// Whether the function can call itself, directly or through others.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        self.callees[id.index()].iter().any(|&callee| self.same_group(callee, id))
    }

    /// Whether exactly one place calls the function directly.
    pub fn is_called_once(&self, id: FuncId) -> bool {
        self.calls[id.index()] == 1
    }

    /// Whether the two are one function, or mutually recursive.
    pub fn same_group(&self, a: FuncId, b: FuncId) -> bool {
        self.group_of[a.index()] == self.group_of[b.index()]
    }

    /// Whether a run can call the function. All of a library's functions count.
    pub fn is_reachable(&self, id: FuncId) -> bool {
        self.reachable[id.index()]
    }

    /// For each function, the union of `own` over it and all that it calls, directly or not.
    pub fn summarise<T: Copy + Default + std::ops::BitOr<Output = T>>(
        &self,
        own: impl Fn(FuncId) -> T,
    ) -> Vec<T> {
        let mut summaries = vec![T::default(); self.callees.len()];
        for group in &self.groups {
            let called = group.iter().flat_map(|id| &self.callees[id.index()]);
            let parts = called.map(|id| summaries[id.index()]).chain(group.iter().map(|&id| own(id)));
            let summary = parts.fold(T::default(), |all, part| all | part);
            group.iter().for_each(|id| summaries[id.index()] = summary);
        }
        summaries
    }
}
