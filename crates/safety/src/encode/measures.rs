//! The demands that a loop's or a recursion's measure falls.

use cairn_diagnostics::Span;
use cairn_ir::contract::Measure;
use cairn_logic::Term;

use super::Encoder;
use crate::formula::{eq, int, le, lt};
use crate::sites::{Demand, Site, Step};

/// A measure, as it is in one state.
pub struct Height<'a> {
    measure: &'a Measure,
    /// What it needs in order to have a value.
    needs: Term,
    parts: Vec<Term>,
}

impl<'a> Encoder<'a> {
    pub(super) fn height(&mut self, measure: &'a Measure) -> Height<'a> {
        let (needs, parts) = self
            .with_needs(|this| measure.parts.iter().map(|part| this.operand(part, true).term()).collect());
        let height = Height { measure, needs, parts };
        self.hints.goals.extend(height.parts.iter().map(|part| le(&int(0), part)));
        height
    }

    /// At the end of a loop's body, where `before` is from the test that began the pass.
    pub(super) fn demand_fall_in_pass(&mut self, before: &Height<'a>) {
        let site = Site { span: before.measure.span, demand: Demand::Fall(Step::Pass, before.measure) };
        let after = self.height(before.measure);
        self.oblige(site, &falls(before, &after), &[&before.parts[0], &after.parts[0]], None);
    }

    /// In the frame of a call, with its arguments in place.
    pub(super) fn demand_fall_in_call(&mut self, span: Span) {
        if !self.functions.recurse_together(self.origin.function, self.frame.function) {
            return;
        }
        let Some(before) = self.origin.height.clone() else { return };
        match &self.contract().decreases {
            Some(measure) => {
                let (site, after) =
                    (Site { span, demand: Demand::Fall(Step::Call, measure) }, self.height(measure));
                self.oblige(site, &falls(&before, &after), &[&before.parts[0], &after.parts[0]], None);
            }
            None => {
                let site = Site { span, demand: Demand::Fall(Step::UnmeasuredCall, before.measure) };
                self.oblige(site, &Term::bool(false), &[], None);
            }
        }
    }
}

/// The first part that changes was not negative, and is now less. That cannot go on for ever.
fn falls(before: &Height, after: &Height) -> Term {
    let falls = before.parts.iter().zip(&after.parts).rfold(Term::bool(false), |later, (before, after)| {
        let here = Term::and([le(&int(0), before), lt(after, before)]);
        Term::or([here, Term::and([eq(after, before), later])])
    });
    Term::and([before.needs.clone(), after.needs.clone(), falls])
}
