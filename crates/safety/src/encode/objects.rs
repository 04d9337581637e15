//! Making, reading and writing objects.
//!
//! An object is a number: they count from 1 in the order in which a run makes them, and null is 0. Each field has a
//! heap, like a class of arrays. What holds of all the objects of a layout is in `layouts.rs`.

use std::collections::BTreeSet;

use cairn_ir::{LayoutId, Type};
use cairn_logic::{Sort, Term};
use rustc_hash::FxHashMap;

use super::Encoder;
use super::heap::Layer;
use super::value::{FILLED, ID, LENGTH, RANGES, SLOPES, Value, has_filling};
use crate::analysis::{Field, Flow, Holder, Node};
use crate::formula::{between, int, is_word, le, lt, when};

/// What one path knows of objects, beside their heaps.
#[derive(Clone, Default)]
pub struct Objects {
    /// No object so far has a greater number. A program without layouts has none.
    newest: Option<Term>,
    /// Those that have been made or changed since their layout's invariant was last demanded of them.
    pub unsettled: Vec<(LayoutId, Term)>,
    /// What the context already says: the term for each field that has been read, and `true` for some facts.
    pub known: FxHashMap<Term, Term>,
}

pub fn is_object(object: &Term) -> Term {
    lt(&int(0), object)
}

/// How many levels of an array's ranges a field can keep. A store widens only the arrays in slots, so they are the
/// levels that nothing stores to.
fn kept_levels(flow: &Flow, class: Node) -> usize {
    flow.chain(class).take_while(|&class| !flow.is_stored(class)).count()
}

/// Whether a field's heap has this part of its value.
pub fn is_kept(flow: &Flow, node: Node, part: usize) -> bool {
    match (flow.ty(node), part) {
        (Type::Word, _) => flow.is_relevant(node),
        (_, ID | LENGTH) => true,
        (_, FILLED) => has_filling(flow, node) && kept_levels(flow, node) > 0,
        _ if SLOPES.contains(&part) => flow.is_ragged(node) && kept_levels(flow, node) > 0,
        _ => part < RANGES + 2 * kept_levels(flow, node),
    }
}

impl Encoder<'_> {
    /// What holds of any value of an object type.
    pub(super) fn is_object_or_null(&self, object: &Term) -> Term {
        between(&int(0), object, self.state.objects.newest.as_ref().unwrap_or(object))
    }

    /// Lets other code have made any objects, and have stored anything in these fields.
    pub(super) fn forget_fields(&mut self, fields: &BTreeSet<Field>) {
        if self.annotated.program.layouts.is_empty() {
            return;
        }
        let newest = self.symbols.fresh("newest", Sort::Int);
        let before = self.state.objects.newest.replace(newest.clone());
        self.state.assume(le(&before.unwrap_or_else(|| int(0)), &newest));
        for &field in fields {
            let heap = self.symbols.heap(Layer::Fields { newest: newest.clone() });
            self.state.heaps.insert(self.flow.node(Holder::Heap(field)), heap);
        }
    }

    pub(super) fn new_object(&mut self, layout: LayoutId, values: Vec<Value>) -> Term {
        let object = self.symbols.fresh(&self.annotated.program.layouts[layout.index()].name, Sort::Int);
        let before = self.state.objects.newest.replace(object.clone()).expect("the program has layouts");
        self.state.assume(lt(&before, &object));
        self.assume_once(is_object(&object));
        self.unsettle(layout, &object);
        for (index, value) in (0..).zip(values) {
            self.cover_field(Field { layout, index }, &object, value);
        }
        object
    }

    pub(super) fn set_field(&mut self, field: Field, object: &Term, value: Value) {
        if is_kept(self.flow, self.flow.node(Holder::Field(field)), 0) {
            self.assume_invariant(field.layout, object);
            self.unsettle(field.layout, object);
            self.cover_field(field, object, value);
        }
    }

    fn cover_field(&mut self, field: Field, object: &Term, mut cell: Value) {
        if cell.class.is_none() {
            cell = self.named("field", cell.term()).into();
        }
        let key = self.flow.node(Holder::Heap(field));
        let below = self.state.heaps[&key].clone();
        let heap = self.symbols.heap(Layer::Store { id: object.clone(), index: int(0), cell, below });
        self.state.heaps.insert(key, heap);
    }

    pub(super) fn get_field(&mut self, field: Field, object: &Term) -> Value {
        let (node, name) = (self.flow.node(Holder::Field(field)), self.field_name(field));
        if !is_kept(self.flow, node, 0) {
            return self.any_value(&name, node);
        }
        self.assume_invariant(field.layout, object);
        let first = self.read_field(field, object, 0);
        if self.flow.cell(node).is_none() {
            return first.into();
        }
        let mut array = Value::array(self.flow, node, first, self.read_field(field, object, LENGTH), &[]);
        self.forget_cells(&name, &mut array, kept_levels(self.flow, node));
        for part in FILLED..array.parts.len() {
            if is_kept(self.flow, node, part) {
                array.parts[part] = self.read_field(field, object, part);
            }
        }
        array
    }

    pub(super) fn field_name(&self, Field { layout, index }: Field) -> String {
        self.annotated.program.layouts[layout.index()].fields[index as usize].name.clone()
    }

    /// Names one part of an object's field in the current heap.
    fn place(&self, field: Field, object: &Term, part: usize) -> Term {
        let is_truth = self.flow.ty(self.flow.node(Holder::Field(field))) == Type::Bool;
        let heap = &self.state.heaps[&self.flow.node(Holder::Heap(field))];
        heap.place(object, &int(0), part, if is_truth { Sort::Bool } else { Sort::Int })
    }

    /// One part of a field. Null has fields too, which nothing stores to and no run reads.
    pub(super) fn read_field(&mut self, field: Field, object: &Term, part: usize) -> Term {
        let place = self.place(field, object, part);
        if let Some(term) = self.state.objects.known.get(&place) {
            return term.clone();
        }
        let heap = &self.state.heaps[&self.flow.node(Holder::Heap(field))];
        let (term, originals) = heap.field(object, part, place.sort().clone(), &self.state.objects.known);
        let term = self.named(&self.field_name(field), term);
        let fact = match (self.flow.ty(self.flow.node(Holder::Field(field))), part) {
            (Type::Word, _) => is_word(&term),
            (Type::Object(_), _) => {
                // An object that has not been changed refers to none that was made later.
                let are_old = originals.iter().map(|(it, newest)| when([le(object, newest)], le(it, newest)));
                Term::and(are_old.chain([self.is_object_or_null(&term)]))
            }
            (Type::Array { .. }, ID) => self.exists_already(&term),
            (Type::Array { .. }, LENGTH) => self.is_length_or_null(&term),
            _ => Term::bool(true),
        };
        self.state.assume(fact);
        self.state.objects.known.insert(place, term.clone());
        term
    }

    /// A new symbol for a part of a field, which later reads give too, so that an unknown can have it as a parameter.
    pub(super) fn name_field(&mut self, field: Field, object: &Term, part: usize) -> Term {
        let term = self.read_field(field, object, part);
        let symbol = self.symbols.fresh(&self.field_name(field), term.sort().clone());
        self.state.assume(symbol.equals(&term));
        self.state.objects.known.insert(self.place(field, object, part), symbol.clone());
        symbol
    }

    pub(super) fn assume_once(&mut self, fact: Term) {
        if self.state.objects.known.insert(fact.clone(), Term::bool(true)).is_none() {
            self.state.assume(fact);
        }
    }

    /// Merges what two paths know, and adds to each path's facts.
    pub(super) fn join_objects(&mut self, own: &mut Objects, other: Objects, mut facts: [&mut Vec<Term>; 2]) {
        let mut either = |terms: [&Term; 2]| {
            let either = self.symbols.fresh("either", Sort::Int);
            facts.iter_mut().zip(terms).for_each(|(facts, term)| facts.push(either.equals(term)));
            either
        };
        if let (Some(newest), Some(rival)) = (&mut own.newest, &other.newest)
            && newest != rival
        {
            *newest = either([newest, rival]);
        }
        own.known.retain(|key, term| other.known.get(key) == Some(term));
        // On the path that left an object alone, null takes its place.
        let (null, mut others) = (int(0), other.unsettled);
        for entry in &mut own.unsettled {
            match others.iter().position(|it| it == entry) {
                Some(index) => _ = others.remove(index),
                None => entry.1 = either([&entry.1, &null]),
            }
        }
        own.unsettled.extend(others.iter().map(|(layout, object)| (*layout, either([&null, object]))));
    }
}
