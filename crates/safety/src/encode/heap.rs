//! Making, reading and writing arrays.
//!
//! Each class has a heap: the latest stores, over contents of which nothing is known. It gives cells' exact
//! values for a short while, and the arrays' ranges give what holds of all cells for good.

use std::collections::BTreeSet;
use std::rc::Rc;

use cairn_ir::Type;
use cairn_logic::{Sort, Term};
use rustc_hash::FxHashMap;

use super::state::Slot;
use super::symbols::Symbols;
use super::value::{FILLED, ID, LENGTH, RANGES, Value, has_filling, unset_measure};
use super::{Encoder, slopes};
use crate::analysis::{Node, Variable, Written};
use crate::formula::{add, between, constant, eq, in_bounds, int, is_length, is_word, le, lt, sub, when};
use crate::instances::CELL_PARTS;

/// How many layers a read looks through, and how many cells of a literal an unknown index chooses among.
const LAYERS_READ: usize = 40;
const CHOICES_READ: usize = 12;
/// How many times further a read looks in a program whose claims are about exact contents.
const FURTHER: usize = 8;

pub type Heap = Rc<Contents>;

pub struct Contents {
    /// Names these contents where a read looks no further.
    version: Term,
    layer: Layer,
}

pub enum Layer {
    Unknown,
    /// A field's unknown contents, from when this was the newest object.
    Fields {
        newest: Term,
    },
    Store {
        id: Term,
        index: Term,
        cell: Value,
        below: Heap,
    },
    Literal {
        id: Term,
        cells: Vec<Value>,
        below: Heap,
    },
    Unset {
        id: Term,
        measure: Term,
        below: Heap,
    },
    /// The cells of `left`, and from the index `shift` on those of `right`. Each is an array in its own heap.
    Joined {
        id: Term,
        left: (Heap, Term),
        right: (Heap, Term),
        shift: Term,
        below: Heap,
    },
    /// Nothing is known of the cells of these arrays.
    Changed {
        ids: Vec<Term>,
        below: Heap,
    },
    Either(Term, Heap, Heap),
}

impl Symbols {
    pub fn heap(&mut self, layer: Layer) -> Heap {
        Rc::new(Contents { version: self.constant("heap", Sort::Int), layer })
    }
}

impl Contents {
    /// Names one part of one cell of these contents.
    pub fn place(&self, id: &Term, index: &Term, part: usize, sort: Sort) -> Term {
        let name = CELL_PARTS.get(part).map_or_else(|| format!("part{part}"), |&it| it.into());
        Term::apply(name, vec![self.version.clone(), id.clone(), index.clone()], sort)
    }

    /// One part of an object's field, which is its only cell here, and the read's `originals`.
    pub fn field(
        &self,
        object: &Term,
        part: usize,
        sort: Sort,
        known: &FxHashMap<Term, Term>,
    ) -> (Term, Vec<(Term, Term)>) {
        let index = int(0);
        let mut read = Read { known: Some(known), ..Read::new(object, &index, part, sort) };
        (read.from(self), read.originals)
    }
}

/// One part of one cell.
struct Read<'a> {
    id: &'a Term,
    index: &'a Term,
    part: usize,
    sort: Sort,
    layers: usize,
    choices: usize,
    longest_literal: usize,
    /// The places that have been read before, where this read can stop.
    known: Option<&'a FxHashMap<Term, Term>>,
    /// The places in unknown fields that it has come to, each with the newest object at that time.
    originals: Vec<(Term, Term)>,
}

impl<'a> Read<'a> {
    fn new(id: &'a Term, index: &'a Term, part: usize, sort: Sort) -> Self {
        Read {
            id,
            index,
            part,
            sort,
            layers: LAYERS_READ,
            choices: CHOICES_READ,
            longest_literal: CHOICES_READ,
            known: None,
            originals: Vec::new(),
        }
    }

    fn further(self, times: usize) -> Self {
        let [layers, choices, longest_literal] =
            [self.layers, self.choices, self.longest_literal].map(|it| it * times);
        Read { layers, choices, longest_literal, ..self }
    }

    /// Reads another cell on the way, out of the same allowance.
    fn other(&mut self, (heap, id): &(Heap, Term), index: &Term) -> Term {
        let Read { layers, choices, longest_literal, .. } = *self;
        let mut other =
            Read { layers, choices, longest_literal, ..Read::new(id, index, self.part, self.sort.clone()) };
        let term = other.from(heap);
        (self.layers, self.choices) = (other.layers, other.choices);
        term
    }

    fn from(&mut self, heap: &Contents) -> Term {
        let unknown = |this: &Self| heap.place(this.id, this.index, this.part, this.sort.clone());
        if let Some(term) = self.known.and_then(|known| known.get(&unknown(self))) {
            return term.clone();
        }
        if self.layers == 0 || self.choices == 0 {
            return unknown(self);
        }
        self.layers -= 1;
        let (is_here, here, below) = match &heap.layer {
            Layer::Unknown => return unknown(self),
            Layer::Fields { newest } => {
                self.originals.push((unknown(self), newest.clone()));
                return unknown(self);
            }
            Layer::Either(is_first, first, second) => (is_first.clone(), self.from(first), second),
            Layer::Changed { ids, below } => {
                (Term::or(ids.iter().map(|id| eq(self.id, id))), unknown(self), below)
            }
            Layer::Joined { id, below, .. } if eq(self.id, id).is(false) => return self.from(below),
            Layer::Joined { id, left, right, shift, below } => {
                let late = self.other(right, &sub(self.index, shift));
                (eq(self.id, id), lt(self.index, shift).choose(&self.other(left, self.index), &late), below)
            }
            Layer::Store { id, index, cell, below } => {
                (Term::and([eq(self.id, id), eq(self.index, index)]), cell.parts[self.part].clone(), below)
            }
            Layer::Unset { id, measure, below } => {
                let here = match self.part {
                    _ if self.sort == Sort::Bool => Term::bool(false),
                    LENGTH => measure.clone(),
                    _ => int(0),
                };
                (eq(self.id, id), here, below)
            }
            Layer::Literal { id, cells, below } => {
                let here = match constant(self.index) {
                    Some(index) => usize::try_from(index)
                        .ok()
                        .and_then(|index| cells.get(index))
                        .map_or_else(|| unknown(self), |cell| cell.parts[self.part].clone()),
                    None if cells.len() > self.longest_literal => unknown(self),
                    None => cells.iter().enumerate().fold(unknown(self), |others, (index, cell)| {
                        eq(self.index, &int(index)).choose(&cell.parts[self.part], &others)
                    }),
                };
                (eq(self.id, id), here, below)
            }
        };
        if is_here.is(true) {
            return here;
        }
        self.choices = self.choices.saturating_sub(usize::from(!is_here.is(false)));
        is_here.choose(&here, &self.from(below))
    }
}

impl Encoder<'_> {
    pub(super) fn heap(&mut self, class: Node) -> Heap {
        self.state.heaps.get(&class).cloned().unwrap_or_else(|| self.first_heap(class))
    }

    /// The contents when the function being proved was called.
    pub(super) fn first_heap(&mut self, class: Node) -> Heap {
        self.origin.heaps.entry(class).or_insert_with(|| self.symbols.heap(Layer::Unknown)).clone()
    }

    /// Forgets the cells that some code may store to. `written` tells which arrays those are, where that is followed.
    pub(super) fn forget_heaps(&mut self, classes: &BTreeSet<Node>, written: Option<&Written>) {
        for &class in classes {
            let is_followed = self.flow.is_specified || !self.flow.counters(class).is_empty();
            let none = Some(BTreeSet::new());
            let targets =
                written.filter(|_| is_followed).and_then(|it| it.get(&class).unwrap_or(&none).as_ref());
            let layer = match targets {
                Some(variables) => {
                    // A local that has no value yet will hold only arrays that the code makes.
                    let ids = variables.iter().filter_map(|&it| Some(self.held_by(it)?.parts[ID].clone()));
                    Layer::Changed { ids: ids.collect(), below: self.heap(class) }
                }
                None => Layer::Unknown,
            };
            self.state.heaps.insert(class, self.symbols.heap(layer));
        }
    }

    /// Until a function's body starts, its parameters are only what was passed.
    fn held_by(&self, variable: Variable) -> Option<&Value> {
        self.state.slots.get(&self.slot(variable)).or_else(|| match variable {
            Variable::Local(param) if self.frame.depth == 0 => {
                self.state.slots.get(&Slot::Passed(param.index()))
            }
            _ => None,
        })
    }

    fn cover(&mut self, class: Node, layer: impl FnOnce(Heap) -> Layer) {
        if self.flow.tracks_cells(class) {
            let layer = layer(self.heap(class));
            self.state.heaps.insert(class, self.symbols.heap(layer));
        }
    }

    pub(super) fn allocate(&mut self, class: Node, length: Term, ranges: &[Term]) -> Value {
        // A run that asks for more stops here.
        self.state.assume(is_length(&length));
        self.allocations += 1;
        Value { fresh_levels: 1, ..Value::array(self.flow, class, int(self.allocations), length, ranges) }
    }

    pub(super) fn new_array(&mut self, class: Node, sizes: &[Term]) -> Value {
        sizes[1..].iter().for_each(|size| self.state.assume(is_length(size)));
        let innermost = self.flow.chain(class).nth(sizes.len() - 1).and_then(|it| self.flow.cell(it));
        let unset = unset_measure(self.flow, innermost.expect("each size makes a level"));
        let ranges: Vec<Term> =
            sizes[1..].iter().chain([&unset]).flat_map(|size| [size.clone(), size.clone()]).collect();
        let is_to_fill = sizes.len() == 1 && has_filling(self.flow, class);
        let mut array = self.allocate(class, sizes[0].clone(), if is_to_fill { &[] } else { &ranges });
        if is_to_fill {
            array.parts[FILLED] = int(0);
        }
        if sizes.len() == 1 {
            self.cover(class, |below| Layer::Unset { id: array.parts[ID].clone(), measure: unset, below });
        }
        if sizes.len() > 1 && self.flow.is_specified {
            self.assume_distinct_rows(&array);
        }
        let keep_their_rows = self.flow.chain(class).take_while(|&class| !self.flow.is_stored(class)).count();
        array.fresh_levels = sizes.len().min(keep_their_rows + 1);
        array
    }

    pub(super) fn literal(&mut self, class: Node, cells: Vec<Value>) -> Value {
        let mut array = self.allocate(class, int(cells.len()), &[]);
        if array.parts.len() > RANGES {
            for (index, cell) in cells.iter().enumerate() {
                self.lower_slopes(&mut array, slopes::of_row(cell.measure(), &int(index)), &Term::bool(true));
                let ranges = self.ranges_of_cell(cell);
                self.widen(&mut array.parts[RANGES..], &ranges, &Term::bool(true));
            }
        }
        self.cover(class, |below| Layer::Literal { id: array.parts[ID].clone(), cells, below });
        array
    }

    pub(super) fn concatenation(&mut self, class: Node, left: &Value, right: &Value) -> Value {
        let (mut ranges, others) = (self.whole_ranges(left), self.whole_ranges(right));
        self.widen(&mut ranges, &others, &Term::bool(true));
        let shift = self.seen_length(&left.parts[LENGTH]);
        let sum = add(&shift, &self.seen_length(&right.parts[LENGTH]));
        let length = self.named("length", sum.clone());
        self.symbols.roughly(&length, &sum);
        let mut array = self.allocate(class, length, &ranges);
        self.join_slopes(&mut array, [left, right], &shift);
        let has_rows = self.flow.chain(class).nth(1).is_some();
        if self.flow.tracks_cells(class) && (has_rows || self.flow.is_specified) {
            let [left, right] = [left, right]
                .map(|it| (self.heap(it.class.expect("arrays are joined")), it.parts[ID].clone()));
            self.cover(class, |below| Layer::Joined {
                id: array.parts[ID].clone(),
                left,
                right,
                shift,
                below,
            });
        }
        array
    }

    pub(super) fn load(&mut self, array: &Value, index: &Term) -> Value {
        let class = array.class.expect("only arrays are indexed");
        let cell = self.flow.cell(class).expect("arrays have cells");
        if !self.flow.tracks_cells(class) {
            return self.any_value("cell", cell);
        }
        let (heap, ty) = (self.heap(class), self.flow.ty(cell));
        let mut read = |name, part| {
            let sort = if ty == Type::Bool { Sort::Bool } else { Sort::Int };
            let times = if self.flow.is_specified { FURTHER } else { 1 };
            self.named(name, Read::new(&array.parts[ID], index, part, sort).further(times).from(&heap))
        };
        let value = match ty {
            Type::Bool => return read("cell", 0).into(),
            Type::Array { .. } => {
                let (id, length) = (read("row", ID), read("length(row)", LENGTH));
                self.state.assume(Term::and([self.is_length_or_null(&length), self.exists_already(&id)]));
                let row = Value::array(self.flow, cell, id, length, &array.parts[RANGES + 2..]);
                Value { fresh_levels: array.fresh_levels.saturating_sub(1), ..row }
            }
            Type::Object(_) => {
                let object = read("cell", 0);
                self.state.assume(self.is_object_or_null(&object));
                object.into()
            }
            _ => {
                let word = read("cell", 0);
                self.state.assume(is_word(&word));
                word.into()
            }
        };
        let (least, greatest) = (&array.parts[RANGES], &array.parts[RANGES + 1]);
        [least, greatest].into_iter().for_each(|end| self.hints.flows(end, value.measure()));
        let in_range = between(least, value.measure(), greatest);
        let mut cases = vec![Term::and([in_range, self.keeps_slopes(array, value.measure(), index)])];
        if has_filling(self.flow, class) {
            cases.push(Term::and([
                le(&array.parts[FILLED], index),
                eq(value.measure(), &unset_measure(self.flow, cell)),
            ]));
        }
        self.state.assume(when([in_bounds(index, &array.parts[LENGTH])], Term::or(cases)));
        value
    }

    pub(super) fn store(&mut self, array: &Value, index: &Term, cell: Value) {
        let class = array.class.expect("only arrays are indexed");
        if array.parts.len() > RANGES {
            let ranges = self.ranges_of_cell(&cell);
            self.admit(class, &ranges, Some((array, index)));
        }
        self.cover(class, |below| Layer::Store {
            id: array.parts[ID].clone(),
            index: index.clone(),
            cell,
            below,
        });
    }

    /// Widens every array that may be, or may hold, the target of a store. A callee's stores have no known target.
    pub(super) fn admit(&mut self, class: Node, ranges: &[Term], target: Option<(&Value, &Term)>) {
        let mut slots = std::mem::take(&mut self.state.slots);
        for (slot, value) in &mut slots {
            let Some(level) = value.class.and_then(|own| self.flow.chain(own).position(|it| it == class))
            else {
                continue;
            };
            let is_target = match (slot, target.filter(|_| level == 0)) {
                (_, None) => Term::bool(true),
                (Slot::Written(_), Some((array, _))) => Term::bool(array.fresh_levels == 0),
                (_, Some((array, index))) => {
                    let is_same = eq(&value.parts[ID], &array.parts[ID]);
                    if is_same.is(true) && has_filling(self.flow, class) {
                        let filled = &value.parts[FILLED];
                        value.parts[FILLED] =
                            self.named("filled", eq(index, filled).choose(&add(filled, &int(1)), filled));
                    }
                    is_same
                }
            };
            if level == 0 && !matches!(slot, Slot::Written(_)) {
                let slopes = match target {
                    Some((_, index)) => slopes::of_row(&ranges[0], index),
                    None => slopes::flat(&ranges[0], &value.parts[LENGTH]),
                };
                self.lower_slopes(value, slopes, &is_target);
            }
            self.widen(&mut value.parts[RANGES + 2 * level..], ranges, &is_target);
        }
        self.state.slots = slots;
    }
}
