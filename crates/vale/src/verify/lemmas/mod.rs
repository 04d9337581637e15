//! Gives the prelude's functions on words and memory their meaning, in a logic that has only integers.
//!
//! To the solver they are uninterpreted, and each query gets lemmas on the applications in it. Every lemma is true
//! for all values of its symbols, so what is proved is proved. A counterexample is reported only if no lemma
//! corrects it; otherwise the query is asked again, with those that do:
//!
//! ```text
//! b == 12 ==> iand64(a, b) != 3     the solver answers a = 3, iand64(a, b) = 3, but that is 0
//! b == 12 ==> iand64(a, b) == a / 4 % 4 * 4     with this lemma, the claim is proved
//! ```

mod instances;
pub mod memory;
mod uses;
pub mod words;

use cairn_logic::{Answer, Int, Op, Prover, QueryLimits, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use uses::{Mark, Uses, with_witnesses};

use crate::library::power_of_two;

/// How many times one query may be asked again. A claim about every count of a shift takes two for each count.
const MOST_ROUNDS: usize = 200;

/// The work that those rounds may take together, as a multiple of one query's limit.
const MOST_WORK: u64 = 2;

/// The values of some terms in a counterexample.
struct Model(FxHashMap<Term, Value>);

impl Model {
    fn int(&self, term: &Term) -> Option<&Int> {
        if let Value::Int(value) = self.0.get(term)? { Some(value) } else { None }
    }

    fn holds(&self, formula: &Term) -> bool {
        self.0.get(formula) == Some(&Value::Bool(true))
    }
}

/// Lemmas that a counterexample may break.
struct Correction {
    lemma: Term,
    /// True of the counterexample, and enough for the lemma to apply. It holds the search for another one still.
    case: Term,
}

/// The lemmas for each formula of the last query. The next one mostly starts with the same formulas, and so with the
/// same lemmas, which the solver then need not read again.
#[derive(Default)]
pub struct Lemmas {
    uses: Uses,
    entries: Vec<Entry>,
}

struct Entry {
    formula: Term,
    /// From before the formula's applications were added.
    mark: Mark,
    lemma: Term,
}

impl Lemmas {
    /// Moves on to this query. Gives its assumptions, each after the lemmas that it brings.
    fn facts(&mut self, assumptions: &[Term], goal: &Term) -> Vec<Term> {
        let kept =
            self.entries.iter().zip(assumptions).take_while(|(entry, fact)| entry.formula == **fact).count();
        if let Some(first) = self.entries.drain(kept..).next() {
            self.uses.rewind(first.mark);
        }
        for formula in assumptions[kept..].iter().chain([goal]) {
            let mark = self.uses.mark();
            self.uses.add(formula);
            let lemma = Term::and(
                words::lemmas(&self.uses, mark).into_iter().chain(memory::lemmas(&self.uses, mark)),
            );
            self.entries.push(Entry { formula: formula.clone(), mark, lemma });
        }
        let mut facts =
            Vec::from_iter(self.entries.iter().flat_map(|entry| [&entry.lemma, &entry.formula]).cloned());
        // The last formula is the goal.
        facts.pop();
        facts.push(memory::equalities(&self.uses));
        facts.retain(|fact| !fact.is(true));
        facts
    }

    /// The assumptions and the goal that a solver is first given, for a script to show.
    pub fn first_query(&mut self, assumptions: &[Term], goal: &Term) -> (Vec<Term>, Term) {
        let goal = with_witnesses(goal);
        (self.facts(assumptions, &goal), goal)
    }
}

/// A prover that knows the prelude.
pub struct WithLemmas<'a> {
    prover: &'a mut dyn Prover,
    lemmas: Lemmas,
}

impl<'a> WithLemmas<'a> {
    pub fn new(prover: &'a mut dyn Prover) -> Self {
        WithLemmas { prover, lemmas: Lemmas::default() }
    }

    /// For a query with a load or a test of validity under a quantifier.
    fn ask_with_quantifiers(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        let with_instances =
            |lemmas: &mut Lemmas| lemmas.facts(&instances::instantiated(assumptions, goal), goal);
        let mut own = Uses::default();
        own.add(goal);
        // A brief try first, since the solver may use up its limit before it finds the instances by itself.
        if !own.all_addresses().is_empty() {
            let facts = [with_instances(&mut self.lemmas), vec![goal.negated()]].concat();
            if let Answer::Valid = self.prover.refute(&facts) {
                return Answer::Valid;
            }
        }
        let facts = self.lemmas.facts(assumptions, goal);
        let answer = self.refine(facts.clone(), goal, watched);
        let second = match answer {
            Answer::Valid => return answer,
            // The counterexample may be wrong at an address that only a quantifier reaches.
            Answer::Invalid(_) => {
                self.prover.refute(&[facts, vec![memory::axioms(&self.lemmas.uses), goal.negated()]].concat())
            }
            Answer::GaveUp(_) => self.prover.ask(&with_instances(&mut self.lemmas), goal, &[]),
        };
        if let Answer::Valid = second { second } else { answer }
    }

    /// Asks until the answer is a proof, or a counterexample that nothing corrects.
    fn refine(&mut self, mut facts: Vec<Term>, goal: &Term, shown: &[Term]) -> Answer {
        let uses = &self.lemmas.uses;
        let watched = [shown, &words::watched(uses), &memory::watched(uses)].concat();
        let budget = self.prover.spent() + MOST_WORK * u64::from(QueryLimits::default().resources);
        let mut given = FxHashSet::default();
        let mut cases = Vec::new();
        let mut has_tried_bits = false;
        let mut has_tried_apart = false;
        for _ in 0..MOST_ROUNDS {
            let mut values = match self.prover.ask(&[&facts[..], &cases].concat(), goal, &watched) {
                Answer::Invalid(values) => values,
                Answer::Valid if !cases.is_empty() => {
                    cases.clear();
                    continue;
                }
                answer => return answer,
            };
            let model = Model(watched.iter().cloned().zip(values.iter().cloned()).collect());
            let of_words = words::corrections(uses, &model);
            let mut of_memory = memory::corrections(uses, &model);
            of_memory.retain(|correction| !given.contains(&correction.lemma));
            if of_words.is_empty() && of_memory.is_empty() {
                values.truncate(shown.len());
                return if uses.is_partial { beyond("under a quantifier") } else { Answer::Invalid(values) };
            } else if self.prover.spent() > budget {
                break;
            }
            if !of_words.is_empty() && !std::mem::replace(&mut has_tried_bits, true) {
                let bits = words::bit_by_bit(uses);
                if !bits.is(true)
                    && matches!(self.prover.ask(&[&facts[..], &[bits]].concat(), goal, &[]), Answer::Valid)
                {
                    return Answer::Valid;
                }
            }
            // Where no two words overlap in part, the first lemmas are exact.
            if !of_memory.is_empty() && !std::mem::replace(&mut has_tried_apart, true) {
                cases.push(memory::apart(uses));
                continue;
            }
            cases.extend(of_words.iter().chain(&of_memory).next().map(|first| first.case.clone()));
            let lemmas = of_words.into_iter().chain(of_memory).map(|correction| correction.lemma);
            facts.push(Term::and(lemmas.filter(|lemma| given.insert(lemma.clone()))));
        }
        beyond("for all values")
    }
}

fn beyond(what: &str) -> Answer {
    Answer::GaveUp(format!("it cannot follow the operations on bits and bytes {what}"))
}

impl Prover for WithLemmas<'_> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        if goal.is(true) || assumptions.iter().any(|fact| fact.is(false)) {
            return Answer::Valid;
        }
        let (facts, goal) = self.lemmas.first_query(assumptions, goal);
        if self.lemmas.uses.has_quantified_access {
            self.ask_with_quantifiers(assumptions, &goal, watched)
        } else {
            self.refine(facts, &goal, watched)
        }
    }

    fn refute(&mut self, facts: &[Term]) -> Answer {
        self.prover.refute(&self.lemmas.facts(facts, &Term::bool(false)))
    }

    fn charge_to(&mut self, account: usize) {
        self.prover.charge_to(account);
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        self.prover.refusal(assumptions)
    }

    fn spent(&self) -> u64 {
        self.prover.spent()
    }
}

fn plus(a: &Term, b: &Term) -> Term {
    Term::binary(Op::Add, a, b)
}

fn at_most(a: &Term, b: &Term) -> Term {
    Term::binary(Op::Le, a, b)
}

/// That the value is a word of so many bits.
fn fits(value: &Term, bits: usize) -> Term {
    Term::and([at_most(&Term::int(0), value), Term::binary(Op::Lt, value, &Term::int(power_of_two(bits)))])
}

/// The value without its low bits.
fn above(value: &Term, bits: usize) -> Term {
    if bits == 0 { value.clone() } else { Term::binary(Op::Div, value, &Term::int(power_of_two(bits))) }
}

/// The value's low bits.
fn below(value: &Term, bits: usize) -> Term {
    Term::binary(Op::Mod, value, &Term::int(power_of_two(bits)))
}

/// The value with so many zeros after it.
fn raised(value: &Term, bits: usize) -> Term {
    if bits == 0 { value.clone() } else { Term::binary(Op::Mul, &Term::int(power_of_two(bits)), value) }
}
