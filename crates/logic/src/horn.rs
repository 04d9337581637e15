//! Horn constraints: what must hold, under which assumptions, and where each demand came from.

use std::iter;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Node, Symbol, Term};

/// Names an [`Unknown`]. It is shown as `K1`, `K2` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnknownId(pub(crate) usize);

/// Assumptions. Extending it is cheap, and leaves the original as it was.
#[derive(Clone, Default)]
pub struct Context(Option<Arc<Link>>);

struct Link {
    fact: Term,
    rest: Context,
    length: usize,
    /// In this fact or an earlier one.
    has_unknown: bool,
}

impl Context {
    /// This context, extended with one more fact.
    #[must_use]
    pub fn with(&self, fact: Term) -> Context {
        if fact.is(true) {
            return self.clone();
        }
        let has_unknown = fact.has_unknown() || self.has_unknown();
        Context(Some(Arc::new(Link { fact, rest: self.clone(), length: self.length() + 1, has_unknown })))
    }

    pub(crate) fn has_unknown(&self) -> bool {
        self.0.as_ref().is_some_and(|link| link.has_unknown)
    }

    /// How many facts it has.
    pub fn length(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    /// What it assumes beyond `earlier`, which it must extend; oldest first.
    pub fn since(&self, earlier: &Context) -> Vec<Term> {
        self.latest(self.length() - earlier.length())
    }

    /// Its last `count` facts, oldest first.
    pub fn latest(&self, count: usize) -> Vec<Term> {
        let links = iter::successors(self.0.as_deref(), |link| link.rest.0.as_deref());
        let mut facts: Vec<Term> = links.take(count).map(|link| link.fact.clone()).collect();
        facts.reverse();
        facts
    }

    /// One number for this context and for each shorter one that it extends, newest first. They are equal
    /// only for the same context, as long as it lives.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = usize> {
        self.numbered_facts().map(|(number, _)| number)
    }

    /// The numbers of [`lineage`](Self::lineage), each with the last fact of its context.
    pub(crate) fn numbered_facts(&self) -> impl Iterator<Item = (usize, &Term)> {
        let links = iter::successors(self.0.as_ref(), |link| link.rest.0.as_ref());
        links.map(|link| (Arc::as_ptr(link).addr(), &link.fact))
    }

    /// The unknowns in its facts, but for those in the contexts of `seen`, which gains this one's lineage.
    pub(crate) fn unknowns_beyond(&self, seen: &mut FxHashSet<usize>) -> Vec<UnknownId> {
        let mut unknowns = Vec::new();
        for (_, fact) in self.numbered_facts().take_while(|(number, _)| seen.insert(*number)) {
            if fact.has_unknown() {
                fact.each_subterm(&mut |term| {
                    if let Node::Unknown(id) = term.node() {
                        unknowns.push(*id);
                    }
                });
            }
        }
        unknowns
    }

    /// All that it assumes, oldest first.
    pub fn facts(&self) -> Vec<Term> {
        self.since(&Context::default())
    }
}

/// A predicate to infer, with what it may turn out to be.
#[derive(Clone)]
pub struct Unknown {
    /// What it refines, in the front end's words.
    pub about: String,
    /// The symbols that its solution may mention.
    pub params: Vec<Symbol>,
    /// Formulas over the parameters. The solution is the conjunction of as many as can hold.
    pub candidates: Vec<Term>,
    /// How many of the first candidates the program's author wrote. Each is dropped only after [`Prover::insist`].
    ///
    /// [`Prover::insist`]: crate::Prover::insist
    pub written: usize,
}

/// The context implies the unknown of these arguments.
#[derive(Clone)]
pub(crate) struct Constraint {
    pub context: Context,
    pub unknown: UnknownId,
    pub args: Vec<Term>,
    pub account: usize,
}

impl Constraint {
    pub fn goal(&self) -> Term {
        Term::new(Node::Unknown(self.unknown), self.args.clone())
    }
}

/// The context must imply the goal, which has no unknowns.
pub struct Obligation<S> {
    /// What may be assumed, which may mention unknowns.
    pub context: Context,
    /// The formula to prove.
    pub goal: Term,
    /// The terms whose values a counterexample gives.
    pub watched: Vec<Term>,
    /// The front end's note of where the demand came from, for its messages.
    pub source: S,
    /// The budget that pays for the proof.
    pub account: usize,
}

/// A step that takes facts on trust, such as an `assume` or a call of an external function.
pub struct TrustedStep<S> {
    /// What was known ahead of the step.
    pub before: Context,
    /// Extends `before` with the trusted facts.
    pub after: Context,
    /// The front end's note of the step, for its warning.
    pub source: S,
    /// The budget that pays for the search for a contradiction.
    pub account: usize,
}

/// All that a program's proof demands. `S` is the front end's note of where a demand came from.
pub struct System<S> {
    pub(crate) unknowns: Vec<Unknown>,
    pub(crate) constraints: Vec<Constraint>,
    /// In the order of [`Solved::verdicts`](crate::Solved::verdicts).
    pub obligations: Vec<Obligation<S>>,
    /// [`Solved::contradictions`](crate::Solved::contradictions) holds indices into these.
    pub trusted_steps: Vec<TrustedStep<S>>,
    /// Assumed in every context.
    pub axioms: Vec<Term>,
    /// The budget that pays for the demands made from now on.
    pub account: usize,
}

impl<S> Default for System<S> {
    fn default() -> Self {
        System {
            unknowns: Vec::new(),
            constraints: Vec::new(),
            obligations: Vec::new(),
            trusted_steps: Vec::new(),
            axioms: Vec::new(),
            account: 0,
        }
    }
}

impl<S> System<S> {
    /// A new unknown with no candidates yet, and the term that applies it to its own parameters.
    pub fn unknown(&mut self, about: &str, params: Vec<Symbol>) -> (UnknownId, Term) {
        let id = UnknownId(self.unknowns.len());
        let term = Term::new(Node::Unknown(id), params.iter().map(Symbol::term).collect());
        self.unknowns.push(Unknown { about: about.into(), params, candidates: Vec::new(), written: 0 });
        (id, term)
    }

    /// All the unknowns, oldest first.
    pub fn unknowns(&self) -> impl Iterator<Item = (UnknownId, &Unknown)> {
        self.unknowns.iter().enumerate().map(|(index, unknown)| (UnknownId(index), unknown))
    }

    /// The unknown of this name.
    pub fn declaration(&self, id: UnknownId) -> &Unknown {
        &self.unknowns[id.0]
    }

    /// How many of the goals so far are unknowns.
    pub fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    /// Earlier candidates are preferred when a solution is shown without its redundant parts.
    pub fn set_candidates(&mut self, id: UnknownId, candidates: Vec<Term>) {
        self.unknowns[id.0].candidates = candidates;
    }

    /// Says that the program's author wrote this many of the unknown's first candidates.
    pub fn set_written(&mut self, id: UnknownId, count: usize) {
        self.unknowns[id.0].written = count;
    }

    /// Records that what `after` adds to `before` was taken on trust, so that a contradiction in it is found.
    pub fn trust(&mut self, before: &Context, after: &Context, source: S) {
        if after.length() > before.length() {
            let step =
                TrustedStep { before: before.clone(), after: after.clone(), source, account: self.account };
            self.trusted_steps.push(step);
        }
    }

    /// Demands a goal that is one unknown, or else has none.
    pub fn require(&mut self, context: &Context, goal: Term, describe: impl FnOnce() -> (S, Vec<Term>)) {
        if let Node::Unknown(unknown) = *goal.node() {
            self.constraints.push(Constraint {
                context: context.clone(),
                unknown,
                args: goal.args().to_vec(),
                account: self.account,
            });
        } else {
            assert!(!goal.has_unknown(), "a goal is one unknown, or has none");
            let (source, watched) = describe();
            self.obligations.push(Obligation {
                context: context.clone(),
                goal,
                watched,
                source,
                account: self.account,
            });
        }
    }
}
