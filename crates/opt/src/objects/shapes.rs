//! Finds the values that are small objects made in this function, all of one kind and size.

use cairn_ir::ssa::{Check, Constant, Exit, Function, Inst, Module, Op, Operation, Tables, Value};
use cairn_ir::{Class, Layout, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::unroll;

const MOST_CELLS: usize = 8;
/// The most instructions of a loop whose first pass is worth a copy.
const MAX_PEELED: usize = 160;

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    /// The operation that makes such an object from its cells.
    pub maker: Op,
    pub cells: usize,
}

impl Shape {
    pub fn made_by(operation: &Operation, tables: &Tables) -> Option<Shape> {
        let (maker, cells) = match operation.op {
            maker @ (Op::ArrayOf | Op::New(_) | Op::Record(_) | Op::Closure(_)) => {
                (maker, operation.args.len())
            }
            Op::NewArray => (Op::ArrayOf, tables.as_word(operation.args[0])?.try_into().ok()?),
            _ => return None,
        };
        (1..=MOST_CELLS).contains(&cells).then_some(Shape { maker, cells })
    }

    /// The cell that an operation on such an object reads or writes, if it is known and exists.
    pub fn cell(self, operation: &Operation, tables: &Tables) -> Option<usize> {
        let index = match (self.maker, operation.op) {
            (Op::ArrayOf, Op::Load | Op::Store) => tables.as_word(operation.args[1])?.try_into().ok()?,
            (Op::New(_), Op::GetField(_, index) | Op::SetField(_, index))
            | (Op::Record(_), Op::Field(index))
            | (Op::Closure(_), Op::Capture(index)) => index as usize,
            _ => return None,
        };
        (index < self.cells).then_some(index)
    }

    /// Of the cells of such an object, which has the type `object`.
    pub fn cell_types(self, object: Type, layouts: &[Layout]) -> Vec<Type> {
        match self.maker {
            Op::New(layout) => layouts[layout.index()].fields.iter().map(|field| field.ty).collect(),
            _ => vec![object.element().unwrap_or(Type::Any); self.cells],
        }
    }
}

/// Whether it writes its last operand to a cell of its first.
pub fn is_store(op: Op) -> bool {
    matches!(op, Op::Store | Op::SetField(..))
}

pub fn makes_small_objects(function: &Function) -> bool {
    let mut found = false;
    function
        .body
        .each_operation(&mut |operation| found |= Shape::made_by(operation, &function.tables).is_some());
    found
}

pub struct Shapes(FxHashMap<Value, Shape>);

impl Shapes {
    pub fn of(function: &Function) -> Shapes {
        let (mut shapes, flows) = Shapes::possible(function);
        // A value keeps its shape only if all that can flow into it have the same.
        let mut doubted: Vec<Value> = flows.keys().copied().collect();
        while let Some(source) = doubted.pop() {
            let shape = shapes.get(source);
            for &target in flows.get(&source).into_iter().flatten() {
                if shapes.get(target).is_some_and(|own| Some(own) != shape) {
                    shapes.0.remove(&target);
                    doubted.push(target);
                }
            }
        }
        shapes
    }

    /// A shape that each value may have, and for each value those that take their shape from it.
    fn possible(function: &Function) -> (Shapes, FxHashMap<Value, Vec<Value>>) {
        let tables = &function.tables;
        let mut flows: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        function.body.each_transfer(&mut |_, args, takes| {
            for (&arg, &taken) in args.iter().zip(takes).filter(|(arg, _)| tables.ty(**arg).is_traced()) {
                flows.entry(arg).or_default().push(taken);
            }
        });
        let (mut waiting, mut measured, mut sized) = (Vec::new(), FxHashMap::default(), Vec::new());
        function.body.each_operation(
            &mut |operation| match (Shape::made_by(operation, tables), operation.op) {
                (Some(shape), _) => waiting.push((operation.results[0], shape)),
                (_, Op::Length) => _ = measured.insert(operation.results[0], operation.args[0]),
                (_, Op::NewArray) => sized.push((operation.args[0], operation.results[0])),
                _ => {}
            },
        );
        for (length, array) in sized {
            measured.get(&length).into_iter().for_each(|&model| flows.entry(model).or_default().push(array));
        }
        let mut shapes = FxHashMap::default();
        while let Some((value, shape)) = waiting.pop() {
            shapes.entry(value).or_insert_with(|| {
                waiting.extend(flows.get(&value).into_iter().flatten().map(|&target| (target, shape)));
                shape
            });
        }
        (Shapes(shapes), flows)
    }

    pub fn get(&self, value: Value) -> Option<Shape> {
        self.0.get(&value).copied()
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.0.keys().copied()
    }

    /// Answers the questions that a shape settles, and returns whether there were any.
    pub fn fold(&self, function: &mut Function, module: &Module) -> bool {
        let tables = &mut function.tables;
        let params = |code: cairn_ir::FuncId| module.functions[code.index()].params.len();
        let mut has_changed = false;
        function.body.each_body_mut(&mut |body| {
            for inst in &mut body.insts {
                let Inst::Do(operation) = inst else { continue };
                let Some(shape) = operation.args.first().and_then(|&object| self.get(object)) else {
                    continue;
                };
                if operation.op == Op::Check(Check::Null) {
                    // A copy that nothing uses stands for no instruction.
                    *inst = crate::simplify::copy(tables.bool(true), tables.fresh(Type::Bool), tables);
                    has_changed = true;
                    continue;
                }
                let other = operation.args.get(1).and_then(|&other| tables.constant(other));
                let answer = match (operation.op, shape.maker) {
                    (Op::Length, _) => tables.word(shape.cells as i64),
                    (Op::Compare(compare), _)
                        if matches!(other, Some(Constant::Null(_) | Constant::UnsetArray(_))) =>
                    {
                        tables.bool(compare.holds(0, 1))
                    }
                    (Op::Force, _) => operation.args[0],
                    (Op::Is(Class::Ready), _) => tables.bool(true),
                    (Op::Is(class), Op::Record(id)) => tables.bool(class == Class::Record(id)),
                    (Op::Is(class), _) => tables.bool(class == Class::Function),
                    (Op::Arity, Op::Closure(code)) => tables.word(params(code) as i64 - 1),
                    (Op::Apply, Op::Closure(code)) if params(code) == operation.args.len() => {
                        operation.op = Op::Call(code);
                        continue;
                    }
                    _ => continue,
                };
                *inst = crate::simplify::copy(answer, operation.results[0], tables);
                has_changed = true;
            }
        });
        has_changed
    }
}

/// Where a loop starts with an unknown object but goes on with ones that it makes, sets its first pass apart.
/// Returns whether any loop did.
pub fn peel_loops(function: &mut Function) -> bool {
    let ((possible, _), sure) = (Shapes::possible(function), Shapes::of(function));
    let tables = &mut function.tables;
    let mut has_changed = false;
    function.body.each_body_mut(&mut |outer| {
        let Exit::Loop { label, params, args, body } = &outer.exit else { return };
        if body.size_within(MAX_PEELED).is_none() || body.has_loop() {
            return;
        }
        let mut read = FxHashSet::default();
        body.each_operation(&mut |operation| {
            if let Op::Load | Op::Field(_) | Op::GetField(..) = operation.op {
                read.insert(operation.args[0]);
            }
        });
        let would_gain = |k: usize| {
            let mut is_remade = read.contains(&params[k]) && sure.get(args[k]).is_none();
            body.each_jump(*label, &mut |next| {
                is_remade &= sure.get(next[k]).is_some() && sure.get(next[k]) == possible.get(params[k]);
            });
            is_remade
        };
        if (0..params.len()).any(would_gain) {
            unroll::peel(outer, tables);
            has_changed = true;
        }
    });
    has_changed
}
