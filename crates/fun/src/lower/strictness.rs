//! Finds what each function forces first, so that its callers can evaluate those arguments for it.
//!
//! Order counts: a variable qualifies only if it is forced before anything else that can fail or diverge. So
//! evaluating it early changes neither the result nor which error is reported.

use std::collections::{BTreeSet, HashMap};

use cairn_ir::FuncId;

use super::core::{Kind, Node, Program, Selector, Var};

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
        let count = program.functions.len();
        let functions = vec![Opening { forced: Vec::new(), then: Then::Diverges }; count];
        let mut known = Strictness { functions, lets: HashMap::new() };
        let mut callers = vec![BTreeSet::new(); count];
        let mut waiting: BTreeSet<usize> = (0..count).collect();
        // In rounds, so that a function with many callees is not revisited for each of them.
        while !waiting.is_empty() {
            for index in std::mem::take(&mut waiting) {
                let function = &program.functions[index];
                let mut walk = Walk { known: &mut known, callees: Vec::new() };
                let mut opening = walk.node(&function.body);
                for callee in walk.callees {
                    callers[callee.index()].insert(index);
                }
                let position = |var: &Var| function.params.iter().position(|param| param == var);
                opening.forced = opening.forced.iter().filter_map(position).collect();
                if opening.then == Then::Returns {
                    opening.then = Then::Unknown;
                }
                let opening = opening.either(&known.functions[index]);
                if opening != known.functions[index] {
                    known.functions[index] = opening;
                    waiting.extend(&callers[index]);
                }
            }
        }
        for (_, constant) in &program.constants {
            Walk { known: &mut known, callees: Vec::new() }.node(constant);
        }
        known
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

    fn either(mut self, other: &Opening) -> Opening {
        let shared = self.forced.iter().zip(&other.forced).take_while(|(a, b)| a == b).count();
        let gives_way = |opening: &Opening| opening.then == Then::Diverges && opening.forced.len() == shared;
        if gives_way(&self) {
            return other.clone();
        }
        if !gives_way(other) && self != *other {
            self.forced.truncate(shared);
            self.then = Then::Unknown;
        }
        self
    }
}

struct Walk<'a> {
    known: &'a mut Strictness,
    callees: Vec<FuncId>,
}

impl Walk<'_> {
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
        test.clone().followed_by(yes).either(&test.followed_by(no))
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
            Kind::Arith(arith, parts)
                if arith.divides() && !matches!(&parts[1].kind, Kind::Int(n) if *n != 0.into()) =>
            {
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
