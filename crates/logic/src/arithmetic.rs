//! Builders of integer terms that fold constants, so that most checks on literals never reach the solver.

// Each builds what its name says.
#![allow(missing_docs)]

use crate::{Int, Node, Op, Term};

pub fn int(value: impl Into<Int>) -> Term {
    Term::int(value)
}

pub fn constant(term: &Term) -> Option<&Int> {
    if let Node::Int(value) = term.node() { Some(value) } else { None }
}

fn constants<'a>(a: &'a Term, b: &'a Term) -> Option<(&'a Int, &'a Int)> {
    constant(a).zip(constant(b))
}

pub fn add(a: &Term, b: &Term) -> Term {
    match constants(a, b) {
        Some((a, b)) => int(a + b),
        None if *a == int(0) => b.clone(),
        None if *b == int(0) => a.clone(),
        None => Term::binary(Op::Add, a, b),
    }
}

pub fn sub(a: &Term, b: &Term) -> Term {
    match constants(a, b) {
        Some((a, b)) => int(a - b),
        None if *b == int(0) => a.clone(),
        None => Term::binary(Op::Sub, a, b),
    }
}

pub fn scale(factor: &Int, a: &Term) -> Term {
    match constant(a) {
        Some(a) => int(factor * a),
        None if *factor == Int::ONE => a.clone(),
        None => Term::binary(Op::Mul, &int(factor.clone()), a),
    }
}

pub fn le(a: &Term, b: &Term) -> Term {
    match constants(a, b) {
        Some((a, b)) => Term::bool(a <= b),
        None if a == b => Term::bool(true),
        None => Term::binary(Op::Le, a, b),
    }
}

pub fn lt(a: &Term, b: &Term) -> Term {
    match constants(a, b) {
        Some((a, b)) => Term::bool(a < b),
        None if a == b => Term::bool(false),
        None => Term::binary(Op::Lt, a, b),
    }
}

pub fn eq(a: &Term, b: &Term) -> Term {
    match (a.node(), b.node()) {
        (Node::Int(_), Node::Int(_)) | (Node::Bool(_), Node::Bool(_)) => Term::bool(a == b),
        _ => a.equals(b),
    }
}

pub fn between(least: &Term, value: &Term, greatest: &Term) -> Term {
    Term::and([le(least, value), le(value, greatest)])
}

/// The conclusion, unless a premise is false.
pub fn when(premises: impl IntoIterator<Item = Term>, conclusion: Term) -> Term {
    Term::or([Term::and(premises).negated(), conclusion])
}
