//! Quantified claims, and claims about the state in which a call began.
//!
//! ```text
//! forall k in 0..i: a[k] <= old(a[k])
//! holds if      for all k with 0 <= k < i:   k < length(a)  &&  cell(heap, a, k) <= cell(first heap, a, k)
//! is false if   for some k with 0 <= k < i:  k < length(a)  &&  cell(heap, a, k) > cell(first heap, a, k)
//! ```

use cairn_ir::Compare;
use cairn_ir::tree::{Expr, ExprKind};
use cairn_logic::{Sort, Symbol, Term};

use super::Encoder;
use super::value::{ID, LENGTH, Value};
use crate::formula::{eq, in_bounds, when};
use crate::instances::{self, for_all};

/// When a claim is true, and when it is false. It is neither if it has no value.
pub struct Truth {
    pub holds: Term,
    fails: Term,
}

impl Truth {
    fn negated(self) -> Truth {
        Truth { holds: self.fails, fails: self.holds }
    }

    /// The right side matters only where the left is true.
    fn and(self, right: Truth) -> Truth {
        let fails = Term::or([self.fails, Term::and([self.holds.clone(), right.fails])]);
        Truth { holds: Term::and([self.holds, right.holds]), fails }
    }

    fn equals(self, other: Truth) -> Truth {
        let matched = |with_true: &Term, with_false: &Term| {
            let pairs = [[&self.holds, with_true], [&self.fails, with_false]];
            Term::or(pairs.map(|pair| Term::and(pair.map(Term::clone))))
        };
        Truth { holds: matched(&other.holds, &other.fails), fails: matched(&other.fails, &other.holds) }
    }
}

impl<'a> Encoder<'a> {
    pub(super) fn truth(&mut self, claim: &'a Expr) -> Truth {
        if !claim.any(&|part| matches!(part.kind, ExprKind::Quantified(..))) {
            let (needs, value) = self.with_needs(|this| this.operand(claim, true).term());
            let fails = Term::and([needs.clone(), value.negated()]);
            return Truth { holds: Term::and([needs, value]), fails };
        }
        match &claim.kind {
            ExprKind::Not(inner) => self.truth(inner).negated(),
            ExprKind::And(a, b) => self.truth(a).and(self.truth(b)),
            ExprKind::Or(a, b) => self.truth(a).negated().and(self.truth(b).negated()).negated(),
            ExprKind::Compare(Compare::Eq, a, b) => self.truth(a).equals(self.truth(b)),
            ExprKind::Compare(_, a, b) => self.truth(a).equals(self.truth(b)).negated(),
            ExprKind::Old(inner) => self.at_entry(|this| this.truth(inner)),
            ExprKind::Quantified(quantifier, parts) => {
                let sign = |truth: Truth| if quantifier.is_universal { truth } else { truth.negated() };
                let [from, to, body] = &**parts;
                let (needs, [from, to]) =
                    self.with_needs(|this| [from, to].map(|it| this.operand(it, true).term()));
                let [holds, fails] = self.binding(|this, variable| {
                    let Truth { holds, fails } = sign(this.truth(body));
                    [
                        for_all(variable, &from, &to, holds),
                        for_all(variable, &from, &to, fails.negated()).negated(),
                    ]
                });
                sign(Truth { holds: Term::and([needs.clone(), holds]), fails: Term::and([needs, fails]) })
            }
            _ => unreachable!("no operator makes a number or an array from a boolean"),
        }
    }

    /// Reads with one more bound variable. What reading assumes on the way, such as that a cell holds a word, is true
    /// whatever the variables are, and so is assumed of them all.
    pub(super) fn binding<R>(&mut self, read: impl FnOnce(&mut Self, &Symbol) -> R) -> R {
        let variable = instances::variable(self.symbols.bound.len());
        let outside = self.symbols.bound.is_empty().then(|| self.state.clone());
        self.symbols.bound.push(variable.clone());
        let result = read(self, &variable);
        self.symbols.bound.pop();
        if let Some(outside) = outside {
            let facts = self.state.context.since(&outside.context);
            self.state = outside;
            for fact in facts.iter().flat_map(Term::conjuncts) {
                self.assume_once(instances::for_any(&fact));
            }
        }
        result
    }

    /// The rows of a new array differ from each other, as each tells its own position.
    pub(super) fn assume_distinct_rows(&mut self, array: &Value) {
        self.binding(|this, index| {
            let (index, row) = (index.term(), this.load(array, &index.term()));
            let position = Term::apply("position", vec![row.parts[ID].clone()], Sort::Int);
            this.state.assume(when([in_bounds(&index, &array.parts[LENGTH])], eq(&position, &index)));
        });
    }

    /// Reads in the state in which the call began, and keeps what that assumes.
    fn at_entry<R>(&mut self, read: impl FnOnce(&mut Self) -> R) -> R {
        let mut entry =
            (**self.frame.entry.as_ref().expect("a function with `old` keeps its first state")).clone();
        entry.context = self.state.context.clone();
        entry.products = std::mem::take(&mut self.state.products);
        for (&slot, value) in &self.state.slots {
            entry.slots.entry(slot).or_insert_with(|| value.clone());
        }
        let present = std::mem::replace(&mut self.state, entry);
        let result = read(self);
        let entry = std::mem::replace(&mut self.state, present);
        (self.state.context, self.state.products) = (entry.context, entry.products);
        result
    }

    pub(super) fn old_value(&mut self, expr: &'a Expr) -> Value {
        let mut value = self.at_entry(|this| this.operand(expr, true));
        // An array is the same one still, but its ranges were about the cells that it had then.
        if value.class.is_some() {
            self.forget_cells("old", &mut value, 0);
        }
        value
    }
}
