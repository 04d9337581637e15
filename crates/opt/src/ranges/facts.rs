//! What is known of words at one point: an interval each, and differences between them.
//!
//! All facts are about mathematical integers. An operation that may wrap contributes none.
//!
//! ```text
//! if 0 <= i & i < n {     i ∈ [0, MAX - 1] and i - n ≤ -1
//!     j = i + 1           j ∈ [1, MAX], since the sum cannot wrap
//! }
//! ```

use cairn_ir::ssa::{Tables, Value};

/// How many differences one question may follow.
const SEARCH_BUDGET: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const WORD: Interval = Interval { low: i64::MIN as i128, high: i64::MAX as i128 };

    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Interval {
        Interval { low: low.into(), high: high.into() }
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn is_within(self, outer: Interval) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    Within(Value, Interval),
    /// `a <= b + k`
    AtMost(Value, Value, i128),
}

pub struct Facts<'a> {
    tables: &'a Tables,
    intervals: Vec<Interval>,
    /// For each `a`, the `(b, k)` with `a <= b + k`.
    above: Vec<Vec<(Value, i128)>>,
    /// For each `b`, the `(a, k)` with `a <= b + k`.
    below: Vec<Vec<(Value, i128)>>,
    /// Each fact learnt, with the interval that it replaced.
    log: Vec<(Fact, Interval)>,
}

impl<'a> Facts<'a> {
    pub fn new(tables: &'a Tables) -> Facts<'a> {
        let count = tables.value_count();
        let exactly = |index| {
            tables.as_word(Value::new(index)).map_or(Interval::WORD, |word| Interval::new(word, word))
        };
        let intervals = (0..count).map(exactly).collect();
        Facts {
            tables,
            intervals,
            above: vec![Vec::new(); count],
            below: vec![Vec::new(); count],
            log: Vec::new(),
        }
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn since(&self, mark: usize) -> impl ExactSizeIterator<Item = Fact> {
        self.log[mark..].iter().map(|&(fact, _)| fact)
    }

    pub fn forget(&mut self, mark: usize) {
        for (fact, before) in self.log.drain(mark..).rev() {
            match fact {
                Fact::Within(value, _) => self.intervals[value.index()] = before,
                Fact::AtMost(a, b, _) => {
                    self.above[a.index()].pop();
                    self.below[b.index()].pop();
                }
            }
        }
    }

    pub fn learn(&mut self, fact: Fact) {
        match fact {
            Fact::Within(value, interval) => self.restrict(value, interval),
            Fact::AtMost(a, b, k) => self.order(a, b, k),
        }
    }

    pub fn restrict(&mut self, value: Value, to: Interval) {
        let before = self.intervals[value.index()];
        let after = Interval { low: before.low.max(to.low), high: before.high.min(to.high) };
        // An empty interval means dead code. Ignoring it keeps every bound inside a word.
        if after != before && after.low <= after.high {
            self.intervals[value.index()] = after;
            self.log.push((Fact::Within(value, after), before));
        }
    }

    /// Learns `a <= b + k`.
    pub fn order(&mut self, a: Value, b: Value, k: i128) {
        self.restrict(a, Interval { high: self.interval(b).high + k, ..Interval::WORD });
        self.restrict(b, Interval { low: self.interval(a).low - k, ..Interval::WORD });
        if a != b && self.tables.constant(a).is_none() && self.tables.constant(b).is_none() {
            self.above[a.index()].push((b, k));
            self.below[b.index()].push((a, k));
            self.log.push((Fact::AtMost(a, b, k), Interval::WORD));
        }
    }

    /// The value's interval, narrowed by the latest values that it is ordered against.
    pub fn interval(&self, value: Value) -> Interval {
        let own = self.intervals[value.index()];
        let highs =
            self.above[value.index()].iter().rev().take(4).map(|&(b, k)| self.intervals[b.index()].high + k);
        let lows =
            self.below[value.index()].iter().rev().take(4).map(|&(a, k)| self.intervals[a.index()].low - k);
        let narrowed = Interval { low: lows.fold(own.low, i128::max), high: highs.fold(own.high, i128::min) };
        if narrowed.low <= narrowed.high { narrowed } else { own }
    }

    /// Whether `a <= b + k` follows, by a short breadth-first search upward from `a`.
    pub fn proves(&self, a: Value, b: Value, k: i128) -> bool {
        let least = self.interval(b).low;
        let mut reached = smallvec::SmallVec::<[(Value, i128); SEARCH_BUDGET]>::new();
        reached.push((a, 0));
        let mut next = 0;
        while let Some(&(value, excess)) = reached.get(next) {
            if (value == b && excess <= k) || self.intervals[value.index()].high + excess <= least + k {
                return true;
            }
            next += 1;
            for &(higher, step) in self.above[value.index()].iter().rev().take(SEARCH_BUDGET / 3) {
                let is_news = !reached.iter().any(|&(seen, by)| seen == higher && by <= excess + step);
                if is_news && reached.len() < SEARCH_BUDGET {
                    reached.push((higher, excess + step));
                }
            }
        }
        false
    }

    /// The known orderings between `value` and other values, restated for `alias`, which equals it.
    pub fn bounds_of(&self, value: Value, alias: Value) -> impl Iterator<Item = Fact> {
        let above =
            self.above[value.index()].iter().rev().take(4).map(move |&(b, k)| Fact::AtMost(alias, b, k));
        let below =
            self.below[value.index()].iter().rev().take(4).map(move |&(a, k)| Fact::AtMost(a, alias, k));
        [Fact::AtMost(alias, value, 0), Fact::AtMost(value, alias, 0)].into_iter().chain(above).chain(below)
    }

    pub fn is_at_least(&self, value: Value, least: i128) -> bool {
        self.interval(value).low >= least
    }
}
