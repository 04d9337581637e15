//! Rows whose length follows their index.
//!
//! A ragged array has two more parts that only proofs see. Row `k` has at least `rising + k` cells, and at least
//! `falling - k`, unless it is still unset.
//!
//! ```text
//! {{1}, {1, 1}, {1, 2, 1}}       rising = 1, so t[i][i] is in bounds
//! {{5, 4, 3}, {9, 7}, {16}}      falling = 3, so t[i][2 - i] is in bounds
//! ```

use cairn_logic::Term;

use super::Encoder;
use super::value::{FILLED, LENGTH, SLOPES, Value, has_filling, unset_measure};
use crate::formula::{add, int, le, lt, sub};

pub type Slopes = [Term; 2];

/// Those of an array of this length whose rows have at least `least` cells.
pub fn flat(least: &Term, length: &Term) -> Slopes {
    [sub(&add(least, &int(1)), length), least.clone()]
}

/// Those of one row of this length, at this index.
pub fn of_row(length: &Term, index: &Term) -> Slopes {
    [sub(length, index), add(length, index)]
}

impl Encoder<'_> {
    pub(super) fn is_ragged(&self, array: &Value) -> bool {
        array.class.is_some_and(|class| self.flow.is_ragged(class))
    }

    /// That a row of this length, at this index, keeps to the array's slopes.
    pub(super) fn keeps_slopes(&self, array: &Value, length: &Term, index: &Term) -> Term {
        let slopes = array.parts[SLOPES].iter().zip(of_row(length, index));
        Term::and(slopes.filter(|_| self.is_ragged(array)).map(|(all, own)| le(all, &own)))
    }

    /// Where the condition holds, lets the array's slopes cover `others` too.
    pub(super) fn lower_slopes(&mut self, array: &mut Value, others: Slopes, condition: &Term) {
        if self.is_ragged(array) {
            for (slope, other) in array.parts[SLOPES].iter_mut().zip(others) {
                *slope = self
                    .named("slope", Term::and([condition.clone(), lt(&other, slope)]).choose(&other, slope));
            }
        }
    }

    /// The slopes that cover the array's unset rows too.
    pub(super) fn whole_slopes(&mut self, array: &Value) -> Slopes {
        let mut whole = array.clone();
        if let Some(class) = array.class.filter(|&class| has_filling(self.flow, class)) {
            let unset = unset_measure(self.flow, self.flow.cell(class).expect("arrays have cells"));
            let has_gaps = lt(&array.parts[FILLED], &array.parts[LENGTH]);
            self.lower_slopes(&mut whole, flat(&unset, &array.parts[LENGTH]), &has_gaps);
        }
        [0, 1].map(|which| whole.parts[SLOPES][which].clone())
    }

    /// Sets the slopes of an array that was made from `left` and then `right`, which starts at the index `shift`.
    pub(super) fn join_slopes(&mut self, array: &mut Value, [left, right]: [&Value; 2], shift: &Term) {
        if self.is_ragged(array) {
            array.parts.splice(SLOPES, self.whole_slopes(left));
            let [rising, falling] = self.whole_slopes(right);
            self.lower_slopes(array, [sub(&rising, shift), add(&falling, shift)], &Term::bool(true));
        }
    }
}
