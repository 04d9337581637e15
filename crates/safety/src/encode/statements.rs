//! Statements, as changes to the state. A loop's invariant is an unknown over what the loop changes.

use std::collections::BTreeSet;

use cairn_ir::tree::{Callee, Expr, Stmt, StmtKind};
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::guesses::{self, Atom, Loop};
use super::places::Place;
use super::state::Slot;
use super::value::Role;
use crate::analysis::{Effects, Field, Holder, Node};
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
        self.state.slots.insert(slot, value);
    }

    fn repeat(&mut self, stmt: &'a Stmt, test: &'a Expr, body: &'a [Stmt]) {
        let clauses = self.annotated.invariants.get(&stmt.span).map_or(&[][..], Vec::as_slice);
        let effects = self.functions.effects_of_loop(stmt, self.frame.function, self.annotated, self.flow);
        let truths = self.promise(clauses, Promise::OnEntry, stmt.span);
        self.settle(&effects.layouts);
        let in_reach = self.places_in_loop(&effects);
        let befores: Vec<Term> = in_reach.iter().map(|&(place, ..)| self.part(place)).collect();
        let (entry, older) = (self.state.context.clone(), self.symbols.count());

        self.forget_changes(&effects);
        let (mut changed, mut places, mut steady) = (Vec::new(), Vec::new(), Vec::new());
        for ((place, role, is_in_view), before) in in_reach.into_iter().zip(befores) {
            if self.part(place) != before {
                places.push(place);
                changed.push(Atom { term: self.own_symbol(place), role, before: Some(before), is_in_view });
            } else if is_in_view {
                steady.push(Atom::new(before, role));
            }
        }
        let parts = |this: &mut Self| -> Vec<Term> { places.iter().map(|&place| this.part(place)).collect() };
        let about = format!("a loop in `{}`", self.function().name);
        let invariant = self.predicate(&about, &changed, clauses.len());
        self.propose_nulls(invariant, 0, older);
        let befores = changed.iter().filter_map(|atom| atom.before.clone());
        self.demand(&entry, invariant, befores.chain(truths).collect());
        let truths = self.claims(clauses);
        self.assume(invariant, changed.iter().map(|atom| atom.term.clone()).chain(truths).collect());

        let (first_compared, first_goal) = (self.hints.compared.len(), self.hints.goals.len());
        let goes_on = self.operand(test, false).term();
        let tested = self.hints.compared[first_compared..].to_vec();
        let (mut exit, base) = (self.state.clone(), self.state.context.clone());
        exit.assume(goes_on.negated());
        self.state.assume(goes_on.clone());
        let outer = std::mem::take(&mut self.frame.breaks);
        self.block(body);
        let breaks = std::mem::replace(&mut self.frame.breaks, outer);
        let next = parts(self);
        if !self.state.is_dead {
            self.settle(&effects.layouts);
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
        breaks.into_iter().for_each(|state| self.join(&base, state));
    }

    /// Each with whether the loop names its slot. Only then are an object's fields among them.
    fn places_in_loop(&self, effects: &Effects) -> Vec<(Place, Role, bool)> {
        let (mut places, none) = (Vec::new(), BTreeSet::new());
        for &slot in self.state.slots.keys() {
            let is_named = match slot {
                Slot::Local(_, local) => effects.locals.contains(&local),
                Slot::Global(global) => effects.globals.contains(&global),
                _ => false,
            };
            let of_slot = self.places(slot, if is_named { &effects.layouts } else { &none });
            places.extend(of_slot.into_iter().map(|(place, role)| (place, role, is_named)));
        }
        places
    }

    /// Keeps only what holds however often code with these effects has run.
    fn forget_changes(&mut self, effects: &Effects) {
        self.forget_heaps(&effects.stored);
        self.forget_fields(&effects.assigned_fields);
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
}
