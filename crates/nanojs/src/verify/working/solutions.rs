//! Conjunctions of candidates without the conjuncts that the rest imply, for a person to read.

use cairn_logic::{Answer, Node, Op, Prover, Solution, Term, UnknownId};
use rustc_hash::FxHashMap;

use super::notation::Notation;
use crate::verify::encoding;

/// After this many queries in all, conjunctions are left as they are.
const MAX_QUERIES: usize = 20_000;

#[derive(Default)]
pub struct Solutions {
    known: FxHashMap<(Term, Term), Term>,
    queries: usize,
}

impl Solutions {
    pub fn of_all(
        &mut self,
        notation: &Notation,
        solution: &Solution,
        prover: &mut dyn Prover,
    ) -> FxHashMap<UnknownId, Term> {
        let unknowns = notation.generator.system.unknowns();
        unknowns.map(|(id, _)| (id, self.shortened(notation, id, &solution.body(id), prover))).collect()
    }

    /// An equivalent refinement, given the unknown's base type and that no length is negative. Earlier conjuncts are preferred.
    pub fn shortened(
        &mut self,
        notation: &Notation,
        id: UnknownId,
        formula: &Term,
        prover: &mut dyn Prover,
    ) -> Term {
        let key = (notation.recorder.bases[&id].clone(), formula.clone());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let conjuncts = formula.conjuncts();
        self.queries += conjuncts.len();
        if self.queries > MAX_QUERIES {
            return formula.clone();
        }
        let mut facts = notation.generator.system.axioms.clone();
        facts.push(key.0.clone());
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
        self.known.insert(key, short.clone());
        short
    }
}
