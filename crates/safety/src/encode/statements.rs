//! Statements, as changes to the state.

use cairn_ir::tree::{Callee, Expr, Stmt, StmtKind};

use cairn_logic::Term;

use super::Encoder;
use super::state::Slot;
use crate::analysis::{Field, Holder};
use crate::formula::constant;
use crate::sites::{Demand, Site};

impl<'a> Encoder<'a> {
    pub(super) fn block(&mut self, block: &'a [Stmt]) {
        for stmt in block {
            if !self.state.is_dead {
                self.statement(stmt);
            }
        }
    }

    fn statement(&mut self, stmt: &'a Stmt) {
        let function = self.frame.function;
        match &stmt.kind {
            StmtKind::Skip => _ = self.annotated.points.get(&stmt.span).map(|it| self.pass(it, stmt.span)),
            StmtKind::Break => {
                self.frame.breaks.push(self.state.clone());
                self.state.is_dead = true;
            }
            StmtKind::SetField { object, field, value } => {
                let field = Field::of(object, *field);
                let mut values = self.operands([(object, true), (value, self.is_relevant(field))]);
                self.check_null(object, &values[0]);
                let value = values.remove(1);
                self.set_field(field, values[0].measure(), value);
            }
            StmtKind::SetLocal(local, value) => self.assign(self.local(*local), value),
            StmtKind::SetGlobal(global, value) => self.assign(Slot::Global(*global), value),
            StmtKind::Store { array, index, value } => {
                let is_tracked = self.flow.tracks_cells(self.flow.class(function, array));
                let mut values = self.operands([(array, true), (index, true), (value, is_tracked)]);
                self.check_index(stmt.span, [array, index], &values);
                let cell = values.remove(2);
                self.store(&values[0], values[1].measure(), cell);
            }
            StmtKind::Discard(value) => _ = self.operand(value, false),
            StmtKind::Call { callee, args, results } => {
                let values = match *callee {
                    Callee::Function(callee) => self.call(callee, args, stmt.span),
                    Callee::Service(service) => {
                        let nodes = results.iter().flatten().map(|&local| self.node(self.local(local)));
                        let class = nodes.into_iter().find(|&node| self.flow.cell(node).is_some());
                        self.service(service, args, class)
                    }
                    Callee::Closure => unreachable!("only first-order programs are proved"),
                };
                for (local, value) in results.iter().zip(values) {
                    local.inspect(|&local| _ = self.state.slots.insert(self.local(local), value));
                }
            }
            StmtKind::Assert(truth) => {
                let term = self.operand(truth, true).term();
                self.check(Site { span: stmt.span, demand: Demand::Assertion(truth) }, &[&term]);
            }
            StmtKind::If { test, then, otherwise } => {
                let test = self.operand(test, false).term();
                self.hints.tests.push(test.clone());
                self.branch(&test, |this| this.block(then), |this| this.block(otherwise));
            }
            StmtKind::While { test, body } => self.repeat(stmt, test, body),
            StmtKind::Return(values) => {
                let flow = self.flow;
                let is_relevant = |index| flow.is_relevant(flow.node(Holder::Result(function, index)));
                let values =
                    self.operands(values.iter().enumerate().map(|(index, it)| (it, is_relevant(index))));
                self.leave(values, stmt.span);
            }
            StmtKind::Fail(_) => self.state.assume(Term::bool(false)),
            StmtKind::TailCall { .. } => unreachable!("only first-order programs are proved"),
        }
    }

    fn assign(&mut self, slot: Slot, value: &'a Expr) {
        let mut value = self.operand(value, self.flow.is_relevant(self.node(slot)));
        if value.class.is_none() {
            value = self.named(&self.name(slot), value.term()).into();
        }
        if value.class.is_none() && constant(value.measure()).is_some() {
            self.hints.assigned.push((slot, value.measure().clone()));
        }
        self.state.slots.insert(slot, value);
    }
}
