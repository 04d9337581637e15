//! Finds the parameters that a function is sure to force, in whatever order, unless it runs for ever.
//!
//! ```text
//! sum a l = if elist(l) then a else sum (a + hd(l)) tl(l)      -- forces `a`, but only after all of `l`
//! ```
//!
//! Evaluating such an argument early could change which error a run meets. So it is done only where neither the
//! function nor the argument can fail.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::core::{Function, Kind, Node, Program, Var};
use super::failure::Failures;

/// The variables that are sure to be forced. `None` is all of them, for code that never returns.
type Demand = Option<BTreeSet<Var>>;

/// Larger sets are cut, which keeps the analysis linear.
const LARGEST: usize = 24;

/// For each function, the positions of the parameters that may be evaluated before it is called.
pub fn harmless_demands(program: &Program, failures: &Failures) -> Vec<Vec<usize>> {
    let count = program.functions.len();
    let mut calls = DiGraph::<(), (), usize>::default();
    (0..count).for_each(|_| _ = calls.add_node(()));
    for (index, function) in program.functions.iter().enumerate() {
        each_callee(&function.body, &mut |callee| _ = calls.add_edge(index.into(), callee.into(), ()));
    }
    // It starts from "every call diverges", and weakens that until it holds, callees first.
    let mut walk = Walk { functions: vec![None; count] };
    for group in kosaraju_scc(&calls) {
        let group: BTreeSet<usize> = group.iter().map(|node| node.index()).collect();
        let mut waiting = group.clone();
        while !waiting.is_empty() {
            for index in std::mem::take(&mut waiting) {
                if walk.weaken(index, &program.functions[index]) {
                    let callers = calls.neighbors_directed(index.into(), petgraph::Incoming);
                    waiting.extend(callers.map(|node| node.index()).filter(|caller| group.contains(caller)));
                }
            }
        }
    }
    let harmless = |(index, demand): (usize, Demand)| {
        let params = &program.functions[index].params;
        let positions = demand.filter(|_| !failures.call_may_fail(index)).into_iter().flatten();
        positions.filter(|&position| !failures.may_fail(params[position])).collect()
    };
    walk.functions.into_iter().enumerate().map(harmless).collect()
}

fn each_callee(node: &Node, visit: &mut impl FnMut(usize)) {
    if let Kind::Call(callee, _) = node.kind {
        visit(callee.index());
    }
    node.parts().for_each(|part| each_callee(part, visit));
}

fn both(a: Demand, b: Demand) -> Demand {
    Some(a?.into_iter().chain(b?).take(LARGEST).collect())
}

fn either(a: Demand, b: Demand) -> Demand {
    match (a, b) {
        (Some(a), Some(b)) => Some(&a & &b),
        (a, b) => a.or(b),
    }
}

struct Walk {
    /// In terms of their parameters' positions.
    functions: Vec<Demand>,
}

impl Walk {
    /// Makes a function's demand agree with its body, and returns whether that changed it.
    fn weaken(&mut self, index: usize, function: &Function) -> bool {
        let positions = |forced: BTreeSet<Var>| {
            (0..function.params.len())
                .filter(|&position| forced.contains(&function.params[position]))
                .collect()
        };
        let demand = either(self.node(&function.body).map(positions), self.functions[index].clone());
        std::mem::replace(&mut self.functions[index], demand) != self.functions[index]
    }

    /// What evaluating the node and forcing its value demands.
    fn force(&self, node: &Node) -> Demand {
        match &node.kind {
            Kind::Var(var) => Some([*var].into()),
            Kind::Delay(delay) => self.node(&delay.body),
            _ => self.node(node),
        }
    }

    fn node(&self, node: &Node) -> Demand {
        let nothing = Some(BTreeSet::new());
        match &node.kind {
            Kind::Delay(_) => nothing,
            Kind::Force(inner) => self.force(inner),
            Kind::And(parts) | Kind::Or(parts) => self.node(&parts[0]),
            Kind::If(parts) => both(self.node(&parts[0]), either(self.node(&parts[1]), self.node(&parts[2]))),
            Kind::Let(var, parts) => {
                let body = self.node(&parts[1])?;
                let value = if body.contains(var) { self.force(&parts[0]) } else { self.node(&parts[0]) };
                both(Some(body), value)
            }
            Kind::Call(function, args) => {
                let forced = self.functions[function.index()].as_ref()?;
                forced.iter().map(|&position| self.force(&args[position])).fold(nothing, both)
            }
            _ => node.parts().map(|part| self.node(part)).fold(nothing, both),
        }
    }
}
