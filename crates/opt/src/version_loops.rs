//! Tests once, before an innermost loop, what its checks would test on each pass.
//!
//! If the tests hold, a copy of the loop runs without those checks and with its unchanging loads hoisted. If
//! not, the loop runs as written, so a program that fails still fails at the same point.
//!
//! ```text
//! while i < n {            if 0 <= i & n <= length(a) {
//!     s = s + a[i]    ⇒        the loop, with no check of `a[i]`
//!     i = i + 1            } else {
//! }                            the loop as written
//!                          }
//! ```

use std::mem;

use cairn_ir::ssa::{Body, Check, Exit, Function, Inst, Label, Op, Operation, Value, Values};
use cairn_ir::{Arith, Compare, MAX_LENGTH, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Context;
use crate::effects::{Regions, field_region, region};
use crate::guards::Guards;
use crate::rename::Renamer;

/// The most instructions of a loop that is worth having twice.
const MAX_SIZE: usize = 100;
const FEW_CHECKS: usize = 2;
/// The most stores that a load is tested against.
const MOST_RIVALS: usize = 3;

pub fn run(function: &mut Function, context: &Context) {
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &outer.exit else { return };
        if body.size_within(MAX_SIZE).is_none() || body.has_loop() || is_dominated_by_calls(body) {
            return;
        }
        let mut varying = FxHashSet::from_iter(params.iter().copied());
        body.each_definition(&mut |value| _ = varying.insert(value));
        let mut definitions = FxHashMap::default();
        body.each_operation(&mut |operation| {
            if let Op::Arith(Arith::Add | Arith::Sub) | Op::Compare(_) = operation.op {
                definitions
                    .insert(operation.results[0], (operation.op, operation.args[0], operation.args[1]));
            }
        });
        let (mut written, mut stores) = (0, Vec::new());
        body.each_operation(&mut |operation| match operation.op {
            Op::Store => stores.push(operation),
            _ => written |= context.effects.written_by(operation, tables),
        });
        let mut version = Version {
            guards: Guards::new(tables, &[]),
            varying,
            definitions,
            written,
            stores: stores.iter().map(|store| [store.args[0], store.args[1]]).collect(),
            counter: None,
            gain: 0,
        };
        let mut fast = (**body).clone();
        version.strip(&mut fast, Some((*label, params, args)));
        // Some loads can leave only now that the arrays that are stored to have.
        if version.gain > 0 && !stores.is_empty() {
            // The counter is bounded only after its test.
            version.counter = None;
            version.strip(&mut fast, Some((*label, params, args)));
        }
        // A search often ends in its first pass, before a few checks have cost as much as the tests.
        if version.gain <= if ways_out(*label, body) > 1 { FEW_CHECKS } else { 0 } {
            return;
        }
        let Guards { insts, fallback, .. } = version.guards;
        let exit =
            Exit::Loop { label: *label, params: params.clone(), args: args.clone(), body: Box::new(fast) };
        outer.exit = Renamer::within(tables).exit(&outer.exit);
        outer.insts.push(Inst::Join { label: fallback, results: Values::new(), body: Body { insts, exit } });
    });
}

/// Whether every pass of the loop makes a call, which costs so much that removing checks would not show.
fn is_dominated_by_calls(body: &Body) -> bool {
    body.insts.iter().any(|inst| {
        matches!(inst, Inst::Do(Operation { op: Op::Call(_) | Op::Apply | Op::Service(_) | Op::Concat, .. }))
    })
}

/// A parameter that moves one way, from `start` no further than `bound + inset`.
#[derive(Clone, Copy)]
struct Counter {
    param: Value,
    start: Value,
    bound: Value,
    inset: i64,
    /// The step of a rising counter, if it is no constant and must be tested.
    step: Option<Value>,
    /// The first and last values, once the tests for them are made.
    ends: Option<[Value; 2]>,
}

struct Version<'a> {
    /// The tests and the hoisted code.
    guards: Guards<'a>,
    /// The values that may differ from pass to pass.
    varying: FxHashSet<Value>,
    /// The loop's sums, differences and comparisons.
    definitions: FxHashMap<Value, (Op, Value, Value)>,
    /// Other than by the stores, each of which is an array and an index.
    written: Regions,
    stores: Vec<[Value; 2]>,
    counter: Option<Counter>,
    /// How many checks and loads have left the loop.
    gain: usize,
}

impl Version<'_> {
    /// `head` is the loop's label, parameters and first arguments, when `body` is the loop's own.
    fn strip(&mut self, body: &mut Body, head: Option<(Label, &Values, &Values)>) {
        let mut steps = Vec::new();
        if let Some((label, ..)) = head {
            body.each_jump(label, &mut |args| steps.push(Values::from(args)));
        }
        // A guard bounds a counter only if every way round the loop passes it.
        let mut guards_all = head;
        for mut inst in mem::take(&mut body.insts) {
            match &mut inst {
                Inst::Do(operation) if self.leaves_loop(operation, head.is_some()) => continue,
                Inst::Do(_) => {}
                Inst::When { body, .. } | Inst::Join { body, .. } => {
                    if let Some((label, ..)) = guards_all {
                        body.each_jump(label, &mut |_| guards_all = None);
                    }
                    self.strip(body, None);
                }
            }
            if let (Inst::When { test, is, .. }, Some((_, params, starts)), None) =
                (&inst, guards_all, self.counter)
            {
                self.counter = (0..params.len()).find_map(|k| {
                    let next = steps.first()?[k];
                    let is_uniform = steps.iter().all(|args| args[k] == next);
                    self.counter_of(params[k], starts[k], next, *test, !*is).filter(|_| is_uniform)
                });
            }
            body.insts.push(inst);
        }
    }

    /// The counter that `param` is, if the loop goes on only where `test` is `truth`.
    fn counter_of(
        &self,
        param: Value,
        start: Value,
        next: Value,
        test: Value,
        truth: bool,
    ) -> Option<Counter> {
        let &(Op::Compare(compare), a, b) = self.definitions.get(&test)? else { return None };
        let compare = if truth { compare } else { compare.negated() };
        let (compare, bound) = if a == param { (compare, b) } else { (compare.mirrored(), a) };
        let &(Op::Arith(Arith::Add), x, y) = self.definitions.get(&next)? else { return None };
        let step = if x == param { y } else { x };
        if ![a, b].contains(&param) || ![x, y].contains(&param) || !self.are_fixed(&[bound, step]) {
            return None;
        }
        let known = self.guards.tables.as_word(step);
        let inset = match (compare, known) {
            (Compare::Lt, None | Some(1..=MAX_LENGTH)) => -1,
            (Compare::Le, None | Some(1..=MAX_LENGTH)) => 0,
            (Compare::Gt | Compare::Ge, Some(by)) if (-MAX_LENGTH..0).contains(&by) => {
                i64::from(compare == Compare::Gt)
            }
            _ => return None,
        };
        Some(Counter { param, start, bound, inset, step: known.is_none().then_some(step), ends: None })
    }

    fn are_fixed(&self, values: &[Value]) -> bool {
        !values.iter().any(|value| self.varying.contains(value))
    }

    /// Moves the operation, or a test that implies it, before the loop if it can.
    fn leaves_loop(&mut self, operation: &Operation, is_unconditional: bool) -> bool {
        let Operation { op, args, results, .. } = operation;
        let is_fixed = self.are_fixed(args);
        match *op {
            Op::Check(Check::Bounds) if is_fixed => self.guards.require_in_bounds(args[0], args[1]),
            Op::Check(Check::Bounds) if self.are_fixed(&args[1..]) => {
                // A guarded index such as `i - 1` is often out of bounds for the first or last `i`, so its
                // check stays.
                let Some(Counter { param, .. }) = self.counter else { return false };
                if args[0] != param && !(is_unconditional && self.follows(args[0], param)) {
                    return false;
                }
                for end in self.ends(args[0] == param) {
                    let index = self.evaluate_at(args[0], param, end);
                    self.guards.require_in_bounds(index, args[1]);
                }
            }
            Op::Check(Check::Null) if is_fixed => self.guards.require_not_null(args[0]),
            Op::GetField(layout, field)
                if is_fixed && self.written & 1 << field_region(layout, field) == 0 =>
            {
                self.guards.require_not_null(args[0]);
                self.guards.insts.push(Inst::Do(operation.clone()));
            }
            Op::Load if is_fixed => {
                if !self.require_unchanged(operation) {
                    return false;
                }
                let length = self.guards.compute(Op::Length, &args[..1], Type::Word);
                self.guards.require_in_bounds(args[1], length);
                self.guards.insts.push(Inst::Do(operation.clone()));
            }
            Op::Compare(_) | Op::Not | Op::Overflows(_) | Op::IsSmall => return false,
            _ if is_fixed && op.is_speculable() => self.guards.insts.push(Inst::Do(operation.clone())),
            _ => return false,
        }
        self.gain += usize::from(!op.is_speculable()) + usize::from(*op == Op::Load);
        results.iter().for_each(|result| _ = self.varying.remove(result));
        true
    }

    /// Whether `value` is the counter, or its negation, plus something fixed.
    fn follows(&self, value: Value, counter: Value) -> bool {
        value == counter
            || matches!(self.definitions.get(&value), Some(&(Op::Arith(_), a, b))
                if (self.are_fixed(&[a]) && self.follows(b, counter)) || (self.are_fixed(&[b]) && self.follows(a, counter)))
    }

    /// Computes, before the loop, a value that `follows` the counter as it is when the counter is `at`.
    fn evaluate_at(&mut self, value: Value, counter: Value, at: Value) -> Value {
        if value == counter || self.are_fixed(&[value]) {
            return if value == counter { at } else { value };
        }
        let (op, a, b) = self.definitions[&value];
        let args = [self.evaluate_at(a, counter, at), self.evaluate_at(b, counter, at)];
        self.guards.compute(op, &args, Type::Word)
    }

    /// The counter's first and last values. They and the step must be small, so that nothing between the two
    /// wraps; a caller that tests them as indices shows that of the ends.
    fn ends(&mut self, are_indices: bool) -> [Value; 2] {
        let mut counter = self.counter.expect("the loop has a counter");
        if let Some(ends) = counter.ends {
            return ends;
        }
        let (inset, minus_one, limit) = (
            self.guards.tables.word(counter.inset),
            self.guards.tables.word(-1),
            self.guards.tables.word(MAX_LENGTH),
        );
        let ends =
            [counter.start, self.guards.compute(Op::Arith(Arith::Add), &[counter.bound, inset], Type::Word)];
        if !are_indices {
            ends.into_iter().for_each(|end| self.guards.require_in_bounds(end, limit));
        }
        if let Some(step) = counter.step {
            let less_one = self.guards.compute(Op::Arith(Arith::Add), &[step, minus_one], Type::Word);
            self.guards.require_in_bounds(less_one, limit);
        }
        counter.ends = Some(ends);
        self.counter = Some(counter);
        ends
    }

    /// Tests that no store in the loop changes the cell that a load reads. Returns whether that can be done.
    fn require_unchanged(&mut self, load: &Operation) -> bool {
        let (tables, [array, index]) = (&self.guards.tables, [load.args[0], load.args[1]]);
        let rivals: Vec<[Value; 2]> =
            self.stores.iter().copied().filter(|&[other, _]| tables.ty(other) == tables.ty(array)).collect();
        let can_test = |&[other, at]: &[Value; 2]| match other == array {
            true => self.are_fixed(&[at]) && at != index,
            false => self.are_fixed(&[other]),
        };
        let is_stored_only = region(load, tables).is_some_and(|region| self.written & 1 << region == 0);
        if !is_stored_only || rivals.len() > MOST_RIVALS || !rivals.iter().all(can_test) {
            return false;
        }
        for [other, at] in rivals {
            let pair = if other == array { [at, index] } else { [other, array] };
            self.guards.require(Op::Compare(Compare::Ne), &pair, true);
        }
        true
    }
}

/// How many of the loop's own tests can end it.
fn ways_out(label: Label, body: &Body) -> usize {
    let leaves = |inst: &&Inst| matches!(inst, Inst::When { body, .. } if !body.jumps_to(label));
    body.insts.iter().filter(leaves).count()
}
