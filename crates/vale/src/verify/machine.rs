//! The machine's state: a term for each state member, and one for all that has no name.

use cairn_logic::{Sort, Term};

use super::Verifier;
use super::values::{membership, sort};
use crate::typed::{Access, CellId, Signature};
use crate::types::{INT, Type};

/// By [`CellId`], and last the unnamed rest.
pub type Machine = Vec<Term>;

/// For each part of a machine, when it may change.
pub type Changes = Vec<Term>;

impl Verifier<'_> {
    pub(super) fn rest(&self) -> CellId {
        self.program.cells.len()
    }

    pub(super) fn cell(&self, cell: CellId) -> (String, Type) {
        let named = self.program.cells.get(cell).map(|cell| (cell.name.text.clone(), cell.ty.clone()));
        named.unwrap_or(("the unnamed state".into(), INT))
    }

    pub(super) fn any_machine(&mut self) -> Machine {
        let cells = 0..=self.rest();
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

    pub(super) fn this(&mut self) -> Term {
        let state = self.whole_state();
        let members = self.frame.store.machine.iter().enumerate();
        self.assume(Term::and(members.map(|(cell, value)| self.member(&state, cell).equals(value))));
        state
    }

    pub(super) fn machine_of(&mut self, state: &Term) -> Machine {
        let machine: Machine = (0..=self.rest()).map(|cell| self.member(state, cell)).collect();
        let types = machine.iter().enumerate().map(|(cell, value)| (value, self.cell(cell).1));
        self.assume(Term::and(
            types.filter(|(_, ty)| !ty.is_empty()).map(|(value, ty)| membership(value, &ty)),
        ));
        self.assume(whole(&machine).equals(state));
        machine
    }

    /// What a contract lets its procedure change, apart from its operands.
    pub(super) fn listed_changes(&self, signature: &Signature) -> Changes {
        let is_listed = |cell| signature.is_unframed || signature.frame.get(&cell) == Some(&Access::Modifies);
        (0..=self.rest()).map(|cell| Term::bool(is_listed(cell))).collect()
    }

    /// Forgets what may change. The new values of the `unchecked` cells are not assumed to be of their types.
    pub(super) fn forget(&mut self, changes: &Changes, unchecked: &[CellId]) {
        for (cell, condition) in changes.iter().enumerate().filter(|(_, condition)| !condition.is(false)) {
            let (name, ty) = self.cell(cell);
            let new = if unchecked.contains(&cell) {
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
    Term::apply("#state", machine.clone(), Sort::Opaque("state".into()))
}

pub fn add_changes(all: &mut Changes, more: impl IntoIterator<Item = Term>) {
    for (own, more) in all.iter_mut().zip(more) {
        if *own != more {
            *own = Term::or([own.clone(), more]);
        }
    }
}
