//! Integer ranges, and the interval rules that type arithmetic.
//!
//! ```text
//! x : int_range(0, 255)     y : int_range(1, 4)
//! x + y : int_range(1, 259)
//! x - y : int_range(-4, 254)
//! x * y : int_range(0, 1020)
//! ```

use std::fmt;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, UnsignedAbs};

/// A product's bound that is wider than this becomes infinite, so that repeated squaring stays cheap.
const MAX_BITS: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Below,
    At(IBig),
    Above,
}

use Bound::{Above, At, Below};

const ZERO: Bound = At(IBig::ZERO);

impl Bound {
    fn negated(&self) -> Bound {
        match self {
            Below => Above,
            At(n) => At(-n),
            Above => Below,
        }
    }

    /// Both are lower bounds or both upper, so infinities never oppose each other.
    fn plus(&self, other: &Bound) -> Bound {
        match (self, other) {
            (At(a), At(b)) => At(a + b),
            (At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    fn times(&self, other: &Bound) -> Bound {
        match (self, other) {
            (At(a), At(b)) => At(a * b),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => Above,
            _ => Below,
        }
    }

    /// Rounds down. The divisor is positive.
    fn over(&self, divisor: &Bound) -> Bound {
        match (self, divisor) {
            (At(a), At(b)) => At(a.div_euclid(b)),
            (At(_), _) if *self < ZERO => At(IBig::NEG_ONE),
            (At(_), _) => ZERO,
            (infinite, _) => infinite.clone(),
        }
    }

    fn unless_huge(self, infinite: Bound) -> Bound {
        if matches!(&self, At(n) if n.unsigned_abs().bit_len() > MAX_BITS) { infinite } else { self }
    }
}

/// `low` is never `Above`, nor `high` `Below`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Bound,
    pub high: Bound,
}

impl Range {
    pub const ALL: Range = Range { low: Below, high: Above };

    pub fn new(low: Option<IBig>, high: Option<IBig>) -> Range {
        Range { low: low.map_or(Below, At), high: high.map_or(Above, At) }
    }

    pub fn exactly(n: &IBig) -> Range {
        Range { low: At(n.clone()), high: At(n.clone()) }
    }

    pub fn is_within(&self, other: &Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn join(&self, other: &Range) -> Range {
        Range { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    pub fn meet(&self, other: &Range) -> Range {
        Range { low: (&self.low).max(&other.low).clone(), high: (&self.high).min(&other.high).clone() }
    }

    pub fn negation(&self) -> Range {
        Range { low: self.high.negated(), high: self.low.negated() }
    }

    pub fn sum(&self, other: &Range) -> Range {
        Range { low: self.low.plus(&other.low), high: self.high.plus(&other.high) }
    }

    pub fn difference(&self, other: &Range) -> Range {
        self.sum(&other.negation())
    }

    pub fn product(&self, other: &Range) -> Range {
        let Range { low, high } = self.corners(other, Bound::times);
        Range { low: low.unless_huge(Below), high: high.unless_huge(Above) }
    }

    /// Euclidean. `None` if the divisor may be zero.
    pub fn quotient(&self, divisor: &Range) -> Option<Range> {
        if divisor.is_positive() {
            return Some(self.corners(divisor, Bound::over));
        }
        let negated = divisor.negation();
        negated.is_positive().then(|| self.corners(&negated, Bound::over).negation())
    }

    /// The remainders of division by this range. `None` if it holds zero.
    pub fn remainder(&self) -> Option<Range> {
        let positive = [self.clone(), self.negation()].into_iter().find(Range::is_positive)?;
        Some(Range { low: ZERO, high: positive.high.plus(&At(IBig::NEG_ONE)) })
    }

    fn is_positive(&self) -> bool {
        self.low > ZERO && self.high > ZERO
    }

    fn corners(&self, other: &Range, op: fn(&Bound, &Bound) -> Bound) -> Range {
        let (a, b) = (self, other);
        let mut all = [op(&a.low, &b.low), op(&a.low, &b.high), op(&a.high, &b.low), op(&a.high, &b.high)];
        all.sort();
        let [low, _, _, high] = all;
        Range { low, high }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |bound: &Bound| match bound {
            At(n) if *bound < ZERO => format!("({n})"),
            At(n) => n.to_string(),
            Below | Above => "_".into(),
        };
        if *self == Range::ALL {
            return f.write_str("int");
        }
        write!(f, "int_range({}, {})", written(&self.low), written(&self.high))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A value, and a range around it that is often tight and often infinite.
    fn member() -> impl Strategy<Value = (i64, Range)> {
        let slack = || prop::option::weighted(0.7, prop_oneof![Just(0), 0..4_i64, 0..100_i64]);
        (prop_oneof![-9..10_i64, -100_000..100_000_i64], slack(), slack()).prop_map(|(n, below, above)| {
            (n, Range::new(below.map(|by| (n - by).into()), above.map(|by| (n + by).into())))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_result_lies_in_the_inferred_range((a, left) in member(), (b, right) in member()) {
            let holds = |n: i64, range: Range| Range::exactly(&n.into()).is_within(&range);
            prop_assert!(holds(-a, left.negation()));
            prop_assert!(holds(a + b, left.sum(&right)));
            prop_assert!(holds(a - b, left.difference(&right)));
            prop_assert!(holds(a * b, left.product(&right)));
            if holds(0, right.clone()) {
                prop_assert_eq!((left.quotient(&right), right.remainder()), (None, None));
            } else {
                prop_assert!(holds(i64::div_euclid(a, b), left.quotient(&right).unwrap()));
                prop_assert!(holds(i64::rem_euclid(a, b), right.remainder().unwrap()));
            }
        }
    }
}
