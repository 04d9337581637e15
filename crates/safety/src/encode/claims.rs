//! The claims of annotations, as formulas.

use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_ir::Compare;
use cairn_ir::contract::{Claim, Clause, Point, PointKind};
use cairn_ir::tree::Expr;
use cairn_logic::Term;

use super::Encoder;
use super::value::{FILLED, LENGTH, NULL_LENGTH, RANGES, SLOPES, Value, has_filling};
use crate::formula::{add, compare, eq, int, le, lt, sub};
use crate::instances::for_all;
use crate::sites::{Demand, Promise, Site};

impl<'a> Encoder<'a> {
    /// The truth of each clause in this state.
    ///
    /// For a claim about every cell, this may be the truth of a stronger claim: the array's ranges may also cover
    /// values that no cell has. So it may be assumed only where it has been proved, or after [`Self::narrow_to`].
    pub(super) fn claims(&mut self, clauses: &'a [Clause]) -> Vec<Term> {
        let truth = |clause: &'a Clause| match &clause.claim {
            Claim::Holds(truth) => self.truth(truth).holds,
            Claim::Every { array, depth, compare, bound } => {
                let (needs, holds) =
                    self.with_needs(|this| this.every(array, *depth as usize, *compare, bound));
                Term::and([needs, holds])
            }
        };
        let truths: Vec<Term> = clauses.iter().map(truth).collect();
        self.hints.claimed.extend(truths.iter().filter(|truth| !truth.has_quantifier()).cloned());
        truths
    }

    /// Reads a part of a claim, and also gives what that needs in order to have a value.
    pub(super) fn with_needs<R>(&mut self, read: impl FnOnce(&mut Self) -> R) -> (Term, R) {
        let outer = self.claim_needs.replace(Vec::new());
        let result = read(self);
        (Term::and(std::mem::replace(&mut self.claim_needs, outer).into_iter().flatten()), result)
    }

    /// Proves what is claimed at a point between statements, or assumes it at the start of a script.
    pub(super) fn pass(&mut self, point: &'a Point, span: Span) {
        match point.kind {
            PointKind::Start => {
                let before = self.state.context.clone();
                for (clause, truth) in point.clauses.iter().zip(self.claims(&point.clauses)) {
                    let source = self.source(Site { span: clause.span, demand: Demand::Room }, &[], None);
                    // The path stays open even if the clause is `false`, so that the warning has its place.
                    let after = self.state.context.with(truth);
                    self.system.trust(&before, &after, source);
                    self.state.context = after;
                }
                self.frame.entry = Some(Rc::new(self.state.clone()));
            }
            PointKind::Assert => {
                for clause in point.clauses.chunks(1) {
                    let truths = self.promise(clause, Promise::Here, span);
                    let is_proved =
                        self.predicate(&format!("an assertion in `{}`", self.function().name), &[], 1);
                    self.demand(&self.state.context.clone(), is_proved, truths.clone());
                    self.assume(is_proved, truths);
                    self.assume_chains(clause);
                }
            }
            PointKind::End => _ = self.promise(&point.clauses, Promise::AtEnd, span),
        }
    }

    fn every(&mut self, array: &'a Expr, depth: usize, op: Compare, bound: &'a Expr) -> Term {
        // A row such as `a[0]` shares its ranges with all the rows of `a`, so they cannot stand for a claim of it.
        // Nor do ranges follow from the quantifiers in the function's other claims.
        if self.variable(array).is_none() || self.functions.effects(self.frame.function).has_quantifier {
            let (array, (op, bound)) = (self.operand(array, true), self.limit(op, bound));
            return self.every_cell(&array, depth, op, &bound);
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

    /// The claim about every cell `depth` levels inside a value, as a quantified formula.
    fn every_cell(&mut self, value: &Value, depth: usize, op: Compare, bound: &Term) -> Term {
        if value.class.is_none() {
            return compare(op, value.measure(), bound);
        }
        let length = self.seen_length(value.measure());
        let holds = match depth.checked_sub(1) {
            None => compare(op, &length, bound),
            Some(depth) => self.binding(|this, index| {
                let cell = this.load(value, &index.term());
                for_all(index, &int(0), &length, this.every_cell(&cell, depth, op, bound))
            }),
        };
        Term::and([le(&int(0), &length), holds])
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
        let (_, (compare, bound)) = self.with_needs(|this| this.limit(*compare, bound));

        let mut array = self.state.slots[&slot].clone();
        let (depth, opened) = (*depth as usize, self.levels_opened(&array, *depth as usize));
        if (depth == 1 || opened > 0) && array.class.is_some_and(|class| has_filling(self.flow, class)) {
            let ranges = self.whole_ranges(&array);
            array.parts.splice(SLOPES, self.whole_slopes(&array));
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
