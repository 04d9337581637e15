//! Values as terms.
//!
//! Beside its identity and length, an array has ranges that only proofs see, one for each level of its cells. A
//! range bounds the cells' *measures*: a word's value, or a row's length. Cells from `FILLED` on may be unset instead.
//!
//! In a program where the unset array can be null, its length is [`NULL_LENGTH`]. So whatever is known of lengths and
//! ranges also tells which arrays and rows are null. An object's measure is its number, which does the same.

use std::ops::Range;

use cairn_ir::Type;
use cairn_logic::{Sort, Term};

use super::{Encoder, slopes};
use crate::analysis::{Flow, Node};
use crate::formula::{between, eq, int, is_word, le, lt};

pub const ID: usize = 0;
pub const LENGTH: usize = 1;
pub const FILLED: usize = 2;
/// For a ragged array, see `slopes.rs`.
pub const SLOPES: Range<usize> = 3..5;
/// Where the ranges start, each as its least and then its greatest measure.
pub const RANGES: usize = 5;

pub const NULL_LENGTH: i64 = -1;

#[derive(Clone)]
pub struct Value {
    /// `None` for a scalar, which has one part.
    pub class: Option<Node>,
    pub parts: Vec<Term>,
    /// How many levels of it are known to have been made during this call, so that no caller holds them.
    pub fresh_levels: usize,
}

/// What a part means, and so which facts of it are worth guessing.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Truth,
    Number,
    Object,
    Length,
    Filled,
    Least,
    Greatest,
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        Value { class: None, parts: vec![term], fresh_levels: 0 }
    }
}

impl Value {
    pub fn term(mut self) -> Term {
        self.parts.swap_remove(0)
    }

    /// An array with no unset cells beyond those that its ranges cover. Levels that `ranges` omits have no cells.
    pub fn array(flow: &Flow, class: Node, id: Term, length: Term, ranges: &[Term]) -> Value {
        let filled = if has_filling(flow, class) { length.clone() } else { int(0) };
        let empty = [int(i64::MAX), int(i64::MIN)].into_iter().cycle().skip(ranges.len());
        let ranges: Vec<Term> = ranges.iter().cloned().chain(empty).take(2 * levels(flow, class)).collect();
        let slopes = if flow.is_ragged(class) { slopes::flat(&ranges[0], &length) } else { [int(0), int(0)] };
        Value {
            class: Some(class),
            parts: [id, length, filled].into_iter().chain(slopes).chain(ranges).collect(),
            fresh_levels: 0,
        }
    }

    pub fn unset(flow: &Flow, class: Node) -> Value {
        Value::array(flow, class, int(0), unset_measure(flow, class), &[])
    }

    pub fn measure(&self) -> &Term {
        &self.parts[if self.class.is_some() { LENGTH } else { 0 }]
    }
}

/// The measure of a variable or a cell that has not been set.
pub fn unset_measure(flow: &Flow, node: Node) -> Term {
    int(if flow.has_null_arrays && flow.cell(node).is_some() { NULL_LENGTH } else { 0 })
}

fn levels(flow: &Flow, class: Node) -> usize {
    flow.chain(class)
        .filter(|&class| flow.tracks_cells(class) && flow.ty(class).element() != Some(Type::Bool))
        .count()
}

pub fn has_filling(flow: &Flow, class: Node) -> bool {
    flow.starts_unset(class) && levels(flow, class) > 0
}

/// The parts of a variable's value that a check can depend on.
pub fn roles(flow: &Flow, node: Node) -> Vec<(usize, Role)> {
    match flow.ty(node) {
        Type::Bool => vec![(0, Role::Truth)],
        Type::Object(_) => vec![(0, Role::Object)],
        Type::Array { .. } => {
            let mut roles = Vec::from_iter(flow.is_relevant(node).then_some((LENGTH, Role::Length)));
            let cells = flow.chain(node).filter_map(|class| flow.cell(class)).take(levels(flow, node));
            for (level, _) in cells.enumerate().filter(|&(_, cell)| flow.is_relevant(cell)) {
                roles.extend((level == 0 && has_filling(flow, node)).then_some((FILLED, Role::Filled)));
                roles.extend([(RANGES + 2 * level, Role::Least), (RANGES + 2 * level + 1, Role::Greatest)]);
            }
            roles.extend(SLOPES.filter(|_| flow.is_ragged(node)).map(|part| (part, Role::Least)));
            roles
        }
        _ => Vec::from_iter(flow.is_relevant(node).then_some((0, Role::Number))),
    }
}

impl Encoder<'_> {
    pub(super) fn any_scalar(&mut self, name: &str, ty: Type, is_relevant: bool) -> Term {
        let term = self.symbols.fresh(name, if ty == Type::Bool { Sort::Bool } else { Sort::Int });
        if ty == Type::Word && is_relevant {
            self.state.assume(is_word(&term));
        } else if let Type::Object(_) = ty {
            self.state.assume(self.is_object_or_null(&term));
        }
        term
    }

    /// A value of which nothing is known but that it exists already.
    pub(super) fn any_value(&mut self, name: &str, node: Node) -> Value {
        if self.flow.cell(node).is_none() {
            return self.any_scalar(name, self.flow.ty(node), self.flow.is_relevant(node)).into();
        }
        let id = self.symbols.fresh(name, Sort::Int);
        let length = self.symbols.fresh(&format!("length({name})"), Sort::Int);
        self.state.assume(Term::and([self.is_length_or_null(&length), self.exists_already(&id)]));
        let mut array = Value::array(self.flow, node, id, length, &[]);
        self.forget_cells(name, &mut array, 0);
        array
    }

    pub(super) fn is_length_or_null(&self, length: &Term) -> Term {
        let least = if self.flow.has_null_arrays { NULL_LENGTH } else { 0 };
        between(&int(least), length, &int(cairn_ir::MAX_LENGTH))
    }

    /// A length as the current function sees it, once any check for null has passed.
    pub(super) fn seen_length(&mut self, length: &Term) -> Term {
        if !self.flow.has_null_arrays || self.function().has_null_arrays {
            return length.clone();
        }
        let seen = self.named("length", eq(length, &int(NULL_LENGTH)).choose(&int(0), length));
        if seen != *length {
            self.symbols.roughly(&seen, length);
        }
        seen
    }

    /// The arrays made on this path are numbered from 1, and all others are at most 0.
    pub(super) fn exists_already(&self, id: &Term) -> Term {
        le(id, &int(self.allocations))
    }

    /// Puts unknowns for the ranges from this level down.
    pub(super) fn forget_cells(&mut self, name: &str, array: &mut Value, level: usize) {
        if level == 0 && array.class.is_some_and(|class| has_filling(self.flow, class)) {
            array.parts[FILLED] = self.symbols.fresh(&format!("filled({name})"), Sort::Int);
        }
        if level == 0 && array.class.is_some_and(|class| self.flow.is_ragged(class)) {
            for (part, slope) in array.parts[SLOPES].iter_mut().zip(["rising", "falling"]) {
                *part = self.symbols.fresh(&format!("{slope}({name})"), Sort::Int);
            }
        }
        for (index, part) in array.parts.iter_mut().enumerate().skip(RANGES + 2 * level) {
            let end = if (index - RANGES).is_multiple_of(2) { "least" } else { "greatest" };
            let cells = "[_]".repeat((index - RANGES) / 2 + 1);
            *part = self.symbols.fresh(&format!("{end}({name}{cells})"), Sort::Int);
        }
    }

    /// The array's ranges, widened to cover its unset cells.
    pub(super) fn whole_ranges(&mut self, array: &Value) -> Vec<Term> {
        let mut ranges = array.parts[RANGES..].to_vec();
        if let Some(class) = array.class.filter(|&class| has_filling(self.flow, class)) {
            let unset = unset_measure(self.flow, self.flow.cell(class).expect("arrays have cells"));
            let has_gaps = lt(&array.parts[FILLED], &array.parts[LENGTH]);
            self.widen(&mut ranges, &[unset.clone(), unset], &has_gaps);
        }
        ranges
    }

    /// The ranges of an array that has this one cell.
    pub(super) fn ranges_of_cell(&mut self, cell: &Value) -> Vec<Term> {
        let mut ranges = vec![cell.measure().clone(); 2];
        if cell.class.is_some() {
            ranges.extend(self.whole_ranges(cell));
        }
        ranges
    }

    /// Where the condition holds, lets `ranges` cover `others` too.
    pub(super) fn widen(&mut self, ranges: &mut [Term], others: &[Term], condition: &Term) {
        for (index, (end, other)) in ranges.iter_mut().zip(others).enumerate() {
            let is_beyond = if index % 2 == 0 { lt(other, end) } else { lt(end, other) };
            let wider = self.named("end", Term::and([condition.clone(), is_beyond]).choose(other, end));
            self.hints.flows(end, &wider);
            self.hints.flows(other, &wider);
            *end = wider;
        }
    }

    /// A symbol for a compound term, so that terms stay small.
    pub(super) fn named(&mut self, name: &str, term: Term) -> Term {
        if term.args().is_empty() {
            return term;
        }
        let symbol = self.symbols.standing_for(name, &term);
        self.state.assume(symbol.equals(&term));
        symbol
    }
}
