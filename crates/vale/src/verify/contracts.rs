//! Contracts: assuming and requiring their clauses, and a procedure's entry and exit.

use std::mem::{replace, take};

use cairn_diagnostics::Span;
use cairn_logic::{Op, Sort, Term};

use super::counterexample::Shown;
use super::machine::add_changes;
use super::report::Demand;
use super::values::membership;
use super::{Current, Proviso, Verifier};
use crate::typed::{
    Access, Clause, Direction, Expr, Form, Function, LocalId, Operator, ProcedureId, Role, Standing,
};

pub fn has_precondition(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.on_entry && clause.binds.is_none())
}

pub fn has_postcondition(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.on_exit && clause.binds.is_none())
}

impl Verifier<'_> {
    /// Binds the `let`s and visits the conditions, of a contract's entry or its exit.
    fn each_condition(&mut self, clauses: &[Clause], is_exit: bool, mut visit: impl FnMut(&mut Self, &Expr)) {
        for clause in clauses {
            let applies = if is_exit { clause.on_exit } else { clause.on_entry };
            match clause.binds {
                Some(id) if applies => {
                    if !self.frame.is_trusted {
                        self.read.clear();
                    }
                    let value = self.term(&clause.expr);
                    self.frame.values.insert(id, value);
                    self.frame.provisos.remove(&id);
                }
                Some(id) if !is_exit => self.bind_early(id, &clause.expr),
                None if applies => visit(self, &clause.expr),
                _ => {}
            }
        }
    }

    /// A `let` under `ensures` is in scope for later clauses of any kind, and in the body, where it has its value
    /// from entry. Its casts and preconditions need only hold there if that value is used.
    fn bind_early(&mut self, id: LocalId, expr: &Expr) {
        if !self.frame.is_trusted {
            let obligations = self.system.obligations.len();
            let steps = self.system.trusted_steps.len();
            self.read.clear();
            self.aside(|this| this.term(expr));
            self.system.trusted_steps.truncate(steps);
            let put_off = self.system.obligations.split_off(obligations);
            let goals = put_off.iter().map(|it| Term::and(it.context.since(&self.context)).implies(&it.goal));
            let goal = self.named("proviso", Term::and(goals));
            self.frame.provisos.insert(id, Proviso { goal, span: expr.span, read: take(&mut self.read) });
        }
        let value = self.trusting(|this| this.term(expr));
        self.frame.values.insert(id, value);
    }

    /// Requires what `bind_early` put off, at a use of the variable.
    pub(super) fn require_proviso(&mut self, id: LocalId, span: Span) {
        if let Some(proviso) = self.frame.provisos.get(&id).cloned()
            && !self.frame.is_trusted
            && !proviso.goal.is(true)
        {
            let name = self.program.locals[id].name.text.clone();
            let outer = replace(&mut self.read, proviso.read);
            self.require(proviso.goal, Demand::EarlyLet(name), span, Some(proviso.span));
            self.read = outer;
        }
    }

    pub(super) fn conjunction(&mut self, clauses: &[Clause], is_exit: bool) -> Term {
        let mut conditions = Vec::new();
        self.each_condition(clauses, is_exit, |this, condition| conditions.push(this.term(condition)));
        Term::and(conditions)
    }

    pub(super) fn assume_clauses(&mut self, clauses: &[Clause], is_exit: bool) {
        self.each_condition(clauses, is_exit, Self::assume_condition);
    }

    pub(super) fn assume_condition(&mut self, condition: &Expr) {
        self.read.clear();
        let fact = self.term(condition);
        self.assume(fact);
    }

    /// `at` is the place to blame, if not the clause itself.
    pub(super) fn require_clauses(
        &mut self,
        clauses: &[Clause],
        is_exit: bool,
        demand: &Demand,
        at: Option<Span>,
    ) {
        self.each_condition(clauses, is_exit, |this, condition| {
            this.require_condition(condition, demand, at)
        });
    }

    /// Requires each conjunct on its own, so that a failure names it, and then assumes it.
    pub(super) fn require_condition(&mut self, condition: &Expr, demand: &Demand, at: Option<Span>) {
        if let Form::Binary(Operator::And { .. }, parts) = &condition.form {
            return parts.iter().for_each(|part| self.require_condition(part, demand, at));
        }
        self.read.clear();
        let goal = self.term(condition);
        self.require(goal.clone(), demand.clone(), at.unwrap_or(condition.span), Some(condition.span));
        if matches!(demand, Demand::Postcondition) {
            let name = self.read_without_old(condition);
            self.system.obligations.last_mut().expect("one was just added").source.lacks_old = name;
        }
        self.assume(goal);
    }

    /// The last thing that a condition reads and the procedure may change, if it relates that to another part of
    /// the state and has no `old`.
    fn read_without_old(&self, condition: &Expr) -> Option<String> {
        let frame = &self.program.procedures[self.current.as_ref()?.id].signature.frame;
        let mut reads = 0;
        let mut has_old = false;
        let mut changed = None;
        condition.each_part(&mut |part| match part.form {
            Form::Old(..) => has_old = true,
            Form::State(cell) => {
                reads += 1;
                if frame.get(&cell) == Some(&Access::Modifies) {
                    changed = Some(&self.program.cells[cell].name);
                }
            }
            Form::Local(id) if matches!(self.program.locals[id].role, Role::Operand(..)) => {
                reads += 1;
                if self.program.locals[id].is_output() {
                    changed = Some(&self.program.locals[id].name);
                }
            }
            _ => {}
        });
        changed.filter(|_| reads > 1 && !has_old).map(|name| name.text.clone())
    }

    /// The obligations of the expressions in a function's contract.
    pub(super) fn function_contract(&mut self, function: &Function) {
        let (_, typed) =
            self.bind(&[function.params.as_deref().unwrap_or_default(), &[function.result]].concat());
        self.assume(typed);
        self.assume_clauses(&function.clauses, false);
        self.assume_clauses(&function.clauses, true);
    }

    pub(super) fn procedure(&mut self, id: ProcedureId) {
        let procedure = &self.program.procedures[id];
        let (signature, span) = (&*procedure.signature, procedure.name.span);
        if procedure.standing == Standing::Unchecked {
            return self.cannot_encode(span, "a procedure under `{:typecheck false}`");
        }
        let Some(body) = procedure.body.as_ref().filter(|_| procedure.standing == Standing::ToProve) else {
            return;
        };
        self.frame.entry = self.any_machine();
        self.frame.store.machine = self.frame.entry.clone();
        self.current = Some(Current { id, ..Current::default() });
        self.current().locations = self.parameters(id);
        signature.results.iter().for_each(|&result| self.unset(result));
        self.assume_clauses(&signature.clauses, false);
        if has_precondition(&signature.clauses) || self.context.facts().iter().any(|fact| fact.is(false)) {
            let is_exported = self.exported().is_some();
            self.require(Term::bool(false), Demand::Vacuity { is_exported }, span, None);
        }
        self.probe_return_address();
        let measure = self.trusting(|this| this.terms(&signature.measure));
        self.current().measure = measure;
        self.block(body);
        self.exit(None);
    }

    pub(super) fn current(&mut self) -> &mut Current {
        self.current.as_mut().expect("statements are inside procedures")
    }

    /// Gives the operands' names and locations.
    fn parameters(&mut self, id: ProcedureId) -> Vec<(String, Term)> {
        let mut locations = Vec::new();
        for &param in &self.program.procedures[id].signature.params {
            let local = &self.program.locals[param];
            let Role::Operand(direction, ty) = local.role else {
                let (_, typed) = self.bind(&[param]);
                self.assume(typed);
                continue;
            };
            let operand = self.any_operand(&local.name.text, direction, ty);
            if direction != Direction::Out {
                let value = self.value_of(&operand, &local.ty, local.name.span);
                self.assume(membership(&value, &local.ty));
            }
            locations.push((local.name.text.clone(), operand.location.clone()));
            self.frame.operands.insert(param, operand);
        }
        locations
    }

    /// What must hold as the procedure ends: at a `return`, or with `None`, at the end of its body.
    pub(super) fn exit(&mut self, at: Option<Span>) {
        let procedure = &self.program.procedures[self.current().id];
        let (signature, span) = (&*procedure.signature, at.unwrap_or(procedure.name.span));
        let outer = at.map(|_| self.frame.clone());
        for &result in &signature.results {
            self.read.clear();
            self.require_some_value(&self.local_type(result), self.program.locals[result].name.span);
        }
        let mut changes = self.listed_changes(signature);
        for (id, operand) in self.written_operands() {
            add_changes(&mut changes, self.operand_changes(&operand));
            let local = &self.program.locals[id];
            self.checked_value_of(&operand, &local.ty, local.name.span);
        }
        for (cell, may_change) in changes.into_iter().enumerate().take(self.epoch()) {
            let (old, new) = (self.frame.entry[cell].clone(), self.frame.store.machine[cell].clone());
            let is_preserved = signature.frame.get(&cell) == Some(&Access::Preserves);
            let goal = if is_preserved { new.equals(&old) } else { Term::or([may_change, new.equals(&old)]) };
            if !goal.is(true) {
                let (name, _) = self.cell(cell);
                self.read =
                    vec![(Shown::Name(format!("old({name})")), old), (Shown::Name(name.clone()), new)];
                self.require(goal, Demand::Frame(name), span, None);
            }
        }
        self.require_preserved_registers();
        self.require_clauses(&signature.clauses, true, &Demand::Postcondition, at);
        if let Some(outer) = outer {
            self.frame = outer;
        }
    }

    /// Requires the measure to fall lexicographically, in an integer that was not negative.
    pub(super) fn require_decrease(&mut self, before: &[Term], after: &[Term], span: Span) {
        let mut falls = Term::bool(false);
        self.read.clear();
        for (index, (old, new)) in before.iter().zip(after).enumerate().rev() {
            let is_same = if old.sort() == new.sort() { new.equals(old) } else { Term::bool(false) };
            falls = Term::and([is_same, falls]);
            if [old, new].iter().all(|it| *it.sort() == Sort::Int) {
                let is_less =
                    Term::and([Term::binary(Op::Le, &Term::int(0), old), Term::binary(Op::Lt, new, old)]);
                falls = Term::or([is_less, falls]);
                let name =
                    if before.len() == 1 { "the measure".into() } else { format!("part {}", index + 1) };
                self.read.splice(
                    ..0,
                    [
                        (Shown::Name(format!("{name} before")), old.clone()),
                        (Shown::Name(format!("{name} after")), new.clone()),
                    ],
                );
            } else if *old.sort() != Sort::Bool {
                self.doubt(span, "a measure that is not an integer");
            }
        }
        self.require(falls, Demand::Decrease, span, None);
    }
}
