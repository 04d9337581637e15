//! The fields that a value can have at most. A type gives only those that it has at least, by width subtyping.
//!
//! ```text
//! var o = {a: 1};                  at most `a`, so `o.b` is undefined
//! if (c) o = {a: 1, b: 2};         at most `a` and `b`, and at least `a`, so `o.b` is an error
//! ```
//!
//! This is known of a literal, and follows it through variables and fields. Nothing is known of a parameter, of a
//! call's result, or of a variable that a loop assigns.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Checker;
use crate::typed::{Expr, ExprKind};

/// Nothing is known of a value with more fields than this, at all depths, since they can double at each step.
const MAX_FIELDS: usize = 10_000;

#[derive(Default)]
pub(super) struct Fields {
    /// Each with what is known of its own fields.
    possible: BTreeMap<String, Option<Rc<Fields>>>,
    size: usize,
}

impl Fields {
    fn new(possible: BTreeMap<String, Option<Rc<Fields>>>) -> Option<Rc<Fields>> {
        let size = possible.len() + possible.values().flatten().map(|inner| inner.size).sum::<usize>();
        if size <= MAX_FIELDS { Some(Rc::new(Fields { possible, size })) } else { None }
    }

    pub fn lacks(&self, name: &str) -> bool {
        !self.possible.contains_key(name)
    }

    /// What is known of a value that is one of two.
    pub fn either(a: &Option<Rc<Fields>>, b: &Option<Rc<Fields>>) -> Option<Rc<Fields>> {
        let (a, b) = (a.as_ref()?, b.as_ref()?);
        if Rc::ptr_eq(a, b) {
            return Some(a.clone());
        }
        let mut possible = a.possible.clone();
        for (name, other) in &b.possible {
            possible
                .entry(name.clone())
                .and_modify(|own| *own = Fields::either(own, other))
                .or_insert(other.clone());
        }
        Fields::new(possible)
    }
}

impl Checker<'_> {
    pub(super) fn known_fields(&self, expr: &Expr) -> Option<Rc<Fields>> {
        match &expr.kind {
            ExprKind::Object(fields) => Fields::new(
                fields.iter().map(|(name, value)| (name.clone(), self.known_fields(value))).collect(),
            ),
            ExprKind::Var(id) => self.env.get(id)?.fields.clone(),
            ExprKind::Field(object, name) => self.known_fields(object)?.possible.get(name)?.clone(),
            ExprKind::Null
            | ExprKind::Undefined
            | ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Str(_) => Some(Rc::default()),
            _ => None,
        }
    }
}
