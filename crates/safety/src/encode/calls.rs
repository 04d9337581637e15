//! Functions and calls.
//!
//! A small function is proved afresh at each call. Any other has two unknowns: a precondition over what goes in,
//! and a postcondition over what goes in and what comes out.

use std::collections::BTreeSet;
use std::iter;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_ir::contract::Linkage;
use cairn_ir::tree::{Expr, LocalId};
use cairn_ir::{FuncId, GlobalId, LayoutId};
use cairn_logic::Term;
use rustc_hash::FxHashSet;

use super::expressions::initial;
use super::guesses::{self, Atom};
use super::places::Place;
use super::predicates::Predicate;
use super::state::{Slot, State};
use super::value::{ID, RANGES, Role, Value};
use super::{Encoder, Frame, Origin, appended, cursors, scans};
use crate::analysis::{Field, Holder};
use crate::formula::int;
use crate::sites::Promise;

/// The most numbers whose products a precondition is guessed to bound.
const FACTORS_GUESSED: usize = 3;
const CASES_GUESSED: usize = 2;

pub struct Summary {
    pub requires: Predicate,
    ensures: Predicate,
    /// The state in which the body starts.
    start: State,
    ins: Vec<Place>,
    in_atoms: Vec<Atom>,
    /// The slots whose values a call gives back: its results are the locals after the function's own.
    given_back: Vec<Slot>,
    outs: Vec<Place>,
    out_atoms: Vec<Atom>,
}

impl<'a> Encoder<'a> {
    fn results(&self) -> impl Iterator<Item = Slot> + use<> {
        let (function, depth) = (self.function(), self.frame.depth);
        (function.locals.len()..)
            .take(function.results.len())
            .map(move |index| Slot::Local(depth, LocalId::new(index)))
    }

    fn atoms(
        &mut self,
        slots: &[Slot],
        layouts: &BTreeSet<LayoutId>,
        is_wanted: impl Fn(&mut Self, Place) -> bool,
    ) -> (Vec<Place>, Vec<Atom>) {
        let mut places: Vec<_> = slots.iter().flat_map(|&slot| self.places(slot, Some(layouts))).collect();
        places.retain(|&(place, _)| is_wanted(self, place));
        places.into_iter().map(|(place, role)| (place, Atom::new(self.own_symbol(place), role))).unzip()
    }

    /// The parts at these places, which are named as a function's own body sees them.
    fn parts(&mut self, places: &[Place]) -> Vec<Term> {
        places.iter().map(|&(slot, part)| self.part((self.in_frame(slot), part))).collect()
    }

    /// At a call, the callee's slots are the locals of a frame of its own.
    fn in_frame(&self, slot: Slot) -> Slot {
        match slot {
            Slot::Passed(index) if self.frame.depth > 0 => self.local(LocalId::new(index)),
            Slot::Local(_, local) => self.local(local),
            _ => slot,
        }
    }

    fn set_any(&mut self, slot: Slot) {
        let value = self.any_value(&self.name(slot), self.node(slot));
        self.state.slots.insert(slot, value);
    }

    /// Puts unknowns for what a call gives back. A passed array, or a global that stays put, is still the same one.
    fn forget_given_back(&mut self, given_back: &[Slot]) {
        let effects = self.functions.effects(self.frame.function);
        self.forget_heaps(
            &effects.stored,
            self.targets.map(|targets| targets.of_function(self.frame.function)),
        );
        self.forget_fields(&effects.assigned_fields);
        for &slot in given_back {
            match slot {
                Slot::Global(global) if effects.assigned_globals.contains(&global) => self.set_any(slot),
                Slot::Global(_) | Slot::Passed(_) => {
                    let slot = self.in_frame(slot);
                    let mut array = self.state.slots[&slot].clone();
                    self.forget_cells(&self.name(slot), &mut array, 0);
                    self.state.slots.insert(slot, array);
                }
                _ => self.set_any(self.in_frame(slot)),
            }
        }
    }

    pub(super) fn summarise(&mut self, id: FuncId) -> Summary {
        self.begin(id);
        let (function, effects, contract) = (self.function(), self.functions.effects(id), self.contract());
        let globals = effects.globals.iter().map(|&global| Slot::Global(global));
        let inputs: Vec<Slot> = (0..function.params).map(Slot::Passed).chain(globals).collect();
        inputs.iter().for_each(|&slot| self.set_any(slot));
        for &class in &effects.stored {
            self.state.slots.insert(Slot::Written(class), Value::unset(self.flow, class));
        }
        // The body starts with these very heaps, so that it reads the same counters.
        for class in inputs.iter().filter_map(|slot| self.state.slots[slot].class).collect::<Vec<_>>() {
            if !self.flow.counters(class).is_empty() {
                let heap = self.heap(class);
                self.state.heaps.insert(class, heap);
            }
        }
        let (ins, in_atoms) = self.atoms(&inputs, &effects.layouts, |_, _| true);
        let start = self.state.clone();

        let is_reassigned =
            |slot| matches!(slot, Slot::Global(global) if effects.assigned_globals.contains(&global));
        let has_changed_cells = |slot| {
            start.slots[&slot].class.is_some_and(|class| self.first_changed_level(class, effects).is_some())
                || effects.assigned_fields.iter().any(|field| self.layout(slot) == Some(field.layout))
        };
        let given_back: Vec<Slot> = (inputs.iter().copied())
            .filter(|&slot| is_reassigned(slot) || has_changed_cells(slot))
            .chain(effects.stored.iter().map(|&class| Slot::Written(class)))
            .chain(self.results())
            .collect();
        self.forget_given_back(&given_back);
        let before = |place: Place| match ins.iter().position(|&it| it == place) {
            Some(index) => Some(in_atoms[index].term.clone()),
            None => start.slots.get(&place.0).map(|value| value.parts[place.1].clone()),
        };
        let is_new = |this: &mut Self, place| before(place) != Some(this.part(place));
        let (outs, mut out_atoms) = self.atoms(&given_back, &effects.layouts, is_new);
        out_atoms.iter_mut().zip(&outs).for_each(|(atom, &place)| atom.before = before(place));

        let name = &function.name;
        let requires = self.predicate(&format!("the calls of `{name}`"), &in_atoms, contract.requires.len());
        let both = [&in_atoms[..], &out_atoms].concat();
        let ensures = self.predicate(&format!("the returns of `{name}`"), &both, contract.ensures.len());
        self.propose_nulls(requires, 0, 0);
        self.propose_nulls(ensures, in_atoms.len(), 0);
        self.propose(ensures, guesses::postcondition(&in_atoms, &out_atoms), 0);
        let moves = cursors::postcondition(&in_atoms, &out_atoms, self.functions.recurse_together(id, id));
        self.propose_beyond_limit(ensures, moves, 0);
        if effects.appends {
            self.propose_beyond_limit(requires, appended::precondition(&in_atoms), 0);
            self.propose_beyond_limit(ensures, appended::postcondition(&in_atoms, &out_atoms), 0);
        }
        Summary { requires, ensures, start, ins, in_atoms, given_back, outs, out_atoms }
    }

    fn summary(&self) -> Rc<Summary> {
        self.summaries[self.frame.function.index()].clone().expect("it is not inlined")
    }

    /// Lets the parameters have the values that were passed.
    fn bind_passed(&mut self) {
        for index in 0..self.function().params {
            let passed = self.state.slots[&Slot::Passed(index)].clone();
            self.state.slots.insert(self.local(LocalId::new(index)), passed);
        }
    }

    pub(super) fn prove_body(&mut self, id: FuncId) {
        self.begin(id);
        let (summary, function) = (self.summary(), self.function());
        self.state = summary.start.clone();
        self.bind_passed();
        self.origin.params =
            (0..function.params).map(|index| self.state.slots[&Slot::Passed(index)].clone()).collect();
        let truths = self.claims(&self.contract().requires);
        let ins = self.parts(&summary.ins);
        self.assume(summary.requires, [ins, truths].concat());
        self.assume_chains(&self.contract().requires);
        self.keep_entry();
        self.origin.height = self.contract().decreases.as_ref().map(|measure| Rc::new(self.height(measure)));
        let mut products = Vec::new();
        let factors: Vec<&Atom> = summary.in_atoms.iter().filter(|atom| atom.role == Role::Number).collect();
        if self.functions.effects(id).multiplies
            && summary.in_atoms.iter().any(|atom| atom.role == Role::Length)
        {
            for (index, a) in factors.iter().enumerate().take(FACTORS_GUESSED) {
                products.extend(factors[..=index].iter().map(|b| self.multiply(&a.term, &b.term)));
            }
        }

        if self.contract().linkage == Linkage::Foreign {
            self.demand_of_globals();
            self.forget_given_back(&summary.given_back);
            self.assume_of_globals();
            self.give_back(function.span);
        } else {
            self.body();
        }
        if !self.functions.effects(id).scanned.is_empty() {
            let mut seen = FxHashSet::default();
            let mut limits: Vec<Term> =
                self.hints.compared.iter().map(|it| self.symbols.meaning(it)).collect();
            limits.retain(|limit| seen.insert(limit.clone()));
            self.propose_beyond_limit(summary.ensures, scans::verdicts(&summary.out_atoms, &limits), 0);
        }
        let goals: Vec<Term> = self.hints.goals.iter().map(|goal| self.symbols.meaning(goal)).collect();
        let candidates = guesses::precondition(
            &summary.in_atoms,
            &self.hints.compared,
            &goals,
            self.functions.effects(id).multiplies.then_some(&products),
        );
        self.propose(summary.requires, candidates, 0);
    }

    /// Keeps the present state for `old`, if the function has that.
    fn keep_entry(&mut self) {
        if self.functions.effects(self.frame.function).has_old {
            self.frame.entry = Some(Rc::new(self.state.clone()));
        }
    }

    fn body(&mut self) {
        let function = self.function();
        self.block(&function.body);
        if function.results.is_empty() && !self.state.is_dead {
            self.leave(Vec::new(), function.span);
        }
    }

    /// Ends this path with a return.
    pub(super) fn leave(&mut self, values: Vec<Value>, span: Span) {
        let mut state = self.state.clone();
        state.is_dead = true;
        self.state.slots.extend(self.results().zip(values));
        if self.frame.depth > 0 {
            let first = self.local(LocalId::new(self.function().locals.len()));
            let own = self.local(LocalId(0))..first;
            self.state.slots.retain(|slot, _| !own.contains(slot));
            self.frame.returns.push(std::mem::replace(&mut self.state, state));
        } else {
            self.give_back(span);
            self.state = state;
        }
    }

    fn give_back(&mut self, span: Span) {
        let summary = self.summary();
        self.bind_passed();
        let truths = self.promise(&self.contract().ensures, Promise::OnReturn, span);
        self.settle(&self.functions.effects(self.frame.function).layouts);
        let outs = self.parts(&summary.outs);
        // An early return often makes a special case of some arguments.
        let tests = self.hints.tests.iter().take(CASES_GUESSED).map(|test| self.symbols.meaning(test));
        let cases: Vec<Term> = iter::once(Term::bool(false)).chain(tests).collect();
        let returned =
            summary.out_atoms.iter().zip(&outs).map(|(atom, out)| (atom, self.symbols.meaning(out)));
        self.propose(
            summary.ensures,
            returned.flat_map(|(atom, out)| guesses::result(atom, &out, &cases)).collect(),
            0,
        );
        let ins = summary.in_atoms.iter().map(|atom| atom.term.clone()).collect();
        self.demand(&self.state.context.clone(), summary.ensures, [ins, outs, truths].concat());
    }

    pub(super) fn call(&mut self, callee: FuncId, args: &'a [Expr], span: Span) -> Vec<Value> {
        let flow = self.flow;
        let is_relevant = |index| flow.is_relevant(flow.node(Holder::Local(callee, LocalId::new(index))));
        let args = self.operands(args.iter().enumerate().map(|(index, arg)| (arg, is_relevant(index))));
        self.call_with(callee, args, Some(span))
    }

    /// A call from outside the program has no span, and is taken to meet the callee's `requires`.
    fn call_with(&mut self, callee: FuncId, args: Vec<Value>, span: Option<Span>) -> Vec<Value> {
        // The call that starts a run is not in the source, so no message may point at it.
        let call = self.frame.call.or(span.filter(|&span| span != self.function().span));
        let frame = Frame { function: callee, depth: self.frame.depth + 1, call, ..Frame::default() };
        let caller = std::mem::replace(&mut self.frame, frame);
        for (index, arg) in args.into_iter().enumerate() {
            self.state.slots.insert(self.local(LocalId::new(index)), arg);
        }
        if self.functions.is_inlined(callee) {
            self.call_inlined();
        } else {
            self.call_summarised(span);
        }
        let results: Vec<Value> = self.results().map(|slot| self.state.slots[&slot].clone()).collect();
        if !self.functions.is_inlined(callee) && self.contract().ensures.is_empty() {
            self.unpromised.extend(results.iter().map(|result| (result.measure().clone(), callee)));
        }
        self.state.slots.split_off(&self.local(LocalId(0)));
        self.frame = caller;
        results
    }

    fn call_inlined(&mut self) {
        let base = self.state.context.clone();
        self.reached.insert(self.frame.function);
        self.keep_entry();
        self.body();
        self.state.assume(Term::bool(false));
        self.results().for_each(|slot| self.set_any(slot));
        while let Some(state) = self.frame.returns.pop() {
            self.join(&base, state);
        }
    }

    fn call_summarised(&mut self, span: Option<Span>) {
        let (summary, contract) = (self.summary(), self.contract());
        let truths = match span {
            Some(span) => self.promise(&contract.requires, Promise::AtCall, span),
            None => {
                contract.requires.iter().for_each(|clause| self.narrow_to(&clause.claim));
                let truths = self.claims(&contract.requires);
                self.state.assume(Term::and(truths.clone()));
                truths
            }
        };
        self.keep_entry();
        span.inspect(|&span| self.demand_fall_in_call(span));
        self.settle(&self.functions.effects(self.frame.function).layouts);
        let ins = self.parts(&summary.ins);
        self.demand(&self.state.context.clone(), summary.requires, [ins.clone(), truths].concat());
        // Once more, as `settle` has changed what is known of objects.
        self.keep_entry();

        let stored = &self.functions.effects(self.frame.function).stored;
        let written: Vec<Value> = stored.iter().map(|&class| self.any_value("written", class)).collect();
        for (&class, cells) in stored.iter().zip(&written).filter(|(_, cells)| cells.parts.len() > RANGES) {
            self.admit(class, &cells.parts[RANGES..], None);
        }
        let is_written = |slot: &Slot| matches!(slot, Slot::Written(_));
        let given_back: Vec<Slot> =
            summary.given_back.iter().copied().filter(|slot| !is_written(slot)).collect();
        self.forget_given_back(&given_back);
        let out = |&(slot, part): &(Slot, usize)| match slot {
            Slot::Written(class) => written[stored.range(..class).count()].parts[part].clone(),
            _ => self.part((self.in_frame(slot), part)),
        };
        let outs = summary.outs.iter().map(out).collect();
        let truths = self.claims(&contract.ensures);
        self.assume(summary.ensures, [ins, outs, truths].concat());
        self.assume_chains(&contract.ensures);

        // The postcondition bounds a passed array's cells more tightly than `admit` did, so each variable that
        // holds that array takes those bounds.
        for slot in given_back.into_iter().filter(|slot| matches!(slot, Slot::Passed(_))) {
            let array = self.state.slots[&self.in_frame(slot)].clone();
            if array
                .class
                .is_some_and(|class| self.functions.effects(self.frame.function).scanned.contains(&class))
            {
                // A first cell, if there is one, shows that the narrowed range is not empty.
                self.load(&array, &int(0));
            }
            for (_, value) in self.state.slots.iter_mut().filter(|(slot, _)| !is_written(slot)) {
                if array.class.is_some() && value.class == array.class && value.parts[ID] == array.parts[ID] {
                    *value = array.clone();
                }
            }
        }
    }

    fn globals(&self) -> Vec<Slot> {
        (0..self.annotated.program.globals.len()).map(|index| Slot::Global(GlobalId::new(index))).collect()
    }

    /// Makes the unknown for what holds of the globals whenever outside code runs.
    pub(super) fn summarise_globals(&mut self) {
        self.state = State::default();
        self.globals().into_iter().for_each(|slot| self.set_any(slot));
        // Outside code may store anything in an array that it holds.
        let is_private = |this: &mut Self, (slot, part): Place| {
            let is_cells = this.flow.cell(this.node(slot)).is_some() && part != super::value::LENGTH;
            !is_cells || !this.flow.chain(this.node(slot)).any(|class| this.flow.escapes(class))
        };
        let (places, atoms) = self.atoms(&self.globals(), &BTreeSet::new(), is_private);
        let predicate = self.predicate("the globals, between calls from outside", &atoms, 0);
        self.propose_nulls(predicate, 0, 0);
        self.propose(predicate, guesses::precondition(&atoms, &[], &[], None), 0);
        self.of_globals = Some((predicate, places));
    }

    /// Demands what must hold whenever outside code runs.
    fn demand_of_globals(&mut self) {
        if let Some((predicate, places)) = self.of_globals.clone() {
            self.settle(&self.of_layouts.keys().copied().collect());
            let parts = self.parts(&places);
            self.demand(&self.state.context.clone(), predicate, parts);
        }
    }

    fn assume_of_globals(&mut self) {
        if let Some((predicate, places)) = self.of_globals.clone() {
            let parts = self.parts(&places);
            self.assume(predicate, parts);
        }
    }

    /// The start of a run, with or without a function to run.
    pub(super) fn prove_start(&mut self, entry: Option<FuncId>) {
        self.begin(entry.unwrap_or_default());
        for (slot, global) in self.globals().into_iter().zip(&self.annotated.program.globals) {
            let value = match global.ty.element() {
                Some(_) => Value::unset(self.flow, self.node(slot)),
                None => initial(global.ty, global.initial).into(),
            };
            self.state.slots.insert(slot, value);
        }
        self.demand_of_globals();
        if let Some(entry) = entry {
            self.call_with(entry, Vec::new(), Some(self.function().span));
            self.demand_of_globals();
        }
    }

    pub(super) fn prove_outside_call(&mut self, id: FuncId) {
        self.begin(id);
        self.globals().into_iter().for_each(|slot| self.set_any(slot));
        self.assume_of_globals();
        let params = self.function().locals[..self.function().params].iter().enumerate();
        let args: Vec<Value> = params
            .map(|(index, param)| {
                self.any_value(&param.name, self.flow.node(Holder::Local(id, LocalId::new(index))))
            })
            .collect();
        self.origin.params = args.clone();
        self.call_with(id, args, None);
        self.demand_of_globals();
    }

    fn begin(&mut self, id: FuncId) {
        self.frame = Frame { function: id, ..Frame::default() };
        (self.state, self.allocations, self.system.account) = (State::default(), 0, id.index());
        self.origin = Origin { function: id, ..Origin::default() };
        self.forget_fields(&Field::all(&self.annotated.program).collect());
        self.hints.compared.clear();
        self.hints.goals.clear();
        self.hints.tests.clear();
        self.hints.claimed.clear();
        self.hints.assigned.clear();
    }
}
