//! Predicates in the logic, whose operations are total. A predicate holds only where it has a value, so each
//! term comes with the condition for that. [`Formula`] says when a formula has a value.

use cairn_ir::{Arith, Compare};
use cairn_logic::{Sort, Term};

use super::Generator;
use super::encoding::{self, as_formula, as_value, comparison, has_tag, len};
use super::refined::Clause;
use crate::typed::{Formula, Predicate};

pub(super) struct Partial {
    /// A formula or a value, whichever is natural.
    pub term: Term,
    has_value: Term,
    may_divide_by_zero: bool,
}

impl Partial {
    fn total(term: Term) -> Partial {
        Partial { term, has_value: Term::bool(true), may_divide_by_zero: false }
    }

    fn map(self, change: impl FnOnce(&Term) -> Term) -> Partial {
        Partial { term: change(&self.term), ..self }
    }

    /// The result of an operation that needs the values of all its operands.
    fn strict(term: Term, operands: &[Partial]) -> Partial {
        Partial {
            term,
            has_value: Term::and(operands.iter().map(|operand| operand.has_value.clone())),
            may_divide_by_zero: operands.iter().any(|operand| operand.may_divide_by_zero),
        }
    }

    /// `||` if `decisive` is true, and `&&` if it is false: an operand with that value gives the whole its value.
    fn connective(term: Term, decisive: bool, a: &Partial, b: &Partial) -> Partial {
        let decides = |side: &Partial| if decisive { side.term.clone() } else { side.term.negated() };
        // Each case uses an operand's condition once, as twice would double the formula at each level.
        let has_value = if a.may_divide_by_zero || a.has_value.is(true) {
            Term::and([a.has_value.clone(), Term::or([decides(a), b.has_value.clone()])])
        } else if b.has_value.is(true) {
            Term::or([a.has_value.clone(), decides(b)])
        } else if a.has_value == b.has_value {
            a.has_value.clone()
        } else {
            // One operand that decides is enough, and so are two that only have values.
            let weight = |side: &Partial| {
                side.has_value.choose(&decides(side).choose(&Term::int(2), &Term::int(1)), &Term::int(0))
            };
            comparison(Compare::Ge, &encoding::arithmetic(Arith::Add, &weight(a), &weight(b)), &Term::int(2))
        };
        Partial { term, has_value, may_divide_by_zero: a.may_divide_by_zero || b.may_divide_by_zero }
    }
}

impl Generator<'_> {
    pub(super) fn clauses(&mut self, predicates: &[Predicate]) -> Vec<Clause> {
        let clause = |Predicate { formula, span }: &Predicate| {
            let Partial { term, has_value, .. } = self.boolean(formula);
            self.mine(&term);
            self.mine(&has_value);
            Clause { term: Term::and([has_value, term]), written: Some(*span) }
        };
        predicates.iter().map(clause).collect()
    }

    pub(super) fn boolean(&mut self, formula: &Formula) -> Partial {
        self.formula(formula).map(as_formula)
    }

    fn value(&mut self, formula: &Formula) -> Partial {
        self.formula(formula).map(as_value)
    }

    fn formula(&mut self, formula: &Formula) -> Partial {
        match formula {
            Formula::Int(int) => Partial::total(Term::int(int.clone())),
            Formula::Bool(truth) => Partial::total(Term::bool(*truth)),
            Formula::Str(text) => Partial::total(self.literals.string(text)),
            Formula::Value => Partial::total(encoding::value().term()),
            Formula::Var(id) => Partial::total(
                match self.state.variables.get(id).map(|value| &value.term).or(self.binders.get(id)) {
                    Some(term) => term.clone(),
                    None => self.fresh(&self.program.variables[id.0].text).term(),
                },
            ),
            Formula::AsInt(operand) => {
                let operand = self.value(operand);
                let has_value = Term::and([operand.has_value, has_tag(&operand.term, "number")]);
                Partial { has_value, ..operand }
            }
            Formula::Len(list) => self.value(list).map(len),
            Formula::Tag(operand) => self.value(operand).map(encoding::tag),
            Formula::IsNull(operand) => self.value(operand).map(encoding::is_null),
            Formula::Field(object, name) => self.value(object).map(|object| encoding::field(object, name)),
            Formula::Measure(index, args) => {
                let args: Vec<Partial> = args.iter().map(|arg| self.value(arg)).collect();
                let measure = &self.program.measures[*index];
                let term = Term::apply(
                    format!("{}{}", measure.name.text, encoding::MEASURE_MARK),
                    args.iter().map(|arg| arg.term.clone()).collect(),
                    if measure.gives_boolean { Sort::Bool } else { Sort::Int },
                );
                Partial::strict(term, &args)
            }
            Formula::Arith(arith, a, b) => {
                let [a, mut b] = [a, b].map(|side| self.value(side));
                if formula.is_partial_division() {
                    b.has_value = Term::and([b.has_value, comparison(Compare::Ne, &b.term, &Term::int(0))]);
                    b.may_divide_by_zero = true;
                }
                Partial::strict(encoding::arithmetic(*arith, &a.term, &b.term), &[a, b])
            }
            Formula::Compare(compare, a, b) => {
                let [a, b] = match compare {
                    Compare::Eq | Compare::Ne => self.alike(a, b),
                    _ => [a, b].map(|side| self.value(side)),
                };
                Partial::strict(comparison(*compare, &a.term, &b.term), &[a, b])
            }
            Formula::Not(operand) => self.boolean(operand).map(Term::negated),
            Formula::And(a, b) => {
                let [a, b] = [a, b].map(|side| self.boolean(side));
                Partial::connective(Term::and([a.term.clone(), b.term.clone()]), false, &a, &b)
            }
            Formula::Or(a, b) => {
                let [a, b] = [a, b].map(|side| self.boolean(side));
                Partial::connective(Term::or([a.term.clone(), b.term.clone()]), true, &a, &b)
            }
            Formula::If(premise, conclusion, no) if **no == Formula::Bool(true) => {
                let [premise, conclusion] = [premise, conclusion].map(|side| self.boolean(side));
                let term = premise.term.implies(&conclusion.term);
                Partial::connective(term, true, &premise.map(Term::negated), &conclusion)
            }
            Formula::If(test, yes, no) => {
                let test = self.boolean(test);
                let [yes, no] = self.alike(yes, no);
                Partial {
                    term: test.term.choose(&yes.term, &no.term),
                    has_value: Term::and([test.has_value, test.term.choose(&yes.has_value, &no.has_value)]),
                    may_divide_by_zero: test.may_divide_by_zero
                        || yes.may_divide_by_zero
                        || no.may_divide_by_zero,
                }
            }
        }
    }

    /// Both as formulas if both are, and otherwise both as values.
    fn alike(&mut self, a: &Formula, b: &Formula) -> [Partial; 2] {
        let both = [a, b].map(|part| self.formula(part));
        if both[0].term.sort() == both[1].term.sort() { both } else { both.map(|part| part.map(as_value)) }
    }
}
