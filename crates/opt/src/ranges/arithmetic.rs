//! What arithmetic and comparisons say about their operands and results.

use cairn_ir::ssa::Value;
use cairn_ir::{Arith, Compare};

use super::facts::{Facts, Interval};

impl Facts<'_> {
    /// What `a op b` would be within if it did not wrap.
    pub fn range(&self, arith: Arith, a: Value, b: Value) -> Option<Interval> {
        let (x, y) = (self.interval(a), self.interval(b));
        Some(match arith {
            Arith::Add => Interval::new(x.low + y.low, x.high + y.high),
            Arith::Sub => {
                let known = [1, 0].into_iter().find(|&gap| self.proves(b, a, -gap));
                Interval::new((x.low - y.high).max(known.unwrap_or(i128::MIN)), x.high - y.low)
            }
            Arith::Mul => {
                let corners = [x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high];
                corners
                    .into_iter()
                    .fold(Interval::new(corners[0], corners[0]), |all, c| all.hull(Interval::new(c, c)))
            }
            Arith::Div if y.low > 0 => {
                Interval::new((x.low / y.low).min(x.low / y.high), (x.high / y.low).max(x.high / y.high))
            }
            Arith::Rem => {
                let most = (y.high.max(-y.low) - 1).max(0);
                Interval::new(x.low.clamp(-most, 0), x.high.clamp(0, most))
            }
            Arith::Div | Arith::MulHigh => return None,
        })
    }

    /// Learns from `result = a op b`, and returns whether the result cannot have wrapped. `is_tested` says that a
    /// test has shown so.
    pub fn arithmetic(&mut self, arith: Arith, [a, b]: [Value; 2], result: Value, is_tested: bool) -> bool {
        let (x, y) = (self.interval(a), self.interval(b));
        let Some(range) =
            self.range(arith, a, b).filter(|range| is_tested || range.is_within(Interval::WORD))
        else {
            return false;
        };
        self.restrict(result, range);
        match arith {
            Arith::Add => {
                self.differs_by(result, a, y);
                self.differs_by(result, b, x);
            }
            Arith::Sub => self.differs_by(result, a, Interval::new(-y.high, -y.low)),
            Arith::Mul if x.low >= 0 && y.low >= 1 => {
                self.order(a, result, 0);
                if x.low >= 1 {
                    self.order(b, result, 0);
                }
            }
            Arith::Div if x.low >= 0 => self.order(result, a, if x.low > 0 && y.low > 1 { -1 } else { 0 }),
            Arith::Rem if y.low >= 0 => self.order(result, b, -1),
            _ => {}
        }
        true
    }

    /// Learns that `value - base` is in `difference`, where that says more than their intervals.
    fn differs_by(&mut self, value: Value, base: Value, difference: Interval) {
        const USEFUL: i128 = 1 << 20;
        if difference.high < USEFUL {
            self.order(value, base, difference.high);
        }
        if difference.low > -USEFUL {
            self.order(base, value, -difference.low);
        }
    }

    /// Learns that `middle` is `(a + b) / 2`, where the sum is exact and not negative.
    pub fn midpoint(&mut self, middle: Value, a: Value, b: Value) {
        for (low, high) in [(a, b), (b, a)] {
            if let Some(gap) = [1, 0].into_iter().find(|&gap| self.proves(low, high, -gap)) {
                self.order(low, middle, 0);
                self.order(middle, high, -gap);
            }
        }
    }

    pub fn assume(&mut self, compare: Compare, a: Value, b: Value) {
        match compare {
            Compare::Lt => self.order(a, b, -1),
            Compare::Le => self.order(a, b, 0),
            Compare::Gt | Compare::Ge => self.assume(compare.mirrored(), b, a),
            Compare::Eq => {
                self.order(a, b, 0);
                self.order(b, a, 0);
            }
            Compare::Ne if self.proves(a, b, 0) => self.order(a, b, -1),
            Compare::Ne if self.proves(b, a, 0) => self.order(b, a, -1),
            Compare::Ne => {}
        }
    }

    pub fn implies(&self, compare: Compare, a: Value, b: Value) -> bool {
        match compare {
            Compare::Lt => self.proves(a, b, -1),
            Compare::Le => self.proves(a, b, 0),
            Compare::Gt | Compare::Ge => self.implies(compare.mirrored(), b, a),
            Compare::Eq => self.proves(a, b, 0) && self.proves(b, a, 0),
            Compare::Ne => self.proves(a, b, -1) || self.proves(b, a, -1),
        }
    }
}
