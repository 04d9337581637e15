//! What holds of all the objects of a layout: an unknown over their fields.
//!
//! Code may break this invariant for a while. It is demanded of each object that has been made or changed before
//! any loop or summarised call that uses the layout, at the end of such a loop's body, and on return. Meanwhile it
//! is assumed only of the other objects.
//!
//! ```text
//! if q.head == null {      assumes Q(head, tail)
//!     q.head = node        `q` is unsettled
//!     q.tail = node
//! }
//! return                   demands Q(head, tail), which keeps `head == null || tail != null`
//! ```

use std::collections::BTreeSet;

use cairn_ir::LayoutId;
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::guesses::{self, Atom};
use super::objects::{is_kept, is_object};
use super::value::{Role, roles};
use crate::analysis::{Field, Holder};
use crate::formula::{eq, when};

/// With more unsettled objects of one layout than this, the oldest is settled early.
const UNSETTLED: usize = 6;

impl Encoder<'_> {
    /// The parts of an object's fields that unknowns may mention.
    pub(super) fn field_roles(&self, layout: LayoutId) -> Vec<(Field, usize, Role)> {
        let of_field = |field: Field| {
            let node = self.flow.node(Holder::Field(field));
            let kept = roles(self.flow, node).into_iter().filter(move |it| is_kept(self.flow, node, it.0));
            kept.map(move |(part, role)| (field, part, role))
        };
        Field::all_of(&self.annotated.program, layout).flat_map(of_field).collect()
    }

    /// Makes each layout's unknown. One whose objects outside code can make or change has none.
    pub(super) fn summarise_layouts(&mut self) {
        for (index, declared) in self.annotated.program.layouts.iter().enumerate() {
            let layout = LayoutId::new(index);
            let roles = self.field_roles(layout);
            let atom = |(field, _, role)| {
                let sort = if role == Role::Truth { Sort::Bool } else { Sort::Int };
                Atom::new(self.symbols.fresh(&self.field_name(field), sort), role)
            };
            let atoms: Vec<Atom> = roles.into_iter().map(atom).collect();
            if !atoms.is_empty() && !self.flow.is_open(layout) {
                let invariant = self.predicate(&format!("every `{}`", declared.name), &atoms, 0);
                self.propose_nulls(invariant, 0, 0);
                self.propose(invariant, guesses::precondition(&atoms, &[], &[], None), 0);
                self.of_layouts.insert(layout, invariant);
            }
        }
    }

    fn fields(&mut self, layout: LayoutId, object: &Term) -> Vec<Term> {
        let roles = self.field_roles(layout).into_iter();
        roles.map(|(field, part, _)| self.read_field(field, object, part)).collect()
    }

    pub(super) fn assume_invariant(&mut self, layout: LayoutId, object: &Term) {
        let Some(&invariant) = self.of_layouts.get(&layout) else { return };
        let unsettled = self.state.objects.unsettled.iter().filter(|(its, _)| *its == layout);
        let is_settled = Term::and(unsettled.map(|(_, other)| eq(object, other).negated()));
        if !is_settled.is(false) {
            let fields = self.fields(layout, object);
            let holds = self.relied_on(invariant, fields);
            self.assume_once(when([is_object(object), is_settled], holds));
        }
    }

    /// Call this before the object's fields change.
    pub(super) fn unsettle(&mut self, layout: LayoutId, object: &Term) {
        let (unsettled, entry) = (&self.state.objects.unsettled, (layout, object.clone()));
        if !self.of_layouts.contains_key(&layout) || unsettled.contains(&entry) {
            return;
        }
        let alike: Vec<usize> = (0..unsettled.len()).filter(|&at| unsettled[at].0 == layout).collect();
        for &at in alike[..alike.len().saturating_sub(UNSETTLED - 1)].iter().rev() {
            let (_, oldest) = self.state.objects.unsettled.remove(at);
            self.demand_invariant(layout, &oldest);
        }
        self.state.objects.unsettled.push(entry);
    }

    /// Makes the invariants of these layouts hold of all their objects.
    pub(super) fn settle(&mut self, layouts: &BTreeSet<LayoutId>) {
        let unsettled = std::mem::take(&mut self.state.objects.unsettled);
        for (layout, object) in unsettled {
            if layouts.contains(&layout) {
                self.demand_invariant(layout, &object);
            } else {
                self.state.objects.unsettled.push((layout, object));
            }
        }
    }

    fn demand_invariant(&mut self, layout: LayoutId, object: &Term) {
        if !self.state.is_dead {
            let fields = self.fields(layout, object);
            self.demand(&self.state.context.with(is_object(object)), self.of_layouts[&layout], fields);
        }
    }
}
