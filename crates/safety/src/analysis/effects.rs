//! What each function and loop reads and changes, and which functions are small enough to prove at each call.
//!
//! ```text
//! count: int
//! bump() { count = count + 1 }      assigns `count`; is inlined, being small and free of loops
//! repeat(n: int) {                  assigns `count` too, through `bump`; is summarised, as it loops
//!     while n > 0 { bump() n = n - 1 }
//! }
//! ```

use std::collections::BTreeSet;

use cairn_ir::contract::{Annotated, Linkage};
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, FuncId, GlobalId, LayoutId};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Field, Flow, Holder, Node};

/// The most expressions in a function that is proved at each call, and in all of its copies together.
const INLINED_SIZE: usize = 120;
const INLINED_TOTAL: usize = 3000;

/// What a function or a loop reads and changes. All but the locals also cover the functions that it calls.
#[derive(Clone, Default)]
pub struct Effects {
    pub locals: BTreeSet<LocalId>,
    pub assigned_locals: BTreeSet<LocalId>,
    pub globals: BTreeSet<GlobalId>,
    pub assigned_globals: BTreeSet<GlobalId>,
    /// The classes whose tracked cells it stores to.
    pub stored: BTreeSet<Node>,
    /// The classes whose ranges it may narrow, by a scan of the cells.
    pub scanned: BTreeSet<Node>,
    /// The layouts whose objects it makes, reads or changes.
    pub layouts: BTreeSet<LayoutId>,
    pub assigned_fields: BTreeSet<Field>,
    /// Whether it multiplies two numbers of which neither is a literal.
    pub multiplies: bool,
    /// Whether it joins an array and a literal.
    pub appends: bool,
    /// Whether its own annotations have `old`.
    pub has_old: bool,
    /// Whether its own annotations have a quantifier.
    pub has_quantifier: bool,
    /// The functions that it calls itself.
    pub calls: Vec<FuncId>,
    size: usize,
    has_loop: bool,
}

impl Effects {
    fn include(&mut self, callee: &Effects) {
        self.globals.extend(&callee.globals);
        self.assigned_globals.extend(&callee.assigned_globals);
        self.stored.extend(&callee.stored);
        self.scanned.extend(&callee.scanned);
        self.layouts.extend(&callee.layouts);
        self.assigned_fields.extend(&callee.assigned_fields);
        self.multiplies |= callee.multiplies;
        self.appends |= callee.appends;
    }

    fn expression(&mut self, expr: &Expr) {
        let is_literal = |expr: &Expr| matches!(expr.kind, ExprKind::Word(_) | ExprKind::Int(_));
        expr.each(&mut |expr| {
            self.size += 1;
            match &expr.kind {
                ExprKind::Local(local) => _ = self.locals.insert(*local),
                ExprKind::Global(global) => _ = self.globals.insert(*global),
                ExprKind::Call(Callee::Function(callee), _) => self.calls.push(*callee),
                ExprKind::Concat(_, right) => self.appends |= matches!(right.kind, ExprKind::ArrayOf(_)),
                ExprKind::Old(_) => self.has_old = true,
                ExprKind::Quantified(..) => self.has_quantifier = true,
                ExprKind::New(layout, _) => _ = self.layouts.insert(*layout),
                ExprKind::GetField(object, index) => {
                    _ = self.layouts.insert(Field::of(object, *index).layout)
                }
                ExprKind::Arith(Arith::Mul, a, b) => self.multiplies |= !is_literal(a) && !is_literal(b),
                _ => {}
            }
        });
    }

    fn statement(&mut self, stmt: &Stmt, function: FuncId, annotated: &Annotated, flow: &Flow) {
        stmt.each(&mut |stmt| {
            stmt.operands().into_iter().chain(annotated.claimed_at(stmt)).for_each(|it| self.expression(it));
            match &stmt.kind {
                StmtKind::SetLocal(local, _) => _ = self.assigned_locals.insert(*local),
                StmtKind::SetGlobal(global, _) => {
                    self.globals.insert(*global);
                    self.assigned_globals.insert(*global);
                }
                StmtKind::Store { array, .. } => {
                    self.stored
                        .extend(Some(flow.class(function, array)).filter(|&class| flow.tracks_cells(class)));
                }
                StmtKind::SetField { object, field, .. } => {
                    let field = Field::of(object, *field);
                    self.layouts.insert(field.layout);
                    self.assigned_fields.insert(field);
                }
                StmtKind::Call { callee, results, .. } => {
                    self.assigned_locals.extend(results.iter().flatten());
                    if let Callee::Function(callee) = callee {
                        self.calls.push(*callee);
                    }
                }
                StmtKind::While { .. } => {
                    self.has_loop = true;
                    self.scanned.extend(flow.scans(stmt).iter().map(|scan| scan.class));
                }
                _ => {}
            }
        });
    }

    /// Foreign code can reach whatever the open functions can.
    fn foreign(&mut self, annotated: &Annotated, flow: &Flow) {
        self.globals = (0..annotated.program.globals.len()).map(GlobalId::new).collect();
        self.assigned_globals = self.globals.clone();
        self.layouts = (0..annotated.program.layouts.len()).map(LayoutId::new).collect();
        self.assigned_fields = Field::all(&annotated.program).collect();
        let holders = (self.globals.iter().copied().map(Holder::Global))
            .chain(self.assigned_fields.iter().copied().map(Holder::Field));
        let held = holders.flat_map(|holder| flow.chain(flow.node(holder)));
        self.stored = held.chain(flow.escaping()).filter(|&class| flow.tracks_cells(class)).collect();
    }
}

pub struct Functions {
    effects: Vec<Effects>,
    is_inlined: Vec<bool>,
    callees_first: Vec<FuncId>,
    /// For each recursive function, a number that it shares with those that call it and that it calls.
    cycles: Vec<Option<usize>>,
}

impl Functions {
    pub fn of(annotated: &Annotated, flow: &Flow) -> Functions {
        let count = annotated.contracts.len();
        let mut graph = DiGraph::<(), (), usize>::default();
        (0..count).for_each(|_| _ = graph.add_node(()));
        let (mut effects, mut calls) = (vec![Effects::default(); count], vec![0; count]);
        for (index, (own, contract)) in effects.iter_mut().zip(&annotated.contracts).enumerate() {
            for stmt in &annotated.program.functions[index].body {
                own.statement(stmt, FuncId::new(index), annotated, flow);
            }
            contract.claimed().into_iter().for_each(|expr| own.expression(expr));
            if contract.linkage == Linkage::Foreign {
                own.foreign(annotated, flow);
            }
            for callee in &own.calls {
                graph.add_edge(index.into(), callee.index().into(), ());
                calls[callee.index()] += 1;
            }
        }

        let mut is_inlined = vec![false; count];
        let (mut callees_first, mut cycles) = (Vec::new(), vec![None; count]);
        for (number, group) in kosaraju_scc(&graph).into_iter().enumerate() {
            let mut shared = Effects::default();
            for member in group.iter().map(|node| &effects[node.index()]) {
                shared.include(member);
                member.calls.iter().for_each(|callee| shared.include(&effects[callee.index()]));
            }
            for index in group.iter().map(|node| node.index()) {
                let (own, contract) = (&effects[index], &annotated.contracts[index]);
                let inlined = own.calls.iter().filter(|callee| is_inlined[callee.index()]);
                let size = own.size + inlined.map(|callee| effects[callee.index()].size + 1).sum::<usize>();
                let is_recursive = group.len() > 1 || own.calls.contains(&FuncId::new(index));
                callees_first.push(FuncId::new(index));
                cycles[index] = is_recursive.then_some(number);
                is_inlined[index] = !is_recursive
                    && !own.has_loop
                    && size <= INLINED_SIZE
                    && size * calls[index] <= INLINED_TOTAL
                    && contract.linkage != Linkage::Foreign
                    && contract.requires.len() + contract.ensures.len() == 0;
                effects[index].size = size;
                effects[index].include(&shared);
            }
        }
        Functions { effects, is_inlined, callees_first, cycles }
    }

    pub fn effects(&self, function: FuncId) -> &Effects {
        &self.effects[function.index()]
    }

    pub fn is_inlined(&self, function: FuncId) -> bool {
        self.is_inlined[function.index()]
    }

    /// All the functions, each after those that it calls, unless they call it too.
    pub fn callees_first(&self) -> &[FuncId] {
        &self.callees_first
    }

    /// Whether a call of either may lead to a call of the other.
    pub fn recurse_together(&self, a: FuncId, b: FuncId) -> bool {
        self.cycles[a.index()].is_some() && self.cycles[a.index()] == self.cycles[b.index()]
    }

    pub fn effects_of_loop(
        &self,
        stmt: &Stmt,
        function: FuncId,
        annotated: &Annotated,
        flow: &Flow,
    ) -> Effects {
        let mut effects = Effects::default();
        effects.statement(stmt, function, annotated, flow);
        // The loop's own scans narrow ranges only once it has ended.
        effects.scanned.clear();
        stmt.each(&mut |inner| {
            let scans = flow.scans(inner).iter().filter(|_| !std::ptr::eq(inner, stmt));
            effects.scanned.extend(scans.map(|scan| scan.class));
        });
        effects.calls.clone().into_iter().for_each(|callee| effects.include(self.effects(callee)));
        effects
    }
}
