//! What is known at one point of one path, and how paths meet.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use cairn_ir::GlobalId;
use cairn_ir::tree::LocalId;
use cairn_logic::{Context, Sort, Term};

use super::Encoder;
use super::heap::{Heap, Layer};
use super::objects::Objects;
use super::value::Value;
use crate::analysis::Node;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Global(GlobalId),
    /// Stands for the caller's arrays of a class: its ranges cover all that this call has stored in them.
    Written(Node),
    /// A parameter as it was passed.
    Passed(usize),
    /// An operand that waits for the others, whose calls may store to it.
    Held(usize),
    /// With the depth of the inlined call that it belongs to.
    Local(usize, LocalId),
}

#[derive(Clone, Default)]
pub struct State {
    pub context: Context,
    /// No run comes here.
    pub is_dead: bool,
    /// Every array that is still to be used is here, so that stores can keep its ranges true.
    pub slots: BTreeMap<Slot, Value>,
    /// Those of all fields, and of the arrays that have changed since the call.
    pub heaps: BTreeMap<Node, Heap>,
    pub objects: Objects,
    /// The factors of the latest products.
    pub products: Vec<(Term, Term)>,
}

impl State {
    pub fn assume(&mut self, fact: Term) {
        self.is_dead |= fact.is(false);
        self.context = self.context.with(fact);
    }
}

impl Encoder<'_> {
    /// Runs `yes` where the test holds and `no` where it does not, and joins the two.
    pub(super) fn branch(&mut self, test: &Term, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        if test.is(true) {
            return yes(self);
        } else if test.is(false) {
            return no(self);
        }
        let mut other = self.state.clone();
        let base = other.context.clone();
        self.state.assume(test.clone());
        yes(self);
        other.assume(test.negated());
        let first = std::mem::replace(&mut self.state, other);
        no(self);
        self.join(&base, first);
    }

    /// Lets the run have come by `other` as well. Both paths started from `base`.
    pub(super) fn join(&mut self, base: &Context, mut other: State) {
        if other.is_dead {
            return;
        } else if self.state.is_dead {
            return self.state = other;
        }
        let mut own = std::mem::take(&mut self.state);
        let (mut own_facts, mut other_facts) = (own.context.since(base), other.context.since(base));
        own.slots.retain(|slot, value| {
            let Some(rival) = other.slots.remove(slot) else { return false };
            value.fresh_levels = value.fresh_levels.min(rival.fresh_levels);
            for (part, rival) in
                value.parts.iter_mut().zip(rival.parts).filter(|(part, rival)| *part != rival)
            {
                let either = self.symbols.fresh("either", part.sort().clone());
                self.hints.flows(part, &either);
                self.hints.flows(&rival, &either);
                own_facts.push(either.equals(part));
                other_facts.push(either.equals(&rival));
                *part = either;
            }
            true
        });
        let classes: BTreeSet<Node> = own.heaps.keys().chain(other.heaps.keys()).copied().collect();
        for class in classes {
            let [heap, rival] = [&own, &other]
                .map(|it| it.heaps.get(&class).cloned().unwrap_or_else(|| self.first_heap(class)));
            if !Rc::ptr_eq(&heap, &rival) {
                let is_own = self.symbols.fresh("path", Sort::Bool);
                own_facts.push(is_own.clone());
                other_facts.push(is_own.negated());
                own.heaps.insert(class, self.symbols.heap(Layer::Either(is_own, heap, rival)));
            }
        }
        self.join_objects(&mut own.objects, other.objects, [&mut own_facts, &mut other_facts]);
        let tells_nothing = matches!((&own_facts[..], &other_facts[..]), ([a], [b]) if a.negated() == *b);
        let either = Term::or([Term::and(own_facts), Term::and(other_facts)]);
        own.context = if tells_nothing { base.clone() } else { base.with(either) };
        self.state = own;
    }
}
