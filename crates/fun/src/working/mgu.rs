//! The most general unifier, by the slides' clauses, with each call written down.

use std::io;

use cairn_derivation::Tree;

use super::substitution::{Form, MAX_PARTS, Substitution, Type};

/// Why a call has no result.
pub enum NoResult {
    /// The algorithm's own `FAIL`.
    Fail,
    /// The program breaks this rule of monomorphic FUN.
    Polymorphic(&'static str),
    /// The types have grown too large to show.
    TooLarge,
    Output(io::Error),
}

impl From<io::Error> for NoResult {
    fn from(error: io::Error) -> NoResult {
        NoResult::Output(error)
    }
}

/// What stands after the `=` of a call that has no result.
pub fn failure(why: &NoResult) -> &'static str {
    if matches!(why, NoResult::TooLarge) { "…, which is too large to show" } else { "FAIL" }
}

pub fn mgu(left: &Type, right: &Type, tree: &mut Tree) -> Result<Substitution, NoResult> {
    tree.open();
    let mut reason = String::new();
    let mut bind = |variable: &Type, ty: &Type| {
        if ty.contains(variable) {
            reason = format!(", since {variable} ∈ TV({})", tree.part(ty));
            return ("occurs", Err(NoResult::Fail));
        }
        ("variable", Ok(Substitution::from_iter([(variable.clone(), ty.clone())])))
    };
    let (clause, result) = match (&*left.form, &*right.form) {
        _ if left.parts.max(right.parts) > MAX_PARTS => ("limit", Err(NoResult::TooLarge)),
        _ if left == right => ("same", Ok(Substitution::default())),
        (Form::Variable(_), _) => bind(left, right),
        (_, Form::Variable(_)) => bind(right, left),
        (Form::List(a), Form::List(b)) => ("lists", mgu(a, b, tree)),
        (Form::Pair(a1, a2), Form::Pair(b1, b2)) => ("pairs", in_turn([a1, b1], [a2, b2], tree)),
        (Form::Function(a1, a2), Form::Function(b1, b2)) => ("functions", in_turn([a1, b1], [a2, b2], tree)),
        (Form::Rigid(name), _) | (_, Form::Rigid(name)) => {
            reason = format!(", since {name} is written, and so stands for every type");
            ("clash", Err(NoResult::Fail))
        }
        _ => ("clash", Err(NoResult::Fail)),
    };
    let shown = result.as_ref().map_or_else(|why| failure(why).into(), |unifier| tree.part(unifier));
    tree.close(clause, &format!("MGU({}, {}) = {shown}{reason}", tree.part(left), tree.part(right)))?;
    result
}

/// `S2 · S1`, where `S1` unifies the first parts, and `S2` what it makes of the second.
fn in_turn([a1, b1]: [&Type; 2], [a2, b2]: [&Type; 2], tree: &mut Tree) -> Result<Substitution, NoResult> {
    let first = mgu(a1, b1, tree)?;
    Ok(mgu(&first.apply(a2), &first.apply(b2), tree)?.after(&first))
}
