//! The values that an attempt passes in.

use std::fmt;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_ir::Type;
use cairn_ir::tree::{Expr, ExprKind};

/// A longer array of equal cells is described, not listed.
pub const MAX_LISTED: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A word, except in the middle of a claim, whose arithmetic is exact.
    Int(i128),
    Bool(bool),
    /// Two arguments that share the `Rc` are one array.
    Array(Rc<[Value]>),
}

impl Value {
    pub fn is_same_array(&self, other: &Value) -> bool {
        matches!((self, other), (Value::Array(a), Value::Array(b)) if Rc::ptr_eq(a, b))
    }

    /// How many values it is made of.
    pub fn size(&self) -> usize {
        match self {
            Value::Array(cells) => 1 + cells.iter().map(Value::size).sum::<usize>(),
            _ => 1,
        }
    }

    pub fn literal(&self, ty: Type, span: Span) -> Expr {
        let kind = match self {
            Value::Int(word) => ExprKind::Word(*word as i64),
            Value::Bool(truth) => ExprKind::Bool(*truth),
            Value::Array(cells) => {
                let element = ty.element().expect("an array is made for an array type");
                ExprKind::ArrayOf(cells.iter().map(|cell| cell.literal(element, span)).collect())
            }
        };
        Expr { kind, ty, span }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(int) => int.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Array(cells) if cells.len() > MAX_LISTED && cells.iter().all(|cell| *cell == cells[0]) => {
                write!(f, "{{{}, ... {} times}}", cells[0], cells.len())
            }
            Value::Array(cells) => {
                write!(f, "{{{}}}", cells.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The earlier argument that is the same array as this one.
pub fn alias_of(arguments: &[Value], index: usize) -> Option<usize> {
    arguments[..index].iter().position(|earlier| earlier.is_same_array(&arguments[index]))
}
