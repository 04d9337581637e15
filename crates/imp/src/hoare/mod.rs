//! A program's proof as a tree of Hoare logic.
//!
//! The tree is a proof of its own: the solver checks each implication in it. A loop's invariant is what its annotations
//! say, with as few of the inferred facts as the tree needs.
//!
//! ```text
//! --@ requires n >= 0                  │ n >= 0 ⇒ 0 <= n  [IMPLIES]
//! --@ ensures i = n                    │ {0 <= n} i := 0 {i <= n}  [ASS]
//! i := 0;                              {n >= 0} i := 0 {i <= n}  [CONS]
//! while i < n do i := i + 1            ...
//! ```

mod assertion;
mod rules;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::rc::Rc;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Diagnosed, Diagnostic, Span};
use cairn_logic::{Answer, Prover, Term as Formula, products};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Term, Type};
use cairn_syntax::imp::old_location;

use self::assertion::{
    Assertion, Candidate, Conjunct, binary, equal, from_formula, is_same, to_formula, variable,
};
use self::rules::{Heights, Premise, Rules, TooLarge, Triple};
use crate::specification::{Place, names};
use crate::{Specified, codes};

/// The most facts that are tried for one loop's invariant.
const CANDIDATES: usize = 120;

type Inferred = HashMap<Span, Vec<Conjunct>>;

struct Search<'a> {
    specified: &'a Specified,
    heights: Heights,
    prover: &'a mut dyn Prover,
    is_valid: HashMap<(Formula, Formula, bool), bool>,
}

impl Specified {
    /// `facts` gives what the safety prover knows at the loop with a span. A tree with an implication that is not proved
    /// comes with an error.
    pub fn hoare(
        &self,
        facts: &dyn Fn(Span) -> Vec<Formula>,
        prover: &mut dyn Prover,
        format: Format,
    ) -> Diagnosed<String> {
        let program = &self.checked.program;
        let refusal = |message: &str| Diagnostic::error(codes::NO_HOARE_PROOF, message);
        if self.checked.ty != Type::Cmd {
            let error = refusal("Hoare logic is about commands").label(program.span, "this is an expression");
            return Diagnosed::failed(vec![error]);
        }
        let mut loops = Vec::new();
        find_loops(program, &mut Vec::new(), &mut loops);
        let heights =
            rules::heights(&loops, &self.specification, |name| self.checked.locations.contains_key(name));
        let mut search = Search { specified: self, heights, prover, is_valid: HashMap::new() };
        let candidates = search.candidates(&loops, facts);
        let proof = match search.shortest(candidates) {
            Ok(proof) => proof,
            Err(TooLarge(span)) => {
                let error = refusal("this program's proof is too large to show")
                    .label(span, "the limit is reached here");
                return Diagnosed::failed(vec![error.help("`cairn verify` has no such limit")]);
            }
        };
        let error = (!search.failures(&proof).is_empty()).then(|| {
            refusal("an implication in this proof does not hold")
                .label(program.span, "the tree marks it `NOT PROVED`")
                .help("make the invariants say all that the next loop, or the end, needs to know")
        });
        Diagnosed {
            value: Some(Tree::render(format, |tree| search.write(&proof, tree))),
            diagnostics: Vec::from_iter(error),
        }
    }
}

fn without(inferred: &Inferred, gone: &[Option<Candidate>]) -> Inferred {
    let kept = |all: &Vec<Conjunct>| all.iter().filter(|it| !gone.contains(&it.origin)).cloned().collect();
    inferred.iter().map(|(&span, all)| (span, kept(all))).collect()
}

/// Each loop, with the spans of those around it.
fn find_loops(command: &Rc<Term>, around: &mut Vec<Span>, found: &mut Vec<(Rc<Term>, Vec<Span>)>) {
    let depth = around.len();
    if matches!(command.kind, Kind::While(..) | Kind::Repeat(..)) {
        found.push((command.clone(), around.clone()));
        around.push(command.span);
    }
    command.kind.parts().for_each(|part| find_loops(part, around, found));
    around.truncate(depth);
}

impl Search<'_> {
    /// For each loop, what might be added to its invariant, the most readable first.
    fn candidates(&self, loops: &[(Rc<Term>, Vec<Span>)], facts: &dyn Fn(Span) -> Vec<Formula>) -> Inferred {
        let specification = &self.specified.specification;
        let measures: HashMap<Span, &[Rc<Term>]> = loops
            .iter()
            .map(|(command, _)| (command.span, specification.at(Place::Measure, command)))
            .collect();
        let is_measure =
            |claim: &Rc<Term>| measures.values().any(|parts| parts.iter().any(|it| Rc::ptr_eq(it, claim)));
        let claims = Vec::from_iter(specification.all().into_iter().filter(|it| !is_measure(it)).cloned());
        let for_loop = |(command, around): &(Rc<Term>, Vec<Span>)| {
            let mut all = specification.at(Place::Invariant, command).to_vec();
            let written = all.len();
            let mut offered = claims.clone();
            // An outer loop's measure must still be known to fall once this loop has ended.
            for (part, height) in
                around.iter().flat_map(|outer| measures[outer].iter().zip(&self.heights[outer]))
            {
                let orders = [Operator::Equal, Operator::LessEqual, Operator::Less];
                offered.extend(orders.map(|order| binary(order, part, height)));
                offered.push(binary(Operator::LessEqual, &Term::new(Kind::Int(0.into()), part.span), height));
            }
            let mut known =
                Vec::from_iter(facts(command.span).iter().filter_map(|it| from_formula(it, command.span)));
            known.sort_by_cached_key(|fact| {
                fact.to_string().len() - names(fact).iter().map(|it| it.1.len() - 1).sum::<usize>()
            });
            offered.extend(known);
            for term in offered {
                all.extend(
                    (all.len() < written + CANDIDATES && !all.iter().any(|it| is_same(it, &term)))
                        .then_some(term),
                );
            }
            let conjunct = |(number, term)| Conjunct { term, origin: Some((command.span, number)) };
            (command.span, all.drain(written..).enumerate().map(conjunct).collect())
        };
        loops.iter().map(for_loop).collect()
    }

    /// The proof whose invariants have the fewest candidates that it can do with.
    fn shortest(&mut self, candidates: Inferred) -> Result<Triple, TooLarge> {
        let plain = self.derive(&Inferred::new())?;
        if self.failures(&plain).is_empty() {
            return Ok(plain);
        }
        let (mut inferred, failed) = self.inductive(candidates, usize::MAX)?;
        let all: BTreeSet<Option<Candidate>> = inferred.values().flatten().map(|it| it.origin).collect();
        // The least readable go first. Others may go with one, since they held only because of it.
        let mut all = Vec::from_iter(all.into_iter().flatten());
        all.sort_by_key(|&(_, number)| Reverse(number));
        for spare in all {
            let (fewer, still_failed) = self.inductive(without(&inferred, &[Some(spare)]), failed)?;
            if still_failed <= failed {
                inferred = fewer;
            }
        }
        self.derive(&inferred)
    }

    /// Drops candidates until the rest hold, and counts the other conjuncts that are then not proved. It stops
    /// early once those are more than `allowed`.
    fn inductive(&mut self, mut inferred: Inferred, allowed: usize) -> Result<(Inferred, usize), TooLarge> {
        loop {
            let failed = self.failures(&self.derive(&inferred)?);
            let others = failed.iter().filter(|origin| origin.is_none()).count();
            if others == failed.len() || others > allowed {
                return Ok((inferred, others));
            }
            inferred = without(&inferred, &failed);
        }
    }

    /// The precondition also says that each `old(x)` in the proof is `x`.
    fn derive(&self, inferred: &Inferred) -> Result<Triple, TooLarge> {
        let Specified { checked, specification } = self.specified;
        let claims = specification.all().into_iter().chain(inferred.values().flatten().map(|it| &it.term));
        let olds: BTreeSet<&str> = claims.flat_map(|it| names(it)).map(|(name, _)| &*name.text).collect();
        let span = checked.program.span;
        let firsts = olds.into_iter().filter_map(|old| {
            let location = old_location(old)?;
            Some(equal(&variable(location, span), &variable(old, span), checked.locations[location].ty))
        });
        let pre = Assertion::default().and(&specification.requires).and(&Vec::from_iter(firsts));
        let mut rules = Rules { specification, inferred, heights: &self.heights, triples: 0 };
        rules.derive(Some(&pre), &checked.program, &Assertion::default().and(&specification.ensures))
    }

    /// Unless `is_thorough`, the answer may be no where real multiplication would prove it.
    fn implies(&mut self, premise: &Assertion, conclusion: &[Conjunct], is_thorough: bool) -> bool {
        let formula = |all: &[Conjunct]| {
            Formula::and(all.iter().map(|it| to_formula(&it.term, &self.specified.checked.locations)))
        };
        let is_written = conclusion.iter().all(|it| it.origin.is_none());
        let (premise, conclusion) = (formula(&premise.0), formula(conclusion));
        *self.is_valid.entry((premise.clone(), conclusion.clone(), is_thorough)).or_insert_with(|| {
            let facts = premise.conjuncts();
            let goal = Formula::and(conclusion.conjuncts().into_iter().filter(|goal| !facts.contains(goal)));
            // Products are seldom what proves a linear candidate, and are slow to show that it does not follow.
            if is_thorough && (goal.is_nonlinear() || is_written) {
                matches!(products::ask(self.prover, &facts, &goal, &[]), Answer::Valid)
            } else {
                products::follows_from_lemmas(self.prover, &facts, &goal)
            }
        })
    }

    /// The origin of each conjunct that an implication does not prove.
    fn failures(&mut self, triple: &Triple) -> Vec<Option<Candidate>> {
        let mut failed = Vec::new();
        for premise in &triple.premises {
            match premise {
                Premise::Triple(inner) => failed.extend(self.failures(inner)),
                Premise::Implies(premise, conclusion) if self.implies(premise, &conclusion.0, false) => {}
                Premise::Implies(premise, conclusion) => {
                    let parts = conclusion.0.chunks(1).filter(|part| !self.implies(premise, part, true));
                    failed.extend(parts.map(|part| part[0].origin));
                }
            }
        }
        failed
    }

    fn write(&mut self, triple: &Triple, tree: &mut Tree) -> io::Result<()> {
        tree.open_at(triple.command.span);
        for premise in &triple.premises {
            match premise {
                Premise::Triple(inner) => self.write(inner, tree)?,
                Premise::Implies(premise, conclusion) => {
                    let is_valid = self.implies(premise, &conclusion.0, false)
                        || conclusion.0.chunks(1).all(|part| self.implies(premise, part, true));
                    tree.axiom(
                        if is_valid { "IMPLIES" } else { "NOT PROVED" },
                        &format!("{premise} ⇒ {conclusion}"),
                    )?;
                }
            }
        }
        tree.close(
            triple.rule,
            &format!("{{{}}} {} {{{}}}", triple.pre, tree.part(&triple.command), triple.post),
        )
    }
}
