//! Statements, as changes to the state. A loop's invariant is an unknown over what the loop changes.

use cairn_ir::tree::{Callee, Expr, Stmt, StmtKind};
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::guesses::{self, Atom, Loop};
use super::state::Slot;
use super::value::{Value, roles};
use crate::analysis::{Effects, Holder, Node};
use crate::sites::{Demand, Promise, Site};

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
            StmtKind::Skip => {}
            StmtKind::SetField { .. } | StmtKind::Break => todo!(),
            StmtKind::SetLocal(local, value) => self.assign(self.local(*local), value),
            StmtKind::SetGlobal(global, value) => self.assign(Slot::Global(*global), value),
            StmtKind::Store { array, index, value } => {
                let is_tracked = self.flow.tracks_cells(self.flow.class(function, array));
                let mut values = self.operands([(array, true), (index, true), (value, is_tracked)]);
                let site = Site { span: stmt.span, demand: Demand::Index { array, index } };
                self.check(site, &[values[1].measure(), values[0].measure()]);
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
        self.state.slots.insert(slot, value);
    }

    fn repeat(&mut self, stmt: &'a Stmt, test: &'a Expr, body: &'a [Stmt]) {
        let clauses = self.annotated.invariants.get(&stmt.span).map_or(&[][..], Vec::as_slice);
        let effects = self.functions.effects_of_loop(stmt, self.frame.function, self.annotated, self.flow);
        let truths = self.promise(clauses, Promise::OnEntry, stmt.span);
        let (entry, older) = (self.state.clone(), self.symbols.count());

        self.forget_changes(&effects);
        let (mut changed, mut places, mut steady) = (Vec::new(), Vec::new(), Vec::new());
        for (&slot, value) in &self.state.slots {
            let is_mentioned = match slot {
                Slot::Local(_, local) => effects.locals.contains(&local),
                Slot::Global(global) => effects.globals.contains(&global),
                _ => false,
            };
            for (part, role) in self.roles(slot, value) {
                let (term, before) = (value.parts[part].clone(), &entry.slots[&slot].parts[part]);
                if term != *before {
                    places.push((slot, part));
                    changed.push(Atom { term, role, before: Some(before.clone()), is_in_view: is_mentioned });
                } else if is_mentioned {
                    steady.push(Atom::new(term, role));
                }
            }
        }
        let parts = |slots: &std::collections::BTreeMap<Slot, Value>| -> Vec<Term> {
            places.iter().map(|(slot, part)| slots[slot].parts[*part].clone()).collect()
        };
        let about = format!("a loop in `{}`", self.function().name);
        let invariant = self.predicate(&about, &changed, clauses.len());
        self.demand(&entry.context, invariant, [parts(&entry.slots), truths].concat());
        let truths = self.claims(clauses);
        self.assume(invariant, [parts(&self.state.slots), truths].concat());

        let (first_compared, first_goal) = (self.hints.compared.len(), self.hints.goals.len());
        let goes_on = self.operand(test, false).term();
        let tested = self.hints.compared[first_compared..].to_vec();
        let mut exit = self.state.clone();
        exit.assume(goes_on.negated());
        self.state.assume(goes_on.clone());
        self.block(body);
        let next = parts(&self.state.slots);
        if !self.state.is_dead {
            let truths = self.promise(clauses, Promise::AfterBody, stmt.span);
            self.demand(&self.state.context.clone(), invariant, [next.clone(), truths].concat());
        }

        let meanings =
            |terms: &[Term]| terms.iter().map(|term| self.symbols.meaning(term)).collect::<Vec<_>>();
        let mut compared = meanings(&self.hints.compared[first_compared..]);
        compared.retain(|term| *term.sort() == Sort::Int && self.symbols.is_within(term, older, &[]));
        let candidates = guesses::invariant(&Loop {
            changed,
            steady,
            compared,
            next: meanings(&next),
            goes_on: self.symbols.meaning(&goes_on),
            tested: meanings(&tested),
            goals: meanings(&self.hints.goals[first_goal..]),
            multiplies: self.functions.effects(self.frame.function).multiplies,
        });
        self.propose(invariant, candidates, older);
        self.state = exit;
    }

    /// Keeps only what holds however often code with these effects has run.
    fn forget_changes(&mut self, effects: &Effects) {
        self.forget_heaps(&effects.stored);
        let mut slots = std::mem::take(&mut self.state.slots);
        for (&slot, value) in &mut slots {
            let is_assigned = match slot {
                Slot::Local(_, local) => effects.assigned_locals.contains(&local),
                Slot::Global(global) => effects.assigned_globals.contains(&global),
                _ => false,
            };
            if is_assigned {
                *value = self.any_value(&self.name(slot), self.node(slot));
            } else if let Some(level) = value.class.and_then(|class| self.first_stored_level(class, effects))
            {
                self.forget_cells(&self.name(slot), value, level);
            }
        }
        self.state.slots = slots;
    }

    pub(super) fn first_stored_level(&self, class: Node, effects: &Effects) -> Option<usize> {
        self.flow.chain(class).position(|class| effects.stored.contains(&class))
    }

    pub(super) fn roles(&self, slot: Slot, value: &Value) -> Vec<(usize, super::value::Role)> {
        let mut roles = roles(self.flow, value.class.unwrap_or_else(|| self.node(slot)));
        if matches!(slot, Slot::Written(_)) {
            roles.retain(|&(part, _)| part >= super::value::RANGES);
        }
        roles
    }
}
