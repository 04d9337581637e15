//! Finds the functions whose callers are unknown, so that nothing may be inferred of their parameters.
//!
//! ```text
//! function half(n) { return n / 2; }          no entry point: `main` mentions it
//! function even(n) { return odd(n - 1); }     an entry point: only its own group mentions it
//! function odd(n) { return even(n - 1); }     likewise
//! function spare(n) { return n; }             an entry point: nothing mentions it
//! function main(n) { return half(n); }        always an entry point
//! ```

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::typed::{Definition, ExprKind, FunId, Program, Stmt, each_expression};

/// For each function: whether it is `main`, or nothing outside its own recursive group mentions it.
pub fn find(program: &Program) -> Vec<bool> {
    let count = program.functions.len();
    let mut graph = DiGraph::<(), (), usize>::default();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(mentions(program).map(|(user, used)| (user.0, used.0)));
    let nesting = program
        .functions
        .iter()
        .enumerate()
        .filter_map(|(inner, function)| Some((function.parent?.0, inner)));
    graph.extend_with_edges(nesting);
    let mut groups = vec![0; count];
    for (group, members) in kosaraju_scc(&graph).iter().enumerate() {
        members.iter().for_each(|member| groups[member.index()] = group);
    }

    // A nested function runs only inside its parent, so a mention by any function that encloses it is from outside.
    let encloses = |outer: FunId, inner: FunId| {
        std::iter::successors(program.functions[inner.0].parent, |id| program.functions[id.0].parent)
            .any(|id| id == outer)
    };
    let mut entered = vec![false; count];
    let mut is_entry = vec![true; count];
    for (user, used) in mentions(program) {
        entered[groups[used.0]] |= groups[user.0] != groups[used.0];
        is_entry[used.0] &= !encloses(user, used);
    }
    statements(&program.top_level, &mut |used| entered[groups[used.0]] = true);
    (0..count)
        .map(|index| is_entry[index] && !entered[groups[index]] || program.main == Some(FunId(index)))
        .collect()
}

/// Each function with each that its own statements mention.
pub fn mentions(program: &Program) -> impl Iterator<Item = (FunId, FunId)> {
    program.functions.iter().enumerate().flat_map(|(user, function)| {
        let mut used = Vec::new();
        if let Definition::Code(code) = &function.definition {
            statements(&code.body, &mut |id| used.push(id));
        }
        used.into_iter().map(move |used| (FunId(user), used))
    })
}

fn statements(body: &[Stmt], found: &mut impl FnMut(FunId)) {
    each_expression(body, &mut |expr| {
        if let ExprKind::Function(id, _) = expr.kind {
            found(id);
        }
    });
}
