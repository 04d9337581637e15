//! Takes the checks out of a walk down a column, by finding the length of the shortest row once.
//!
//! A row's length lies in another cache line than most of its cells, so checking it doubles what the walk touches.
//!
//! ```text
//! while j < n {                      while j < n {
//!     while k < n {                      if shortest is not yet known { find it, over all of b }
//!         s = s + b[k][j]      ⇒         if 0 <= j & j < shortest { the inner loop, with no check of `j` }
//!     }                                  else { the inner loop as written }
//! }                                  }
//! ```

use cairn_ir::ssa::{Body, Check, Exit, Function, Inst, Label, Op, Operation, Tables, Value, Values};
use cairn_ir::{Arith, Compare, MAX_LENGTH, Type};
use rustc_hash::FxHashSet;

use crate::effects::{Regions, region};
use crate::guards::Guards;
use crate::rename::Renamer;
use crate::{Context, counters, labels};

/// The most instructions of the outer loop.
const MAX_SIZE: usize = 400;
/// The shortest length before it has been looked for. No index is below it.
const NOT_KNOWN: i64 = -1;

/// An inner loop that counts from `start` up to `bound`, and checks `column` against some row of `rows` in each pass.
struct ColumnWalk {
    label: Label,
    rows: Value,
    row_type: Type,
    column: Value,
    start: Value,
    bound: Value,
    /// Where the check is among the loop's instructions.
    check: usize,
}

pub fn run(function: &mut Function, context: &Context) {
    visit(&mut function.body, &mut FxHashSet::default(), &mut function.tables, context);
}

/// Outer loops come first, so that a length is kept for as long as the rows stay the same. `done` holds the rows
/// and column of each walk so far, which its other versions share.
fn visit(outer: &mut Body, done: &mut FxHashSet<[Value; 2]>, tables: &mut Tables, context: &Context) {
    while let Exit::Loop { params, body, .. } = &outer.exit
        && body.size_within(MAX_SIZE).is_some()
        && body.has_loop()
    {
        let written = context.effects.written_in(body, tables);
        let varying = defined_in(body, params);
        let mut walks = Vec::new();
        body.each_body(&mut |inner| walks.extend(ColumnWalk::of(&inner.exit, written, tables)));
        // Of a loop's versions, the one that is tried first lies deepest.
        let is_new =
            |walk: &ColumnWalk| !varying.contains(&walk.rows) && !done.contains(&[walk.rows, walk.column]);
        let Some(walk) = walks.into_iter().rfind(is_new) else { break };
        done.insert([walk.rows, walk.column]);
        let not_known = tables.word(NOT_KNOWN);
        Carrier { walk, labels: FxHashSet::default(), tables }.exit(outer, not_known);
    }
    for inner in outer.children_mut() {
        visit(inner, done, tables, context);
    }
}

fn defined_in(body: &Body, params: &[Value]) -> FxHashSet<Value> {
    let mut values = FxHashSet::from_iter(params.iter().copied());
    body.each_definition(&mut |value| _ = values.insert(value));
    values
}

/// Passes the shortest length, once the walk has found it, through the joins and loops around the walk.
struct Carrier<'a> {
    walk: ColumnWalk,
    /// Those that have gained a result or a parameter for it.
    labels: FxHashSet<Label>,
    tables: &'a mut Tables,
}

impl Carrier<'_> {
    fn body(&mut self, body: &mut Body, mut known: Value) {
        for inst in &mut body.insts {
            match inst {
                Inst::Join { label, results, body } if body.jumps_to(self.walk.label) => {
                    self.labels.insert(*label);
                    self.body(body, known);
                    known = self.tables.fresh(Type::Word);
                    results.push(known);
                }
                Inst::When { body, .. } | Inst::Join { body, .. } => self.body(body, known),
                Inst::Do(_) => {}
            }
        }
        self.exit(body, known);
    }

    fn exit(&mut self, around: &mut Body, known: Value) {
        match &mut around.exit {
            Exit::Jump(target, next) if self.labels.contains(target) => next.push(known),
            Exit::Loop { label, body, .. } if *label == self.walk.label => {
                let shortest = self.tables.fresh(Type::Word);
                self.body(body, shortest);
                around.insts.push(self.walk.measure(known, shortest, self.tables));
                self.walk.version(around, shortest, self.tables);
            }
            Exit::Loop { label, params, args, body } if body.jumps_to(self.walk.label) => {
                self.labels.insert(*label);
                let param = self.tables.fresh(Type::Word);
                params.push(param);
                args.push(known);
                self.body(body, param);
            }
            Exit::Loop { body, .. } => self.body(body, known),
            _ => {}
        }
    }
}

impl ColumnWalk {
    /// The rows must stay the same arrays while the outer loop, which writes `written`, runs.
    fn of(exit: &Exit, written: Regions, tables: &Tables) -> Option<ColumnWalk> {
        let Exit::Loop { label, params, args, body } = exit else { return None };
        // A loop with a second way out may end long before it has paid for the measuring.
        let mut tests = body.insts.iter().filter_map(|inst| match inst {
            Inst::When { test, is, .. } => Some((*test, *is)),
            _ => None,
        });
        let (Some((test, false)), None, false) = (tests.next(), tests.next(), body.has_loop()) else {
            return None;
        };
        if body
            .insts
            .iter()
            .any(|inst| matches!(inst, Inst::Join { label, body, .. } if leaves(*label, body)))
        {
            return None;
        }
        let definition = |value: Value, op: Op| -> Option<&Operation> {
            body.insts.iter().find_map(|inst| match inst {
                Inst::Do(operation) if operation.op == op && operation.results[0] == value => Some(operation),
                _ => None,
            })
        };
        let [counter, bound] = definition(test, Op::Compare(Compare::Lt))?.args[..] else { return None };
        let k = params.iter().position(|&param| param == counter)?;
        let varying = defined_in(body, params);
        if counters::steps(*label, params, body, tables)[k] != Some(1) || varying.contains(&bound) {
            return None;
        }
        body.insts.iter().enumerate().find_map(|(check, inst)| {
            let Inst::Do(Operation { op: Op::Check(Check::Bounds), args: checked, .. }) = inst else {
                return None;
            };
            let row = definition(checked[1], Op::Length)?.args[0];
            let load = definition(row, Op::Load)?;
            let (rows, column, row_type) = (load.args[0], checked[0], tables.ty(row));
            (written & 1 << region(load, tables)? == 0 && !varying.contains(&column)).then_some(ColumnWalk {
                label: *label,
                rows,
                row_type,
                column,
                start: args[k],
                bound,
                check,
            })
        })
    }

    /// Defines `shortest`. Every row is measured, so it is true of whichever rows the walk reads; but a walk of
    /// fewer than half of them would not pay for that, and leaves it as `known`.
    fn measure(&self, known: Value, shortest: Value, tables: &mut Tables) -> Inst {
        let mut before = Guards::new(tables, &[known]);
        let (zero, longest) = (before.tables.word(0), before.tables.word(MAX_LENGTH));
        before.require(Op::Compare(Compare::Lt), &[known, zero], true);
        let count = before.compute(Op::Length, &[self.rows], Type::Word);
        let passes = before.arith(Arith::Sub, self.bound, self.start);
        let twice = before.arith(Arith::Add, passes, passes);
        before.require(Op::Compare(Compare::Lt), &[twice, count], false);
        let Guards { insts, fallback: done, .. } = before;

        let (label, k, least) = (tables.label(), tables.fresh(Type::Word), tables.fresh(Type::Word));
        let mut pass = Guards::new(tables, &[least]);
        pass.fallback = done;
        pass.require(Op::Compare(Compare::Lt), &[k, count], true);
        let row = pass.compute(Op::Load, &[self.rows, k], self.row_type);
        let length = pass.compute(Op::Length, &[row], Type::Word);
        let is_shorter = pass.compute(Op::Compare(Compare::Lt), &[length, least], Type::Bool);
        let next = [pass.offset(k, 1), pass.compute(Op::Select, &[is_shorter, length, least], Type::Word)];
        let exit = Exit::Loop {
            label,
            params: [k, least][..].into(),
            args: [zero, longest][..].into(),
            body: Box::new(Body { insts: pass.insts, exit: Exit::Jump(label, next[..].into()) }),
        };
        Inst::Join { label: done, results: [shortest][..].into(), body: Body { insts, exit } }
    }

    /// Puts a copy without the check before the walk, which `around` ends in.
    fn version(&self, around: &mut Body, shortest: Value, tables: &mut Tables) {
        let as_written = Renamer::within(tables).exit(&around.exit);
        let mut exit = std::mem::replace(&mut around.exit, as_written);
        if let Exit::Loop { body, .. } = &mut exit {
            body.insts.remove(self.check);
        }
        let mut guards = Guards::new(tables, &[]);
        let zero = guards.tables.word(0);
        guards.require(Op::Compare(Compare::Lt), &[self.column, zero], false);
        guards.require(Op::Compare(Compare::Lt), &[self.column, shortest], true);
        let Guards { insts, fallback, .. } = guards;
        around.insts.push(Inst::Join { label: fallback, results: Values::new(), body: Body { insts, exit } });
    }
}

/// Whether a join's body has a way out other than its own end.
fn leaves(label: Label, body: &Body) -> bool {
    let inner_labels = labels::defined_in(body);
    let mut leaves = false;
    body.each_body(&mut |inner| {
        leaves |= match inner.exit {
            Exit::Jump(target, _) => target != label && !inner_labels.contains(&target),
            Exit::Return(_) | Exit::TailCall(_) => true,
            Exit::Loop { .. } | Exit::Unreachable => false,
        }
    });
    leaves
}
