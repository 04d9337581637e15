//! The candidates about arrays that start empty, and grow by cells or rows that calls append.
//!
//! ```text
//! rows: int[][]                                   before the first call:   its range is still empty
//! add(n: int) { ...  rows = rows + {row} }        least <= least afterwards  ||  n <= least afterwards
//! ```

use cairn_logic::Term;

use super::guesses::Atom;
use super::value::Role;
use crate::formula::{int, le};

/// The most ends of ranges, and the most numbers, that are combined.
const MOST: usize = 4;

/// That `end` is no wider than `limit`, if it is an end of a range.
fn within(end: &Atom, limit: &Term) -> Option<Term> {
    match end.role {
        Role::Least => Some(le(limit, &end.term)),
        Role::Greatest => Some(le(&end.term, limit)),
        _ => None,
    }
}

pub fn precondition(ins: &[Atom]) -> Vec<Term> {
    let empty = |end: &Atom| within(end, &int(if end.role == Role::Least { i64::MAX } else { i64::MIN }));
    ins.iter().filter_map(empty).collect()
}

pub fn postcondition(ins: &[Atom], outs: &[Atom]) -> Vec<Term> {
    let mut guesses = Vec::new();
    for end in outs.iter().filter(|atom| within(atom, &atom.term).is_some()).take(MOST) {
        let passed =
            ins.iter().filter(|atom| atom.role == end.role && end.before.is_none()).map(|atom| &atom.term);
        for before in end.before.iter().chain(passed).take(2) {
            let added = ins.iter().filter(|atom| matches!(atom.role, Role::Number | Role::Length)).take(MOST);
            guesses.extend(
                added.map(|it| Term::or([before, &it.term].into_iter().flat_map(|limit| within(end, limit)))),
            );
        }
    }
    guesses
}
