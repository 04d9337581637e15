//! Arithmetic in linear formulas: wrapping words, truncating and Euclidean division, and products.

use cairn_ir::{Arith, Int, Type};
use cairn_logic::products::{growth, lemmas, product};
use cairn_logic::{Sort, Term};

use super::Encoder;
use crate::formula::{add, between, constant, eq, int, is_word, le, lt, scale, sub, when};
use crate::instances::DIVIDE;

/// How many earlier products a new one is compared with.
const PRODUCTS_COMPARED: usize = 5;
/// Z3 can take minutes over equations with large coefficients, such as those of a random number generator. So a
/// larger factor is treated as an unknown one, and a remainder by a larger modulus is known only by its size.
const EXACT_FACTOR: i64 = 1 << 12;
const EXACT_MODULUS: i64 = 64;
/// Folding stops at this size, so that repeated squaring stays cheap.
const FOLDED_WORDS: usize = 8;

impl Encoder<'_> {
    /// A divisor of zero gives some unknown number.
    pub(super) fn arithmetic(&mut self, arith: Arith, a: &Term, b: &Term, ty: Type) -> Term {
        let wraps = ty == Type::Word && self.claim_needs.is_none();
        let word = |term: &Term| i64::try_from(constant(term)?).ok();
        if let Some(folded) = word(a).zip(word(b)).filter(|_| wraps).and_then(|(a, b)| arith.on_words(a, b)) {
            return int(folded);
        }
        if !self.is_precise || arith == Arith::MulHigh {
            return self.any_scalar("number", if wraps { ty } else { Type::Int }, self.is_precise);
        }
        let exact = match arith {
            Arith::Add => add(a, b),
            Arith::Sub => sub(a, b),
            Arith::Div | Arith::Rem => self.divide(arith, a, b, ty),
            _ => self.multiply(a, b),
        };
        let can_overflow = match arith {
            Arith::Div => constant(b).is_none_or(|b| *b == Int::NEG_ONE),
            _ => arith != Arith::Rem,
        };
        let result = if wraps && can_overflow {
            self.wrapped(arith, &exact)
        } else {
            self.named("number", exact.clone())
        };
        if result != exact {
            self.symbols.roughly(&result, &exact);
        }
        result
    }

    fn wrapped(&mut self, arith: Arith, exact: &Term) -> Term {
        if exact.as_symbol().is_some() && arith != Arith::Div {
            return exact.clone();
        }
        let result = self.symbols.standing_for("word", &Term::apply("wrap", vec![exact.clone()], Sort::Int));
        self.state.assume(if arith == Arith::Mul {
            Term::and([is_word(&result), when([is_word(exact)], eq(&result, exact))])
        } else {
            // The exact result is less than one turn away.
            let turn = int(1i128 << 64);
            Term::and([
                is_word(&result),
                when([is_word(exact)], eq(&result, exact)),
                when([lt(&int(i64::MAX), exact)], eq(&result, &sub(exact, &turn))),
                when([lt(exact, &int(i64::MIN))], eq(&result, &add(exact, &turn))),
            ])
        });
        result
    }

    /// The exact product.
    pub(super) fn multiply(&mut self, a: &Term, b: &Term) -> Term {
        for (a, b) in [(a, b), (b, a)] {
            let folds =
                |factor: &Int| constant(b).is_some() && factor.as_sign_words().1.len() <= FOLDED_WORDS;
            if let Some(factor) =
                constant(a).filter(|factor| folds(factor) || is_within(factor, EXACT_FACTOR))
            {
                return scale(factor, b);
            }
        }
        let mut lemmas = lemmas(a, b);
        let factors = (a.clone(), b.clone());
        self.state.products.retain(|earlier| *earlier != factors);
        for earlier in self.state.products.iter().rev().take(PRODUCTS_COMPARED) {
            lemmas.extend(growth(&factors, earlier).chain(growth(earlier, &factors)));
        }
        self.state.products.push(factors);
        self.state.assume(Term::and(lemmas));
        product(a, b)
    }

    /// The exact quotient or remainder.
    fn divide(&mut self, arith: Arith, a: &Term, b: &Term, ty: Type) -> Term {
        let zero = int(0);
        let division = Term::apply(DIVIDE, vec![a.clone(), b.clone()], Sort::Int);
        let quotient = self.symbols.standing_for("quotient", &division);
        if self.flow.is_annotated {
            // A claim may divide the same numbers under other names.
            self.state.assume(quotient.equals(&division));
        }
        let is_vague = arith == Arith::Rem
            && constant(a).is_none()
            && constant(b).is_some_and(|b| !is_within(b, EXACT_MODULUS));
        let multiple = match constant(b) {
            _ if is_vague => product(&quotient, b),
            Some(divisor) => scale(divisor, &quotient),
            None => self.multiply(&quotient, b),
        };
        let remainder = sub(a, &multiple);
        let size = lt(b, &zero).choose(&sub(&zero, b), b);
        let is_above = Term::and([le(&zero, &remainder), lt(&remainder, &size)]);
        let is_below = Term::and([lt(&sub(&zero, &size), &remainder), le(&remainder, &zero)]);
        let rounds_down = if ty == Type::Word { le(&zero, a) } else { Term::bool(true) };
        let mut facts = vec![when([rounds_down.clone()], is_above), when([rounds_down.negated()], is_below)];
        if is_vague {
            facts.push(when([le(&zero, a), lt(a, &size)], eq(&multiple, &zero)));
            facts.push(when([le(&size, a)], le(&size, &multiple)));
            facts.push(when([le(&size, a), lt(a, &add(&size, &size))], eq(&multiple, &size)));
        }
        if ty == Type::Word && constant(b).is_none() {
            let magnitude = lt(a, &zero).choose(&sub(&zero, a), a);
            facts.push(between(&sub(&zero, &magnitude), &quotient, &magnitude));
        }
        self.state.assume(when([eq(b, &zero).negated()], Term::and(facts)));
        if arith == Arith::Div { quotient } else { remainder }
    }
}

fn is_within(value: &Int, most: i64) -> bool {
    (Int::from(-most)..=Int::from(most)).contains(value)
}
