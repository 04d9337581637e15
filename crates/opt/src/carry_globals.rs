//! Keeps a global that a loop updates in a parameter of the loop, and stores it on the way out.
//!
//! A processor that has seen a load meet a store makes that load wait for the addresses of all earlier stores, so
//! the passes would not overlap. A run-time error needs no store, since nothing runs after it.
//!
//! ```text
//! while i < n {                  s = seed
//!     seed = seed * 5 + 1   ⇒    while i < n {
//!     ...                            s = s * 5 + 1
//! }                                  ...
//!                                }
//!                                seed = s
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Exit, Function, Inst, Label, Op, Operation, SiteId, Tables, Value};
use cairn_ir::{Arith, GlobalId, Type};

use crate::{Context, labels};

/// A larger loop has no registers to spare, and neither has one that carries more globals.
const MAX_SIZE: usize = 400;
const MOST_CARRIED: usize = 3;

pub fn run(function: &mut Function, _: &Context) {
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &mut outer.exit else { return };
        if body.size_within(MAX_SIZE).is_none() {
            return;
        }
        for global in updated_globals(body, tables).into_iter().take(MOST_CARRIED) {
            let (first, param) = (tables.fresh(Type::Word), tables.fresh(Type::Word));
            outer.insts.push(Inst::op(Op::GetGlobal(global), &[], &[first], SiteId(0)));
            args.push(first);
            params.push(param);
            let inner_labels = labels::defined_in(body);
            Carrier { global, label: *label, inner_labels, current: param, zero: tables.word(0) }.body(body);
        }
    });
}

/// The words that the loop stores, but never inside a branch or an inner loop, so that the last store is known at
/// every point. There are none if it makes a call, which might use them.
fn updated_globals(body: &Body, tables: &Tables) -> Vec<GlobalId> {
    let stored = |operation: &Operation| match operation.op {
        Op::SetGlobal(global) if tables.ty(operation.args[0]) == Type::Word => Some(global),
        _ => None,
    };
    let mut globals = Vec::new();
    for inst in &body.insts {
        if let Inst::Do(operation) = inst {
            globals.extend(stored(operation).filter(|global| !globals.contains(global)));
        }
    }
    for inner in body.children() {
        inner.each_operation(&mut |operation| globals.retain(|&global| stored(operation) != Some(global)));
    }
    body.each_operation(&mut |operation| {
        if matches!(operation.op, Op::Call(_) | Op::Apply | Op::Force) {
            globals.clear();
        }
    });
    globals
}

struct Carrier {
    global: GlobalId,
    label: Label,
    inner_labels: Vec<Label>,
    /// What the global would hold by now.
    current: Value,
    zero: Value,
}

impl Carrier {
    fn body(&mut self, body: &mut Body) {
        for mut inst in mem::take(&mut body.insts) {
            match &mut inst {
                Inst::Do(store) if store.op == Op::SetGlobal(self.global) => {
                    self.current = store.args[0];
                    continue;
                }
                // `simplify` folds the sum away.
                Inst::Do(load) if load.op == Op::GetGlobal(self.global) => {
                    load.op = Op::Arith(Arith::Add);
                    load.args = [self.current, self.zero][..].into();
                }
                Inst::Do(_) => {}
                Inst::When { body, .. } | Inst::Join { body, .. } => self.body(body),
            }
            body.insts.push(inst);
        }
        match &mut body.exit {
            Exit::Jump(target, next) if *target == self.label => next.push(self.current),
            Exit::Jump(target, _) if self.inner_labels.contains(target) => {}
            Exit::Jump(..) | Exit::Return(_) | Exit::TailCall(_) => {
                body.insts.push(Inst::op(Op::SetGlobal(self.global), &[self.current], &[], SiteId(0)));
            }
            Exit::Loop { body, .. } => self.body(body),
            Exit::Unreachable => {}
        }
    }
}
