//! Loops. The invariant is an unknown over what the loop changes.

use cairn_diagnostics::Span;
use cairn_ir::tree::{Expr, Stmt};
use cairn_logic::{Sort, Term};

use super::guesses::{self, Atom, Loop};
use super::places::Place;
use super::state::Slot;
use super::value::Role;
use super::{Encoder, cases, cursors, scans};
use crate::analysis::{Effects, Node};
use crate::invariants::Head;
use crate::sites::Promise;

impl<'a> Encoder<'a> {
    pub(super) fn repeat(&mut self, stmt: &'a Stmt, test: &'a Expr, body: &'a [Stmt]) {
        let clauses = self.annotated.invariants.get(&stmt.span).map_or(&[][..], Vec::as_slice);
        let effects = self.functions.effects_of_loop(stmt, self.frame.function, self.annotated, self.flow);
        let truths = self.promise(clauses, Promise::OnEntry, stmt.span);
        self.settle(&effects.layouts);
        let scans = self.begin_scans(stmt, &effects);
        let in_reach = self.places_in_loop(&effects);
        let befores: Vec<Term> = in_reach.iter().map(|&(place, ..)| self.part(place)).collect();
        let (entry, older) = (self.state.context.clone(), self.symbols.count());

        let known: Vec<Term> = self.hints.tests.iter().chain(&self.hints.claimed).cloned().collect();
        self.forget_changes(stmt, &effects);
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
        self.note_head(stmt.span);
        let ends: Vec<[Term; 2]> = scans.iter().map(|scan| self.continue_scan(scan)).collect();

        let (first_compared, first_goal) = (self.hints.compared.len(), self.hints.goals.len());
        let first_assigned = self.hints.assigned.len();
        let height = self.annotated.measures.get(&stmt.span).map(|measure| self.height(measure));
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
            height.inspect(|height| self.demand_fall_in_pass(height));
        }

        let meanings =
            |terms: &[Term]| terms.iter().map(|term| self.symbols.meaning(term)).collect::<Vec<_>>();
        let mut compared = meanings(&self.hints.compared[first_compared..]);
        compared.retain(|term| *term.sort() == Sort::Int && self.symbols.is_within(term, older, &[]));
        let mut candidates: Vec<Term> =
            ends.iter().flat_map(|it| scans::guesses(it, &changed, &compared)).collect();
        candidates.extend(cases::carried(&changed, &meanings(&known)));
        for (atom, (slot, _)) in changed.iter().zip(&places) {
            let assigned = self.hints.assigned[first_assigned..].iter().filter(|(to, _)| to == slot);
            candidates.extend(cases::one_of(atom, assigned.map(|(_, value)| value)));
        }
        if effects.calls.iter().any(|&callee| !self.functions.is_inlined(callee)) {
            let is_nested = effects
                .calls
                .iter()
                .any(|&callee| self.functions.recurse_together(callee, self.frame.function));
            candidates.extend(cursors::invariant(&changed, &steady, is_nested));
        }
        let usual = guesses::invariant(&Loop {
            changed,
            steady,
            compared,
            next: meanings(&next),
            goes_on: self.symbols.meaning(&goes_on),
            tested: meanings(&tested),
            goals: meanings(&self.hints.goals[first_goal..]),
            multiplies: self.functions.effects(self.frame.function).multiplies,
        });
        self.propose(invariant, usual, older);
        self.propose_beyond_limit(invariant, candidates, older);
        self.state = exit;
        self.assume_chains(clauses);
        scans.iter().for_each(|scan| self.end_scan(scan));
        breaks.into_iter().for_each(|state| self.join(&base, state));
    }

    /// Keeps what is known at the test of a script's loop, for a proof in Hoare logic.
    fn note_head(&mut self, span: Span) {
        let Some(locations) = self.annotated.program.locations.as_ref().filter(|_| self.flow.is_annotated)
        else {
            return;
        };
        let states = [Some(&self.state), self.frame.entry.as_deref()];
        let mut names = Vec::new();
        for (state, (open, close)) in states.into_iter().flatten().zip([("", ""), ("old(", ")")]) {
            let slots = (0..).map(|index| self.local(cairn_ir::tree::LocalId::new(index)));
            for (location, slot) in locations.iter().zip(slots) {
                names.push((format!("{open}{}{close}", location.name), state.slots[&slot].measure().clone()));
            }
        }
        self.heads.push(Head { span, context: self.state.context.clone(), names });
    }

    /// Each with whether the loop names its slot. Only then are fields and counters among them.
    fn places_in_loop(&self, effects: &Effects) -> Vec<(Place, Role, bool)> {
        let mut places = Vec::new();
        for &slot in self.state.slots.keys() {
            let is_named = match slot {
                Slot::Local(_, local) => effects.locals.contains(&local),
                Slot::Global(global) => effects.globals.contains(&global),
                _ => false,
            };
            let of_slot = self.places(slot, is_named.then_some(&effects.layouts));
            places.extend(of_slot.into_iter().map(|(place, role)| (place, role, is_named)));
        }
        places
    }

    /// Keeps only what holds however often code with these effects has run.
    fn forget_changes(&mut self, stmt: &Stmt, effects: &Effects) {
        let code = std::slice::from_ref(stmt);
        let written =
            self.targets.map(|targets| targets.of_code(self.frame.function, code, effects, self.flow));
        self.forget_heaps(&effects.stored, written.as_ref());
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
            } else if let Some(level) = value.class.and_then(|class| self.first_changed_level(class, effects))
            {
                self.forget_cells(&self.name(slot), value, level);
            }
        }
        self.state.slots = slots;
    }

    /// The outermost level of a class's arrays whose ranges the code may change.
    pub(super) fn first_changed_level(&self, class: Node, effects: &Effects) -> Option<usize> {
        let scanned = effects.scanned.contains(&class).then_some(0);
        scanned.or_else(|| self.flow.chain(class).position(|class| effects.stored.contains(&class)))
    }
}
