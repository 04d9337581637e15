//! The machine's state: a term for each state member, and one for all that has no name.

use cairn_logic::{Sort, Term};

use super::Verifier;
use super::values::{membership, sort};
use crate::typed::{Access, CellId, Signature};
use crate::types::{INT, Type};

/// By [`CellId`], then the unnamed rest, and last the epoch.
pub type Machine = Vec<Term>;

/// For each part of a machine, when it may change.
pub type Changes = Vec<Term>;

impl Verifier<'_> {
    pub(super) fn rest(&self) -> CellId {
        self.program.cells.len()
    }

    /// No part of the state, but a value that is new after each store to a constructed operand. Without it,
    /// storing 1 and then 2 would prove that the state changed, which need not be so for an output port.
    pub(super) fn epoch(&self) -> CellId {
        self.rest() + 1
    }

    pub(super) fn cell(&self, cell: CellId) -> (String, Type) {
        match self.program.cells.get(cell) {
            Some(cell) => (cell.name.text.clone(), cell.ty.clone()),
            None if cell == self.rest() => ("the unnamed state".into(), INT),
            None => ("the epoch".into(), INT),
        }
    }

    /// Every procedure starts from some state, so each state member's type must have a value.
    pub(super) fn require_some_state(&mut self) {
        for cell in &self.program.cells {
            self.require_some_value(&cell.ty, cell.name.span);
        }
    }

    pub(super) fn any_machine(&mut self) -> Machine {
        let cells = 0..=self.epoch();
        let any = |cell| {
            let (name, ty) = self.cell(cell);
            self.any(&name, &ty)
        };
        cells.map(any).collect()
    }

    fn member(&self, state: &Term, cell: CellId) -> Term {
        Term::apply(format!("#member{cell}"), vec![state.clone()], sort(&self.cell(cell).1))
    }

    /// The current state, with no facts about its members.
    pub(super) fn whole_state(&self) -> Term {
        whole(&self.frame.store.machine)
    }

    /// The value of `this`, with the facts that tie its members to the machine's.
    pub(super) fn this(&mut self) -> Term {
        let state = self.whole_state();
        let mut facts = Vec::new();
        for (cell, value) in self.frame.store.machine[..self.epoch()].iter().enumerate() {
            let mut fact = self.member(&state, cell).equals(value);
            // Every state's members fit their types, so the bare equation would make the value fit too.
            if self.unchecked_cells.contains(&cell) {
                fact = membership(value, &self.program.cells[cell].ty).implies(&fact);
            }
            facts.push(fact);
        }
        self.assume(Term::and(facts));
        state
    }

    /// The machine that `old[state](...)` reads.
    pub(super) fn machine_of(&mut self, state: &Term) -> Machine {
        let mut machine: Machine = (0..=self.rest()).map(|cell| self.member(state, cell)).collect();
        let mut facts = Vec::new();
        for (cell, value) in machine.iter().enumerate() {
            let (_, ty) = self.cell(cell);
            if !ty.is_empty() && !self.unchecked_cells.contains(&cell) {
                facts.push(membership(value, &ty));
            }
        }
        self.assume(Term::and(facts));
        machine.push(self.frame.entry[self.epoch()].clone());
        self.assume(whole(&machine).equals(state));
        machine
    }

    pub(super) fn no_changes(&self) -> Changes {
        vec![Term::bool(false); self.epoch() + 1]
    }

    /// Adds a write of the cell, which happens under `condition`.
    pub(super) fn add_write(&self, changes: &mut Changes, cell: CellId, condition: &Term) {
        for written in self.program.updated_with(cell).into_iter().chain([cell]) {
            let overlaps = self.program.cells.get(written).map_or(&[][..], |cell| &cell.overlaps);
            for &cell in overlaps.iter().chain([&written]) {
                add_changes(&mut changes[cell..], [condition.clone()]);
            }
        }
    }

    /// What a contract lets its procedure change, apart from its operands.
    pub(super) fn listed_changes(&self, signature: &Signature) -> Changes {
        let mut changes = self.no_changes();
        for cell in 0..=self.rest() {
            if signature.is_unframed || signature.frame.get(&cell) == Some(&Access::Modifies) {
                self.add_write(&mut changes, cell, &Term::bool(true));
            }
        }
        changes
    }

    /// Forgets what may change. The new values of `unchecked_cells` are not assumed to be of their types.
    pub(super) fn forget(&mut self, changes: &Changes) {
        for (cell, condition) in changes.iter().enumerate().filter(|(_, condition)| !condition.is(false)) {
            let (name, ty) = self.cell(cell);
            let new = if self.unchecked_cells.contains(&cell) {
                self.symbol(&name, sort(&ty)).term()
            } else {
                self.any(&name, &ty)
            };
            self.assume(Term::or([condition.clone(), new.equals(&self.frame.store.machine[cell])]));
            self.frame.store.machine[cell] = new;
        }
    }
}

fn whole(machine: &Machine) -> Term {
    let without_epoch = &machine[..machine.len() - 1];
    Term::apply("#state", without_epoch.to_vec(), Sort::Opaque("state".into()))
}

pub fn add_changes(all: &mut [Term], more: impl IntoIterator<Item = Term>) {
    for (own, more) in all.iter_mut().zip(more) {
        if *own != more {
            *own = Term::or([own.clone(), more]);
        }
    }
}

pub fn changes_nothing(changes: &Changes) -> bool {
    changes.iter().all(|change| change.is(false))
}
