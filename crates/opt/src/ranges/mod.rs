//! Removes the checks and comparisons that earlier guards, checks and loop invariants imply, and marks the
//! divisions whose operands are not negative.
//!
//! Each loop starts with a few guesses about each parameter. A walk assumes them at the top of the loop and
//! strikes out those that it cannot prove at a jump; what survives a walk with no strikes is inductive.
//!
//! ```text
//! i = 0
//! while i < length(a) {     the guess `i >= 0` survives,
//!     s = s + a[i]          so this needs no check
//!     i = i + 1
//! }
//! ```

mod arithmetic;
mod facts;
mod globals;

use std::mem;

use cairn_ir::ssa::{Body, Check, Exit, Function, Inst, Label, Op, Operation, Tables, Value, Values};
use cairn_ir::{Arith, Compare, MAX_LENGTH, Type};

use self::facts::{Fact, Facts, Interval};
pub use self::globals::GlobalRanges;
use crate::Context;

/// If this many walks each strike out some guess, all the guesses are given up.
const MAX_WALKS: usize = 8;
/// A join that is entered once passes on what was learnt inside it, if that is at most this many facts.
const MAX_CARRIED: usize = 64;
const SMALL: Interval = Interval { low: -(1 << 62), high: (1 << 62) - 1 };
const LENGTH: Interval = Interval { low: 0, high: MAX_LENGTH as i128 };

#[derive(Clone, Copy)]
enum Guess {
    NeverBelowStart,
    NeverAboveStart,
    AtLeast(i128),
    /// Small enough that sums and products of a few such values do not wrap.
    AtMost(i128),
}

const GUESSES: [Guess; 6] = [
    Guess::NeverBelowStart,
    Guess::NeverAboveStart,
    Guess::AtLeast(0),
    Guess::AtLeast(-1),
    Guess::AtMost((1 << 31) - 1),
    Guess::AtMost(1 << 33),
];

pub fn run(function: &mut Function, context: &Context) {
    Walk::through(function, context.globals);
}

enum Target {
    Closed,
    Loop {
        params: Values,
        starts: Values,
    },
    /// `known` is what holds at every jump so far.
    Join {
        results: Values,
        mark: usize,
        known: Option<Vec<Fact>>,
    },
}

struct Walk<'a> {
    tables: &'a Tables,
    globals: &'a GlobalRanges,
    /// The indices of the globals whose stores the last walk could not show to be in range.
    refuted: Vec<usize>,
    truths: [Value; 2],
    facts: Facts<'a>,
    /// Comparisons, and additions that do not wrap.
    definitions: Vec<Option<(Op, Value, Value)>>,
    struck: Vec<[bool; GUESSES.len()]>,
    targets: Vec<Target>,
    has_struck: bool,
    /// Set for the last walk, when all the guesses that are left hold.
    rewrites: bool,
    /// The arithmetic that the instruction before this one has shown not to wrap.
    tested: Option<(Op, Value, Value)>,
}

impl Walk<'_> {
    /// Rewrites the function, and gives the globals that it may store a value outside their ranges to.
    fn through(function: &mut Function, globals: &GlobalRanges) -> Vec<usize> {
        let truths = [function.tables.bool(false), function.tables.bool(true)];
        let tables = &function.tables;
        let mut walk = Walk {
            tables,
            globals,
            refuted: Vec::new(),
            truths,
            facts: Facts::new(tables),
            definitions: vec![None; tables.value_count()],
            struck: vec![[false; GUESSES.len()]; tables.value_count()],
            targets: (0..tables.label_count()).map(|_| Target::Closed).collect(),
            has_struck: function.body.has_loop(),
            rewrites: false,
            tested: None,
        };
        for _ in 0..MAX_WALKS {
            if mem::take(&mut walk.has_struck) {
                walk.body(&mut function.body);
            }
        }
        if walk.has_struck {
            walk.struck.fill([true; GUESSES.len()]);
        }
        walk.rewrites = true;
        walk.body(&mut function.body);
        walk.refuted
    }

    fn body(&mut self, body: &mut Body) {
        let mark = self.facts.mark();
        body.insts.retain_mut(|inst| self.inst(inst));
        self.tested = None;
        match &mut body.exit {
            Exit::Jump(label, args) => self.jump(*label, args),
            Exit::Loop { label, params, args, body } => {
                self.targets[label.index()] = Target::Loop { params: params.clone(), starts: args.clone() };
                self.jump(*label, args);
                for (&param, &start) in params.iter().zip(args.iter()) {
                    self.assume_guesses(param, start);
                }
                self.body(body);
            }
            _ => {}
        }
        self.facts.forget(mark);
    }

    /// Returns whether the instruction stays.
    fn inst(&mut self, inst: &mut Inst) -> bool {
        let tested = self.tested.take();
        match inst {
            Inst::Do(operation) => return self.operation(operation, tested),
            Inst::When { test, is, body } => {
                let (original, mark) = (*test, self.facts.mark());
                if self.rewrites
                    && let Some(truth) = self.decide(original)
                {
                    *test = self.truths[usize::from(truth)];
                }
                self.assume(original, *is);
                self.body(body);
                self.facts.forget(mark);
                self.assume(original, !*is);
                if let (Some((Op::Overflows(arith), a, b)), true) = (self.definitions[original.index()], *is)
                {
                    self.tested = Some((Op::Arith(arith), a, b));
                }
            }
            Inst::Join { label, results, body } => {
                let mark = self.facts.mark();
                self.targets[label.index()] = Target::Join { results: results.clone(), mark, known: None };
                self.body(body);
                if let Target::Join { known, .. } =
                    mem::replace(&mut self.targets[label.index()], Target::Closed)
                {
                    known.into_iter().flatten().for_each(|fact| self.facts.learn(fact));
                }
            }
        }
        true
    }

    fn is_word(&self, value: Value) -> bool {
        self.tables.ty(value) == Type::Word
    }

    fn assume_guesses(&mut self, param: Value, start: Value) {
        let struck = self.struck[param.index()];
        for (guess, _) in GUESSES.into_iter().zip(struck).filter(|&(_, struck)| !struck) {
            match guess {
                Guess::NeverBelowStart => self.facts.order(start, param, 0),
                Guess::NeverAboveStart => self.facts.order(param, start, 0),
                Guess::AtLeast(low) => self.facts.restrict(param, Interval { low, ..Interval::WORD }),
                Guess::AtMost(high) => self.facts.restrict(param, Interval { high, ..Interval::WORD }),
            }
        }
    }

    fn jump(&mut self, label: Label, args: &[Value]) {
        let mut target = mem::replace(&mut self.targets[label.index()], Target::Closed);
        match &mut target {
            Target::Loop { params, starts } => {
                (0..args.len()).for_each(|k| self.test_guesses(params[k], starts[k], args[k]));
            }
            Target::Join { results, mark, known } => {
                let outer = self.facts.mark();
                let mut here = Vec::new();
                if known.is_none() && self.facts.since(*mark).len() <= MAX_CARRIED {
                    here.extend(self.facts.since(*mark));
                }
                for (&result, &arg) in results.iter().zip(args) {
                    if self.is_word(arg) {
                        here.push(Fact::Within(result, self.facts.interval(arg)));
                        here.extend(self.facts.bounds_of(arg, result));
                        self.facts.assume(Compare::Eq, result, arg);
                    }
                }
                *known = Some(match known.take() {
                    None => here,
                    Some(earlier) => earlier.into_iter().filter_map(|fact| self.weakened(fact)).collect(),
                });
                self.facts.forget(outer);
            }
            Target::Closed => {}
        }
        self.targets[label.index()] = target;
    }

    /// Weakens a fact that held at an earlier jump to the same label, until it holds at this jump too.
    fn weakened(&self, fact: Fact) -> Option<Fact> {
        match fact {
            Fact::Within(value, interval) => Some(interval.hull(self.facts.interval(value)))
                .filter(|&hull| hull != Interval::WORD)
                .map(|hull| Fact::Within(value, hull)),
            Fact::AtMost(a, b, k) => {
                (k..=k + 1).find(|&k| self.facts.proves(a, b, k)).map(|k| Fact::AtMost(a, b, k))
            }
        }
    }

    fn test_guesses(&mut self, param: Value, start: Value, next: Value) {
        for (index, guess) in GUESSES.into_iter().enumerate() {
            let holds = || match guess {
                Guess::NeverBelowStart => self.facts.proves(start, next, 0),
                Guess::NeverAboveStart => self.facts.proves(next, start, 0),
                Guess::AtLeast(low) => self.facts.is_at_least(next, low),
                Guess::AtMost(high) => self.facts.interval(next).high <= high,
            };
            if !(self.struck[param.index()][index] || self.is_word(param) && holds()) {
                self.struck[param.index()][index] = true;
                self.has_struck = true;
            }
        }
    }

    fn assume(&mut self, test: Value, truth: bool) {
        if let Some((Op::Compare(compare), a, b)) = self.definitions[test.index()] {
            self.facts.assume(if truth { compare } else { compare.negated() }, a, b);
        }
    }

    fn decide(&self, test: Value) -> Option<bool> {
        if let Some((Op::Overflows(arith), a, b)) = self.definitions[test.index()] {
            return self.facts.range(arith, a, b)?.is_within(Interval::WORD).then_some(false);
        }
        let Some((Op::Compare(compare), a, b)) = self.definitions[test.index()] else { return None };
        [true, false]
            .into_iter()
            .find(|&truth| self.facts.implies(if truth { compare } else { compare.negated() }, a, b))
    }

    /// Returns whether the operation stays.
    fn operation(&mut self, operation: &mut Operation, tested: Option<(Op, Value, Value)>) -> bool {
        match (operation.op, &operation.args[..], &operation.results[..]) {
            (Op::Check(check), args, _) => {
                let is_implied = self.rewrites && self.implies(check, args);
                self.pass(check, args);
                return !is_implied;
            }
            (Op::GetGlobal(global), _, &[value]) => {
                if let Some(range) = self.globals.of(global.index()) {
                    self.facts.restrict(value, range);
                }
            }
            (Op::SetGlobal(global), &[value], _) if self.rewrites => {
                let range = self.globals.of(global.index());
                if range.is_some_and(|range| !self.facts.interval(value).is_within(range)) {
                    self.refuted.push(global.index());
                }
            }
            (Op::Length, _, &[length]) => self.facts.restrict(length, LENGTH),
            (Op::ToWord, _, &[word]) => self.facts.restrict(word, SMALL),
            (Op::LowBits, &[_, mask], &[bits]) => {
                self.facts.restrict(bits, Interval { low: 0, ..self.facts.interval(mask) })
            }
            (Op::Select, &[_, yes, no], &[chosen]) if self.is_word(chosen) => {
                self.facts.restrict(chosen, self.facts.interval(yes).hull(self.facts.interval(no)));
            }
            (Op::Floor(arith), &[a, b], &[result]) => {
                if self.facts.is_at_least(a, 0) {
                    self.facts.arithmetic(arith, [a, b], result, false);
                    if self.rewrites {
                        operation.op = Op::Unsigned(arith);
                    }
                } else if arith == Arith::Rem {
                    self.facts.restrict(result, Interval { low: 0, ..Interval::WORD });
                    self.facts.order(result, b, -1);
                }
            }
            (op @ (Op::Compare(_) | Op::Overflows(_)), &[a, b], &[result]) if self.is_word(a) => {
                self.definitions[result.index()] = Some((op, a, b));
            }
            (op @ (Op::Arith(arith) | Op::Unsigned(arith)), &[a, b], &[result]) => {
                let is_exact = self.facts.arithmetic(arith, [a, b], result, tested == Some((op, a, b)));
                self.definitions[result.index()] = is_exact.then_some((op, a, b));
                // The divisor has passed its check, so it is not zero.
                if arith.divides() && self.facts.is_at_least(a, 0) && self.facts.is_at_least(b, 0) {
                    if let (Arith::Div, Some(2), Some((Op::Arith(Arith::Add), low, high))) =
                        (arith, self.tables.as_word(b), self.definitions[a.index()])
                    {
                        self.facts.midpoint(result, low, high);
                    }
                    if self.rewrites {
                        operation.op = Op::Unsigned(arith);
                    }
                }
            }
            _ => {}
        }
        true
    }

    fn implies(&self, check: Check, args: &[Value]) -> bool {
        let range = self.facts.interval(args[0]);
        match check {
            Check::Bounds => range.low >= 0 && self.facts.proves(args[0], args[1], -1),
            Check::Divisor => range.low > 0 || range.high < 0,
            Check::Size => range.is_within(LENGTH),
            Check::Assert => self.decide(args[0]) == Some(true),
            Check::Null => false,
        }
    }

    /// Learns from having passed the check.
    fn pass(&mut self, check: Check, args: &[Value]) {
        match check {
            Check::Bounds => {
                self.facts.restrict(args[0], LENGTH);
                self.facts.order(args[0], args[1], -1);
            }
            Check::Divisor if self.facts.is_at_least(args[0], 0) => {
                self.facts.restrict(args[0], Interval { low: 1, ..Interval::WORD });
            }
            Check::Divisor | Check::Null => {}
            Check::Size => self.facts.restrict(args[0], LENGTH),
            Check::Assert => self.assume(args[0], true),
        }
    }
}
