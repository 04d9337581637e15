//! Lemmas on the bitwise operations and the shifts. Each asks that its arguments are words.

use cairn_logic::{Int, Node, Op, Sort, Term};

use super::uses::{Mark, Uses};
use super::{Correction, Model, above, at_most, below, fits, plus, raised};
use crate::library::WordOperation::{self, And, Left, Right, Xor};

/// A mask with more runs of ones gets no formula, since each run costs a division.
const MOST_RUNS: usize = 8;

/// More words are not compared bit by bit, since each pair of them is.
const MOST_WORDS: usize = 24;

fn literal(term: &Term) -> Option<&Int> {
    if let Node::Int(value) = term.node() { Some(value) } else { None }
}

fn opaque(operation: WordOperation, x: &Term, y: &Term) -> Term {
    Term::apply(operation.name(), vec![x.clone(), y.clone()], Sort::Int)
}

/// The term for a call.
pub fn apply(operation: WordOperation, x: &Term, y: &Term) -> Term {
    match (operation, literal(x), literal(y)) {
        (_, Some(x), Some(y)) if let Some(value) = operation.apply(x, y) => Term::int(value),
        (Left(_) | Right(_), _, Some(count)) => shifted(operation, x, count),
        _ => opaque(operation, x, y),
    }
}

fn shifted(operation: WordOperation, x: &Term, count: &Int) -> Term {
    match (operation, operation.count(count)) {
        (_, None) => Term::int(0),
        (Left(bits), Some(count)) => raised(&below(x, bits - count), count),
        (_, Some(count)) => above(x, count),
    }
}

/// `iand64(x, mask)` in arithmetic, as a sum with a part for each run of ones.
fn masked(x: &Term, mask: &Int) -> Option<Term> {
    let mut rest = u64::try_from(mask).ok()?;
    let mut parts = Vec::new();
    while rest != 0 {
        let start = rest.trailing_zeros() as usize;
        let length = (rest >> start).trailing_ones() as usize;
        let high = above(x, start);
        parts.push(raised(&if start + length == 64 { high } else { below(&high, length) }, start));
        rest &= !((u64::MAX >> (64 - length)) << start);
    }
    (parts.len() <= MOST_RUNS).then(|| parts.iter().fold(Term::int(0), |sum, part| plus(&sum, part)))
}

fn arguments(term: &Term) -> (&Term, &Term) {
    (&term.args()[0], &term.args()[1])
}

fn are_words(operation: WordOperation, x: &Term, y: &Term) -> Term {
    match operation {
        And | Xor => Term::and([fits(x, 64), fits(y, 64)]),
        Left(bits) | Right(bits) => fits(x, bits),
    }
}

/// What every query is told of the applications after the mark.
pub(super) fn lemmas(uses: &Uses, mark: Mark) -> Vec<Term> {
    let lemma = |(operation, result): &(WordOperation, Term)| {
        let (x, y) = arguments(result);
        let mut facts = vec![fits(result, operation.bits())];
        match operation {
            And => facts.extend(of_and(x, y)),
            Xor => {
                facts.extend(of_and(x, y));
                facts.push(plus(result, &raised(&opaque(And, x, y), 1)).equals(&plus(x, y)));
                facts.push(opaque(Xor, y, x).equals(result));
                for (one, other) in [(x, y), (y, x)] {
                    facts.push(opaque(Xor, result, one).equals(other));
                    facts.push(opaque(Xor, one, result).equals(other));
                }
            }
            Right(_) => facts.push(at_most(result, x)),
            Left(_) => {}
        }
        are_words(*operation, x, y).implies(&Term::and(facts))
    };
    uses.words[mark.words..].iter().map(lemma).collect()
}

fn of_and(x: &Term, y: &Term) -> Vec<Term> {
    let both = opaque(And, x, y);
    let either = Term::binary(Op::Sub, &plus(x, y), &both);
    let mut facts = vec![
        at_most(&Term::int(0), &both),
        fits(&either, 64),
        opaque(And, y, x).equals(&both),
        x.equals(y).implies(&both.equals(x)),
    ];
    for (one, other) in [(x, y), (y, x)] {
        facts.push(at_most(&both, one));
        facts.extend(literal(other).and_then(|mask| masked(one, mask)).map(|value| both.equals(&value)));
    }
    facts
}

/// Each bit of a result follows from those of the arguments, and words with the same bits are equal.
pub(super) fn bit_by_bit(uses: &Uses) -> Term {
    let bit =
        |word: &Term, index: usize| Term::apply("#bit", vec![word.clone(), Term::int(index)], Sort::Bool);
    let mut words = vec![Term::int(0), Term::int(u64::MAX)];
    let mut facts = Vec::new();
    for (operation, result) in uses.words.iter().filter(|(operation, _)| matches!(operation, And | Xor)) {
        let (x, y) = arguments(result);
        let rule = |index| {
            let [x, y, result] = [x, y, result].map(|word| bit(word, index));
            result.equals(&if *operation == And { Term::and([x, y]) } else { x.equals(&y).negated() })
        };
        facts.push(are_words(*operation, x, y).implies(&Term::and((0..64).map(rule))));
        for word in [x, y, result] {
            if !words.contains(word) {
                words.push(word.clone());
            }
        }
        if words.len() > MOST_WORDS {
            return Term::bool(true);
        }
    }
    if facts.is_empty() {
        return Term::bool(true);
    }
    for (position, word) in words.iter().enumerate() {
        if let Some(Ok(value)) = literal(word).map(u64::try_from) {
            facts.extend((0..64).map(|index| bit(word, index).equals(&Term::bool(value >> index & 1 == 1))));
        }
        for other in &words[..position] {
            let same = (0..64).map(|index| bit(word, index).equals(&bit(other, index)));
            facts.push(Term::and(same.chain([fits(word, 64), fits(other, 64)])).implies(&word.equals(other)));
        }
    }
    Term::and(facts)
}

/// The terms whose values [`corrections`] reads.
pub(super) fn watched(uses: &Uses) -> Vec<Term> {
    uses.words.iter().flat_map(|(_, result)| result.args().iter().chain([result])).cloned().collect()
}

/// One for each application to which the model gives a wrong value.
pub(super) fn corrections(uses: &Uses, model: &Model) -> Vec<Correction> {
    let correction = |&(operation, ref result): &(WordOperation, Term)| {
        let (x, y) = arguments(result);
        let (a, b) = (model.int(x)?, model.int(y)?);
        let right = operation.apply(a, b)?;
        if model.int(result) == Some(&right) {
            return None;
        }
        let is = |term: &Term, value: &Int| term.equals(&Term::int(value.clone()));
        let case = Term::and([is(x, a), is(y, b)]);
        let mut facts = vec![case.implies(&is(result, &right))];
        if let Left(_) | Right(_) = operation {
            let is_beyond = Term::or([at_most(y, &Term::int(-1)), at_most(&Term::int(operation.bits()), y)]);
            facts.push(is_beyond.implies(&result.equals(&Term::int(0))));
            facts.push(is(y, b).implies(&result.equals(&shifted(operation, x, b))));
        } else {
            let both = opaque(And, x, y);
            for (one, value, other, others_value) in [(x, a, y, b), (y, b, x, a)] {
                facts.extend(
                    masked(other, value).map(|formula| is(one, value).implies(&both.equals(&formula))),
                );
                // The two halves of a packed word have no bit in common.
                if let Some(zeros) =
                    value.trailing_zeros().filter(|&zeros| others_value >> zeros == Int::ZERO)
                {
                    let are_apart = Term::and([below(one, zeros).equals(&Term::int(0)), fits(other, zeros)]);
                    facts.push(are_apart.implies(&both.equals(&Term::int(0))));
                }
            }
        }
        Some(Correction { lemma: are_words(operation, x, y).implies(&Term::and(facts)), case })
    };
    uses.words.iter().filter_map(correction).collect()
}
