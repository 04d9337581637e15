//! Moves stretches of very long functions into functions of their own.
//!
//! Register allocation costs more than linear time in the length of a function, and one function keeps only
//! one core busy. A part keeps the heading and the sites of its function, so error messages do not show it.
//!
//! ```text
//! f() {                    f() {
//!     s1 … s9000      ⇒        part1()       a few hundred instructions each
//! }                            part2() …
//!                          }
//! ```

use std::mem;

use cairn_ir::ssa::{
    Body, Constant, Exit, Function, Inst, Label, Module, Op, Site, SiteId, Tables, Value, Values,
};
use cairn_ir::{Compare, FuncId, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rename::Renamer;

/// A function with more instructions than this is split.
const LONG: usize = 3_000;
/// The fewest instructions of a part. Next to this many, its call costs little.
const PART: usize = 300;

pub fn run(module: &mut Module) {
    for index in 0..module.functions.len() {
        let first_id = module.functions.len();
        let function = &mut module.functions[index];
        if function.body.size_within(LONG).is_some() {
            continue;
        }
        let mut outliner = Outliner {
            uses: function.use_counts(),
            takes: target_types(function),
            tables: &mut function.tables,
            first_id,
            parts: Vec::new(),
        };
        outliner.body(&mut function.body);
        let parts = outliner.parts;
        module.functions.extend(parts);
    }
}

/// Where control goes: to a label, or with `None` out of the function.
type Target = Option<Label>;

fn target_types(function: &Function) -> FxHashMap<Target, Vec<Type>> {
    let types = |values: &[Value]| values.iter().map(|&value| function.tables.ty(value)).collect();
    let mut takes = FxHashMap::from_iter([(None, function.results.clone())]);
    function.body.each_body(&mut |body| {
        takes.extend(labels(body).map(|(label, values)| (Some(label), types(values))));
    });
    takes
}

/// The labels that the body itself defines, with the values that jumps to them set.
fn labels(body: &Body) -> impl Iterator<Item = (Label, &[Value])> {
    let joins = body.insts.iter().filter_map(|inst| match inst {
        Inst::Join { label, results, .. } => Some((*label, &results[..])),
        _ => None,
    });
    joins.chain(match &body.exit {
        Exit::Loop { label, params, .. } => Some((*label, &params[..])),
        _ => None,
    })
}

fn target(exit: &Exit) -> Option<Target> {
    match exit {
        Exit::Jump(label, _) => Some(Some(*label)),
        Exit::Return(_) => Some(None),
        _ => None,
    }
}

fn each_use(body: &Body, mut visit: impl FnMut(Value)) {
    body.each_body(&mut |body| {
        body.insts.iter().flat_map(Inst::args).chain(body.exit.args()).for_each(|&value| visit(value));
    });
}

struct Outliner<'a> {
    tables: &'a mut Tables,
    /// How often each value is used in what remains of the function.
    uses: Vec<u32>,
    takes: FxHashMap<Target, Vec<Type>>,
    first_id: usize,
    parts: Vec<Function>,
}

impl Outliner<'_> {
    /// Gives the size of what remains, or `None` if that holds a tail call, which must stay in its function.
    fn body(&mut self, body: &mut Body) -> Option<usize> {
        let (mut stretch, mut size, mut kept) = (Vec::new(), 0, Some(0));
        for mut inst in mem::take(&mut body.insts) {
            let inner = match &mut inst {
                Inst::Do(_) => Some(0),
                Inst::When { body, .. } | Inst::Join { body, .. } => self.body(body),
            };
            stretch.push(inst);
            size += 1 + inner.unwrap_or(0);
            if inner.is_none() {
                body.insts.append(&mut stretch);
                (size, kept) = (0, None);
            } else if size >= PART {
                let call = self.outline(mem::take(&mut stretch));
                (size, kept) = (0, kept.map(|kept| kept + call.len()));
                body.insts.extend(call);
            }
        }
        body.insts.append(&mut stretch);
        let exit = match &mut body.exit {
            Exit::Loop { body, .. } => self.body(body),
            Exit::TailCall(_) => None,
            _ => Some(0),
        };
        Some(kept? + size + exit?)
    }

    /// Makes a part of `insts`, and gives what takes their place. The part returns the number of the way
    /// that it left by, the values needed after it, and then the values for each target outside it.
    fn outline(&mut self, insts: Vec<Inst>) -> Vec<Inst> {
        let mut body = Body { insts, exit: Exit::Unreachable };
        let mut known = FxHashSet::default();
        body.each_definition(&mut |value| _ = known.insert(value));
        let mut inputs = Values::new();
        each_use(&body, |value| {
            if self.tables.constant(value).is_none() {
                self.uses[value.index()] -= 1;
                inputs.extend(known.insert(value).then_some(value));
            }
        });
        let defined = body.insts.iter().flat_map(Inst::results);
        let outputs: Values = defined.copied().filter(|value| self.uses[value.index()] > 0).collect();

        let mut results = Values::from_iter([self.tables.fresh(Type::Word)]);
        results.extend_from_slice(&outputs);
        let mut ways = Vec::new();
        for target in outer_targets(&body) {
            let start = results.len();
            results.extend(self.takes[&target].iter().map(|&ty| self.tables.fresh(ty)));
            ways.push((target, start..results.len()));
        }
        let types: Vec<Type> = results.iter().map(|&value| self.tables.ty(value)).collect();
        let blank: Values = types.iter().map(|&ty| self.tables.intern(Constant::unset(ty))).collect();
        let mut leave = |way: usize, start: usize, values: &[Value]| {
            let mut all = blank.clone();
            all[0] = self.tables.word(way as i64);
            all[start..][..values.len()].copy_from_slice(values);
            Exit::Return(all)
        };
        body.each_body_mut(&mut |body| {
            if let Some(way) = ways.iter().position(|(to, _)| Some(*to) == target(&body.exit)) {
                body.exit = leave(way + 1, ways[way].1.start, body.exit.args());
            }
        });
        body.exit = leave(0, 1, &outputs);

        let (id, site) = self.add_part(&inputs, types, &body);
        let mut call = Body::default();
        call.insts.push(Inst::op(Op::Call(id), &inputs, &results, site));
        for (way, (target, passed)) in ways.into_iter().enumerate() {
            let (test, number) = (self.tables.fresh(Type::Bool), self.tables.word(way as i64 + 1));
            call.insts.push(Inst::op(Op::Compare(Compare::Eq), &[results[0], number], &[test], site));
            let passed = Values::from_slice(&results[passed]);
            let exit = match target {
                Some(label) => Exit::Jump(label, passed),
                None => Exit::Return(passed),
            };
            call.insts.push(Inst::When { test, is: true, body: Body { insts: Vec::new(), exit } });
        }
        self.uses.resize(self.tables.value_count(), 0);
        each_use(&call, |value| self.uses[value.index()] += 1);
        call.insts
    }

    /// Gives the part's id, and a site for its call.
    fn add_part(&mut self, inputs: &[Value], results: Vec<Type>, body: &Body) -> (FuncId, SiteId) {
        let id = FuncId::new(self.first_id + self.parts.len());
        let heading = self.tables.sites[0];
        let mut tables = Tables::default();
        tables.site(heading);
        let params: Values = inputs.iter().map(|&value| tables.fresh(self.tables.ty(value))).collect();
        let mut renamer = Renamer::inlining(&mut tables, self.tables, None);
        renamer.bind(inputs, &params);
        let body = renamer.body(body);
        self.parts.push(Function { name: String::new(), params, results, body, tables });
        (id, self.tables.site(Site { function: id, ..heading }))
    }
}

/// The targets that the body can leave for.
fn outer_targets(body: &Body) -> Vec<Target> {
    let (mut known, mut outer) = (FxHashSet::default(), Vec::new());
    body.each_body(&mut |body| {
        known.extend(labels(body).map(|(label, _)| Some(label)));
        outer.extend(target(&body.exit).filter(|&target| known.insert(target)));
    });
    outer
}
