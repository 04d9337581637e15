//! Making, reading and writing arrays.
//!
//! Each class has a heap: the latest stores, over contents of which nothing is known. It gives cells' exact
//! values for a short while, and the arrays' ranges give what holds of all cells for good.

use std::collections::BTreeSet;
use std::rc::Rc;

use cairn_ir::Type;
use cairn_logic::{Sort, Term};
use rustc_hash::FxHashMap;

use super::Encoder;
use super::state::Slot;
use super::symbols::Symbols;
use super::value::{FILLED, ID, LENGTH, RANGES, Value, has_filling, unset_measure};
use crate::analysis::Node;
use crate::formula::{add, between, constant, eq, in_bounds, int, is_length, is_word, le, when};

/// How many layers a read looks through, and how many cells of a literal an unknown index chooses among.
const LAYERS_READ: usize = 40;
const CHOICES_READ: usize = 12;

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
    Either(Term, Heap, Heap),
}

impl Symbols {
    pub fn heap(&mut self, layer: Layer) -> Heap {
        Rc::new(Contents { version: self.fresh("heap", Sort::Int), layer })
    }
}

impl Contents {
    /// Names one part of one cell of these contents.
    pub fn place(&self, id: &Term, index: &Term, part: usize, sort: Sort) -> Term {
        let name = ["cell", "row_length"].get(part).map_or_else(|| format!("part{part}"), |&it| it.into());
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
            known: None,
            originals: Vec::new(),
        }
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
                    None if cells.len() > CHOICES_READ => unknown(self),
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
    fn heap(&mut self, class: Node) -> Heap {
        self.state.heaps.get(&class).cloned().unwrap_or_else(|| self.first_heap(class))
    }

    /// The contents when the function being proved was called.
    pub(super) fn first_heap(&mut self, class: Node) -> Heap {
        self.origin.heaps.entry(class).or_insert_with(|| self.symbols.heap(Layer::Unknown)).clone()
    }

    pub(super) fn forget_heaps(&mut self, classes: &BTreeSet<Node>) {
        self.state.heaps.extend(classes.iter().map(|&class| (class, self.symbols.heap(Layer::Unknown))));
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
        let keep_their_rows = self.flow.chain(class).take_while(|&class| !self.flow.is_stored(class)).count();
        array.fresh_levels = sizes.len().min(keep_their_rows + 1);
        array
    }

    pub(super) fn literal(&mut self, class: Node, cells: Vec<Value>) -> Value {
        let mut array = self.allocate(class, int(cells.len()), &[]);
        if array.parts.len() > RANGES {
            for cell in &cells {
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
        let sum = add(&self.seen_length(&left.parts[LENGTH]), &self.seen_length(&right.parts[LENGTH]));
        let length = self.named("length", sum.clone());
        self.symbols.roughly(&length, &sum);
        self.allocate(class, length, &ranges)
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
            self.named(name, Read::new(&array.parts[ID], index, part, sort).from(&heap))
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
        let mut cases = vec![between(least, value.measure(), greatest)];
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
            self.widen(&mut value.parts[RANGES + 2 * level..], ranges, &is_target);
        }
        self.state.slots = slots;
    }
}
