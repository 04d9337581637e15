//! The leaves of a derivation: `embed G ∧ p ⇒ q`, once for each path that bears on it.
//!
//! A join is exact, so the solver gets one query that assumes `path1 ∨ path2`. That holds exactly when it holds for
//! each path, and so it is shown as the rule for branches has it.

use cairn_logic::{Answer, Node, Op, Prover, Solved, Symbol, Term, Verdict};
use rustc_hash::FxHashSet;

use super::notation::{AND, Notation, conjunction, is_application};
use super::record::{Implication, Origin};
use crate::verify::encoding;

/// An implication shows at most this many facts, the latest, so that a derivation is linear in size.
const MAX_FACTS: usize = 24;
/// It looks at this many, as some are not shown.
const MAX_EXAMINED: usize = 4 * MAX_FACTS;
/// Past this many paths, the other joins stay disjunctions.
const MAX_PATHS: usize = 8;

/// Ordered so that a conclusion has the greatest standing among its premises.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Valid,
    Unchecked,
    Undecided,
    Invalid,
}

/// The last facts of a context that say something, oldest first.
#[derive(Clone)]
pub struct Facts {
    pub facts: Vec<Term>,
    /// Whether there may be earlier ones.
    pub is_partial: bool,
}

impl Facts {
    fn new(notation: &Notation, mut facts: Vec<Term>, is_partial: bool) -> Facts {
        let mut seen = FxHashSet::default();
        facts.retain(|fact| {
            let visible = notation.visible(fact);
            !visible.is(true) && seen.insert(visible)
        });
        let excess = facts.len().saturating_sub(MAX_FACTS);
        Facts { facts: facts.split_off(excess), is_partial: is_partial || excess > 0 }
    }
}

impl Implication {
    pub fn facts(&self, notation: &Notation) -> Facts {
        let mut all =
            Facts::new(notation, self.context.latest(MAX_EXAMINED), self.context.length() > MAX_EXAMINED);
        // Which members a union has matters only where something else asks for a tag.
        let only_lists_members = |fact: &Term| {
            let visible = notation.visible(fact);
            matches!(notation.origin(fact), Some(Origin::Typing { ty, .. }) if ty.0.len() > 1)
                && visible.args().iter().all(is_tag_test)
                && *visible.node() == Node::Op(Op::Or)
        };
        let others = all.facts.iter().filter(|fact| !only_lists_members(fact));
        let asks_for_tag =
            others.chain([&self.goal]).chain(&self.subject).any(|fact| mentions_tag(&notation.shown(fact)));
        if !asks_for_tag && !self.goal.is(false) {
            all.facts.retain(|fact| !only_lists_members(fact));
        }
        all
    }

    /// A constraint on an unknown holds of the solution, which was weakened until it did.
    pub fn standing(&self, solved: &Solved) -> Standing {
        let standing = |verdict: &Verdict| match verdict {
            Verdict::Proved => Standing::Valid,
            Verdict::Refuted(_) => Standing::Invalid,
            Verdict::Undecided(_) => Standing::Undecided,
        };
        solved.verdicts[self.obligations.clone()].iter().map(standing).max().unwrap_or(Standing::Valid)
    }

    /// Asks about one path of an implication that was not proved as a whole.
    pub fn standing_on(
        &self,
        path: &Facts,
        notation: &Notation,
        solved: &Solved,
        prover: &mut dyn Prover,
    ) -> Standing {
        let system = &notation.generator.system;
        let facts = self.context.facts().into_iter().chain(path.facts.iter().cloned());
        let assumptions: Vec<Term> =
            system.axioms.iter().cloned().chain(facts.map(|fact| solved.solution.expand(&fact))).collect();
        let goal = Term::and(system.obligations[self.obligations.clone()].iter().map(|it| it.goal.clone()));
        match prover.ask(&assumptions, &goal, &[]) {
            Answer::Valid => Standing::Valid,
            // An unknown may be weaker than it could be, and then a counter-model refutes nothing.
            Answer::Invalid(_) => self.standing(solved),
            Answer::GaveUp(_) => Standing::Undecided,
        }
    }

    /// The facts on each path through the joins whose φ variables the goal depends on.
    pub fn paths(&self, notation: &Notation) -> Vec<Facts> {
        let mut paths = vec![self.facts(notation)];
        let mut index = 0;
        while index < paths.len() && paths.len() < MAX_PATHS {
            let Facts { facts, is_partial } = &paths[index];
            let Some((position, arms)) = self.last_relevant_join(notation, facts) else {
                index += 1;
                continue;
            };
            let split = arms.each_ref().map(|arm| {
                Facts::new(notation, [&facts[..position], arm, &facts[position + 1..]].concat(), *is_partial)
            });
            paths.splice(index..=index, split);
        }
        paths
    }

    fn last_relevant_join<'a>(
        &self,
        notation: &Notation<'a>,
        facts: &[Term],
    ) -> Option<(usize, &'a [Vec<Term>; 2])> {
        let variables =
            |term: &Term| term.symbols().into_iter().filter(|symbol| !encoding::is_literal(symbol));
        let mut relevant: FxHashSet<Symbol> =
            [&self.goal].into_iter().chain(&self.subject).flat_map(variables).collect();
        for (position, fact) in facts.iter().enumerate().rev() {
            match notation.origin(fact) {
                Some(Origin::Join { paths, phis }) => {
                    if phis.iter().flat_map(variables).any(|phi| relevant.contains(&phi)) {
                        return Some((position, paths));
                    }
                }
                _ => {
                    let mentioned: Vec<Symbol> = variables(fact).collect();
                    if mentioned.iter().any(|symbol| relevant.contains(symbol)) {
                        relevant.extend(mentioned);
                    }
                }
            }
        }
        None
    }

    /// A base type's tag is left out unless the implication tests it: `x = null ⇒ false` needs `x` to be an object.
    fn tags_asked_about(&self, notation: &Notation, shown: &[Term]) -> Vec<Term> {
        let goal = notation.shown(&self.goal);
        let goal =
            self.subject.as_ref().map_or(goal.clone(), |subject| goal.replace(&encoding::value(), subject));
        let mut tested = FxHashSet::default();
        for formula in shown.iter().chain([&goal]) {
            formula.each_subterm(&mut |term| {
                if is_application(term, encoding::TAG) {
                    tested.insert(term.args()[0].clone());
                }
            });
        }
        let mut tags = Vec::new();
        for fact in self.context.latest(MAX_EXAMINED) {
            if let Some(Origin::Typing { term, plain, .. }) = notation.origin(&fact)
                && tested.contains(term)
                && !notation.names.is_constant(term)
                && !mentions_tag(plain)
            {
                tags.extend(fact.conjuncts().into_iter().filter(is_tag_test));
            }
        }
        tags
    }

    pub fn text(&self, notation: &Notation, Facts { facts, is_partial }: &Facts) -> String {
        let value = encoding::value().term();
        let part =
            self.subject.as_ref().filter(|subject| notation.names.is_part(subject)).and_then(Term::as_symbol);
        let shown: Vec<Term> = facts.iter().map(|fact| notation.shown(fact)).collect();
        let mut conjuncts = [self.tags_asked_about(notation, &shown), shown].concat();
        if let Some(part) = part {
            conjuncts.iter_mut().for_each(|conjunct| *conjunct = conjunct.replace(part, &value));
        }
        if let (Some(subject), None) = (&self.subject, part) {
            conjuncts.push(value.equals(subject));
        }
        let mut premises = if *is_partial { vec!["…".to_string()] } else { Vec::new() };
        premises.extend(conjunction(conjuncts).conjuncts().iter().map(|it| notation.operand(it, AND)));
        let premises = if premises.is_empty() { "true".into() } else { premises.join(" ∧ ") };
        format!("{premises} ⇒ {}", notation.operand(&notation.shown(&self.goal), AND))
    }
}

fn is_tag_test(formula: &Term) -> bool {
    match formula.node() {
        Node::Op(Op::Or) => formula.args().iter().all(is_tag_test),
        Node::Op(Op::Eq) => is_application(&formula.args()[0], encoding::TAG),
        _ => false,
    }
}

fn mentions_tag(term: &Term) -> bool {
    let mut is_found = false;
    term.each_subterm(&mut |part| is_found |= is_application(part, encoding::TAG));
    is_found
}

impl Standing {
    pub fn word(self) -> &'static str {
        match self {
            Standing::Valid => "Valid",
            Standing::Unchecked => "unchecked",
            Standing::Undecided => "UNDECIDED",
            Standing::Invalid => "NOT VALID",
        }
    }
}
