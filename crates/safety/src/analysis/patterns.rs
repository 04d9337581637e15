//! Finds the uses of arrays that need more than a least and a greatest cell. Nothing here needs to be true: a pattern
//! only decides what the proof follows, and which guesses it tries.
//!
//! ```text
//! top[0] = top[0] + 1                                         a counter, kept in cell 0 of `top`
//! while i < n { row: int[i + 1]  t[i] = row  ... }            ragged rows, whose length may follow their index
//! while i < n { if a[i] > m { m = a[i] }  i = i + 1 }         a scan, which bounds every cell of `a`
//! ```

use std::collections::BTreeSet;

use cairn_diagnostics::Span;
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Program, Stmt, StmtKind};
use cairn_ir::{Arith, Compare, FuncId, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Flow, Holder, Node, Variable};

/// The most counters of one class, and the most scans of one loop.
const MOST: usize = 2;

/// A loop that compares each cell of an array in turn.
#[derive(Clone, Copy, PartialEq)]
pub struct Scan {
    pub array: Variable,
    pub class: Node,
    pub index: LocalId,
    pub direction: Direction,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Up,
    /// At the loop's test, the index is at the cell that comes next.
    Down,
    /// It is at the cell that came last, as the body begins with the step.
    DownAfterStep,
}

impl Direction {
    fn of(index: LocalId, body: &[Stmt]) -> Direction {
        let steps_down = |stmt: &Stmt| {
            matches!(&stmt.kind, StmtKind::SetLocal(local, Expr { kind: ExprKind::Arith(Arith::Sub, ..), .. })
                if *local == index)
        };
        match body.iter().position(steps_down) {
            None => Direction::Up,
            Some(0) => Direction::DownAfterStep,
            Some(_) => Direction::Down,
        }
    }
}

#[derive(Default)]
pub struct Patterns {
    counters: FxHashMap<Node, Vec<i64>>,
    /// The classes of rows whose length changes from one pass of a loop to the next.
    varying: FxHashSet<Node>,
    /// By the span of the loop.
    scans: FxHashMap<Span, Vec<Scan>>,
}

impl Patterns {
    pub fn of(program: &Program, flow: &Flow) -> Patterns {
        let mut walk =
            Walk { flow, id: FuncId::default(), found: Patterns::default(), cells: Default::default() };
        for (index, function) in program.functions.iter().enumerate() {
            walk.id = FuncId::new(index);
            walk.block(&function.body, &Loops::default());
        }
        let Walk { mut found, cells: Cells { stored, counted }, .. } = walk;
        for &(class, index) in stored.intersection(&counted) {
            let counters = found.counters.entry(class).or_default();
            counters.extend((counters.len() < MOST).then_some(index));
        }
        found
    }
}

impl Flow {
    /// The indices at which arrays of the class keep a counter.
    pub fn counters(&self, class: Node) -> &[i64] {
        self.patterns.counters.get(&class).map_or(&[], Vec::as_slice)
    }

    /// Whether the length of the class's rows may follow their index, and a check can depend on it.
    pub fn is_ragged(&self, class: Node) -> bool {
        self.cell(class).is_some_and(|row| self.patterns.varying.contains(&row) && self.is_relevant(row))
    }

    pub fn scans(&self, stmt: &Stmt) -> &[Scan] {
        let scans = self.patterns.scans.get(&stmt.span);
        scans.filter(|_| matches!(stmt.kind, StmtKind::While { .. })).map_or(&[], Vec::as_slice)
    }

    pub fn has_counters(&self) -> bool {
        !self.patterns.counters.is_empty()
    }
}

/// The cells that literals index, each as a class and an index.
#[derive(Default)]
struct Cells {
    stored: BTreeSet<(Node, i64)>,
    /// Those that are read for an index, or for their own next value.
    counted: BTreeSet<(Node, i64)>,
}

/// What is known of the loops around a statement.
#[derive(Default)]
struct Loops {
    assigned: BTreeSet<LocalId>,
    /// Whether the innermost one goes as far as a variable that an outer one changes.
    has_moving_end: bool,
}

struct Walk<'a> {
    flow: &'a Flow,
    id: FuncId,
    found: Patterns,
    cells: Cells,
}

fn each_statement<'a>(block: &'a [Stmt], mut visit: impl FnMut(&'a Stmt)) {
    block.iter().for_each(|stmt| stmt.each(&mut visit));
}

fn assigned_in(block: &[Stmt]) -> BTreeSet<LocalId> {
    let mut assigned = BTreeSet::new();
    each_statement(block, |stmt| {
        if let StmtKind::SetLocal(local, _) = stmt.kind {
            assigned.insert(local);
        }
    });
    assigned
}

fn mentions(expr: &Expr, locals: &BTreeSet<LocalId>) -> bool {
    expr.any(&|part| matches!(part.kind, ExprKind::Local(local) if locals.contains(&local)))
}

impl Walk<'_> {
    fn block(&mut self, block: &[Stmt], loops: &Loops) {
        for stmt in block {
            stmt.operands()
                .into_iter()
                .for_each(|operand| operand.each(&mut |expr| self.expression(expr, loops)));
            match &stmt.kind {
                StmtKind::Store { array, index, value } => {
                    self.count_cells_in(index);
                    if let Some(cell) = self.literal_cell(array, index) {
                        self.cells.stored.insert(cell);
                        if value.any(&|part| self.cell_read(part) == Some(cell)) {
                            self.cells.counted.insert(cell);
                        }
                    }
                }
                StmtKind::If { then, otherwise, .. } => {
                    self.block(then, loops);
                    self.block(otherwise, loops);
                }
                StmtKind::While { test, body } => {
                    let own = assigned_in(body);
                    self.find_scans(stmt.span, test, body, &own);
                    let has_moving_end = mentions(test, &(&loops.assigned - &own));
                    self.block(body, &Loops { assigned: &loops.assigned | &own, has_moving_end });
                }
                _ => {}
            }
        }
    }

    fn expression(&mut self, expr: &Expr, loops: &Loops) {
        let varies = match &expr.kind {
            ExprKind::Index(_, index) => return self.count_cells_in(index),
            ExprKind::NewArray(sizes) => mentions(&sizes[0], &loops.assigned),
            ExprKind::Concat(..) => {
                loops.has_moving_end
                    || expr.operands().any(|it| self.found.varying.contains(&self.flow.class(self.id, it)))
            }
            ExprKind::Call(Callee::Function(_), args) if expr.ty.element().is_some() => {
                args.iter().any(|arg| mentions(arg, &loops.assigned))
            }
            _ => false,
        };
        if varies {
            self.found.varying.insert(self.flow.class(self.id, expr));
        }
    }

    fn literal_cell(&self, array: &Expr, index: &Expr) -> Option<(Node, i64)> {
        let (class, &ExprKind::Word(index)) = (self.flow.class(self.id, array), &index.kind) else {
            return None;
        };
        (array.ty.element() == Some(Type::Word) && self.flow.tracks_cells(class)).then_some((class, index))
    }

    fn cell_read(&self, expr: &Expr) -> Option<(Node, i64)> {
        if let ExprKind::Index(array, index) = &expr.kind { self.literal_cell(array, index) } else { None }
    }

    fn count_cells_in(&mut self, index: &Expr) {
        let near = index.operands().filter(|_| matches!(index.kind, ExprKind::Arith(..)));
        let cells: Vec<_> = near.chain([index]).filter_map(|part| self.cell_read(part)).collect();
        self.cells.counted.extend(cells);
    }

    fn find_scans(&mut self, span: Span, test: &Expr, body: &[Stmt], assigned: &BTreeSet<LocalId>) {
        let (mut reads, mut stored) = (Vec::new(), BTreeSet::new());
        each_statement(body, |stmt| {
            if let StmtKind::Store { array, .. } = &stmt.kind {
                stored.insert(self.flow.class(self.id, array));
            }
            for operand in stmt.operands() {
                operand.each(&mut |expr| {
                    reads.extend(self.read(expr, body).filter(|scan| !reads.contains(scan)))
                });
            }
        });
        reads.retain(|scan| {
            let counts = assigned.contains(&scan.index) && Variable::Local(scan.index).occurs_in(test);
            counts && !stored.contains(&scan.class) && self.bounds_cells(scan, body)
        });
        reads.truncate(MOST);
        self.found.scans.extend((!reads.is_empty()).then_some((span, reads)));
    }

    /// The scan that would make this read, if a check can depend on what it reads.
    fn read(&self, expr: &Expr, body: &[Stmt]) -> Option<Scan> {
        let ExprKind::Index(array, index) = &expr.kind else { return None };
        let (class, Variable::Local(index)) = (self.flow.class(self.id, array), Variable::of(index)?) else {
            return None;
        };
        let has_measure = !matches!(expr.ty, Type::Bool | Type::Object(_));
        let array = Variable::of(array)?;
        (has_measure && self.flow.is_relevant(self.flow.cell(class)?)).then(|| Scan {
            array,
            class,
            index,
            direction: Direction::of(index, body),
        })
    }

    /// Whether the body keeps the largest or the smallest cell so far, or leaves at one that is out of range.
    fn bounds_cells(&self, scan: &Scan, body: &[Stmt]) -> bool {
        let mut copies = BTreeSet::new();
        let is_cell = |expr: &Expr, copies: &BTreeSet<LocalId>| {
            let inner = if let ExprKind::Length(row) = &expr.kind { row } else { expr };
            self.read(inner, body) == Some(*scan)
                || matches!(inner.kind, ExprKind::Local(it) if copies.contains(&it))
        };
        for stmt in body {
            match &stmt.kind {
                StmtKind::SetLocal(local, value) if is_cell(value, &copies) => _ = copies.insert(*local),
                _ => {}
            }
        }
        let is_cell = |expr: &Expr| is_cell(expr, &copies);
        let orders_cell = |expr: &Expr| match &expr.kind {
            ExprKind::Compare(Compare::Eq | Compare::Ne, ..) => false,
            ExprKind::Compare(_, a, b) => is_cell(a) != is_cell(b),
            _ => false,
        };
        // A variable that a check depends on, and the value that it is given.
        let keeps = |stmt: &Stmt, test: &dyn Fn(Variable, &Expr) -> bool| {
            let (holder, variable, value) = match &stmt.kind {
                StmtKind::SetLocal(local, value) => {
                    (Holder::Local(self.id, *local), Variable::Local(*local), value)
                }
                StmtKind::SetGlobal(global, value) => {
                    (Holder::Global(*global), Variable::Global(*global), value)
                }
                _ => return false,
            };
            self.flow.is_relevant(self.flow.node(holder)) && test(variable, value)
        };
        let mut found = false;
        each_statement(body, |stmt| {
            found |= match &stmt.kind {
                StmtKind::If { test, then, .. } if test.any(&orders_cell) => then.iter().any(|inner| {
                    matches!(inner.kind, StmtKind::Return(_) | StmtKind::Break)
                        || keeps(inner, &|kept, value| kept.occurs_in(test) && is_cell(value))
                }),
                StmtKind::Assert(test) => test.any(&orders_cell),
                _ => keeps(stmt, &|kept, value| {
                    matches!(&value.kind, ExprKind::Call(_, args)
                        if args.iter().any(is_cell) && args.iter().any(|arg| Variable::of(arg) == Some(kept)))
                }),
            }
        });
        found
    }
}
