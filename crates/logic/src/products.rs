//! Lemmas about products and remainders, with which a linear solver proves what Z3's own multiplication often cannot.
//!
//! ```text
//! goal      0 < a ==> (b * a) % a == 0
//! lemmas    b * a == q * a + r,   0 <= r < a,   q < b ==> q * a + a <= b * a,   b < q ==> b * a + a <= q * a
//! ```

use crate::arithmetic::{add, between, eq, int, le, lt, scale, sub, when};
use crate::polynomials::{identities, sides};
use crate::term::is_nonlinear_operation;
use crate::{Answer, Node, Op, Prover, Sort, Term};

pub(crate) const PRODUCT: &str = "product";
/// How many of a query's products are compared with each other: those of the goal, and then the latest.
const COMPARED: usize = 8;

/// The two factors of a product.
pub type Factors = (Term, Term);

/// A product of two unknown numbers, of which the solver knows only what it is told.
pub fn product(a: &Term, b: &Term) -> Term {
    Term::apply(PRODUCT, vec![a.clone(), b.clone()], Sort::Int)
}

/// The term, with real multiplication for each [`product`].
pub fn with_real_products(term: &Term) -> Term {
    term.rewrite(&mut |term| match term.node() {
        Node::Apply(function) if &*function.name == PRODUCT => {
            Some(Term::op(Op::Mul, term.args().iter().map(with_real_products).collect()))
        }
        _ => None,
    })
}

/// What is true of one [`product`]: its sign, and a few bounds on its size.
pub fn lemmas(a: &Term, b: &Term) -> Vec<Term> {
    let (ab, zero) = (product(a, b), int(0));
    let is_small = |term| between(&int(-(1i64 << 31)), term, &int(1i64 << 31));
    let mut lemmas = vec![
        eq(&ab, &product(b, a)),
        when([is_small(a), is_small(b)], between(&int(-(1i64 << 62)), &ab, &int(1i64 << 62))),
        when([le(&int(1 << 16), a), le(&int(1 << 16), b)], le(&int(1i64 << 32), &ab)),
        when([lt(a, &zero), lt(b, &zero)], lt(&zero, &ab)),
    ];
    for (a, b) in [(a, b), (b, a)] {
        lemmas.extend([
            when([eq(a, &zero)], eq(&ab, &zero)),
            when([eq(a, &int(1))], eq(&ab, b)),
            when([le(&int(2), a), le(&zero, b)], le(&add(b, b), &ab)),
            when([lt(&zero, a), lt(b, &zero)], le(&ab, b)),
        ]);
    }
    lemmas
}

/// A product of natural numbers grows with its factors.
pub fn growth<'a>((a, b): &'a Factors, (c, d): &'a Factors) -> impl Iterator<Item = Term> + 'a {
    let (ab, cd) = (product(a, b), product(c, d));
    [(c, d), (d, c)].into_iter().map(move |(c, d)| {
        let grows =
            [le(&ab, &cd), when([lt(a, c)], le(&add(&ab, d), &cd)), when([lt(b, d)], le(&add(&ab, c), &cd))];
        when([between(&int(0), a, c), between(&int(0), b, d)], Term::and(grows))
    })
}

/// How a product changes when one factor or both grow by 1, as in a pass of a loop.
fn steps((a, b): &Factors, (c, d): &Factors) -> Vec<Term> {
    let (ab, cd) = (product(a, b), product(c, d));
    let step = |(c, d): (&Term, &Term), (da, db): (u8, u8)| {
        let gain = add(&add(&scale(&db.into(), a), &scale(&da.into(), b)), &int(da * db));
        when([eq(c, &add(a, &int(da))), eq(d, &add(b, &int(db)))], eq(&cd, &add(&ab, &gain)))
    };
    [(c, d), (d, c)].into_iter().flat_map(|pair| [(0, 1), (1, 0), (1, 1)].map(|by| step(pair, by))).collect()
}

/// How a product changes when one factor doubles, while the other stays or is halved.
fn doublings((a, b): &Factors, (c, d): &Factors) -> Vec<Term> {
    let (ab, cd, twice) = (product(a, b), product(c, d), |it: &Term| add(it, it));
    let lemma = |(a, b): (&Term, &Term), (c, d): (&Term, &Term)| {
        let cases = [
            when([eq(b, d)], eq(&cd, &twice(&ab))),
            when([eq(b, &twice(d))], eq(&cd, &ab)),
            when([eq(b, &add(&twice(d), &int(1)))], eq(&add(&cd, a), &ab)),
        ];
        when([eq(c, &twice(a))], Term::and(cases))
    };
    [(a, b), (b, a)].into_iter().flat_map(|own| [(c, d), (d, c)].map(|other| lemma(own, other))).collect()
}

/// With one factor in common, the other orders the products, whatever its sign.
fn order((a, b): &Factors, (c, d): &Factors) -> Vec<Term> {
    let (ab, cd, zero) = (product(a, b), product(c, d), int(0));
    let lemma = |(a, b): (&Term, &Term), (c, d): (&Term, &Term)| {
        let rises = when([le(&zero, b)], le(&add(&ab, b), &cd));
        when([eq(b, d), lt(a, c)], Term::and([rises, when([le(b, &zero)], le(&cd, &add(&ab, b)))]))
    };
    [(a, b), (b, a)].into_iter().flat_map(|own| [(c, d), (d, c)].map(|other| lemma(own, other))).collect()
}

/// Replaces nonlinear operations with functions that the solver knows nothing of, and gathers what is true of them.
#[derive(Default)]
struct Abstraction {
    products: Vec<Factors>,
    divisions: Vec<Term>,
}

impl Abstraction {
    fn term(&mut self, term: &Term) -> Term {
        term.rewrite(&mut |term| {
            if !is_nonlinear_operation(term.node(), term.args()) {
                return (!term.is_nonlinear()).then(|| term.clone());
            }
            let (a, b) = (self.term(&term.args()[0]), self.term(&term.args()[1]));
            Some(match term.node() {
                Node::Op(Op::Mul) => self.multiply(&a, &b),
                Node::Op(Op::Div) => self.divide(&a, &b).0,
                _ => self.divide(&a, &b).1,
            })
        })
    }

    fn multiply(&mut self, a: &Term, b: &Term) -> Term {
        let same = |(c, d): &&Factors| (a, b) == (c, d) || (a, b) == (d, c);
        if let Some((a, b)) = self.products.iter().find(same) {
            return product(a, b);
        }
        self.products.push((a.clone(), b.clone()));
        product(a, b)
    }

    /// The Euclidean quotient and remainder.
    fn divide(&mut self, a: &Term, b: &Term) -> (Term, Term) {
        let [quotient, remainder] = ["quotient of", "remainder of"]
            .map(|name| Term::apply(name, vec![a.clone(), b.clone()], Sort::Int));
        let (zero, multiple) = (int(0), self.multiply(&quotient, b));
        let size = lt(b, &zero).choose(&sub(&zero, b), b);
        let facts = [eq(a, &add(&multiple, &remainder)), le(&zero, &remainder), lt(&remainder, &size)];
        self.divisions.push(when([eq(b, &zero).negated()], Term::and(facts)));
        (quotient, remainder)
    }

    fn into_lemmas(mut self) -> Term {
        let mut all = self.divisions;
        all.extend(self.products.iter().flat_map(|(a, b)| lemmas(a, b)));
        self.products.truncate(COMPARED);
        for (index, first) in self.products.iter().enumerate() {
            for second in &self.products[..index] {
                for (from, to) in [(first, second), (second, first)] {
                    all.extend(
                        growth(from, to)
                            .chain(steps(from, to))
                            .chain(doublings(from, to))
                            .chain(order(from, to)),
                    );
                }
            }
        }
        Term::and(all)
    }
}

/// Whether the goal is proved with lemmas in place of real multiplication.
pub fn follows_from_lemmas(prover: &mut dyn Prover, assumptions: &[Term], goal: &Term) -> bool {
    let mut abstraction = Abstraction::default();
    let goal = abstraction.term(goal);
    // A quantified fact could make the solver spend its whole limit twice.
    let ground = assumptions.iter().rev().filter(|fact| !fact.has_quantifier());
    let mut facts: Vec<Term> = ground.map(|fact| abstraction.term(fact)).collect();
    facts.reverse();
    let mut follows_with = |lemmas: Term| {
        let all = [&facts[..], &[lemmas]].concat();
        !goal.has_quantifier() && matches!(prover.ask(&all, &goal, &[]), Answer::Valid)
    };
    // The lemmas are mostly about order, and only slow down the proof of an equation.
    if !abstraction.products.is_empty() && goal.conjuncts().iter().any(|part| sides(part).is_some()) {
        let known = [&facts[..], &abstraction.divisions].concat();
        let identities = identities(&abstraction.products, &known, &goal);
        if follows_with(Term::and(abstraction.divisions.iter().cloned().chain(identities))) {
            return true;
        }
    }
    follows_with(abstraction.into_lemmas())
}

/// Like [`Prover::ask`], but a nonlinear query is first tried with lemmas.
pub fn ask(prover: &mut dyn Prover, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
    let is_nonlinear = goal.is_nonlinear() || assumptions.iter().any(Term::is_nonlinear);
    if is_nonlinear && follows_from_lemmas(prover, assumptions, goal) {
        return Answer::Valid;
    }
    prover.ask(assumptions, goal, watched)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Int;

    /// Its value where each product is real. A formula gives 0 or 1.
    fn value(term: &Term) -> Int {
        let args: Vec<Int> = term.args().iter().map(value).collect();
        match term.node() {
            Node::Int(int) => int.clone(),
            Node::Bool(truth) => (*truth).into(),
            Node::Apply(_) | Node::Op(Op::Mul) => &args[0] * &args[1],
            Node::Op(Op::Add) => &args[0] + &args[1],
            Node::Op(Op::Sub) => &args[0] - &args[1],
            Node::Op(Op::Not) => args[0].is_zero().into(),
            Node::Op(Op::And) => args.iter().all(Int::is_one).into(),
            Node::Op(Op::Or) => args.iter().any(Int::is_one).into(),
            Node::Op(Op::Eq) => (args[0] == args[1]).into(),
            Node::Op(Op::Le) => (args[0] <= args[1]).into(),
            Node::Op(Op::Lt) => (args[0] < args[1]).into(),
            other => panic!("no lemma has {other:?}"),
        }
    }

    #[test]
    fn every_identity_follows_from_the_facts() {
        let [x, y, z] = ["x", "y", "z"].map(|name| crate::Symbol::new(name, Sort::Int));
        let (sum, square) = (add(&x.term(), &int(1)), product(&y.term(), &y.term()));
        let products = [(z.term(), sub(&sum, &y.term())), (square.clone(), scale(&3.into(), &z.term()))];
        let fact = eq(&z.term(), &sub(&sum, &square));
        let goal = Term::or([eq(&x.term(), &square), eq(&y.term(), &int(1)), eq(&sum, &y.term())]);
        let all = Term::and(identities(&products, std::slice::from_ref(&fact), &goal));
        assert!(all.conjuncts().len() > 10);
        for (a, b) in (-3..5).flat_map(|a| (-3..5).map(move |b| (a, b))) {
            let values = [(x.clone(), int(a)), (y.clone(), int(b)), (z.clone(), int(a + 1 - b * b))];
            assert!(value(&all.substitute(&values.into_iter().collect())).is_one(), "{a} {b}");
        }
    }

    #[test]
    fn every_lemma_is_true_of_real_products() {
        let numbers = [-(1i64 << 31), -2, -1, 0, 1, 2, 3, 1 << 16, (1 << 31) + 1].map(int);
        let pairs = || numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a.clone(), b.clone())));
        for (first, second) in pairs().flat_map(|first| pairs().map(move |second| (first.clone(), second))) {
            let abstraction =
                Abstraction { products: vec![first.clone(), second.clone()], divisions: vec![] };
            assert!(value(&abstraction.into_lemmas()).is_one(), "{first:?} {second:?}");
        }
    }
}
