//! Builders of the formulas about words and arrays.

use cairn_ir::Compare;
use cairn_logic::Term;
pub use cairn_logic::arithmetic::*;

pub fn compare(compare: Compare, a: &Term, b: &Term) -> Term {
    match compare {
        Compare::Eq => eq(a, b),
        Compare::Ne => eq(a, b).negated(),
        Compare::Lt => lt(a, b),
        Compare::Le => le(a, b),
        Compare::Gt => lt(b, a),
        Compare::Ge => le(b, a),
    }
}

pub fn is_word(value: &Term) -> Term {
    between(&int(i64::MIN), value, &int(i64::MAX))
}

pub fn is_length(value: &Term) -> Term {
    between(&int(0), value, &int(cairn_ir::MAX_LENGTH))
}

pub fn in_bounds(index: &Term, length: &Term) -> Term {
    Term::and([le(&int(0), index), lt(index, length)])
}
