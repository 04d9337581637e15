//! Statements: assignments become values, and branches and loops become joins.

use super::Builder;
use super::expressions::layout_of;
use crate::ssa::{Body, Check, Exit, Inst, Label, Op, Value, Values};
use crate::tree::{Expr, ExprKind, LocalId, Stmt, StmtKind};

/// One way through an `if`, with the locals that it assigns unless it returns.
struct Arm {
    body: Body,
    assigned: Option<Vec<(LocalId, Value)>>,
}

impl Builder<'_> {
    /// Returns how the statements leave, if they never reach their end.
    pub(super) fn statements(&mut self, statements: &[Stmt]) -> Option<Exit> {
        statements.iter().find_map(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Stmt) -> Option<Exit> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Skip => {}
            StmtKind::SetLocal(local, value) => {
                let value = self.value(value);
                self.assign(*local, value);
            }
            StmtKind::SetGlobal(global, value) => {
                let value = self.value(value);
                self.emit(Op::SetGlobal(*global), &[value], &[], span);
            }
            StmtKind::Store { array, index, value } => {
                let args = [self.value(array), self.value(index), self.value(value)];
                self.check_null(array, args[0]);
                self.check_bounds(args[0], args[1], span);
                self.emit(Op::Store, &args, &[], span);
            }
            StmtKind::SetField { object, field, value } => {
                let args = [self.value(object), self.value(value)];
                self.check_null(object, args[0]);
                self.emit(Op::SetField(layout_of(object), *field), &args, &[], span);
            }
            StmtKind::Break => {
                let (done, carried) = self.loops.last().expect("front ends keep `break` inside loops");
                return Some(Exit::Jump(*done, carried.iter().map(|&local| self.read(local)).collect()));
            }
            StmtKind::Discard(value) => _ = self.value(value),
            StmtKind::Call { callee, args, results } => {
                let values = self.call(*callee, args, span);
                for (local, value) in results.iter().zip(values) {
                    local.inspect(|&local| self.assign(local, value));
                }
            }
            StmtKind::Assert(truth) => {
                let truth = self.value(truth);
                self.emit(Op::Check(Check::Assert), &[truth], &[], span);
            }
            StmtKind::If { test, then, otherwise } => return self.conditional(test, then, otherwise),
            StmtKind::While { test, body } => self.repeat(test, body),
            StmtKind::TailCall { callee, args } => {
                let args = self.values(args);
                return Some(self.tail_call(self.callee(*callee).0, args, span));
            }
            StmtKind::Fail(message) => {
                let message = self.text(message.chars().map(u32::from).collect());
                self.emit(Op::Fail(message), &[], &[], span);
                return Some(Exit::Unreachable);
            }
            StmtKind::Return(values) => return Some(Exit::Return(self.values(values))),
        }
        None
    }

    /// A whole `else if` chain shares one join, so its length costs no depth.
    fn conditional<'t>(
        &mut self,
        mut test: &'t Expr,
        mut then: &'t [Stmt],
        mut otherwise: &'t [Stmt],
    ) -> Option<Exit> {
        let end = self.tables.label();
        let mut arms = Vec::new();
        while let [Stmt { kind: StmtKind::If { test: next, then: yes, otherwise: no }, .. }] = otherwise {
            arms.push(self.arm(end, Some((test, true)), then));
            (test, then, otherwise) = (next, yes, no);
        }
        // Where a disjunction is false each of its parts is, and analyses see that only in the guarded arm.
        let is = !matches!(test.kind, ExprKind::Or(..));
        let (guarded, last) = if is { (then, otherwise) } else { (otherwise, then) };
        arms.push(self.arm(end, Some((test, is)), guarded));
        arms.push(self.arm(end, None, last));

        let merged = self.merge(end, &mut arms);
        let reaches_end = arms.iter().any(|arm| arm.assigned.is_some());
        let mut last = arms.pop().expect("the unguarded arm").body;
        let mut insts: Vec<Inst> = arms.into_iter().flat_map(|arm| arm.body.insts).collect();
        insts.append(&mut last.insts);
        if !reaches_end {
            self.insts.append(&mut insts);
            return Some(last.exit);
        }
        let results = merged.iter().map(|&(_, value)| value).collect();
        self.insts.push(Inst::Join { label: end, results, body: Body { insts, exit: last.exit } });
        merged.into_iter().for_each(|(local, value)| self.assign(local, value));
        None
    }

    /// A guarded arm's statements are in the body of its last instruction, and it has no exit of its own.
    fn arm(&mut self, end: Label, guard: Option<(&Expr, bool)>, statements: &[Stmt]) -> Arm {
        let mark = self.undo.len();
        let mut reaches_end = false;
        let mut fill = |this: &mut Self| {
            this.statements(statements).unwrap_or_else(|| {
                reaches_end = true;
                Exit::Jump(end, Values::new())
            })
        };
        let body = self.body(|this| match guard {
            Some((test, is)) => {
                this.guarded(test, is, fill);
                Exit::Unreachable
            }
            None => fill(this),
        });
        let assigned = self.take_back(mark);
        Arm { body, assigned: reaches_end.then_some(assigned) }
    }

    /// Gives each local that the arms change a result of the join, and passes it from each arm.
    fn merge(&mut self, end: Label, arms: &mut [Arm]) -> Vec<(LocalId, Value)> {
        let mut locals: Vec<LocalId> =
            arms.iter().flat_map(|arm| arm.assigned.iter().flatten()).map(|&(local, _)| local).collect();
        locals.sort_unstable();
        locals.dedup();
        let value_after = |assigned: &[(LocalId, Value)], local: LocalId| {
            let found = assigned.binary_search_by_key(&local, |&(local, _)| local);
            found.ok().map(|at| assigned[at].1).or(self.current[local.index()])
        };
        locals.retain(|&local| {
            arms.iter().flat_map(|arm| &arm.assigned).all(|assigned| value_after(assigned, local).is_some())
        });
        for Arm { body, assigned } in arms {
            let Some(assigned) = assigned else { continue };
            let exit = match (&body.exit, body.insts.last_mut()) {
                (Exit::Unreachable, Some(Inst::When { body, .. } | Inst::Join { body, .. })) => {
                    &mut body.exit
                }
                _ => &mut body.exit,
            };
            *exit =
                Exit::Jump(end, locals.iter().filter_map(|&local| value_after(assigned, local)).collect());
        }
        let declared = &self.program.functions[self.id.index()].locals;
        locals.into_iter().map(|local| (local, self.tables.fresh(declared[local.index()].ty))).collect()
    }

    fn repeat(&mut self, test: &Expr, statements: &[Stmt]) {
        let mut carried = Vec::new();
        collect_assigned(statements, &mut carried);
        carried.sort_unstable();
        carried.dedup();
        carried.retain(|local| self.current[local.index()].is_some());
        let read_all = |this: &Self| carried.iter().map(|&local| this.read(local)).collect::<Values>();
        let assign_all = |this: &mut Self, values: &[Value]| {
            carried.iter().zip(values).for_each(|(&local, &value)| this.assign(local, value));
        };

        let (again, done) = (self.tables.label(), self.tables.label());
        let args = read_all(self);
        let (params, results) = (self.tables.fresh_like(&args), self.tables.fresh_like(&args));
        let mark = self.undo.len();
        assign_all(self, &params);
        self.loops.push((done, carried.clone()));
        let body = self.body(|this| {
            this.jump_when(test, false, done, &params);
            this.statements(statements).unwrap_or_else(|| Exit::Jump(again, read_all(this)))
        });
        self.loops.pop();
        self.take_back(mark);
        assign_all(self, &results);
        let exit = Exit::Loop { label: again, params, args, body: Box::new(body) };
        self.insts.push(Inst::Join { label: done, results, body: Body { insts: Vec::new(), exit } });
    }
}

fn collect_assigned(statements: &[Stmt], assigned: &mut Vec<LocalId>) {
    for statement in statements {
        match &statement.kind {
            StmtKind::SetLocal(local, _) => assigned.push(*local),
            StmtKind::Call { results, .. } => assigned.extend(results.iter().flatten()),
            StmtKind::If { then, otherwise, .. } => {
                collect_assigned(then, assigned);
                collect_assigned(otherwise, assigned);
            }
            StmtKind::While { body, .. } => collect_assigned(body, assigned),
            _ => {}
        }
    }
}
