//! The candidates for invariants, preconditions and postconditions, likeliest first. The solver keeps the true ones.
//!
//! ```text
//! i: int = 0
//! while i < n {        guessed and kept:      0 <= i,   i <= 0 || i <= n
//!     a[i] = 0         guessed and dropped:   1 <= i,   i <= 0,   i < n
//!     i = i + 1
//! }
//! ```

use cairn_ir::{Int, MAX_LENGTH};
use cairn_logic::{Node, Op, Term};

use super::value::Role;
use crate::formula::{add, constant, eq, int, le, lt, scale, sub, when};

/// The most counters of which sums are guessed, and the most hints of one kind that are taken.
const SUMMED: usize = 5;
const HINTS: usize = 12;

/// A part of a value that guesses may mention.
#[derive(Clone)]
pub struct Atom {
    pub term: Term,
    pub role: Role,
    /// What it was before the loop or the call.
    pub before: Option<Term>,
    /// Whether the code names it. Otherwise it changes only through an alias.
    pub is_in_view: bool,
}

impl Atom {
    pub fn new(term: Term, role: Role) -> Atom {
        Atom { term, role, before: None, is_in_view: true }
    }

    fn is_worth_bounding_above(&self) -> bool {
        matches!(self.role, Role::Number | Role::Length | Role::Greatest)
    }

    fn is_worth_bounding_below(&self) -> bool {
        matches!(self.role, Role::Number | Role::Length | Role::Least | Role::Filled)
    }

    fn is_count(&self) -> bool {
        matches!(self.role, Role::Number | Role::Length)
    }
}

pub fn between(atom: &Atom, least: &Term, greatest: &Term) -> Vec<Term> {
    let below = atom.is_worth_bounding_below().then(|| le(least, &atom.term));
    below.into_iter().chain(atom.is_worth_bounding_above().then(|| le(&atom.term, greatest))).collect()
}

/// What is worth guessing of anything on its own.
fn alone(atom: &Atom) -> Vec<Term> {
    let (x, from) = (&atom.term, |least: i64| le(&int(least), &atom.term));
    let mut guesses = match atom.role {
        Role::Truth => return vec![x.clone(), x.negated()],
        Role::Number => vec![from(0), from(1), from(-1), le(x, &int(MAX_LENGTH))],
        Role::Length => vec![from(1)],
        Role::Least => vec![from(0), from(1), from(-1)],
        Role::Filled | Role::Object => vec![],
        Role::Greatest => vec![le(x, &int(MAX_LENGTH))],
    };
    guesses.extend(atom.before.iter().flat_map(|before| between(atom, before, before)));
    guesses
}

/// That `low` is at most, or below, `high`.
fn ordered(low: &Atom, high: &Atom) -> Vec<Term> {
    let (a, b) = (&low.term, &high.term);
    match (low.role, high.role) {
        (Role::Least, Role::Least) | (Role::Greatest, Role::Greatest) | (Role::Filled, Role::Filled) => {
            vec![le(a, b)]
        }
        (Role::Number | Role::Length, Role::Filled) => vec![le(a, b)],
        _ if !low.is_worth_bounding_above()
            || !high.is_worth_bounding_below()
            || high.role == Role::Filled =>
        {
            vec![]
        }
        (Role::Length, Role::Number) => vec![le(a, b), le(a, &add(b, &int(1)))],
        _ => vec![le(a, b), lt(a, b)],
    }
}

fn either_order(a: &Atom, b: &Atom) -> Vec<Term> {
    [ordered(a, b), ordered(b, a)].concat()
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(move |(index, b)| items[..index].iter().map(move |a| (a, b)))
}

fn first_distinct(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut distinct = Vec::new();
    for term in terms {
        if distinct.len() < HINTS && !distinct.contains(&term) {
            distinct.push(term);
        }
    }
    distinct
}

fn goal_parts(goals: &[Term]) -> Vec<Term> {
    goals.iter().flat_map(Term::conjuncts).take(4 * HINTS).collect()
}

pub struct Loop {
    pub changed: Vec<Atom>,
    pub steady: Vec<Atom>,
    /// The changed atoms after the body.
    pub next: Vec<Term>,
    /// Steady numbers that it compares with.
    pub compared: Vec<Term>,
    pub goes_on: Term,
    /// The two sides of each comparison in its test.
    pub tested: Vec<Term>,
    pub goals: Vec<Term>,
    pub multiplies: bool,
}

/// A number or a length that a loop changes.
struct Counter<'a> {
    value: &'a Term,
    /// How far it is from its value before the loop.
    moved: Term,
    /// How much it grows in each pass, if that is a constant.
    step: Option<Int>,
}

pub fn invariant(it: &Loop) -> Vec<Term> {
    let mut guesses: Vec<Term> = it.changed.iter().flat_map(alone).collect();
    let goals = goal_parts(&it.goals);
    if it.changed.iter().any(|atom| atom.role == Role::Truth) {
        guesses.extend(goals.iter().map(|goal| when([it.goes_on.clone()], goal.clone())));
    }
    guesses.extend(goals);
    let changed: Vec<&Atom> =
        it.changed.iter().filter(|atom| atom.is_in_view || atom.role != Role::Number).collect();
    let mut counters = Vec::new();
    for (atom, next) in it.changed.iter().zip(&it.next) {
        if let Some(before) = &atom.before
            && atom.is_count()
        {
            let value = &atom.term;
            counters.push(Counter { value, moved: sub(value, before), step: step(value, next) });
        }
    }

    let limits = first_distinct(it.tested.iter().filter(|side| it.compared.contains(side)).cloned());
    for Counter { value: x, moved, step } in &counters {
        // A loop whose test fails at once leaves its counters beyond their limits.
        for limit in &limits {
            let (has_not_risen, has_not_fallen) = (le(moved, &int(0)), le(&int(0), moved));
            let one_past = [le(x, limit), lt(x, limit), le(x, &add(limit, &int(1)))];
            guesses.extend(one_past.map(|bound| Term::or([has_not_risen.clone(), bound])));
            guesses.extend(
                [le(limit, x), le(&sub(limit, &int(1)), x)]
                    .map(|bound| Term::or([has_not_fallen.clone(), bound])),
            );
        }
        guesses.extend(it.multiplies.then(|| le(x, &int(1i64 << 31))));
        if let Some(step) = step.as_ref().filter(|&step| step * step > Int::ONE) {
            guesses.push(eq(&Term::binary(Op::Mod, moved, &int(step.clone())), &int(0)));
        }
    }
    for (a, b) in pairs(&counters[..counters.len().min(2 * SUMMED)]) {
        let Counter { value: x, moved: dx, step: x_step } = a;
        let Counter { value: y, moved: dy, step: y_step } = b;
        guesses.extend([le(dx, dy), le(dy, dx), le(&add(dx, dy), &int(0)), le(&int(0), &add(dx, dy))]);
        guesses.extend([le(x, &add(y, &int(1))), le(y, &add(x, &int(1)))]);
        if let (Some(x_step), Some(y_step)) = (x_step, y_step) {
            guesses.push(eq(&scale(y_step, dx), &scale(x_step, dy)));
        }
    }
    let summed = &counters[..counters.len().min(SUMMED)];
    for (a, b) in pairs(summed) {
        let sum = add(&a.moved, &b.moved);
        for other in summed.iter().filter(|other| other.value != a.value && other.value != b.value) {
            guesses.extend([le(&other.moved, &sum), le(&sum, &other.moved)]);
        }
    }

    let is_new = |term: &&Term| it.steady.iter().all(|atom| atom.term != **term);
    let compared = first_distinct(it.compared.iter().filter(is_new).cloned());
    let steady: Vec<Atom> = it
        .steady
        .iter()
        .cloned()
        .chain(compared.into_iter().map(|term| Atom::new(term, Role::Number)))
        .collect();
    guesses.extend(pairs(&changed).flat_map(|(a, b)| either_order(a, b)));
    for atom in changed {
        for other in &steady {
            guesses.extend(ordered(atom, other));
            // An index seldom stays above a length.
            if atom.role != Role::Number || other.role == Role::Number {
                guesses.extend(ordered(other, atom).into_iter().take(1));
            }
        }
    }
    guesses
}

/// How much a counter grows each time round, if that is a constant.
fn step(counter: &Term, next: &Term) -> Option<Int> {
    match (next.node(), next.args()) {
        _ if next == counter => Some(Int::ZERO),
        (Node::Op(Op::Add), [a, b]) => Some(step(counter, a)? + constant(b)?),
        (Node::Op(Op::Sub), [a, b]) => Some(step(counter, a)? - constant(b)?),
        _ => None,
    }
}

/// `products` are those of the numbers that go in, for a function that multiplies.
pub fn precondition(ins: &[Atom], compared: &[Term], goals: &[Term], products: Option<&[Term]>) -> Vec<Term> {
    let mut guesses: Vec<Term> = ins.iter().flat_map(alone).chain(goal_parts(goals)).collect();
    let lengths = || ins.iter().filter(|atom| atom.role == Role::Length).map(|atom| &atom.term);
    if let Some(products) = products {
        guesses.extend(lengths().flat_map(|length| products.iter().map(|product| le(product, length))));
        guesses.extend(
            ins.iter().filter(|atom| atom.role == Role::Number).map(|it| le(&it.term, &int(1i64 << 31))),
        );
    }
    for (a, b) in pairs(ins) {
        guesses.extend(either_order(a, b));
        if (a.role, b.role) == (Role::Number, Role::Number) {
            guesses.extend([le(&a.term, &add(&b.term, &int(1))), le(&b.term, &add(&a.term, &int(1)))]);
        }
    }
    // `i + 1 < length(a)`, for code that reads `a[i + 1]` or counts cells from 1.
    let sizes = || ins.iter().filter(|atom| matches!(atom.role, Role::Length | Role::Least));
    for number in ins.iter().filter(|atom| atom.role == Role::Number) {
        guesses.extend(sizes().map(|size| lt(&add(&number.term, &int(1)), &size.term)));
    }
    let counts: Vec<&Term> =
        ins.iter().filter(|atom| atom.is_count()).map(|atom| &atom.term).take(SUMMED).collect();
    for (a, b) in pairs(&counts).chain(counts.iter().map(|count| (count, count))) {
        guesses.extend(
            lengths().filter(|length| length != a && length != b).map(|length| le(&add(a, b), length)),
        );
    }
    for limit in first_distinct(compared.iter().filter(|term| constant(term).is_some()).cloned()) {
        let limit = Atom::new(limit, Role::Number);
        guesses.extend(ins.iter().flat_map(|atom| either_order(atom, &limit)));
    }
    guesses
}

pub fn postcondition(ins: &[Atom], outs: &[Atom]) -> Vec<Term> {
    let mut guesses = Vec::new();
    for out in outs {
        guesses.extend(alone(out));
        if let Some(before) = out.before.as_ref().filter(|_| out.is_count()) {
            guesses.extend(between(out, &sub(before, &int(1)), &add(before, &int(1))));
        }
    }
    guesses.extend(pairs(outs).flat_map(|(a, b)| either_order(a, b)));
    guesses.extend(outs.iter().flat_map(|out| ins.iter().flat_map(move |given| either_order(out, given))));
    // A flag often says whether the other results mean anything.
    let numbers = || outs.iter().filter(|atom| atom.role == Role::Number);
    for flag in outs.iter().filter(|atom| atom.role == Role::Truth && atom.before.is_none()) {
        let below = numbers().flat_map(|out| ins.iter().flat_map(move |given| ordered(out, given)));
        guesses.extend(numbers().flat_map(alone).chain(below).map(|fact| when([flag.term.clone()], fact)));
    }
    guesses
}

/// Guesses that the result `out` is always what one `return` gives, perhaps unless one of the `cases` holds.
pub fn result(out: &Atom, returned: &Term, cases: &[Term]) -> Vec<Term> {
    let facts = match out.role {
        Role::Truth => vec![out.term.implies(returned), returned.implies(&out.term)],
        Role::Object => vec![eq(&out.term, returned)],
        _ => between(out, returned, returned),
    };
    cases.iter().flat_map(|case| facts.iter().map(|fact| Term::or([case.clone(), fact.clone()]))).collect()
}
