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
use crate::{Context, counters};

/// The most instructions of the outer loop.
const MAX_SIZE: usize = 300;
/// The shortest length before it has been looked for. No index is below it.
const NOT_KNOWN: i64 = -1;

/// An inner loop that checks `rows[k][column]` for each `k` from `start` up to `bound`.
struct Walk {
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
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &mut outer.exit else { return };
        if body.size_within(MAX_SIZE).is_none() {
            return;
        }
        let written = context.effects.written_in(body, tables);
        let varying = defined_in(body, params);
        let found = body.insts.iter().enumerate().find_map(|(at, inst)| {
            let Inst::Join { body: join, .. } = inst else { return None };
            let later = defined_in(join, &[]);
            let mut walks = Vec::new();
            join.each_body(&mut |inner| walks.extend(Walk::of(&inner.exit, written, tables)));
            let is_usable = |walk: &Walk| {
                !varying.contains(&walk.rows) && !later.contains(&walk.start) && !later.contains(&walk.bound)
            };
            // Of a loop's versions, the one that is tried first lies deepest.
            Some((at, walks.into_iter().rfind(is_usable)?))
        });
        let Some((at, walk)) = found else { return };

        let (known, shortest) = (tables.fresh(Type::Word), tables.fresh(Type::Word));
        params.push(known);
        args.push(tables.word(NOT_KNOWN));
        let mut rest = Body { insts: body.insts.split_off(at), exit: std::mem::take(&mut body.exit) };
        pass_round(body, *label, known);
        pass_round(&mut rest, *label, shortest);
        rest.each_body_mut(&mut |around| walk.version(around, shortest, tables));
        body.insts.push(walk.measure(known, shortest, tables));
        body.insts.append(&mut rest.insts);
        body.exit = rest.exit;
    });
}

fn defined_in(body: &Body, params: &[Value]) -> FxHashSet<Value> {
    let mut values = FxHashSet::from_iter(params.iter().copied());
    body.each_definition(&mut |value| _ = values.insert(value));
    values
}

fn pass_round(body: &mut Body, label: Label, value: Value) {
    body.each_body_mut(&mut |inner| match &mut inner.exit {
        Exit::Jump(target, next) if *target == label => next.push(value),
        _ => {}
    });
}

impl Walk {
    /// The rows must stay the same arrays while the outer loop, which writes `written`, runs.
    fn of(exit: &Exit, written: Regions, tables: &Tables) -> Option<Walk> {
        let Exit::Loop { label, params, args, body } = exit else { return None };
        // A loop with a second way out may end long before it has paid for the measuring.
        let mut tests = body.insts.iter().filter_map(|inst| match inst {
            Inst::When { test, is, .. } => Some((*test, *is)),
            _ => None,
        });
        let (Some((test, false)), None, false) = (tests.next(), tests.next(), body.has_loop()) else {
            return None;
        };
        let definition = |value: Value, op: Op| -> Option<&Operation> {
            body.insts.iter().find_map(|inst| match inst {
                Inst::Do(operation) if operation.op == op && operation.results[0] == value => Some(operation),
                _ => None,
            })
        };
        let [counter, bound] = definition(test, Op::Compare(Compare::Lt))?.args[..] else { return None };
        let k = params.iter().position(|&param| param == counter)?;
        if counters::steps(*label, params, body, tables)[k] != Some(1) {
            return None;
        }
        let varying = defined_in(body, params);
        body.insts.iter().enumerate().find_map(|(check, inst)| {
            let Inst::Do(Operation { op: Op::Check(Check::Bounds), args: checked, .. }) = inst else {
                return None;
            };
            let row = definition(checked[1], Op::Length)?.args[0];
            let load = definition(row, Op::Load)?;
            let (rows, column, row_type) = (load.args[0], checked[0], tables.ty(row));
            (written & 1 << region(load, tables)? == 0 && !varying.contains(&column)).then_some(Walk {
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

    /// If `around` ends in the walk, puts a copy without the check before it.
    fn version(&self, around: &mut Body, shortest: Value, tables: &mut Tables) {
        if !matches!(around.exit, Exit::Loop { label, .. } if label == self.label) {
            return;
        }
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
