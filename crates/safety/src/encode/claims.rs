//! The claims of annotations, as formulas.

use cairn_ir::Compare;
use cairn_ir::contract::{Claim, Clause};
use cairn_ir::tree::Expr;
use cairn_logic::{Sort, Term};

use super::Encoder;
use super::value::{FILLED, LENGTH, NULL_LENGTH, RANGES, Value, has_filling};
use crate::formula::{add, compare, eq, int, le, lt, sub};

impl<'a> Encoder<'a> {
    /// The truth of each clause in this state.
    ///
    /// For a claim about every cell, this is the truth of a stronger claim: the array's ranges may also cover values
    /// that no cell has. So it may be assumed only where it has been proved, or after [`Self::narrow_to`].
    pub(super) fn claims(&mut self, clauses: &'a [Clause]) -> Vec<Term> {
        let truth = |clause: &'a Clause| {
            self.claim_needs = Some(Vec::new());
            let holds = self.claim(&clause.claim);
            Term::and(self.claim_needs.take().into_iter().flatten().chain([holds]))
        };
        clauses.iter().map(truth).collect()
    }

    fn claim(&mut self, claim: &'a Claim) -> Term {
        let (array, depth, op, bound) = match claim {
            Claim::Holds(truth) => return self.operand(truth, true).term(),
            Claim::Every { array, depth, compare, bound } => (array, *depth as usize, *compare, bound),
        };
        // A row such as `a[0]` shares its ranges with all the rows of `a`. Assuming a claim of those ranges would
        // assume it of every row, so the claim gets a truth of which nothing is known.
        if self.variable(array).is_none() {
            return self.symbols.fresh("claim", Sort::Bool);
        }
        let (variable, array) = (array, self.operand(array, true));
        self.check_null(variable, &array);
        let (op, bound) = self.limit(op, bound);
        let ranges = self.whole_ranges(&array);
        let are_rows = self.are_rows(&array, depth);
        let [least, greatest] = &[&ranges[2 * depth - 2], &ranges[2 * depth - 1]]
            .map(|end| if are_rows { self.seen_length(end) } else { end.clone() });
        let none_is_null =
            Term::and((0..self.levels_opened(&array, depth)).map(|level| le(&int(0), &ranges[2 * level])));
        let holds = match op {
            Compare::Gt | Compare::Ge => compare(op, least, &bound),
            Compare::Lt | Compare::Le => compare(op, greatest, &bound),
            _ => Term::and([le(&bound, least), le(greatest, &bound)]),
        };
        Term::or([eq(&self.seen_length(&array.parts[LENGTH]), &int(0)), Term::and([none_is_null, holds])])
    }

    /// How a claim bounds the cells' measures. That of null is below all others.
    fn limit(&mut self, op: Compare, bound: &'a Expr) -> (Compare, Term) {
        let bound = self.operand(bound, true);
        (if op == Compare::Ne { Compare::Gt } else { op }, bound.measure().clone())
    }

    /// Whether the cells this deep in an array are arrays.
    fn are_rows(&self, array: &Value, depth: usize) -> bool {
        array.class.is_some_and(|class| self.flow.chain(class).nth(depth).is_some())
    }

    /// How many levels of rows a claim needs not to be null: those on the way to its cells, and the cells too.
    fn levels_opened(&self, array: &Value, depth: usize) -> usize {
        if self.function().has_null_arrays { depth - usize::from(!self.are_rows(array, depth)) } else { 0 }
    }

    /// Cuts an array's ranges down to a claim that is known to hold of its real cells.
    pub(super) fn narrow_to(&mut self, claim: &'a Claim) {
        let Claim::Every { array, depth, compare, bound } = claim else { return };
        let Some(slot) = self.variable(array) else { return };
        self.claim_needs = Some(Vec::new());
        let (compare, bound) = self.limit(*compare, bound);
        self.claim_needs = None;

        let mut array = self.state.slots[&slot].clone();
        let (depth, opened) = (*depth as usize, self.levels_opened(&array, *depth as usize));
        if (depth == 1 || opened > 0) && array.class.is_some_and(|class| has_filling(self.flow, class)) {
            let ranges = self.whole_ranges(&array);
            array.parts.splice(RANGES.., ranges);
            array.parts[FILLED] = array.parts[LENGTH].clone();
        }
        let (mut floor, mut ceiling) = match compare {
            Compare::Gt => (Some(add(&bound, &int(1))), None),
            Compare::Ge => (Some(bound), None),
            Compare::Lt => (None, Some(sub(&bound, &int(1)))),
            Compare::Le => (None, Some(bound)),
            _ => (Some(bound.clone()), Some(bound)),
        };
        for least in array.parts[RANGES..].iter_mut().step_by(2).take(opened) {
            *least = self.named("least", lt(least, &int(0)).choose(&int(0), least));
        }
        if self.flow.has_null_arrays && !self.function().has_null_arrays && self.are_rows(&array, depth) {
            // Here a null row is empty, so it meets just the bounds that 0 meets.
            floor = floor.map(|floor| lt(&int(0), &floor).choose(&floor, &int(NULL_LENGTH)));
            ceiling = ceiling.map(|ceiling| lt(&ceiling, &int(0)).choose(&int(i64::MIN), &ceiling));
        }
        let [least, greatest, ..] = &mut array.parts[RANGES + 2 * (depth - 1)..] else {
            unreachable!("the cells that a claim is about are tracked")
        };
        if let Some(floor) = floor {
            *least = self.named("least", lt(least, &floor).choose(&floor, least));
        }
        if let Some(ceiling) = ceiling {
            *greatest = self.named("greatest", lt(&ceiling, greatest).choose(&ceiling, greatest));
        }
        self.state.slots.insert(slot, array);
    }
}
