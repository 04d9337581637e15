//! What the System V convention demands of a procedure that `build` makes a function of.

use cairn_logic::{Op, Term};

use super::Verifier;
use super::counterexample::Shown;
use super::lemmas::memory;
use super::report::Demand;
use crate::typed::{Procedure, Purpose};

impl<'a> Verifier<'a> {
    /// The current procedure, if it is to be a function.
    pub(super) fn exported(&mut self) -> Option<&'a Procedure> {
        let procedure = &self.program.procedures[self.current().id];
        (self.program.purpose == Purpose::Code && procedure.is_exported).then_some(procedure)
    }

    /// On entry. A caller may make valid only memory that is its to give, which the return address is not. A
    /// precondition that asks for it would let a store send `ret` anywhere.
    pub(super) fn probe_return_address(&mut self) {
        let Some(procedure) = self.exported() else { return };
        let [Some(stack), Some(mem)] = ["rsp", "mem"].map(|name| self.program.x64_cell(name)) else { return };
        if procedure.signature.may_write(mem) && self.needs_lemmas {
            let entry = &self.frame.entry;
            let is_valid = |offset| {
                memory::valid(&Term::binary(Op::Add, &entry[stack], &Term::int(offset)), &entry[mem])
            };
            let overlaps = Term::or((-7..=7).map(is_valid));
            self.read.clear();
            self.require(overlaps, Demand::ReturnAddress, procedure.name.span, None);
        }
    }

    /// On exit, whatever the contract lets the procedure change.
    pub(super) fn require_preserved_registers(&mut self) {
        let Some(procedure) = self.exported() else { return };
        for cell in 0..self.rest() {
            let old = self.frame.entry[cell].clone();
            let new = self.frame.store.machine[cell].clone();
            if old != new && self.program.register(cell).is_some_and(|register| register.is_preserved()) {
                let (name, _) = self.cell(cell);
                let goal = new.equals(&old);
                self.read =
                    vec![(Shown::Name(format!("old({name})")), old), (Shown::Name(name.clone()), new)];
                self.require(goal, Demand::Convention(name), procedure.name.span, None);
            }
        }
    }
}
