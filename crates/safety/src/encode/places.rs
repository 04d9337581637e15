//! The parts of slots that unknowns are about. Those of an object go on, after itself, with the parts of its fields.

use std::collections::BTreeSet;

use cairn_ir::{LayoutId, Type};
use cairn_logic::Term;

use super::Encoder;
use super::state::Slot;
use super::value::{RANGES, Role, roles};
use crate::analysis::Field;

/// A slot, and the number of a part.
pub type Place = (Slot, usize);

impl Encoder<'_> {
    pub(super) fn layout(&self, slot: Slot) -> Option<LayoutId> {
        if let Type::Object(layout) = self.flow.ty(self.node(slot)) { Some(layout) } else { None }
    }

    /// An object's fields are among them if it has one of these layouts.
    pub(super) fn places(&self, slot: Slot, layouts: &BTreeSet<LayoutId>) -> Vec<(Place, Role)> {
        let mut roles = roles(self.flow, self.node(slot));
        if matches!(slot, Slot::Written(_)) {
            roles.retain(|&(part, _)| part >= RANGES);
        }
        if let Some(layout) = self.layout(slot).filter(|layout| layouts.contains(layout)) {
            roles.extend((1..).zip(self.field_roles(layout).into_iter().map(|(.., role)| role)));
        }
        roles.into_iter().map(|(part, role)| ((slot, part), role)).collect()
    }

    fn in_field(&self, (slot, part): Place) -> Option<(Field, Term, usize)> {
        let (field, part, _) = self.field_roles(self.layout(slot)?)[part.checked_sub(1)?];
        Some((field, self.state.slots[&slot].parts[0].clone(), part))
    }

    pub(super) fn part(&mut self, place: Place) -> Term {
        match self.in_field(place) {
            Some((field, object, part)) => self.read_field(field, &object, part),
            None => self.state.slots[&place.0].parts[place.1].clone(),
        }
    }

    /// A part that has just been forgotten, as a symbol that no other part has.
    pub(super) fn own_symbol(&mut self, place: Place) -> Term {
        match self.in_field(place) {
            Some((field, object, part)) => self.name_field(field, &object, part),
            None => self.part(place),
        }
    }
}
