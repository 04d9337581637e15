//! Loops that compare each cell of an array in turn, and so bound them all.
//!
//! ```text
//! while i < length(a) {            greatest_before(i + 1) is the larger of greatest_before(i) and a[i]
//!     if a[i] > m { m = a[i] }     guessed and kept:   greatest_before(i) <= m
//!     i = i + 1
//! }                                as length(a) <= i, the array's greatest cell is at most greatest_before(i)
//! ```
//!
//! A loop that goes down counts the cells from the array's end.

use cairn_ir::tree::Stmt;
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::guesses::Atom;
use super::state::Slot;
use super::value::{FILLED, ID, LENGTH, RANGES, Role, has_filling, unset_measure};
use crate::analysis::{Direction, Effects, Node, Scan, Variable};
use crate::formula::{add, eq, in_bounds, int, le, lt, sub, when};

/// One run of a scanning loop, which changes neither the array's variable nor its cells.
pub struct Scanning {
    array: Slot,
    class: Node,
    index: Slot,
    direction: Direction,
    /// Tells this run's cells from those of any other.
    tag: Term,
}

impl Scanning {
    /// The least and the greatest measure among the first cells in the scan's order. There may be fewer than `count`.
    fn ends_before(&self, count: &Term) -> [Term; 2] {
        ["least_before", "greatest_before"]
            .map(|end| Term::apply(end, vec![self.tag.clone(), count.clone()], Sort::Int))
    }
}

impl Encoder<'_> {
    /// Call this before the loop.
    pub(super) fn begin_scans(&mut self, stmt: &Stmt, effects: &Effects) -> Vec<Scanning> {
        let mut scans = Vec::new();
        for &Scan { array, class, index, direction } in self.flow.scans(stmt) {
            let is_assigned = match array {
                Variable::Local(local) => effects.assigned_locals.contains(&local),
                Variable::Global(global) => effects.assigned_globals.contains(&global),
            };
            let (array, index) = (self.slot(array), self.local(index));
            let have_values = [array, index].iter().all(|slot| self.state.slots.contains_key(slot));
            if have_values && !is_assigned && !effects.stored.contains(&class) {
                let scan =
                    Scanning { array, class, index, direction, tag: self.symbols.fresh("scan", Sort::Int) };
                let [least, greatest] = scan.ends_before(&int(0));
                self.state.assume(Term::and([eq(&least, &int(i64::MAX)), eq(&greatest, &int(i64::MIN))]));
                self.take_in(&scan, &int(0));
                scans.push(scan);
            }
        }
        scans
    }

    /// How many cells the index has passed.
    fn passed(&self, scan: &Scanning) -> Term {
        let (index, length) =
            (self.state.slots[&scan.index].measure(), self.state.slots[&scan.array].measure());
        match scan.direction {
            Direction::Up => index.clone(),
            Direction::Down => sub(&sub(length, &int(1)), index),
            Direction::DownAfterStep => sub(length, index),
        }
    }

    /// Assumes how the ends move when they take in the cell that comes after `count` others.
    fn take_in(&mut self, scan: &Scanning, count: &Term) {
        let array = self.state.slots[&scan.array].clone();
        let index = &match scan.direction {
            Direction::Up => count.clone(),
            _ => sub(&sub(&array.parts[LENGTH], &int(1)), count),
        };
        let cell = self.load(&array, index).measure().clone();
        let ([least, greatest], next) = (scan.ends_before(count), scan.ends_before(&add(count, &int(1))));
        let moved = [lt(&cell, &least).choose(&cell, &least), lt(&greatest, &cell).choose(&cell, &greatest)];
        let equations = next.iter().zip(&moved).map(|(next, moved)| eq(next, moved));
        self.state.assume(when([in_bounds(index, &array.parts[LENGTH])], Term::and(equations)));
    }

    /// Call this at the loop's test. It gives the ends so far, for guesses.
    pub(super) fn continue_scan(&mut self, scan: &Scanning) -> [Term; 2] {
        let count = self.passed(scan);
        self.take_in(scan, &count);
        scan.ends_before(&count)
    }

    /// Call this once the test has failed. If every cell has been seen, the array's ranges shrink to fit them.
    pub(super) fn end_scan(&mut self, scan: &Scanning) {
        let (array, count) = (self.state.slots[&scan.array].clone(), self.passed(scan));
        let (is_done, [least, greatest]) = (le(&array.parts[LENGTH], &count), scan.ends_before(&count));
        let unset = unset_measure(self.flow, self.flow.cell(scan.class).expect("arrays have cells"));
        let none_is_unset =
            Term::and([is_done.clone(), Term::or([lt(&unset, &least), lt(&greatest, &unset)])]);
        let mut slots = std::mem::take(&mut self.state.slots);
        for (slot, value) in &mut slots {
            if matches!(slot, Slot::Written(_))
                || value.class != array.class
                || value.parts[ID] != array.parts[ID]
            {
                continue;
            }
            let [low, high] = [RANGES, RANGES + 1].map(|part| value.parts[part].clone());
            let rises = Term::and([is_done.clone(), lt(&low, &least)]);
            let falls = Term::and([is_done.clone(), lt(&greatest, &high)]);
            for (part, old, new) in [
                (RANGES, &low, rises.choose(&least, &low)),
                (RANGES + 1, &high, falls.choose(&greatest, &high)),
            ] {
                value.parts[part] = self.named("end", new);
                self.hints.flows(old, &value.parts[part]);
            }
            if has_filling(self.flow, scan.class) {
                let filled = none_is_unset.choose(&value.parts[LENGTH], &value.parts[FILLED]);
                value.parts[FILLED] = self.named("filled", filled);
            }
        }
        self.state.slots = slots;
    }
}

/// That the ends so far are within the numbers that the loop changes, or the steady ones that it compares with.
pub fn guesses([least, greatest]: &[Term; 2], changed: &[Atom], compared: &[Term]) -> Vec<Term> {
    let numbers = changed.iter().filter(|atom| atom.role == Role::Number).map(|atom| &atom.term);
    let kept = numbers.flat_map(|number| [le(number, least), le(greatest, number)]);
    let limits =
        compared.iter().flat_map(|it| [le(it, least), lt(it, least), le(greatest, it), lt(greatest, it)]);
    kept.chain(limits).collect()
}

/// That a function's boolean result tells whether the cells are within the numbers that it has compared with.
pub fn verdicts(outs: &[Atom], compared: &[Term]) -> Vec<Term> {
    let mut guesses = Vec::new();
    for limit in compared {
        for end in outs.iter().filter(|atom| atom.before.is_some()) {
            let (low, high) = match end.role {
                Role::Least => (limit, &end.term),
                Role::Greatest => (&end.term, limit),
                _ => continue,
            };
            for verdict in outs.iter().filter(|atom| atom.role == Role::Truth && atom.before.is_none()) {
                for case in [verdict.term.clone(), verdict.term.negated()] {
                    guesses.extend([le, lt].map(|order| when([case.clone()], order(low, high))));
                }
            }
        }
    }
    guesses
}
