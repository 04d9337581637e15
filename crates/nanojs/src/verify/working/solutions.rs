//! Conjunctions of candidates without the conjuncts that the rest imply, for a person to read.

use cairn_logic::{Answer, Node, Op, Prover, Solution, System, Term, UnknownId};
use rustc_hash::FxHashMap;

use crate::verify::encoding;
use crate::verify::report::Source;

/// After this many queries in all, conjunctions are left as they are.
const MAX_QUERIES: usize = 20_000;

#[derive(Default)]
pub struct Solutions {
    known: FxHashMap<Term, Term>,
    queries: usize,
}

impl Solutions {
    pub fn of_all(
        &mut self,
        system: &System<Source>,
        solution: &Solution,
        prover: &mut dyn Prover,
    ) -> FxHashMap<UnknownId, Term> {
        system.unknowns().map(|(id, _)| (id, self.shortened(system, &solution.body(id), prover))).collect()
    }

    /// An equivalent formula, given that no length is negative. Earlier conjuncts are preferred.
    pub fn shortened(&mut self, system: &System<Source>, formula: &Term, prover: &mut dyn Prover) -> Term {
        if let Some(known) = self.known.get(formula) {
            return known.clone();
        }
        let conjuncts = formula.conjuncts();
        self.queries += conjuncts.len();
        if self.queries > MAX_QUERIES {
            return formula.clone();
        }
        let mut facts = system.axioms.clone();
        formula.each_subterm(&mut |term| {
            if matches!(term.node(), Node::Apply(function) if &*function.name == encoding::LEN) {
                facts.push(Term::binary(Op::Le, &Term::int(0), term));
            }
        });
        let axioms = facts.len();
        for conjunct in conjuncts {
            if !matches!(prover.ask(&facts, &conjunct, &[]), Answer::Valid) {
                facts.push(conjunct);
            }
        }
        let needed = facts.split_off(axioms);
        let short = Term::and(prover.without_redundant(&facts, needed));
        self.known.insert(formula.clone(), short.clone());
        short
    }
}
