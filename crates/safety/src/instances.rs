//! Replaces the quantifiers of a query with the instances that it seems to need.
//!
//! The solver then sees no quantifier, so it answers quickly, with a model, and alike in every version. Each fact that
//! is added follows from the quantifier's meaning, so a proof is a real one. A counterexample may not be.
//!
//! ```text
//! assumed    forall k in 0..i: a[k] <= m           Q,  and  Q ==> (0 <= t < i ==> a[t] <= m)  for t = w, i, 0, i - 1
//! goal       forall k in 0..i + 1: a[k] <= n       R,  and  !R ==> 0 <= w < i + 1 && a[w] > n
//! ```
//!
//! A variable takes each value that makes one of its reads fall on an index which the query reads in the same heap.
//! So `a[n - 1 - k]` and `a[j]` give `k = n - 1 - j`.

use std::collections::BTreeMap;
use std::rc::Rc;

use cairn_logic::{Int, Node, Op, Sort, Substitution, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{add, constant, int, le, lt, scale, when};

/// The functions that give the first parts of a cell, from a heap, an array and an index.
pub const CELL_PARTS: [&str; 2] = ["cell", "row_length"];
pub const DIVIDE: &str = "divide";

/// The most instances in one query.
const MOST: usize = 3000;

/// No other symbol's name starts with either of these, which are for the variables of claims and of background facts.
const CLAIMED: char = '#';
const BACKGROUND: char = '%';

/// The variable of a quantifier that has this many others around it. Equal claims thus give equal terms.
pub fn variable(level: usize) -> Symbol {
    Symbol::new(format!("{CLAIMED}k{level}"), Sort::Int)
}

fn level(symbol: &Symbol) -> Option<usize> {
    symbol.name.strip_prefix([CLAIMED, BACKGROUND])?.strip_prefix('k')?.parse().ok()
}

/// That the body holds of each integer from `from` up to but not including `to`.
pub fn for_all(variable: &Symbol, from: &Term, to: &Term, body: Term) -> Term {
    let in_range = [le(from, &variable.term()), lt(&variable.term(), to)];
    Term::quantify(true, vec![variable.clone()], when(in_range, body))
}

/// A background fact, which holds whatever its variables are. It is only ever needed of reads that a query has already.
pub fn for_any(fact: &Term) -> Term {
    let free: BTreeMap<usize, Symbol> =
        fact.symbols().into_iter().filter_map(|it| Some((level(&it)?, it))).collect();
    let bound: Vec<Symbol> =
        (0..free.len()).map(|it| Symbol::new(format!("{BACKGROUND}k{it}"), Sort::Int)).collect();
    let renaming: Substitution = free.into_values().zip(bound.iter().map(Symbol::term)).collect();
    bound
        .into_iter()
        .rfold(fact.substitute(&renaming), |body, variable| Term::quantify(true, vec![variable], body))
}

/// Where a number is used, for matching one use with another.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Use {
    /// As an index, in this heap.
    Index(Term),
    Dividend,
    Divisor,
}

/// The numbers that the root of a term uses.
fn uses(term: &Term) -> Vec<(Use, &Term)> {
    match (term.node(), term.args()) {
        (Node::Apply(it), [heap, _, index]) if CELL_PARTS.contains(&&*it.name) => {
            vec![(Use::Index(heap.clone()), index)]
        }
        (Node::Apply(it), [a, b]) if &*it.name == DIVIDE => vec![(Use::Dividend, a), (Use::Divisor, b)],
        _ => Vec::new(),
    }
}

/// A constant, plus multiples of terms. Those are in the order of their first use, so that equal sums give one term.
#[derive(Clone, Default)]
struct Sum {
    constant: Int,
    multiples: BTreeMap<usize, (Term, Int)>,
}

impl Sum {
    fn term(&self) -> Term {
        let multiples = self.multiples.values().filter(|(_, factor)| !factor.is_zero());
        let sum = multiples.fold(int(0), |sum, (term, factor)| add(&sum, &scale(factor, term)));
        add(&sum, &int(self.constant.clone()))
    }
}

/// A quantifier, and what its instances are chosen by.
struct Universal {
    /// Stands for its truth.
    name: Term,
    /// Where it is false, an integer that shows so.
    witness: Term,
    variable: Symbol,
    body: Term,
    /// The numbers in it that move with its variable, and with no other.
    patterns: Vec<(Use, Term)>,
    /// The ends of its range, and what it compares its variable with.
    seeds: Vec<Term>,
}

/// A query without quantifiers.
pub struct Query {
    pub assumptions: Vec<Term>,
    pub goal: Term,
    pub watched: Vec<Term>,
}

/// Remembers its work, so that queries in a row share their terms, and the solver its scopes.
#[derive(Default)]
pub struct Instances {
    universals: FxHashMap<Term, Rc<Universal>>,
    /// By a quantifier's name and a value.
    bodies: FxHashMap<(Term, Term), Term>,
    /// By a variable's pattern and a number to match.
    solutions: FxHashMap<(Term, Term), Option<Term>>,
    grounded: FxHashMap<Term, Term>,
    order: FxHashMap<Term, usize>,
}

impl Instances {
    /// In each round after the first, the reads in the instances so far lead to more.
    pub fn query(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term], rounds: usize) -> Query {
        let mut search = Search { instances: self, found: Found::default() };
        assumptions.iter().for_each(|fact| search.scan(fact, true));
        // A watched formula that the model makes false is taken to have a counterexample, as the goal is.
        watched.iter().chain([goal]).for_each(|term| search.scan(term, false));
        for _ in 0..rounds {
            search.round(CLAIMED);
        }
        search.round(BACKGROUND);
        let facts = search.found.facts;
        let mut ground =
            |terms: &[Term]| -> Vec<Term> { terms.iter().map(|term| self.ground(term)).collect() };
        let (mut assumptions, facts, watched) = (ground(assumptions), ground(&facts), ground(watched));
        assumptions.push(Term::and(facts));
        Query { assumptions, goal: self.ground(goal), watched }
    }

    /// The term, with each quantifier's name in its place.
    fn ground(&mut self, term: &Term) -> Term {
        if !term.has_quantifier() {
            return term.clone();
        } else if let Some(known) = self.grounded.get(term) {
            return known.clone();
        }
        let grounded = term.rewrite(&mut |term| match term.node() {
            Node::Quantifier(_) => Some(self.universal(term).name.clone()),
            _ => (!term.has_quantifier()).then(|| term.clone()),
        });
        self.grounded.insert(term.clone(), grounded.clone());
        grounded
    }

    fn universal(&mut self, term: &Term) -> Rc<Universal> {
        if let Some(known) = self.universals.get(term) {
            return known.clone();
        }
        let (Node::Quantifier(quantifier), [body]) = (term.node(), term.args()) else {
            unreachable!("only a quantifier has instances")
        };
        assert!(
            quantifier.is_universal && quantifier.bound.len() == 1,
            "claims give only `for_all` and `for_any`"
        );
        let variable = quantifier.bound[0].clone();
        let moves = |term: &Term| {
            let variables: Vec<Symbol> =
                term.symbols().into_iter().filter(|it| level(it).is_some()).collect();
            variables == [variable.clone()]
        };
        let (mut patterns, mut comparisons) = (Vec::new(), Vec::new());
        body.each_subterm(&mut |part| {
            patterns.extend(
                uses(part).into_iter().filter(|(_, it)| moves(it)).map(|(kind, it)| (kind, it.clone())),
            );
            if *part.node() == Node::Op(Op::Eq) && *part.args()[0].sort() == Sort::Int {
                comparisons.push(part.clone());
            }
        });
        let range = if *body.node() == Node::Op(Op::Or) { &body.args()[0] } else { body };
        comparisons.extend(range.negated().conjuncts());
        let mut seeds = Vec::new();
        for comparison in comparisons.iter().filter(|it| variable.name.starts_with(CLAIMED) && moves(it)) {
            if let (Node::Op(op @ (Op::Eq | Op::Le | Op::Lt)), [a, b]) =
                (comparison.node(), comparison.args())
            {
                let gap = int(if *op == Op::Lt { -1 } else { 0 });
                seeds.extend(self.solve(&variable, &Term::binary(Op::Sub, a, b), &gap));
            }
        }
        let number = self.universals.len();
        let name = Symbol::new(format!("{CLAIMED}holds{number}"), Sort::Bool).term();
        let witness = Symbol::new(format!("{CLAIMED}witness{number}"), Sort::Int).term();
        let universal = Rc::new(Universal { name, witness, variable, body: body.clone(), patterns, seeds });
        self.universals.insert(term.clone(), universal.clone());
        universal
    }

    fn gather(&mut self, sum: &mut Sum, factor: &Int, term: &Term) {
        match (term.node(), term.args()) {
            (Node::Int(value), _) => sum.constant += factor * value,
            (Node::Op(op @ (Op::Add | Op::Sub)), [a, b]) => {
                self.gather(sum, factor, a);
                self.gather(sum, &if *op == Op::Sub { -factor } else { factor.clone() }, b);
            }
            (Node::Op(Op::Mul), [a, b]) if let Some(scale) = constant(a) => {
                self.gather(sum, &(factor * scale), b)
            }
            _ => {
                let next = self.order.len();
                let place = *self.order.entry(term.clone()).or_insert(next);
                sum.multiples.entry(place).or_insert_with(|| (term.clone(), Int::ZERO)).1 += factor;
            }
        }
    }

    /// The variable's value for which the pattern is `target`, if the pattern is linear in it. It may be rounded.
    fn solve(&mut self, variable: &Symbol, pattern: &Term, target: &Term) -> Option<Term> {
        let key = (pattern.clone(), target.clone());
        if let Some(known) = self.solutions.get(&key) {
            return known.clone();
        }
        let mut rest = Sum::default();
        self.gather(&mut rest, &Int::ONE, target);
        self.gather(&mut rest, &Int::NEG_ONE, pattern);
        let own = self.order.get(&variable.term()).and_then(|place| rest.multiples.remove(place));
        let solution = own.map(|(_, factor)| -factor).filter(|factor| !factor.is_zero()).and_then(|factor| {
            let mut value = Sum::default();
            self.gather(&mut value, &factor.signum(), &rest.term());
            let (value, size) = (value.term(), &factor * factor.signum());
            let value = if size.is_one() { value } else { Term::binary(Op::Div, &value, &int(size)) };
            (!value.symbols().contains(variable)).then_some(value)
        });
        self.solutions.insert(key, solution.clone());
        solution
    }

    fn body(&mut self, universal: &Universal, value: &Term) -> Term {
        let key = (universal.name.clone(), value.clone());
        self.bodies.entry(key).or_insert_with(|| universal.body.replace(&universal.variable, value)).clone()
    }
}

/// What one query has led to so far.
#[derive(Default)]
struct Found {
    /// Each with whether it is taken to be true.
    scanned: FxHashSet<(Term, bool)>,
    /// The numbers in each use, in order, and whether they are there already.
    numbers: FxHashMap<Use, Vec<Term>>,
    noted: FxHashSet<Term>,
    witnesses: Vec<Term>,
    /// The quantifiers that the query may need to be true.
    assumed: Vec<Rc<Universal>>,
    /// By a quantifier's name and a value.
    made: FxHashSet<(Term, Term)>,
    facts: Vec<Term>,
}

struct Search<'a> {
    instances: &'a mut Instances,
    found: Found,
}

impl Search<'_> {
    /// Takes in a term that a counterexample makes true, or false.
    fn scan(&mut self, term: &Term, is_true: bool) {
        if !term.has_quantifier() {
            return self.note(term);
        } else if !self.found.scanned.insert((term.clone(), is_true)) {
            return;
        }
        match term.node() {
            Node::Quantifier(_) => {
                let universal = self.instances.universal(term);
                if is_true {
                    return self.found.assumed.push(universal);
                }
                let body = self.instances.body(&universal, &universal.witness);
                self.found.witnesses.push(universal.witness.clone());
                self.found.facts.push(when([body.clone()], universal.name.clone()));
                self.scan(&body, false);
            }
            Node::Op(Op::Not) => self.scan(&term.args()[0], !is_true),
            Node::Op(Op::And | Op::Or) => term.args().iter().for_each(|arg| self.scan(arg, is_true)),
            _ => {
                term.args().iter().for_each(|arg| [true, false].into_iter().for_each(|it| self.scan(arg, it)))
            }
        }
    }

    fn note(&mut self, term: &Term) {
        let mut waiting = vec![term];
        while let Some(term) = waiting.pop() {
            if !term.args().is_empty() && self.found.noted.insert(term.clone()) {
                for (kind, number) in uses(term) {
                    let numbers = self.found.numbers.entry(kind).or_default();
                    numbers.extend((!numbers.contains(number)).then(|| number.clone()));
                }
                waiting.extend(term.args());
            }
        }
    }

    /// Makes the instances of one kind of quantifier, and of those inside them, for the numbers that are known now.
    fn round(&mut self, kind: char) {
        let (numbers, witnesses) = (self.found.numbers.clone(), self.found.witnesses.clone());
        let mut next = 0;
        while let Some(universal) = self.found.assumed.get(next).cloned() {
            next += 1;
            if !universal.variable.name.starts_with(kind) {
                continue;
            }
            let mut values = Vec::new();
            for (used, pattern) in &universal.patterns {
                let targets = numbers.get(used).into_iter().flatten();
                values
                    .extend(targets.filter_map(|it| self.instances.solve(&universal.variable, pattern, it)));
            }
            if values.is_empty() {
                values.extend(witnesses.iter().cloned());
            }
            for value in values.iter().chain(&universal.seeds) {
                // Background facts are few for each read, so they get an allowance of their own.
                let has_room = self.found.made.len() < if kind == CLAIMED { MOST } else { 2 * MOST };
                if has_room && self.found.made.insert((universal.name.clone(), value.clone())) {
                    let body = self.instances.body(&universal, value);
                    self.found.facts.push(when([universal.name.clone()], body.clone()));
                    self.scan(&body, true);
                }
            }
        }
    }
}
