//! Picks the objects that can be split into their cells.
//!
//! An object *escapes* where it is used other than by reading or writing a known cell. It is put together there. Its
//! cells are then out of date, so neither it nor an alias may be used afterwards. Nor may an alias be used after a
//! store, since each has its own copy of the cells.
//!
//! A jump makes an alias only if it passes an object that is still needed, or passes one twice.

use cairn_ir::ssa::{Body, Exit, Function, Inst, Label, Liveness, Op, Operation, Value};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::{Shape, Shapes, is_store};

/// If objects are still being struck out after this many rounds, none is split.
const MAX_ROUNDS: usize = 16;

#[derive(Default)]
pub struct Plan {
    pub split: FxHashSet<Value>,
    /// For each label, the split objects from before it whose cells may have changed on the way there.
    pub carried: FxHashMap<Label, Vec<Value>>,
}

struct Transfer<'a> {
    label: Label,
    args: &'a [Value],
    takes: &'a [Value],
}

pub fn plan(function: &Function, shapes: &Shapes) -> Plan {
    let has_shape = |value| shapes.get(value).is_some();
    let touches_object = |operation: &Operation| operation.args.iter().any(|&arg| has_shape(arg));
    let liveness = Liveness::new(function, &has_shape, &touches_object);
    let mut transfers = Vec::new();
    function.body.each_transfer(&mut |label, args, takes| transfers.push(Transfer { label, args, takes }));
    let aliases = Aliases::of(function, shapes, &liveness, &transfers);
    let mut split: FxHashSet<Value> = shapes.values().collect();
    function.body.each_operation(&mut |operation| {
        if operation.op == Op::NewArray && Shape::made_by(operation, &function.tables).is_none() {
            split.remove(&operation.results[0]);
        }
    });

    for _ in 0..MAX_ROUNDS {
        let mut judge =
            Judge { aliases: &aliases, split: &split, struck: Vec::new(), stored: FxHashSet::default() };
        for &Transfer { label, args, takes } in &transfers {
            judge.transfer(args, takes, liveness.at(label));
        }
        function.body.each_body(&mut |body| {
            for inst in &body.insts {
                if let Inst::Do(operation) = inst {
                    let shape = operation.args.first().and_then(|&object| shapes.get(object));
                    let is_access =
                        shape.is_some_and(|shape| shape.cell(operation, &function.tables).is_some());
                    judge.operation(operation, is_access, liveness.after(operation));
                }
            }
            if let Exit::Return(_) | Exit::TailCall(_) = body.exit {
                judge.escape(body.exit.args(), &[]);
            }
        });
        let Judge { struck, stored, .. } = judge;
        if struck.is_empty() {
            let carried =
                |label| liveness.at(label).iter().copied().filter(|value| stored.contains(value)).collect();
            let carried =
                transfers.iter().map(|transfer| (transfer.label, carried(transfer.label))).collect();
            return Plan { split, carried };
        }
        struck.iter().for_each(|value| _ = split.remove(value));
    }
    Plan::default()
}

struct Judge<'a> {
    aliases: &'a Aliases,
    split: &'a FxHashSet<Value>,
    struck: Vec<Value>,
    stored: FxHashSet<Value>,
}

impl Judge<'_> {
    fn transfer(&mut self, args: &[Value], takes: &[Value], live: &[Value]) {
        let (mut escaping, mut needed) = (Vec::new(), live.to_vec());
        for (arg, taken) in args.iter().zip(takes) {
            match (self.split.contains(arg), self.split.contains(taken)) {
                (true, true) => needed.push(*arg),
                (true, false) => escaping.push(*arg),
                (false, true) => self.struck.push(*taken),
                (false, false) => {}
            }
        }
        self.escape(&escaping, &needed);
    }

    /// `is_access` says that it reads or writes a known cell of its first operand.
    fn operation(&mut self, operation: &Operation, is_access: bool, live: &[Value]) {
        if !is_access || !self.split.contains(&operation.args[0]) {
            return self.escape(&operation.args, live);
        }
        let object = operation.args[0];
        if is_store(operation.op) {
            self.stored.insert(object);
            if live.iter().any(|&other| self.aliases.may_be(object, other)) {
                self.struck.push(object);
            }
        }
        self.escape(&operation.args[1..], live);
    }

    fn escape(&mut self, values: &[Value], live: &[Value]) {
        for &value in values.iter().filter(|value| self.split.contains(value)) {
            if live.contains(&value)
                || live.iter().chain(values).any(|&other| self.aliases.may_be(value, other))
            {
                self.struck.push(value);
            }
        }
    }
}

struct Aliases {
    /// Objects that jumps connect.
    webs: UnionFind<u32>,
    /// Those that a jump has copied, and all that they flow into.
    shared: FxHashSet<Value>,
    /// When each object is defined, and whether that makes it.
    births: FxHashMap<Value, (usize, bool)>,
}

impl Aliases {
    fn of(function: &Function, shapes: &Shapes, liveness: &Liveness, transfers: &[Transfer]) -> Aliases {
        let webs = UnionFind::new(function.tables.value_count());
        let mut aliases = Aliases { webs, shared: FxHashSet::default(), births: FxHashMap::default() };
        aliases.number(&function.body);
        let (mut flows, mut copied): (FxHashMap<Value, Vec<Value>>, _) = (FxHashMap::default(), Vec::new());
        for &Transfer { label, args, takes } in transfers {
            for (&arg, &taken) in args.iter().zip(takes).filter(|(_, taken)| shapes.get(**taken).is_some()) {
                aliases.webs.union(arg.0, taken.0);
                flows.entry(arg).or_default().push(taken);
                if liveness.at(label).contains(&arg) || args.iter().filter(|&&other| other == arg).count() > 1
                {
                    copied.push(arg);
                }
            }
        }
        while let Some(value) = copied.pop() {
            if aliases.shared.insert(value) {
                copied.extend(flows.get(&value).into_iter().flatten());
            }
        }
        aliases
    }

    fn number(&mut self, body: &Body) {
        for inst in &body.insts {
            if let Inst::When { body, .. } | Inst::Join { body, .. } = inst {
                self.number(body);
            }
            self.define(inst.results(), matches!(inst, Inst::Do(_)));
        }
        if let Exit::Loop { params, body, .. } = &body.exit {
            self.define(params, false);
            self.number(body);
        }
    }

    fn define(&mut self, values: &[Value], is_made: bool) {
        values.iter().for_each(|&value| _ = self.births.insert(value, (self.births.len(), is_made)));
    }

    /// Whether two different values that are both in scope may be one object.
    fn may_be(&self, a: Value, b: Value) -> bool {
        if a == b || !self.shared.contains(&a) || !self.shared.contains(&b) || !self.webs.equiv(a.0, b.0) {
            return false;
        }
        // What was there before an object was made is not that object.
        let (_, is_made) = self.births[&a].max(self.births[&b]);
        !is_made
    }
}
