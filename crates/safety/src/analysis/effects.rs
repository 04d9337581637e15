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

use cairn_ir::contract::{Annotated, Claim, Clause, Linkage};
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
    /// The layouts whose objects it makes, reads or changes.
    pub layouts: BTreeSet<LayoutId>,
    pub assigned_fields: BTreeSet<Field>,
    /// Whether it multiplies two numbers of which neither is a literal.
    pub multiplies: bool,
    calls: Vec<FuncId>,
    size: usize,
    has_loop: bool,
}

impl Effects {
    fn include(&mut self, callee: &Effects) {
        self.globals.extend(&callee.globals);
        self.assigned_globals.extend(&callee.assigned_globals);
        self.stored.extend(&callee.stored);
        self.layouts.extend(&callee.layouts);
        self.assigned_fields.extend(&callee.assigned_fields);
        self.multiplies |= callee.multiplies;
    }

    fn expression(&mut self, expr: &Expr) {
        let is_literal = |expr: &Expr| matches!(expr.kind, ExprKind::Word(_) | ExprKind::Int(_));
        expr.each(&mut |expr| {
            self.size += 1;
            match &expr.kind {
                ExprKind::Local(local) => _ = self.locals.insert(*local),
                ExprKind::Global(global) => _ = self.globals.insert(*global),
                ExprKind::Call(Callee::Function(callee), _) => self.calls.push(*callee),
                ExprKind::New(layout, _) => _ = self.layouts.insert(*layout),
                ExprKind::GetField(object, index) => {
                    _ = self.layouts.insert(Field::of(object, *index).layout)
                }
                ExprKind::Arith(Arith::Mul, a, b) => self.multiplies |= !is_literal(a) && !is_literal(b),
                _ => {}
            }
        });
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            match &clause.claim {
                Claim::Holds(truth) => self.expression(truth),
                Claim::Every { array, bound, .. } => {
                    [array, bound].into_iter().for_each(|it| self.expression(it))
                }
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt, function: FuncId, annotated: &Annotated, flow: &Flow) {
        stmt.each(&mut |stmt| {
            stmt.operands().into_iter().for_each(|operand| self.expression(operand));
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
                    annotated.invariants.get(&stmt.span).inspect(|clauses| self.clauses(clauses));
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
            own.clauses(&contract.requires);
            own.clauses(&contract.ensures);
            if contract.linkage == Linkage::Foreign {
                own.foreign(annotated, flow);
            }
            for callee in &own.calls {
                graph.add_edge(index.into(), callee.index().into(), ());
                calls[callee.index()] += 1;
            }
        }

        let mut is_inlined = vec![false; count];
        for group in kosaraju_scc(&graph) {
            let mut shared = Effects::default();
            for member in group.iter().map(|node| &effects[node.index()]) {
                shared.include(member);
                member.calls.iter().for_each(|callee| shared.include(&effects[callee.index()]));
            }
            for index in group.iter().map(|node| node.index()) {
                let (own, contract) = (&effects[index], &annotated.contracts[index]);
                let inlined = own.calls.iter().filter(|callee| is_inlined[callee.index()]);
                let size = own.size + inlined.map(|callee| effects[callee.index()].size + 1).sum::<usize>();
                is_inlined[index] = group.len() == 1
                    && !own.calls.contains(&FuncId::new(index))
                    && !own.has_loop
                    && size <= INLINED_SIZE
                    && size * calls[index] <= INLINED_TOTAL
                    && contract.linkage != Linkage::Foreign
                    && contract.requires.len() + contract.ensures.len() == 0;
                effects[index].size = size;
                effects[index].include(&shared);
            }
        }
        Functions { effects, is_inlined }
    }

    pub fn effects(&self, function: FuncId) -> &Effects {
        &self.effects[function.index()]
    }

    pub fn is_inlined(&self, function: FuncId) -> bool {
        self.is_inlined[function.index()]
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
        std::mem::take(&mut effects.calls)
            .into_iter()
            .for_each(|callee| effects.include(self.effects(callee)));
        effects
    }
}
