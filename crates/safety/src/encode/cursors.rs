//! The candidates that say how far a call moves a cursor. They bound it, so that it is known not to wrap.
//!
//! ```text
//! skip(s: int[], p: int): int          result <= p || result <= length(s)
//! append(out: int[], at: int, s: int[]): int       result == at + length(s)
//! ```
//!
//! A recursive parser may step over one closing bracket for each that it has read, without looking. Then the cursor
//! goes past the end by at most as much as was left: `result <= p || result + p <= 2 * length(s)`.

use cairn_logic::Term;

use super::guesses::Atom;
use super::value::Role;
use crate::formula::{add, le};

/// The most cursors, starts and lengths that are combined.
const MOST: usize = 3;

fn with_role(atoms: &[Atom], role: Role) -> impl Iterator<Item = &Atom> {
    atoms.iter().filter(move |atom| atom.role == role && atom.is_in_view).take(MOST)
}

fn stops_at_end(
    cursor: &Term,
    start: &Term,
    length: &Term,
    is_recursive: bool,
) -> impl Iterator<Item = Term> {
    let overshoots = is_recursive.then(|| le(&add(cursor, start), &add(length, length)));
    let has_not_moved = le(cursor, start);
    [le(cursor, length)]
        .into_iter()
        .chain(overshoots)
        .map(move |bound| Term::or([has_not_moved.clone(), bound]))
}

pub fn postcondition(ins: &[Atom], outs: &[Atom], is_recursive: bool) -> Vec<Term> {
    let mut guesses = Vec::new();
    for Atom { term: cursor, before, .. } in with_role(outs, Role::Number) {
        let numbers = with_role(ins, Role::Number).map(|atom| &atom.term).filter(|_| before.is_none());
        for start in before.iter().chain(numbers) {
            for Atom { term: length, .. } in with_role(ins, Role::Length) {
                let passed = add(start, length);
                guesses.extend(stops_at_end(cursor, start, length, is_recursive));
                guesses.extend([le(cursor, &passed), le(&passed, cursor)]);
            }
        }
    }
    guesses
}

/// For a loop whose cursors are moved by the functions that it calls.
pub fn invariant(changed: &[Atom], steady: &[Atom], is_recursive: bool) -> Vec<Term> {
    let mut guesses = Vec::new();
    for Atom { term: cursor, before, .. } in with_role(changed, Role::Number) {
        for Atom { term: length, .. } in with_role(steady, Role::Length) {
            guesses.extend(before.iter().flat_map(|start| stops_at_end(cursor, start, length, is_recursive)));
        }
    }
    guesses
}
