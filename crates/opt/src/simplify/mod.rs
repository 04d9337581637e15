//! One forward walk that folds constants, reuses values already computed or loaded, drops repeated checks,
//! and removes the branches and joins that this leaves trivial.
//!
//! ```text
//! x = a[i]                 x = a[i]
//! y = a[i]            ⇒    return x + x      one load and one check
//! if 1 < 2 {
//!     return x + y
//! }
//! ```

mod fold;

use std::mem;

use cairn_ir::Type;
use cairn_ir::ssa::{
    Body, Check, Constant, Exit, Function, Inst, Label, Op, Operation, SiteId, Tables, Value, Values,
};
use rustc_hash::FxHashMap;

use crate::Context;
use crate::effects::{REGIONS, Regions, field_region, region};

pub fn run(function: &mut Function, context: &Context) {
    let mut simplifier = Simplifier {
        context,
        facts: vec![Fact::default(); function.tables.value_count()],
        labels: vec![Target::default(); function.tables.label_count()],
        tables: &mut function.tables,
        available: FxHashMap::default(),
        undo: Vec::new(),
        memory: Box::new([0; REGIONS]),
        clock: 0,
    };
    function.body = simplifier.body(mem::take(&mut function.body));
}

/// An instruction that gives `to` the value of `from`, which this pass removes.
pub fn copy(from: Value, to: Value, tables: &mut Tables) -> Inst {
    Inst::op(Op::Select, &[tables.bool(true), from, from], &[to], SiteId(0))
}

/// For each region, a number that changes whenever the region may.
type Memory = Box<[u32; REGIONS]>;

/// An operation, its first operands and the state of the memory that it reads.
type Key = (Op, [Value; 3], u32);

#[derive(Clone, Default)]
struct Fact {
    replacement: Option<Value>,
    /// The operation that defines the value, with its operands.
    definition: Option<(Op, Values)>,
    defined_at: u32,
}

#[derive(Clone, Default)]
struct Target {
    is_loop: bool,
    /// The join's results and the exit after it, if nothing lies between. A jump to the join then takes that
    /// exit.
    forward: Option<(Values, Exit)>,
    jumps: usize,
    /// Each argument, if all the jumps agree on it.
    agreed: Vec<Option<Value>>,
    memory: Option<Memory>,
}

enum Undo {
    Available(Key),
    Replacement(Value),
}

struct Simplifier<'a> {
    context: &'a Context<'a>,
    tables: &'a mut Tables,
    facts: Vec<Fact>,
    labels: Vec<Target>,
    /// What the instructions that dominate this point have computed or checked.
    available: FxHashMap<Key, Value>,
    undo: Vec<Undo>,
    memory: Memory,
    clock: u32,
}

impl Simplifier<'_> {
    fn body(&mut self, body: Body) -> Body {
        let mark = self.undo.len();
        let mut insts = Vec::with_capacity(body.insts.len());
        let exit = self.splice(body, &mut insts);
        self.forget(mark);
        Body { insts, exit }
    }

    /// Appends the simplified instructions to `out`, and returns the exit.
    fn splice(&mut self, body: Body, out: &mut Vec<Inst>) -> Exit {
        let Body { insts, exit } = body;
        let count = insts.len();
        for (index, inst) in insts.into_iter().enumerate() {
            let left = match inst {
                Inst::Do(operation) => {
                    self.operation(operation, out);
                    None
                }
                Inst::When { test, is, body } => self.when(test, is, body, out),
                Inst::Join { label, results, body } if index + 1 == count && self.can_forward_to(&exit) => {
                    self.labels[label.index()].forward = Some((results, exit));
                    return self.splice(body, out);
                }
                Inst::Join { label, results, body } => self.join(label, results, body, out),
            };
            if let Some(exit) = left {
                return exit;
            }
        }
        self.exit(exit, out)
    }

    /// A loop keeps one way back, so that a choice of values at its end can become a select.
    fn can_forward_to(&self, exit: &Exit) -> bool {
        match exit {
            Exit::Jump(label, _) => !self.labels[label.index()].is_loop,
            Exit::Return(_) => true,
            _ => false,
        }
    }

    fn exit(&mut self, mut exit: Exit, out: &mut Vec<Inst>) -> Exit {
        self.resolve_all(exit.args_mut());
        match exit {
            Exit::Jump(label, args) => match self.labels[label.index()].forward.clone() {
                Some((results, forward)) => {
                    results.iter().zip(args).for_each(|(&result, arg)| self.replace(result, arg));
                    self.exit(forward, out)
                }
                None => {
                    self.note_jump(label, &args);
                    Exit::Jump(label, args)
                }
            },
            Exit::Loop { label, params, args, body } => self.repeat(label, params, args, *body, out),
            Exit::TailCall(mut call) => {
                self.normalise(&mut call);
                Exit::TailCall(call)
            }
            other => other,
        }
    }

    fn note_jump(&mut self, label: Label, args: &[Value]) {
        let target = &mut self.labels[label.index()];
        target.jumps += 1;
        if target.is_loop {
            return;
        }
        let Some(memory) = &mut target.memory else {
            target.agreed = args.iter().copied().map(Some).collect();
            target.memory = Some(self.memory.clone());
            return;
        };
        for (agreed, &arg) in target.agreed.iter_mut().zip(args) {
            *agreed = agreed.filter(|&value| value == arg);
        }
        self.clock += 1;
        for (merged, &here) in memory.iter_mut().zip(self.memory.iter()) {
            *merged = if *merged == here { here } else { self.clock };
        }
    }

    /// Returns the exit if the side body is always taken.
    fn when(&mut self, test: Value, mut is: bool, body: Body, out: &mut Vec<Inst>) -> Option<Exit> {
        let mut test = self.resolve(test);
        while let Some((Op::Not, &[operand])) = self.definition(test) {
            (test, is) = (self.resolve(operand), !is);
        }
        if let Some(truth) = self.tables.as_bool(test) {
            return (truth == is).then(|| self.splice(body, out));
        }
        let (mark, memory) = (self.undo.len(), self.memory.clone());
        self.assume(test, is);
        let body = self.body(body);
        self.forget(mark);
        self.memory = memory;
        self.assume(test, !is);
        out.push(Inst::When { test, is, body });
        None
    }

    /// Returns the exit if nothing jumps to the join.
    fn join(&mut self, label: Label, results: Values, body: Body, out: &mut Vec<Inst>) -> Option<Exit> {
        let (mark, first, opened) = (self.undo.len(), out.len(), self.tick());
        let exit = self.splice(body, out);
        let target = mem::take(&mut self.labels[label.index()]);
        match (target.memory, exit) {
            (None, exit) => return Some(exit),
            (_, Exit::Jump(only, args)) if only == label && target.jumps == 1 => {
                results.iter().zip(args).for_each(|(&result, arg)| self.replace(result, arg));
            }
            (Some(memory), exit) => {
                self.forget(mark);
                self.memory = memory;
                self.define(&results);
                for (&result, agreed) in results.iter().zip(target.agreed) {
                    let is_outside =
                        |value: &Value| self.fact(*value).is_none_or(|fact| fact.defined_at < opened);
                    agreed.filter(is_outside).inspect(|&value| self.replace(result, value));
                }
                let body = Body { insts: out.split_off(first), exit };
                out.push(Inst::Join { label, results, body });
            }
        }
        None
    }

    fn repeat(
        &mut self,
        label: Label,
        params: Values,
        args: Values,
        body: Body,
        out: &mut Vec<Inst>,
    ) -> Exit {
        let (mut repeats, mut changes) = (false, vec![false; params.len()]);
        body.each_jump(label, &mut |next| {
            repeats = true;
            (0..params.len()).for_each(|k| changes[k] |= next[k] != params[k] && next[k] != args[k]);
        });
        self.define(&params);
        (0..params.len()).filter(|&k| !changes[k]).for_each(|k| self.replace(params[k], args[k]));
        if !repeats {
            return self.splice(body, out);
        }
        self.labels[label.index()].is_loop = true;
        self.overwrite(self.context.effects.written_in(&body, self.tables));
        Exit::Loop { label, params, args, body: Box::new(self.body(body)) }
    }

    fn operation(&mut self, mut operation: Operation, out: &mut Vec<Inst>) {
        self.resolve_all(&mut operation.args);
        self.normalise(&mut operation);
        self.test_low_bits(&mut operation, out);
        if self.always_passes(&operation) {
            return;
        }
        if operation.op == Op::Force && self.is_evaluated(operation.args[0]) {
            return self.replace(operation.results[0], operation.args[0]);
        }
        self.overwrite(self.context.effects.written_by(&operation, self.tables));
        let Operation { op, args, results, .. } = &operation;
        let state = region(&operation, self.tables).map_or(0, |region| self.memory[region]);
        match *op {
            Op::Store => self.offer(key(Op::Load, &args[..2], state), args[2]),
            Op::SetGlobal(id) => self.offer(key(Op::GetGlobal(id), &[], state), args[0]),
            Op::SetField(layout, field) => {
                self.offer(key(Op::GetField(layout, field), &args[..1], state), args[1])
            }
            Op::New(layout) => {
                for (field, &value) in (0..).zip(args) {
                    self.offer(
                        key(Op::GetField(layout, field), results, self.memory[field_region(layout, field)]),
                        value,
                    );
                }
            }
            // Later uses of the thunk take its forced value instead, so that the thunk can be collected.
            Op::Force => self.replace_in_scope(args[0], results[0]),
            Op::Check(check) => {
                let key = key(*op, if check == Check::Divisor { &args[..1] } else { args }, 0);
                if self.available.contains_key(&key) {
                    return;
                }
                self.offer(key, args[0]);
            }
            _ if op.is_pure() || matches!(op, Op::Load | Op::GetGlobal(_) | Op::GetField(..)) => {
                let key = key(*op, args, state);
                if let Some(known) = self.fold(*op, args).or_else(|| self.available.get(&key).copied()) {
                    return self.replace(results[0], known);
                }
                self.offer(key, results[0]);
            }
            _ => {}
        }
        self.define(results);
        if let [result] = results[..] {
            self.facts[result.index()].definition = Some((*op, args.clone()));
        }
        out.push(Inst::Do(operation));
    }

    fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    fn overwrite(&mut self, regions: Regions) {
        if regions != 0 {
            let now = self.tick();
            (0..REGIONS)
                .filter(|region| regions & 1 << region != 0)
                .for_each(|region| self.memory[region] = now);
        }
    }

    fn define(&mut self, values: &[Value]) {
        let now = self.tick();
        values.iter().for_each(|value| self.facts[value.index()].defined_at = now);
    }

    /// Constants made during this pass have no entry.
    fn fact(&self, value: Value) -> Option<&Fact> {
        self.facts.get(value.index())
    }

    fn definition(&self, value: Value) -> Option<(Op, &[Value])> {
        self.fact(value)?.definition.as_ref().map(|(op, args)| (*op, &args[..]))
    }

    fn replace(&mut self, value: Value, with: Value) {
        self.facts[value.index()].replacement = Some(with);
    }

    fn resolve(&self, mut value: Value) -> Value {
        while let Some(replacement) = self.fact(value).and_then(|fact| fact.replacement) {
            value = replacement;
        }
        value
    }

    fn resolve_all(&self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| *value = self.resolve(*value));
    }

    fn assume(&mut self, test: Value, truth: bool) {
        if let Some((Op::Compare(compare), &[tested, other])) = self.definition(test)
            && compare.holds(0, 0) != truth
            && self.tables.constant(other) == Some(Constant::unset(self.tables.ty(other)))
        {
            let is_reference = matches!(self.tables.ty(other), Type::Object(_) | Type::Array { .. });
            let key = key(Op::Check(if is_reference { Check::Null } else { Check::Divisor }), &[tested], 0);
            if !self.available.contains_key(&key) {
                self.offer(key, tested);
            }
        }
        let truth = self.tables.bool(truth);
        self.replace_in_scope(test, truth);
    }

    fn replace_in_scope(&mut self, value: Value, with: Value) {
        self.replace(value, with);
        self.undo.push(Undo::Replacement(value));
    }

    fn offer(&mut self, key: Key, value: Value) {
        self.available.insert(key, value);
        self.undo.push(Undo::Available(key));
    }

    /// Leaves the scopes opened since `undo` had `mark` entries.
    fn forget(&mut self, mark: usize) {
        for undo in self.undo.drain(mark..) {
            match undo {
                Undo::Available(key) => _ = self.available.remove(&key),
                Undo::Replacement(value) => self.facts[value.index()].replacement = None,
            }
        }
    }
}

fn key(op: Op, args: &[Value], state: u32) -> Key {
    (op, std::array::from_fn(|k| args.get(k).copied().unwrap_or_default()), state)
}
