//! Liquid inference: start each unknown as false, weaken it until its constraints hold, then check the rest.
//!
//! ```text
//! candidates of K(i):   0 <= i,  i <= 0,  i <= n
//! constraint            0 <= n         ==> K(0)        keeps all three
//! constraint            K(i) && i < n  ==> K(i + 1)    drops i <= 0
//! solution              K(i) = 0 <= i && i <= n
//! obligation            K(i) && n <= i ==> i == n      is proved
//! ```

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::horn::Constraint;
use crate::{Answer, Context, Node, Prover, Substitution, Symbol, System, Term, Unknown, UnknownId, Value};
use crate::{contradictions, products};

/// Once the solver has given up this often on one account, a constraint that it cannot decide loses all its candidates.
const PATIENCE: usize = 6;

/// How one obligation came out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The goal follows from its context, with the inferred solution in place of the unknowns.
    Proved,
    /// The values of the obligation's watched terms, where the assumptions hold and the goal does not.
    Refuted(Vec<Value>),
    /// The solver gave up, for this reason, on the obligation or on an unknown that it assumes.
    Undecided(String),
}

/// How a program's obligations came out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The obligations that hold.
    pub proved: usize,
    /// The obligations that have a counterexample.
    pub refuted: usize,
    /// The obligations on which the solver gave up.
    pub undecided: usize,
    /// What the proofs take on trust.
    pub trusted: Trust,
    /// Set for a program that gives a measure for some loop or recursion.
    pub termination: Option<Termination>,
}

/// Which of a program's loops and recursive functions are proved to end, with all that they call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Termination {
    /// Those that are.
    pub proved: usize,
    /// All of them.
    pub total: usize,
    /// Whether every run and every call ends.
    pub is_whole: bool,
}

/// What a program's proofs rest on without proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trust {
    /// External functions, contracts and the like, in any of the program's files.
    pub declarations: usize,
    /// Statements such as `assume`.
    pub assumptions: usize,
    /// How many of both kinds the checked file introduces itself, rather than a file that it includes.
    pub in_root: usize,
}

impl Trust {
    /// Declarations and assumptions together.
    pub fn total(&self) -> usize {
        self.declarations + self.assumptions
    }
}

/// All that solving a [`System`] finds.
pub struct Solved {
    /// The strongest conjunction of candidates that was proved for each unknown.
    pub solution: Solution,
    /// One for each obligation.
    pub verdicts: Vec<Verdict>,
    /// The indices of the trusted steps that make reachable code unreachable, in order.
    pub contradictions: Vec<usize>,
}

/// One visit of the fixpoint to a constraint.
#[derive(Clone, Debug)]
pub struct Visit {
    /// From 1. A round ends where the fixpoint goes back to a constraint that an earlier weakening has upset.
    pub round: usize,
    /// Its position among the system's constraints.
    pub constraint: usize,
    /// The unknown that the constraint demands.
    pub unknown: UnknownId,
    /// `None` if the constraint held already.
    pub weakening: Option<Weakening>,
}

/// How an unknown's conjuncts were divided. For one that was still false, they are all its candidates.
#[derive(Clone, Debug)]
pub struct Weakening {
    /// Those that the constraint's context implies.
    pub kept: Vec<Term>,
    /// Those that it does not, or of which the solver could not tell.
    pub dropped: Vec<Term>,
}

/// What each unknown stands for.
#[derive(Default)]
pub struct Solution {
    unknowns: Vec<Current>,
}

struct Current {
    params: Vec<Symbol>,
    /// `None` is false: nothing has been seen to flow into the unknown.
    conjuncts: Option<Vec<Term>>,
    /// How often it has been weakened.
    version: usize,
    /// Why it may be weaker than it could be.
    doubt: Option<String>,
}

impl Solution {
    /// The term, with each unknown replaced by what it stands for.
    pub fn expand(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| match term.node() {
            Node::Unknown(id) => Some(self.body(*id).substitute(&self.binding(*id, term.args()))),
            _ => (!term.has_unknown()).then(|| term.clone()),
        })
    }

    /// What the unknown stands for, over its own parameters.
    pub fn body(&self, id: UnknownId) -> Term {
        self.unknowns[id.0].conjuncts.clone().map_or(Term::bool(false), Term::and)
    }

    fn binding(&self, id: UnknownId, args: &[Term]) -> Substitution {
        self.unknowns[id.0].params.iter().cloned().zip(args.iter().cloned()).collect()
    }
}

/// Infers every unknown, decides each obligation, and looks for contradictions in the trusted steps.
pub fn solve<S>(system: &System<S>, prover: &mut dyn Prover) -> Solved {
    solve_watched(system, prover, &|_, _| {})
}

/// Like [`solve`], and tells `progress` how many of the demands it has come to, and how many there are.
pub fn solve_watched<S>(
    system: &System<S>,
    prover: &mut dyn Prover,
    progress: &dyn Fn(usize, usize),
) -> Solved {
    solve_for(Wanted::Solution, system, prover, progress, None)
}

/// Like [`solve`], with each visit to a constraint, in order.
pub fn solve_logged<S>(system: &System<S>, prover: &mut dyn Prover) -> (Solved, Vec<Visit>) {
    let mut log = Vec::new();
    (solve_for(Wanted::Solution, system, prover, &|_, _| {}, Some(&mut log)), log)
}

/// Like [`solve`], but it spends nothing on unknowns that no obligation rests on.
pub(crate) fn solve_needed<S>(system: &System<S>, prover: &mut dyn Prover) -> Solved {
    solve_for(Wanted::Verdicts, system, prover, &|_, _| {}, None)
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Solution,
    Verdicts,
}

fn solve_for<S>(
    wanted: Wanted,
    system: &System<S>,
    prover: &mut dyn Prover,
    progress: &dyn Fn(usize, usize),
    log: Option<&mut Vec<Visit>>,
) -> Solved {
    let start =
        |params: &[Symbol]| Current { params: params.to_vec(), conjuncts: None, version: 0, doubt: None };
    let solution =
        Solution { unknowns: system.unknowns.iter().map(|unknown| start(&unknown.params)).collect() };
    let mut fixpoint = Fixpoint {
        system,
        prover,
        solution,
        facts: FxHashMap::default(),
        given_up: FxHashMap::default(),
        has_doubts: false,
    };
    let total = system.constraints.len() + system.obligations.len();
    fixpoint.weaken_all(wanted, &|done| progress(done, total), log);
    let verdicts = (system.obligations.iter().enumerate())
        .map(|(index, obligation)| {
            progress(system.constraints.len() + index, total);
            fixpoint.prover.charge_to(obligation.account);
            if obligation.goal.is(true) {
                return Verdict::Proved;
            } else if let Some(reason) = fixpoint.prover.refusal(obligation.context.length()) {
                return Verdict::Undecided(reason.into());
            }
            let assumptions = fixpoint.assumptions(&obligation.context);
            match products::ask(fixpoint.prover, &assumptions, &obligation.goal, &obligation.watched) {
                Answer::Valid => Verdict::Proved,
                Answer::Invalid(values) => {
                    fixpoint.doubt(&obligation.context).map_or(Verdict::Refuted(values), Verdict::Undecided)
                }
                Answer::GaveUp(reason) => Verdict::Undecided(reason),
            }
        })
        .collect();
    let contradictions = contradictions::find(system, &fixpoint.solution, fixpoint.prover);
    Solved { solution: fixpoint.solution, verdicts, contradictions }
}

/// An assumption that has unknowns.
struct Fact {
    unknowns: Vec<UnknownId>,
    /// Its expansion, and the sum of the unknowns' versions at that time.
    expanded: Option<(usize, Term)>,
}

struct Fixpoint<'a, S> {
    system: &'a System<S>,
    prover: &'a mut dyn Prover,
    solution: Solution,
    facts: FxHashMap<Term, Fact>,
    /// How often, on each account.
    given_up: FxHashMap<usize, usize>,
    /// Whether some unknown may be weaker than it could be.
    has_doubts: bool,
}

fn fact<'f>(facts: &'f mut FxHashMap<Term, Fact>, term: &Term) -> &'f mut Fact {
    facts.entry(term.clone()).or_insert_with(|| {
        let mut unknowns = Vec::new();
        term.each_subterm(&mut |term| {
            if let Node::Unknown(id) = term.node() {
                unknowns.push(*id);
            }
        });
        Fact { unknowns, expanded: None }
    })
}

impl<S> Fixpoint<'_, S> {
    fn assumed_unknowns(&mut self, context: &Context) -> BTreeSet<UnknownId> {
        if !context.has_unknown() {
            return BTreeSet::new();
        }
        let terms = context.facts().into_iter().filter(Term::has_unknown);
        terms.flat_map(|term| fact(&mut self.facts, &term).unknowns.clone()).collect()
    }

    fn doubt(&mut self, context: &Context) -> Option<String> {
        if !self.has_doubts {
            return None;
        }
        self.assumed_unknowns(context).iter().find_map(|id| self.solution.unknowns[id.0].doubt.clone())
    }

    fn assumptions(&mut self, context: &Context) -> Vec<Term> {
        let expand = |term: Term| {
            if !term.has_unknown() {
                return term;
            }
            let fact = fact(&mut self.facts, &term);
            let version = fact.unknowns.iter().map(|id| self.solution.unknowns[id.0].version).sum();
            fact.expanded.take_if(|(then, _)| *then != version);
            fact.expanded.get_or_insert_with(|| (version, self.solution.expand(&term))).1.clone()
        };
        self.system.axioms.iter().cloned().chain(context.facts().into_iter().map(expand)).collect()
    }

    /// Works through the groups of mutually dependent unknowns, each after those that it depends on.
    fn weaken_all(&mut self, wanted: Wanted, progress: &dyn Fn(usize), mut log: Option<&mut Vec<Visit>>) {
        let System { constraints, unknowns, .. } = self.system;
        let mut graph = DiGraph::<(), (), usize>::default();
        unknowns.iter().for_each(|_| _ = graph.add_node(()));
        let mut readers = vec![Vec::new(); unknowns.len()];
        for (index, constraint) in constraints.iter().enumerate() {
            for assumed in self.assumed_unknowns(&constraint.context) {
                readers[assumed.0].push(index);
                graph.add_edge(constraint.unknown.0.into(), assumed.0.into(), ());
            }
        }
        let mut ranks = vec![0; unknowns.len()];
        for (rank, group) in kosaraju_scc(&graph).iter().enumerate() {
            group.iter().for_each(|node| ranks[node.index()] = rank);
        }

        let is_needed = match wanted {
            Wanted::Solution => vec![true; unknowns.len()],
            Wanted::Verdicts => self.under_obligations(&graph),
        };
        let is_needed = |index: &usize| is_needed[constraints[*index].unknown.0];

        let entry = |index: usize| (ranks[constraints[index].unknown.0], index);
        let mut waiting: BTreeSet<(usize, usize)> =
            (0..constraints.len()).filter(is_needed).map(entry).collect();
        let mut done = 0;
        let mut round = 1;
        let mut previous = None;
        while let Some(next @ (_, index)) = waiting.pop_first() {
            round += usize::from(previous.replace(next) >= Some(next));
            done = done.max(constraints.len() - waiting.len());
            progress(done);
            let unknown = constraints[index].unknown;
            let dropped = self.weaken(&constraints[index]);
            if dropped.is_some() {
                waiting.extend(readers[unknown.0].iter().copied().filter(is_needed).map(entry));
            }
            if let Some(log) = &mut log {
                let kept = || self.solution.unknowns[unknown.0].conjuncts.clone().unwrap_or_default();
                let weakening = dropped.map(|dropped| Weakening { kept: kept(), dropped });
                log.push(Visit { round, constraint: index, unknown, weakening });
            }
        }
    }

    /// For each unknown, whether an obligation or a trusted step assumes it, or one that depends on it.
    fn under_obligations(&self, dependencies: &DiGraph<(), (), usize>) -> Vec<bool> {
        let mut search = Dfs::empty(dependencies);
        let System { obligations, trusted_steps, .. } = self.system;
        let mut seen = FxHashSet::default();
        for context in
            obligations.iter().map(|it| &it.context).chain(trusted_steps.iter().map(|it| &it.after))
        {
            search.stack.extend(context.unknowns_beyond(&mut seen).iter().map(|id| NodeIndex::new(id.0)));
            while search.next(dependencies).is_some() {}
        }
        dependencies.node_indices().map(|node| search.discovered.contains(node.index())).collect()
    }

    /// Drops the candidates that the context does not imply, and returns them if the unknown has changed.
    fn weaken(&mut self, Constraint { context, unknown, args, account }: &Constraint) -> Option<Vec<Term>> {
        self.prover.charge_to(*account);
        let assumptions = self.assumptions(context);
        let current = &self.solution.unknowns[unknown.0];
        let was_false = current.conjuncts.is_none();
        let conjuncts = current.conjuncts.as_ref().unwrap_or(&self.system.unknowns[unknown.0].candidates);
        if !was_false && conjuncts.is_empty() || assumptions.iter().any(|fact| fact.is(false)) {
            return None;
        }
        let binding = self.solution.binding(*unknown, args);
        let mut kept: Vec<(Term, Term)> =
            conjuncts.iter().map(|conjunct| (conjunct.clone(), conjunct.substitute(&binding))).collect();
        let (count, mut is_false, mut doubt) = (kept.len(), was_false, None);
        let Unknown { candidates, written, .. } = &self.system.unknowns[unknown.0];
        let written = &candidates[..*written];
        loop {
            let goals: Vec<Term> = kept.iter().map(|(_, goal)| goal.clone()).collect();
            let all = if is_false { Term::bool(false) } else { Term::and(goals.clone()) };
            match self.prover.ask(&assumptions, &all, &goals) {
                Answer::Valid => break,
                Answer::Invalid(values) if is_false || values.contains(&Value::Bool(false)) => {
                    // One counter-model refutes many candidates.
                    let mut values = values.iter();
                    kept.retain_mut(|(conjunct, goal)| {
                        if values.next() != Some(&Value::Bool(false)) {
                            return true;
                        }
                        let second =
                            written.contains(conjunct).then(|| self.prover.insist(&assumptions, goal));
                        match second.flatten() {
                            Some(Answer::Valid) => *goal = Term::bool(true),
                            Some(Answer::GaveUp(reason)) => doubt = Some(reason),
                            _ => {}
                        }
                        goal.is(true)
                    });
                    is_false = false;
                }
                _ => {
                    is_false = false;
                    doubt = self.keep_proved(*account, &assumptions, written, &mut kept).or(doubt);
                    break;
                }
            }
        }

        self.has_doubts |= doubt.is_some();
        let doubt = doubt.or_else(|| self.doubt(context));
        let current = &mut self.solution.unknowns[unknown.0];
        if is_false == was_false && kept.len() == count {
            return None;
        }
        let kept: Vec<Term> = kept.into_iter().map(|(conjunct, _)| conjunct).collect();
        let before = current.conjuncts.as_ref().unwrap_or(&self.system.unknowns[unknown.0].candidates);
        let mut survivors = kept.iter().peekable();
        let dropped =
            before.iter().filter(|conjunct| survivors.next_if_eq(conjunct).is_none()).cloned().collect();
        current.conjuncts = Some(kept);
        current.version += 1;
        current.doubt = current.doubt.take().or(doubt);
        Some(dropped)
    }

    /// Asks of each candidate alone, and returns the solver's reason if it gave up on one.
    fn keep_proved(
        &mut self,
        account: usize,
        assumptions: &[Term],
        written: &[Term],
        kept: &mut Vec<(Term, Term)>,
    ) -> Option<String> {
        let mut doubt = None;
        kept.retain(|(conjunct, goal)| {
            let mut answer = match self.given_up.get(&account) {
                Some(PATIENCE..) => Answer::GaveUp("it reached its resource limit".into()),
                _ => products::ask(self.prover, assumptions, goal, &[]),
            };
            if matches!(answer, Answer::Invalid(_)) && written.contains(conjunct) {
                answer = self.prover.insist(assumptions, goal).unwrap_or(answer);
            }
            if let Answer::GaveUp(reason) = &answer {
                *self.given_up.entry(account).or_default() += 1;
                doubt = Some(reason.clone());
            }
            matches!(answer, Answer::Valid)
        });
        doubt
    }
}
