//! Finds the variables that can be forced with no risk of a run-time error.
//!
//! ```text
//! f n a b = if n = 0 then a + b else f (n - 1) (a + n) (b + 100 / n)
//! in f 5 0 0                          -- forcing `b` may fail; forcing `n` or `a` cannot
//! ```
//!
//! The analysis follows thunks through variables and direct calls. It lumps together all that go into a pair, a
//! list or an unknown function.

use cairn_ir::{FuncId, GlobalId};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::core::{Kind, Node, Program, Selector, Var};

/// Something that may fail when it is forced or called.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Subject {
    /// An operation that can fail by itself.
    Error,
    Variable(Var),
    Function(usize),
    Constant(usize),
    /// Any part of a pair or a list, and any argument of an unknown function.
    Stored,
    /// Any function that is used as a value.
    Closure,
}

type Graph = DiGraphMap<Subject, (), FxBuildHasher>;

pub struct Failures(FxHashSet<Subject>);

impl Failures {
    pub fn of(program: &Program) -> Failures {
        let mut walk = Walk {
            program,
            causes: Graph::default(),
            mentions: Graph::default(),
            owner: Subject::Error,
            non_empty: Vec::new(),
        };
        let functions = program.functions.iter().enumerate();
        let functions = functions.map(|(index, function)| (Subject::Function(index), &function.body));
        let constants = program.constants.iter().map(|(global, body)| (constant(*global), body));
        for (owner, body) in functions.chain(constants) {
            walk.owner = owner;
            walk.force(body, owner);
        }
        // A constant that is defined in terms of itself may need its own value.
        for group in kosaraju_scc(&walk.mentions) {
            for &member in group.iter().filter(|member| matches!(member, Subject::Constant(_))) {
                if group.len() > 1 || walk.mentions.contains_edge(member, member) {
                    walk.spreads(Subject::Error, member);
                }
            }
        }
        let error = walk.causes.add_node(Subject::Error);
        Failures(Dfs::new(&walk.causes, error).iter(&walk.causes).collect())
    }

    /// Whether a call of the function with this index may fail, in its own code or in what it forces.
    pub fn call_may_fail(&self, function: usize) -> bool {
        self.0.contains(&Subject::Function(function))
    }

    pub fn may_fail(&self, var: Var) -> bool {
        self.0.contains(&Subject::Variable(var))
    }
}

fn constant(global: GlobalId) -> Subject {
    Subject::Constant(global.index())
}

struct Walk<'a> {
    program: &'a Program,
    /// An edge says that if its source may fail, so may its target.
    causes: Graph,
    /// From each function and constant to those that its text names.
    mentions: Graph,
    owner: Subject,
    /// The lists that the tests on the way here have shown to have a head.
    non_empty: Vec<Var>,
}

impl Walk<'_> {
    fn spreads(&mut self, from: Subject, to: Subject) {
        self.causes.add_edge(from, to, ());
    }

    fn force(&mut self, node: &Node, evaluator: Subject) {
        self.node(node, evaluator, evaluator);
    }

    /// `evaluator` evaluates the node, and `holder` gets the result, which may be a thunk.
    fn node(&mut self, node: &Node, evaluator: Subject, holder: Subject) {
        match &node.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Nil => {}
            Kind::Var(var) => self.spreads(Subject::Variable(*var), holder),
            Kind::Global(global) => {
                self.mentions.add_edge(self.owner, constant(*global), ());
                self.spreads(constant(*global), holder);
            }
            // Only constants that are defined in terms of each other are handed over so.
            Kind::Take(_) => self.spreads(Subject::Error, holder),
            Kind::Put(_, _, rest) => self.node(rest, evaluator, holder),
            Kind::Select(selector, record) => {
                self.force(record, evaluator);
                self.spreads(Subject::Stored, holder);
                let has_head = record.as_var().is_some_and(|list| self.non_empty.contains(&list));
                if *selector == Selector::Head && !has_head {
                    self.spreads(Subject::Error, evaluator);
                }
            }
            Kind::Delay(delay) => self.force(&delay.body, holder),
            Kind::Force(inner) | Kind::Not(inner) | Kind::IsEmpty(inner) => self.force(inner, evaluator),
            Kind::Arith(_, parts) | Kind::Compare(_, parts) => {
                parts.iter().for_each(|part| self.force(part, evaluator));
                if node.may_divide_by_zero() {
                    self.spreads(Subject::Error, evaluator);
                }
            }
            Kind::And(parts) | Kind::Or(parts) => {
                self.force(&parts[0], evaluator);
                let goes_on_if = matches!(node.kind, Kind::And(_));
                self.given(&parts[0], goes_on_if, |walk| walk.force(&parts[1], evaluator));
            }
            Kind::If(parts) => {
                self.force(&parts[0], evaluator);
                self.given(&parts[0], true, |walk| walk.node(&parts[1], evaluator, holder));
                self.given(&parts[0], false, |walk| walk.node(&parts[2], evaluator, holder));
            }
            Kind::Let(var, parts) => {
                self.node(&parts[0], evaluator, Subject::Variable(*var));
                self.node(&parts[1], evaluator, holder);
            }
            Kind::Pair(parts) => self.store(&**parts, evaluator),
            Kind::Cells(parts) => self.store(parts, evaluator),
            Kind::Call(function, args) => self.call(*function, args, evaluator, evaluator),
            Kind::Partial(function, args) => self.call(*function, args, evaluator, Subject::Closure),
            Kind::Apply(function, args) => {
                self.force(function, evaluator);
                self.store(args, evaluator);
                self.spreads(Subject::Closure, evaluator);
            }
        }
    }

    fn store(&mut self, parts: &[Node], evaluator: Subject) {
        for part in parts {
            self.node(part, evaluator, Subject::Stored);
        }
    }

    /// The parameters that `args` leaves out get their values from a call of an unknown function.
    fn call(&mut self, function: FuncId, args: &[Node], evaluator: Subject, caller: Subject) {
        let callee = Subject::Function(function.index());
        self.mentions.add_edge(self.owner, callee, ());
        self.spreads(callee, caller);
        for (position, &param) in self.program.functions[function.index()].params.iter().enumerate() {
            match args.get(position) {
                Some(arg) => self.node(arg, evaluator, Subject::Variable(param)),
                None => self.spreads(Subject::Stored, Subject::Variable(param)),
            }
        }
    }

    /// Runs `walk` on code that is reached only when `test` has the value `truth`.
    fn given(&mut self, test: &Node, truth: bool, walk: impl FnOnce(&mut Self)) {
        let outer = self.non_empty.len();
        self.learn(test, truth, TESTS_READ);
        walk(self);
        self.non_empty.truncate(outer);
    }

    fn learn(&mut self, test: &Node, truth: bool, depth: usize) {
        match (&test.kind, truth) {
            _ if depth == 0 => {}
            (Kind::IsEmpty(list), false) => self.non_empty.extend(list.as_var()),
            (Kind::Not(inner), _) => self.learn(inner, !truth, depth - 1),
            (Kind::And(parts), true) | (Kind::Or(parts), false) => {
                parts.iter().for_each(|part| self.learn(part, truth, depth - 1));
            }
            _ => {}
        }
    }
}

/// How deep into a test `elist` is looked for, which keeps a long chain of `and` linear.
const TESTS_READ: usize = 6;
