//! The parts of slots that unknowns are about. Those of an object go on, after itself, with the parts of its fields.
//! Those of an array may go on with the cells in which it keeps a counter.

use std::collections::BTreeSet;

use cairn_ir::{LayoutId, Type};
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::state::Slot;
use super::value::{RANGES, Role, roles};
use crate::analysis::Field;
use crate::formula::int;

/// Where the numbers of an array's counters start, beyond all its own parts.
const COUNTERS: usize = usize::MAX / 2;

/// A slot, and the number of a part.
pub type Place = (Slot, usize);

impl Encoder<'_> {
    pub(super) fn layout(&self, slot: Slot) -> Option<LayoutId> {
        if let Type::Object(layout) = self.flow.ty(self.node(slot)) { Some(layout) } else { None }
    }

    /// With `layouts`, its counters are among them, and so are its fields if it is an object of one of those.
    pub(super) fn places(&self, slot: Slot, layouts: Option<&BTreeSet<LayoutId>>) -> Vec<(Place, Role)> {
        let mut roles = roles(self.flow, self.node(slot));
        if matches!(slot, Slot::Written(_)) {
            roles.retain(|&(part, _)| part >= RANGES);
        } else if let Some(layouts) = layouts {
            roles.extend((COUNTERS..).zip(self.flow.counters(self.node(slot)).iter().map(|_| Role::Number)));
            if let Some(layout) = self.layout(slot).filter(|layout| layouts.contains(layout)) {
                roles.extend((1..).zip(self.field_roles(layout).into_iter().map(|(.., role)| role)));
            }
        }
        roles.into_iter().map(|(part, role)| ((slot, part), role)).collect()
    }

    /// An array too short to have the cell is taken to have one all the same, which no run reads.
    fn counter(&mut self, (slot, part): Place) -> Option<Term> {
        let which = part.checked_sub(COUNTERS)?;
        let (array, index) = (self.state.slots[&slot].clone(), self.flow.counters(self.node(slot))[which]);
        Some(self.load(&array, &int(index)).term())
    }

    fn in_field(&self, (slot, part): Place) -> Option<(Field, Term, usize)> {
        let (field, part, _) = self.field_roles(self.layout(slot)?)[part.checked_sub(1)?];
        Some((field, self.state.slots[&slot].parts[0].clone(), part))
    }

    pub(super) fn part(&mut self, place: Place) -> Term {
        match self.in_field(place) {
            Some((field, object, part)) => self.read_field(field, &object, part),
            None => self.counter(place).unwrap_or_else(|| self.state.slots[&place.0].parts[place.1].clone()),
        }
    }

    /// A part that has just been forgotten, as a symbol that no other part has.
    pub(super) fn own_symbol(&mut self, place: Place) -> Term {
        match self.in_field(place) {
            Some((field, object, part)) => self.name_field(field, &object, part),
            None if let Some(cell) = self.counter(place) => {
                let symbol = self.symbols.fresh(&format!("counter({})", self.name(place.0)), Sort::Int);
                self.state.assume(symbol.equals(&cell));
                self.symbols.roughly(&cell, &symbol);
                symbol
            }
            None => self.part(place),
        }
    }
}
