//! Removes the operations, join results and loop parameters that nothing observable depends on.
//!
//! ```text
//! while i < n {                 while i < n {
//!     sum = sum + i        ⇒        i = i + 1
//!     i = i + 1                 }
//! }                             return i
//! return i
//! ```

use cairn_ir::ssa::{Body, Exit, Function, Inst, Label, Value, Values};
use rustc_hash::FxHashSet;

use crate::Context;

pub fn run(function: &mut Function, _: &Context) {
    let tables = &function.tables;
    let mut graph = Dependencies {
        inputs: vec![Values::new(); tables.value_count()],
        takes: vec![Values::new(); tables.label_count()],
        pending: Vec::new(),
    };
    function.body.each_body(&mut |body| graph.add(body));
    let mut needed = vec![false; tables.value_count()];
    while let Some(value) = graph.pending.pop() {
        if !std::mem::replace(&mut needed[value.index()], true) {
            graph.pending.extend_from_slice(&graph.inputs[value.index()]);
        }
    }

    let is_needed = |value: &Value| needed[value.index()];
    let keep = |args: &mut Values, takes: &[Value]| {
        *args = args.iter().zip(takes).filter(|(_, taken)| is_needed(taken)).map(|(&arg, _)| arg).collect();
    };
    function.body.each_body_mut(&mut |body| {
        body.insts.retain_mut(|inst| match inst {
            Inst::Do(operation) => operation.op.has_effect() || operation.results.iter().any(is_needed),
            Inst::When { .. } => true,
            Inst::Join { results, .. } => {
                results.retain(|result| is_needed(result));
                true
            }
        });
        if let Exit::Jump(label, args) | Exit::Loop { label, args, .. } = &mut body.exit {
            keep(args, &graph.takes[label.index()]);
        }
        if let Exit::Loop { params, .. } = &mut body.exit {
            params.retain(|param| is_needed(param));
        }
    });
}

/// Whether the body of an innermost loop has no way out.
fn is_endless(label: Label, body: &Body) -> bool {
    if body.has_loop() {
        return false;
    }
    let (mut inside, mut stays) = (FxHashSet::from_iter([label]), true);
    body.each_body(&mut |body| {
        for inst in &body.insts {
            if let Inst::Join { label, .. } = inst {
                inside.insert(*label);
            }
        }
        stays &= match &body.exit {
            Exit::Jump(target, _) => inside.contains(target),
            exit => matches!(exit, Exit::Unreachable),
        };
    });
    stays
}

struct Dependencies {
    /// What each value is computed from.
    inputs: Vec<Values>,
    /// The values that each label defines.
    takes: Vec<Values>,
    /// Values known to be needed.
    pending: Vec<Value>,
}

impl Dependencies {
    fn add(&mut self, body: &Body) {
        for inst in &body.insts {
            match inst {
                Inst::Do(operation) if !operation.op.has_effect() => {
                    operation
                        .results
                        .iter()
                        .for_each(|result| self.inputs[result.index()] = operation.args.clone());
                }
                Inst::Join { label, results, .. } => self.takes[label.index()] = results.clone(),
                _ => self.pending.extend(inst.args()),
            }
        }
        if let Exit::Loop { label, params, body, .. } = &body.exit {
            self.takes[label.index()] = params.clone();
            // An endless loop keeps its parameters alive, so that it exhausts the heap as it does on the other
            // engines.
            if is_endless(*label, body) {
                self.pending.extend(params);
            }
        }
        match &body.exit {
            Exit::Jump(label, args) | Exit::Loop { label, args, .. } => {
                for (taken, &arg) in self.takes[label.index()].iter().zip(args) {
                    self.inputs[taken.index()].push(arg);
                }
            }
            exit => self.pending.extend(exit.args()),
        }
    }
}
