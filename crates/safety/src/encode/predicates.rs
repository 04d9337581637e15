//! The unknowns, and the candidates that are gathered for them.
//!
//! An annotation is one more candidate. So it is assumed only if it is proved everywhere that it must hold.

use cairn_ir::Int;
use cairn_logic::{Context, Sort, Symbol, Term, UnknownId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::guesses::{self, Atom};
use super::state::Slot;
use super::{Encoder, null_guesses};
use crate::formula::constant;

/// The most candidates of one unknown. Later ones, which are the less likely, are left out.
const CANDIDATES: usize = 600;
const SPECIAL: usize = 80;

#[derive(Clone, Copy)]
pub struct Predicate(usize);

pub struct Definition {
    id: UnknownId,
    /// Applied to its own parameters: the atoms, and then the truth of each annotation.
    term: Term,
    params: Vec<Symbol>,
    atoms: Vec<Atom>,
    candidates: Vec<Term>,
    /// Candidates for one pattern in the code. They are few, and so do not count against the limit.
    special: Vec<Term>,
}

/// What the code suggests for guesses. Nothing here needs to be true.
#[derive(Default)]
pub struct Hints {
    /// The numbers that the current function has compared or divided by so far.
    pub compared: Vec<Term>,
    /// And what its checks have demanded.
    pub goals: Vec<Term>,
    /// And the tests of its `if` statements.
    pub tests: Vec<Term>,
    /// And what its annotations have claimed.
    pub claimed: Vec<Term>,
    /// And the constants that it has assigned.
    pub assigned: Vec<(Slot, Term)>,
    flows: FxHashMap<Term, Vec<Term>>,
}

impl Hints {
    pub fn flows(&mut self, from: &Term, to: &Term) {
        if from != to && *from.sort() == Sort::Int && to.as_symbol().is_some() {
            self.flows.entry(from.clone()).or_default().push(to.clone());
        }
    }

    /// For each symbol, the first of these constants that flows to it.
    fn first_to_reach<'a>(
        &'a self,
        constants: impl Iterator<Item = &'a Term>,
    ) -> FxHashMap<&'a Term, &'a Term> {
        let mut reached = FxHashMap::default();
        for start in constants {
            let mut waiting = vec![start];
            while let Some(term) = waiting.pop() {
                for next in self.flows.get(term).into_iter().flatten() {
                    reached.entry(next).or_insert_with(|| {
                        waiting.push(next);
                        start
                    });
                }
            }
        }
        reached
    }
}

impl Encoder<'_> {
    pub(super) fn predicate(&mut self, about: &str, atoms: &[Atom], annotations: usize) -> Predicate {
        let candidates: Vec<Term> =
            (0..annotations).map(|_| self.symbols.fresh("annotation", Sort::Bool)).collect();
        let terms = atoms.iter().map(|atom| &atom.term).chain(&candidates);
        let params: Vec<Symbol> =
            terms.map(|term| term.as_symbol().expect("atoms are symbols").clone()).collect();
        let (id, term) = self.system.unknown(about, params.clone());
        self.predicates.push(Definition {
            id,
            term,
            params,
            atoms: atoms.to_vec(),
            candidates,
            special: Vec::new(),
        });
        Predicate(self.predicates.len() - 1)
    }

    pub(super) fn applied_to_params(&self, Predicate(index): Predicate) -> Term {
        self.predicates[index].term.clone()
    }

    fn applied(&self, Predicate(index): Predicate, args: Vec<Term>) -> Term {
        let Definition { term, params, .. } = &self.predicates[index];
        debug_assert_eq!(params.len(), args.len());
        term.substitute(&params.iter().cloned().zip(args).collect())
    }

    pub(super) fn assume(&mut self, predicate: Predicate, args: Vec<Term>) {
        let holds = self.relied_on(predicate, args);
        self.state.assume(holds);
    }

    /// The unknown applied to these arguments, for an assumption.
    pub(super) fn relied_on(&mut self, predicate: Predicate, args: Vec<Term>) -> Term {
        for (atom, arg) in self.predicates[predicate.0].atoms.iter().zip(&args) {
            self.hints.flows(&atom.term, arg);
        }
        self.applied(predicate, args)
    }

    pub(super) fn demand(&mut self, context: &Context, predicate: Predicate, args: Vec<Term>) {
        for (atom, arg) in self.predicates[predicate.0].atoms.iter().zip(&args) {
            self.hints.flows(arg, &atom.term);
        }
        self.system
            .require(context, self.applied(predicate, args), || unreachable!("the goal is an unknown"));
    }

    /// Keeps the candidates that speak only of its parameters and of the first `older` symbols. A later symbol
    /// may mean something else each time round a loop.
    pub(super) fn propose(&mut self, Predicate(index): Predicate, mut candidates: Vec<Term>, older: usize) {
        candidates.retain(|term| self.is_useful(index, term, older));
        self.predicates[index].candidates.extend(candidates);
    }

    /// Like [`Self::propose`], for a few candidates that are kept however many others there are.
    pub(super) fn propose_beyond_limit(
        &mut self,
        Predicate(index): Predicate,
        mut candidates: Vec<Term>,
        older: usize,
    ) {
        candidates.retain(|term| self.is_useful(index, term, older));
        self.predicates[index].special.extend(candidates.into_iter().take(SPECIAL));
    }

    fn is_useful(&self, index: usize, term: &Term, older: usize) -> bool {
        !term.is(true)
            && !term.is(false)
            && self.symbols.is_within(term, older, &self.predicates[index].params)
    }

    /// Guesses which of its atoms are null, apart from the first few, which are `given`.
    pub(super) fn propose_nulls(&mut self, predicate: Predicate, given: usize, older: usize) {
        let (given, new) = self.predicates[predicate.0].atoms.split_at(given);
        self.propose(predicate, null_guesses::guesses(given, new, self.flow.has_null_arrays), older);
    }

    pub(super) fn set_candidates(&mut self) {
        let is_ordinary = |term: &&Term| {
            constant(term).is_some_and(|it| *it > Int::from(i64::MIN) && *it < Int::from(i64::MAX))
        };
        let mut constants: Vec<&Term> = self.hints.flows.keys().filter(is_ordinary).collect();
        constants.sort_by_key(|term| constant(term));
        let least = self.hints.first_to_reach(constants.iter().copied());
        let greatest = self.hints.first_to_reach(constants.iter().copied().rev());
        for Definition { id, atoms, candidates, special, params, .. } in &self.predicates {
            let (annotations, guessed) = candidates.split_at(params.len() - atoms.len());
            let bounds = atoms.iter().flat_map(|atom| {
                least.get(&atom.term).zip(greatest.get(&atom.term)).map(|(a, b)| guesses::between(atom, a, b))
            });
            let mut seen = FxHashSet::default();
            let all = bounds.flatten().chain(guessed.iter().cloned()).filter(|it| seen.insert(it.clone()));
            let mut all: Vec<Term> = annotations.iter().cloned().chain(all.take(CANDIDATES)).collect();
            all.extend(special.iter().filter(|&it| seen.insert(it.clone())).cloned());
            self.system.set_candidates(*id, all);
            self.system.set_written(*id, annotations.len());
        }
    }
}
