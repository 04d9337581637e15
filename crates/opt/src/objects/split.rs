//! Carries out a plan: keeps the cells of each split object in values of their own.

use std::mem;

use cairn_ir::Layout;
use cairn_ir::ssa::{
    Body, Constant, Exit, Function, Inst, Label, Op, Operation, SiteId, Tables, Value, Values,
};
use rustc_hash::FxHashMap;

use super::escape::Plan;
use super::shapes::{Shape, Shapes, is_store};
use crate::simplify::copy;

pub fn run(function: &mut Function, shapes: &Shapes, plan: &Plan, layouts: &[Layout]) {
    let mut splitter = Splitter {
        tables: &mut function.tables,
        shapes,
        plan,
        layouts,
        cells: FxHashMap::default(),
        undo: Vec::new(),
        takes: FxHashMap::default(),
        sites: FxHashMap::default(),
    };
    splitter.body(&mut function.body);
}

struct Splitter<'a> {
    tables: &'a mut Tables,
    shapes: &'a Shapes,
    plan: &'a Plan,
    layouts: &'a [Layout],
    /// What the objects hold at this point.
    cells: FxHashMap<Value, Values>,
    undo: Vec<(Value, Values)>,
    /// The values that each label defined before the split, and then the objects that it carries.
    takes: FxHashMap<Label, Values>,
    /// Where each object was made, which is where an exhausted heap is reported.
    sites: FxHashMap<Value, SiteId>,
}

impl Splitter<'_> {
    fn body(&mut self, body: &mut Body) {
        let mark = self.undo.len();
        for mut inst in mem::take(&mut body.insts) {
            match inst {
                Inst::Do(operation) => {
                    self.operation(operation, &mut body.insts);
                    continue;
                }
                Inst::When { body: ref mut side, .. } => self.body(side),
                Inst::Join { label, ref mut results, body: ref mut inner } => {
                    self.open(label, results);
                    self.body(inner);
                    *results = self.receive(label);
                }
            }
            body.insts.push(inst);
        }
        match &mut body.exit {
            Exit::Jump(label, args) => *args = self.pass(*label, args, &mut body.insts),
            Exit::Loop { label, params, args, body: inner } => {
                self.open(*label, params);
                *args = self.pass(*label, args, &mut body.insts);
                *params = self.receive(*label);
                self.body(inner);
            }
            exit => self.assemble(exit.args_mut(), &mut body.insts),
        }
        self.cells.extend(self.undo.drain(mark..).rev());
    }

    fn shape(&self, value: Value) -> Option<Shape> {
        self.shapes.get(value).filter(|_| self.plan.split.contains(&value))
    }

    fn set(&mut self, object: Value, cells: Values) {
        self.undo.extend(self.cells.insert(object, cells).map(|before| (object, before)));
    }

    fn operation(&mut self, mut operation: Operation, out: &mut Vec<Inst>) {
        let accessed = operation.args.first().and_then(|&object| self.shape(object));
        if let Some(index) = accessed.and_then(|shape| shape.cell(&operation, self.tables)) {
            let object = operation.args[0];
            let mut cells = self.cells[&object].clone();
            if !is_store(operation.op) {
                return out.push(copy(cells[index], operation.results[0], self.tables));
            }
            let stored = operation.args.len() - 1;
            self.assemble(&mut operation.args[stored..], out);
            cells[index] = operation.args[stored];
            return self.set(object, cells);
        }
        self.assemble(&mut operation.args, out);
        let Some(shape) = operation.results.first().and_then(|&result| self.shape(result)) else {
            return out.push(Inst::Do(operation));
        };
        let object = operation.results[0];
        if operation.op == Op::NewArray {
            let types = shape.cell_types(self.tables.ty(object), self.layouts);
            operation.args = types.into_iter().map(|ty| self.tables.intern(Constant::unset(ty))).collect();
        }
        self.sites.insert(object, operation.site);
        self.set(object, operation.args);
    }

    /// Puts each split object among `values` together, once.
    fn assemble(&mut self, values: &mut [Value], out: &mut Vec<Inst>) {
        let mut made = FxHashMap::default();
        for value in values {
            let Some(shape) = self.shape(*value) else { continue };
            let object = *value;
            *value = *made.entry(object).or_insert_with(|| {
                let whole = self.tables.fresh(self.tables.ty(object));
                out.push(Inst::op(shape.maker, &self.cells[&object], &[whole], self.sites[&object]));
                whole
            });
        }
    }

    fn open(&mut self, label: Label, takes: &[Value]) {
        let carried = self.plan.carried.get(&label).into_iter().flatten();
        self.takes.insert(label, takes.iter().chain(carried).copied().collect());
    }

    /// The arguments of a jump, with each split object spread out.
    fn pass(&mut self, label: Label, args: &[Value], out: &mut Vec<Inst>) -> Values {
        let takes = self.takes[&label].clone();
        let args: Values = args.iter().chain(&takes[args.len()..]).copied().collect();
        let mut whole: Values =
            (0..args.len()).filter(|&k| self.shape(takes[k]).is_none()).map(|k| args[k]).collect();
        self.assemble(&mut whole, out);
        let (mut whole, mut passed) = (whole.into_iter(), Values::new());
        for (arg, taken) in args.into_iter().zip(takes) {
            if self.shape(taken).is_some() {
                passed.extend_from_slice(&self.cells[&arg]);
                let site = self.sites[&arg];
                self.sites.entry(taken).or_insert(site);
            } else {
                passed.extend(whole.next());
            }
        }
        passed
    }

    /// The values that a label defines, with fresh ones for the cells of each split object.
    fn receive(&mut self, label: Label) -> Values {
        let mut received = Values::new();
        for taken in self.takes[&label].clone() {
            match self.shape(taken) {
                Some(shape) => {
                    let types = shape.cell_types(self.tables.ty(taken), self.layouts);
                    let cells: Values = types.into_iter().map(|ty| self.tables.fresh(ty)).collect();
                    received.extend_from_slice(&cells);
                    self.set(taken, cells);
                }
                None => received.push(taken),
            }
        }
        received
    }
}
