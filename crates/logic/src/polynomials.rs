//! Multiplies out a query's products, so that a linear solver can check an equation between polynomials.
//!
//! ```text
//! product     (i + 1) * (i + 1)       is    [i i] + 2 * i + 1,   where [i i] is just some number
//! equation    p == q - r              with  [p x]   gives   p == q - r ==> [p x] - [q x] + [r x] == 0
//! ```

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arithmetic::{add, constant, eq, int, scale, sub, when};
use crate::products::{Factors, PRODUCT, product};
use crate::{Int, Node, Op, Sort, Term};

/// A term beyond any of these limits is not multiplied out. Z3 is slow with large coefficients.
const MOST_MONOMIALS: usize = 64;
const MOST_FACTORS: usize = 8;
const LARGEST_COEFFICIENT: i64 = 1 << 16;
/// The most multiples of equations for one query.
const MOST_MULTIPLES: usize = 600;

/// The numbers of its factors, in order.
type Monomial = Vec<usize>;
type Polynomial = BTreeMap<Monomial, Int>;

fn collect(terms: impl IntoIterator<Item = (Monomial, Int)>) -> Polynomial {
    let mut sum = Polynomial::new();
    for (mut monomial, coefficient) in terms {
        monomial.sort_unstable();
        *sum.entry(monomial).or_default() += coefficient;
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

fn times(a: &Polynomial, b: &Polynomial) -> Polynomial {
    collect(a.iter().flat_map(|(m, c)| b.iter().map(move |(n, d)| ([&m[..], n].concat(), c * d))))
}

fn is_small(polynomial: &Polynomial) -> bool {
    let allowed = Int::from(-LARGEST_COEFFICIENT)..=Int::from(LARGEST_COEFFICIENT);
    polynomial.len() <= MOST_MONOMIALS
        && polynomial.iter().all(|(monomial, it)| monomial.len() <= MOST_FACTORS && allowed.contains(it))
}

/// The sides of an equation between integers.
pub(crate) fn sides(term: &Term) -> Option<(&Term, &Term)> {
    match (term.node(), term.args()) {
        (Node::Op(Op::Eq), [a, b]) if *a.sort() == Sort::Int => Some((a, b)),
        _ => None,
    }
}

#[derive(Default)]
struct Expansion {
    factors: Vec<Term>,
    known: FxHashMap<Term, Polynomial>,
}

impl Expansion {
    fn expand(&mut self, term: &Term) -> Polynomial {
        if let Some(known) = self.known.get(term) {
            return known.clone();
        }
        let expanded = match (term.node(), term.args()) {
            (Node::Int(value), _) => Some(collect([(Vec::new(), value.clone())])),
            (Node::Op(Op::Add), [a, b]) => Some(collect(self.expand(a).into_iter().chain(self.expand(b)))),
            (Node::Op(Op::Sub), [a, b]) => Some(collect(
                self.expand(a).into_iter().chain(self.expand(b).into_iter().map(|(m, c)| (m, -c))),
            )),
            (Node::Op(Op::Mul), [a, b]) => Some(times(&self.expand(a), &self.expand(b))),
            (Node::Apply(it), [a, b]) if &*it.name == PRODUCT => {
                Some(times(&self.expand(a), &self.expand(b)))
            }
            _ => None,
        };
        let polynomial = expanded.filter(is_small).unwrap_or_else(|| {
            self.factors.push(term.clone());
            collect([(vec![self.factors.len() - 1], Int::ONE)])
        });
        self.known.insert(term.clone(), polynomial.clone());
        polynomial
    }

    /// Lets each symbol that a fact defines stand for its definition, unless it has been used already.
    fn define(&mut self, facts: &[Term]) {
        for fact in facts.iter().flat_map(Term::conjuncts) {
            if let Some((symbol, meaning)) = sides(&fact).filter(|(it, _)| it.as_symbol().is_some()) {
                let meaning = self.expand(meaning);
                self.known.entry(symbol.clone()).or_insert(meaning);
            }
        }
    }

    /// Each equation in the formula, whether or not it holds, and what is then zero.
    fn equations(&mut self, formula: &Term) -> Vec<(Term, Polynomial)> {
        let mut all = Vec::new();
        formula.each_subterm(&mut |term| {
            if let Some((a, b)) = sides(term) {
                all.push((a.clone(), b.clone()));
                // A test of parity names only one of its two cases.
                let bit = constant(b).filter(|it| it.is_zero() || it.is_one());
                all.extend(bit.map(|bit| (a.clone(), int(Int::ONE - bit))));
            } else if let (Node::Op(Op::Div), [a, b]) = (term.node(), term.args())
                && let Some(divisor) = constant(b)
            {
                all.push((a.clone(), add(&scale(divisor, term), &Term::binary(Op::Mod, a, b))));
            }
        });
        let mut seen = FxHashSet::default();
        let equations = all.into_iter().map(|(a, b)| (eq(&a, &b), self.expand(&sub(&a, &b))));
        equations.filter(|(_, zero)| seen.insert(zero.clone())).collect()
    }

    fn term(&self, polynomial: &Polynomial) -> Term {
        polynomial.iter().fold(int(0), |sum, (monomial, coefficient)| {
            let factors = monomial.iter().map(|&it| self.factors[it].clone());
            add(&sum, &scale(coefficient, &factors.reduce(|a, b| product(&a, &b)).unwrap_or_else(|| int(1))))
        })
    }
}

/// What follows from the facts about these products, by the laws of rings. The first products matter most.
pub(crate) fn identities(products: &[Factors], facts: &[Term], goal: &Term) -> Vec<Term> {
    let mut expansion = Expansion::default();
    expansion.define(facts);
    let (mut identities, mut monomials) = (Vec::new(), Vec::new());
    for whole in products.iter().map(|(a, b)| product(a, b)) {
        let expanded = expansion.expand(&whole);
        identities.push(eq(&whole, &expansion.term(&expanded)));
        monomials.extend(expanded.into_keys());
    }
    let equations = expansion.equations(&Term::and(facts.iter().chain([goal]).cloned()));
    let (mut next, mut done, mut made) = (0, FxHashSet::default(), FxHashSet::default());
    while let Some(monomial) = monomials.get(next).cloned() {
        next += 1;
        if monomial.len() < 2 || !done.insert(monomial.clone()) {
            continue;
        }
        for (place, &factor) in monomial.iter().enumerate() {
            let others = [&monomial[..place], &monomial[place + 1..]].concat();
            for (condition, zero) in equations.iter().filter(|(_, zero)| zero.contains_key(&[factor][..])) {
                if made.len() == MOST_MULTIPLES {
                    return identities;
                }
                let multiple = times(zero, &collect([(others.clone(), Int::ONE)]));
                if is_small(&multiple) && made.insert((condition, others.clone())) {
                    identities.push(when([condition.clone()], eq(&expansion.term(&multiple), &int(0))));
                    monomials.extend(multiple.into_keys().filter(|it| it.len() <= monomial.len()));
                }
            }
        }
    }
    identities
}
