//! Finds the functions that cannot call themselves for ever, because they count towards a bound.
//!
//! ```text
//! nth n l = if n = 0 then hd(l) else nth (n - 1) tl(l)
//! in nth 5 (from 0)                   -- `n` falls by 1, and starts at 0 or above
//! ```

use cairn_ir::{Arith, Compare, Int};
use rustc_hash::FxHashMap;

use super::core::{Kind, Node, Program, Var};

/// How many of the tests around a call are looked at, and how far a number is followed back to a literal.
const TESTS_READ: usize = 8;
const STEPS_FOLLOWED: usize = 12;

/// A comparison that holds on the way to a call.
#[derive(Clone, Copy)]
struct Test<'p> {
    compare: Compare,
    left: &'p Node,
    right: &'p Node,
}

/// A call, or a partial application.
struct Site<'p> {
    is_recursive: bool,
    args: &'p [Node],
    tests: Vec<Test<'p>>,
}

enum Binding<'p> {
    Param { function: usize, position: usize },
    Let(&'p Node),
}

pub struct Counters<'p> {
    program: &'p Program,
    /// By callee.
    sites: Vec<Vec<Site<'p>>>,
    bindings: FxHashMap<Var, Binding<'p>>,
    /// The answers of `least_passed` so far. One that is being worked out is `None`.
    least: FxHashMap<(usize, usize), Option<Int>>,
}

impl<'p> Counters<'p> {
    pub fn of(program: &'p Program) -> Self {
        let sites = program.functions.iter().map(|_| Vec::new()).collect();
        let mut counters =
            Counters { program, sites, bindings: FxHashMap::default(), least: FxHashMap::default() };
        // A captured variable is also a parameter of the function that captures it, which tells nothing of it.
        for (function, definition) in program.functions.iter().enumerate() {
            for (position, &var) in definition.params.iter().enumerate() {
                counters.bindings.entry(var).or_insert(Binding::Param { function, position });
            }
            counters.gather(&definition.body, Some(function), &mut Vec::new());
        }
        for (_, constant) in &program.constants {
            counters.gather(constant, None, &mut Vec::new());
        }
        counters
    }

    fn gather(&mut self, node: &'p Node, owner: Option<usize>, tests: &mut Vec<Test<'p>>) {
        match &node.kind {
            Kind::If(parts) => {
                self.gather(&parts[0], owner, tests);
                for (branch, truth) in [(&parts[1], true), (&parts[2], false)] {
                    let outer = tests.len();
                    learn(&parts[0], truth, TESTS_READ, tests);
                    self.gather(branch, owner, tests);
                    tests.truncate(outer);
                }
                return;
            }
            Kind::Let(var, parts) => _ = self.bindings.insert(*var, Binding::Let(&parts[0])),
            Kind::Call(callee, args) | Kind::Partial(callee, args) => {
                let tests = tests.iter().rev().take(TESTS_READ).copied().collect();
                let is_recursive = owner == Some(callee.index());
                self.sites[callee.index()].push(Site { is_recursive, args, tests });
            }
            _ => {}
        }
        for part in node.parts() {
            self.gather(part, owner, tests);
        }
    }

    /// Whether each of the function's calls of itself brings one parameter nearer to a bound.
    pub fn ends(&mut self, function: usize) -> bool {
        (0..self.program.functions[function].params.len()).any(|position| {
            [-1, 1].into_iter().any(|direction| {
                let mut calls = self.sites[function].iter().filter(|site| site.is_recursive);
                calls.all(|site| self.approaches_bound(function, position, direction, site))
            }) || self.countdown_end(function, position).is_some_and(|end| {
                self.least_passed(function, position, STEPS_FOLLOWED).is_some_and(|start| start >= end)
            })
        })
    }

    /// As in `if i > n then ... else f (i + 1) n`.
    fn approaches_bound(&self, function: usize, position: usize, direction: i8, site: &Site) -> bool {
        let counter = self.program.functions[function].params[position];
        let moves = step(site.args.get(position), counter).is_some_and(|step| step * direction > Int::ZERO);
        let mut tests = site.tests.iter().flat_map(|test| [*test, test.mirrored()]);
        moves
            && tests.any(|Test { compare, left, right }| {
                let is_short_of_it = match compare {
                    Compare::Lt | Compare::Le => direction > 0,
                    Compare::Gt | Compare::Ge => direction < 0,
                    Compare::Eq | Compare::Ne => false,
                };
                is_short_of_it && left.as_var() == Some(counter) && self.is_steady(function, right)
            })
    }

    /// Whether it is a literal, or a parameter that the function passes on as it is.
    fn is_steady(&self, function: usize, bound: &Node) -> bool {
        let params = &self.program.functions[function].params;
        let position = params.iter().position(|&param| bound.as_var() == Some(param));
        let mut calls = self.sites[function].iter().filter(|site| site.is_recursive);
        matches!(bound.kind, Kind::Int(_))
            || position
                .is_some_and(|at| calls.all(|site| step(site.args.get(at), params[at]) == Some(Int::ZERO)))
    }

    /// `c`, if the function calls itself only as in `if n = c then ... else f (n - 1)`.
    fn countdown_end(&self, function: usize, position: usize) -> Option<Int> {
        let counter = self.program.functions[function].params[position];
        let mut ends: Option<Vec<&Int>> = None;
        for site in self.sites[function].iter().filter(|site| site.is_recursive) {
            if step(site.args.get(position), counter)? != Int::NEG_ONE {
                return None;
            }
            let tests = site.tests.iter().flat_map(|test| [*test, test.mirrored()]);
            let excluded = tests.filter_map(|test| match &test.right.kind {
                Kind::Int(end) if test.compare == Compare::Ne && test.left.as_var() == Some(counter) => {
                    Some(end)
                }
                _ => None,
            });
            ends = Some(excluded.filter(|end| ends.as_ref().is_none_or(|all| all.contains(end))).collect());
        }
        ends?.into_iter().min().cloned()
    }

    /// A lower bound on what the calls from outside the function give a parameter.
    fn least_passed(&mut self, function: usize, position: usize, depth: usize) -> Option<Int> {
        if let Some(known) = self.least.get(&(function, position)) {
            return known.clone();
        }
        self.least.insert((function, position), None);
        let outside = self.sites[function].iter().filter(|site| !site.is_recursive);
        let args: Vec<&Node> = outside.map(|site| site.args.get(position)).collect::<Option<_>>()?;
        let bounds: Vec<Int> =
            args.into_iter().map(|arg| self.least_value(arg, depth)).collect::<Option<_>>()?;
        let least = bounds.into_iter().min();
        self.least.insert((function, position), least.clone());
        least
    }

    fn least_value(&mut self, node: &'p Node, depth: usize) -> Option<Int> {
        let depth = depth.checked_sub(1)?;
        match &node.kind {
            Kind::Int(value) => Some(value.clone()),
            Kind::Force(inner) => self.least_value(inner, depth),
            Kind::Delay(delay) => self.least_value(&delay.body, depth),
            Kind::Var(var) => match *self.bindings.get(var)? {
                Binding::Let(value) => self.least_value(value, depth),
                Binding::Param { function, position } => {
                    let start = self.least_passed(function, position, depth)?;
                    let mut calls = self.sites[function].iter().filter(|site| site.is_recursive);
                    if calls
                        .all(|site| step(site.args.get(position), *var).is_some_and(|step| step >= Int::ZERO))
                    {
                        return Some(start);
                    }
                    self.countdown_end(function, position).filter(|end| *end <= start)
                }
            },
            Kind::Global(global) => {
                let (_, value) = self.program.constants.iter().find(|(own, _)| own == global)?;
                self.least_value(value, depth)
            }
            Kind::Arith(arith, parts) => {
                let [left, right] = &**parts;
                match (arith, &right.kind) {
                    (Arith::Rem, _) => Some(Int::ZERO),
                    (Arith::Add, _) => Some(self.least_value(left, depth)? + self.least_value(right, depth)?),
                    (Arith::Sub, Kind::Int(amount)) => Some(self.least_value(left, depth)? - amount),
                    (Arith::Mul | Arith::Div, _) => {
                        let (left, right) = (self.least_value(left, depth)?, self.least_value(right, depth)?);
                        let is_natural = left >= Int::ZERO && right >= Int::ZERO;
                        let is_positive = *arith == Arith::Mul && left > Int::ZERO && right > Int::ZERO;
                        is_natural.then(|| Int::from(is_positive))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// `k`, if the argument is `counter + k` for a literal `k`.
fn step(arg: Option<&Node>, counter: Var) -> Option<Int> {
    let arg = arg?;
    match &arg.kind {
        _ if arg.as_var() == Some(counter) => Some(Int::ZERO),
        Kind::Delay(delay) => step(Some(&delay.body), counter),
        Kind::Arith(arith, parts) if parts[0].as_var() == Some(counter) => match (arith, &parts[1].kind) {
            (Arith::Add, Kind::Int(amount)) => Some(amount.clone()),
            (Arith::Sub, Kind::Int(amount)) => Some(-amount),
            _ => None,
        },
        _ => None,
    }
}

/// Adds the comparisons that hold if `test` has the value `truth`.
fn learn<'p>(test: &'p Node, truth: bool, depth: usize, tests: &mut Vec<Test<'p>>) {
    match (&test.kind, truth) {
        _ if depth == 0 => {}
        (Kind::Compare(compare, parts), _) => {
            let compare = if truth { *compare } else { compare.negated() };
            tests.push(Test { compare, left: &parts[0], right: &parts[1] });
        }
        (Kind::Not(inner), _) => learn(inner, !truth, depth - 1, tests),
        (Kind::And(parts), true) | (Kind::Or(parts), false) => {
            parts.iter().for_each(|part| learn(part, truth, depth - 1, tests));
        }
        _ => {}
    }
}

impl Test<'_> {
    fn mirrored(self) -> Self {
        Test { compare: self.compare.mirrored(), left: self.right, right: self.left }
    }
}
