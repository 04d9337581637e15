//! Finds what each function forces first, so that its callers can evaluate those arguments for it.
//!
//! Order counts: a variable qualifies only if it is forced before anything else that can fail. So evaluating it
//! early changes neither the result nor which error is reported.
//!
//! ```text
//! sum n a = if n = 0 then a else sum (n - 1) (a + n)      -- forces n, and then a
//! ```
//!
//! `sum (-1) a` runs for ever and never needs `a`. So `a` qualifies only if the recursion is known to end, or if no
//! argument for `a` can fail.

use std::collections::{BTreeSet, HashMap};

use cairn_ir::FuncId;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::core::{Kind, Node, Program, Selector, Var};
use super::demand;
use super::failure::Failures;
use super::termination::Counters;

/// Longer openings are cut, which keeps the analysis linear.
const LONGEST: usize = 24;

pub struct Strictness {
    /// For each function, in terms of its parameters' positions.
    functions: Vec<Opening>,
    /// For a `let` whose body opens by forcing its variable: the variables that it forces before that one.
    lets: HashMap<Var, Vec<Var>>,
}

impl Strictness {
    /// Starts from "every call diverges", and weakens that until it holds.
    pub fn of(program: &Program) -> Strictness {
        let failures = Failures::of(program);
        let mut counters = Counters::of(program);
        let count = program.functions.len();
        let functions = vec![Opening { forced: Vec::new(), then: Then::Diverges }; count];
        let mut known = Strictness { functions, lets: HashMap::new() };
        let mut calls = DiGraph::<(), (), usize>::default();
        (0..count).for_each(|_| _ = calls.add_node(()));
        for (index, function) in program.functions.iter().enumerate() {
            let mut walk = Walk::new(&mut known, &|_| false);
            walk.node(&function.body);
            calls.extend_with_edges(walk.callees.iter().map(|callee| (index, callee.index())));
        }
        for group in kosaraju_scc(&calls) {
            let group: BTreeSet<usize> = group.iter().map(|node| node.index()).collect();
            let callers = |callee: usize| {
                let all = calls.neighbors_directed(callee.into(), petgraph::Incoming);
                all.map(|node| node.index()).filter(|caller| group.contains(caller))
            };
            let ends = group.len() == 1 && group.iter().all(|&index| counters.ends(index));
            let is_harmless = |var| ends || !failures.may_fail(var);
            let mut waiting = group.clone();
            while !waiting.is_empty() {
                // In rounds, so that a function with many callees is not revisited for each of them.
                for index in std::mem::take(&mut waiting) {
                    if known.weaken(index, program, &is_harmless) {
                        waiting.extend(callers(index));
                    }
                }
                if waiting.is_empty() {
                    // What still diverges always does. Its callers gain nothing by evaluating arguments early.
                    for &index in &group {
                        if known.functions[index].then == Then::Diverges {
                            known.functions[index].then = Then::Unknown;
                            waiting.extend(callers(index));
                        }
                    }
                }
            }
        }
        for (_, constant) in &program.constants {
            Walk::new(&mut known, &|_| false).node(constant);
        }
        // Callers know nothing of what follows an opening, so more may be forced there.
        for (opening, demands) in known.functions.iter_mut().zip(demand::harmless_demands(program, &failures))
        {
            let more: Vec<usize> =
                demands.into_iter().filter(|position| !opening.forced.contains(position)).collect();
            opening.forced.extend(more);
        }
        known
    }

    /// Makes a function's opening agree with its body, and returns whether that changed it.
    fn weaken(&mut self, index: usize, program: &Program, is_harmless: &dyn Fn(Var) -> bool) -> bool {
        let function = &program.functions[index];
        let mut opening = Walk::new(self, is_harmless).node(&function.body);
        let position = |var: &Var| function.params.iter().position(|param| param == var);
        opening.forced = opening.forced.iter().filter_map(position).collect();
        if opening.then == Then::Returns {
            opening.then = Then::Unknown;
        }
        let opening = opening.either(&self.functions[index], |_| true);
        std::mem::replace(&mut self.functions[index], opening) != self.functions[index]
    }

    /// For a program whose arguments are evaluated anyway.
    pub fn none(program: &Program) -> Strictness {
        Strictness { functions: vec![Opening::UNKNOWN; program.functions.len()], lets: HashMap::new() }
    }

    /// The positions of the parameters that are passed evaluated, in the order of their evaluation.
    pub fn params(&self, function: FuncId) -> &[usize] {
        &self.functions[function.index()].forced
    }

    /// What to force first, if the `let` of this variable needs no thunk.
    pub fn before_let(&self, var: Var) -> Option<&[Var]> {
        self.lets.get(&var).map(Vec::as_slice)
    }
}

/// How every evaluation of a node begins.
#[derive(Clone, PartialEq)]
struct Opening {
    forced: Vec<Var>,
    then: Then,
}

#[derive(Clone, Copy, PartialEq)]
enum Then {
    Returns,
    Diverges,
    Unknown,
}

impl Opening {
    const NOTHING: Opening = Opening { forced: Vec::new(), then: Then::Returns };
    const UNKNOWN: Opening = Opening { forced: Vec::new(), then: Then::Unknown };

    fn forcing(vars: &[Var]) -> Opening {
        Opening { forced: vars.to_vec(), then: Then::Returns }
    }

    fn followed_by(mut self, next: Opening) -> Opening {
        if self.then == Then::Returns {
            for var in next.forced {
                if !self.forced.contains(&var) {
                    self.forced.push(var);
                }
            }
            self.then = if self.forced.len() > LONGEST { Then::Unknown } else { next.then };
            self.forced.truncate(LONGEST);
        }
        self
    }

    /// What two openings have in common. One that diverges takes on the rest of the other, as far as
    /// `is_harmless` says that forcing those variables without need cannot be seen.
    fn either(mut self, other: &Opening, is_harmless: impl Fn(Var) -> bool) -> Opening {
        let shared = self.forced.iter().zip(&other.forced).take_while(|(a, b)| a == b).count();
        let gives_way = |opening: &Opening| opening.then == Then::Diverges && opening.forced.len() == shared;
        if self == *other {
            return self;
        } else if gives_way(&self) {
            self = other.clone();
        } else if !gives_way(other) {
            return self.cut_at(shared);
        }
        match self.forced[shared..].iter().position(|&var| !is_harmless(var)) {
            Some(harmful) => self.cut_at(shared + harmful),
            // Whatever is forced after a return is not forced on the path that diverges.
            None if self.then == Then::Returns => Opening { then: Then::Unknown, ..self },
            None => self,
        }
    }

    fn cut_at(mut self, length: usize) -> Opening {
        self.forced.truncate(length);
        self.then = Then::Unknown;
        self
    }
}

struct Walk<'a> {
    known: &'a mut Strictness,
    /// Whether a variable may be forced early, although a recursive call might never force it.
    is_harmless: &'a dyn Fn(Var) -> bool,
    callees: Vec<FuncId>,
}

impl<'a> Walk<'a> {
    fn new(known: &'a mut Strictness, is_harmless: &'a dyn Fn(Var) -> bool) -> Self {
        Walk { known, is_harmless, callees: Vec::new() }
    }

    fn all(&mut self, nodes: &[Node]) -> Opening {
        nodes.iter().fold(Opening::NOTHING, |opening, node| opening.followed_by(self.node(node)))
    }

    /// The opening of evaluating the node and forcing what it gives.
    fn force(&mut self, node: &Node) -> Opening {
        match &node.kind {
            Kind::Var(var) => Opening::forcing(&[*var]),
            Kind::Delay(delay) => self.node(&delay.body),
            Kind::Global(_) | Kind::Take(_) | Kind::Select(..) => {
                self.node(node).followed_by(Opening::UNKNOWN)
            }
            _ => self.node(node),
        }
    }

    fn branch(&mut self, test: &Node, yes: Opening, no: Opening) -> Opening {
        let test = self.node(test);
        test.clone().followed_by(yes).either(&test.followed_by(no), self.is_harmless)
    }

    fn node(&mut self, node: &Node) -> Opening {
        match &node.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Nil | Kind::Var(_) | Kind::Global(_) => Opening::NOTHING,
            Kind::Take(_) => Opening::UNKNOWN,
            Kind::Put(_, _, rest) => Opening::UNKNOWN.followed_by(self.node(rest)),
            Kind::Delay(delay) => {
                // For the `let`s inside it.
                self.node(&delay.body);
                Opening::NOTHING
            }
            Kind::Force(inner) => self.force(inner),
            Kind::Select(Selector::Head, list) => self.node(list).followed_by(Opening::UNKNOWN),
            Kind::Select(_, inner) | Kind::Not(inner) | Kind::IsEmpty(inner) => self.node(inner),
            Kind::Arith(_, parts) if node.may_divide_by_zero() => {
                self.all(&**parts).followed_by(Opening::UNKNOWN)
            }
            Kind::Arith(_, parts) | Kind::Compare(_, parts) | Kind::Pair(parts) => self.all(&**parts),
            Kind::Cells(parts) | Kind::Partial(_, parts) => self.all(parts),
            Kind::And(parts) | Kind::Or(parts) => {
                let right = self.node(&parts[1]);
                self.branch(&parts[0], right, Opening::NOTHING)
            }
            Kind::If(parts) => {
                let (yes, no) = (self.node(&parts[1]), self.node(&parts[2]));
                self.branch(&parts[0], yes, no)
            }
            Kind::Let(var, parts) => self.binding(*var, &parts[0], &parts[1]),
            Kind::Call(function, args) => {
                self.callees.push(*function);
                let Opening { forced, then } = self.known.functions[function.index()].clone();
                for (_, arg) in args.iter().enumerate().filter(|(position, _)| !forced.contains(position)) {
                    self.node(arg);
                }
                let strict = forced.iter().map(|&position| self.force(&args[position]));
                strict
                    .chain([Opening { then, ..Opening::NOTHING }])
                    .fold(Opening::NOTHING, Opening::followed_by)
            }
            Kind::Apply(function, args) => {
                self.node(function).followed_by(self.all(args)).followed_by(Opening::UNKNOWN)
            }
        }
    }

    fn binding(&mut self, var: Var, value: &Node, body: &Node) -> Opening {
        let (body, forcing) = (self.node(body), self.force(value));
        self.known.lets.remove(&var);
        if !value.is_inert() {
            return Opening::UNKNOWN;
        }
        let Some(position) = body.forced.iter().position(|&forced| forced == var) else { return body };
        let before = &body.forced[..position];
        self.known.lets.insert(var, before.to_vec());
        let after = Opening { forced: body.forced[position + 1..].to_vec(), then: body.then };
        Opening::forcing(before).followed_by(forcing).followed_by(after)
    }
}
