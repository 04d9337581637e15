//! Finds the parameters that a function is sure to force, in whatever order, unless it runs for ever.
//!
//! ```text
//! sum a l = if elist(l) then a else sum (a + hd(l)) tl(l)      -- forces `a`, but only after all of `l`
//! ```
//!
//! Evaluating such an argument early could change which error a run meets. So it is done only where neither the
//! function nor the argument can fail.

use std::collections::BTreeSet;

use super::core::{Kind, Node, Program, Var};
use super::failure::Failures;

/// The variables that are sure to be forced. `None` is all of them, for code that never returns.
type Demand = Option<BTreeSet<Var>>;

/// Larger sets are cut, which keeps the analysis linear.
const LARGEST: usize = 24;

/// For each function, the positions of the parameters that may be evaluated before it is called.
pub fn harmless_demands(program: &Program, failures: &Failures) -> Vec<Vec<usize>> {
    let count = program.functions.len();
    let mut callers = vec![Vec::new(); count];
    for (index, function) in program.functions.iter().enumerate() {
        each_callee(&function.body, &mut |callee| callers[callee].push(index));
    }
    // It starts from "every call diverges", and weakens that until it holds.
    let mut walk = Walk { functions: vec![None; count] };
    let mut waiting: BTreeSet<usize> = (0..count).collect();
    while !waiting.is_empty() {
        for index in std::mem::take(&mut waiting) {
            let function = &program.functions[index];
            let positions = |forced: BTreeSet<Var>| {
                (0..function.params.len())
                    .filter(|&position| forced.contains(&function.params[position]))
                    .collect()
            };
            let demand = either(walk.node(&function.body).map(positions), walk.functions[index].clone());
            if std::mem::replace(&mut walk.functions[index], demand) != walk.functions[index] {
                waiting.extend(&callers[index]);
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
