//! The values that an attempt passes in.

use std::fmt;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_ir::Type;
use cairn_ir::tree::{Expr, ExprKind, Program};

/// A longer array of equal cells is described, not listed.
pub const MAX_LISTED: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Bool(bool),
    /// Two arguments that share the `Rc` are one array.
    Array(Rc<[Value]>),
    /// With its layout's name. Here too, sharing the `Rc` makes one object.
    Object(String, Rc<[Value]>),
    /// The null object, or the unset array.
    Null,
}

impl Value {
    /// Whether the two are one array or one object.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Array(a), Value::Array(b)) | (Value::Object(_, a), Value::Object(_, b)) => {
                Rc::ptr_eq(a, b)
            }
            _ => false,
        }
    }

    /// How many values it is made of.
    pub fn size(&self) -> usize {
        match self {
            Value::Array(cells) | Value::Object(_, cells) => 1 + cells.iter().map(Value::size).sum::<usize>(),
            _ => 1,
        }
    }

    pub fn literal(&self, ty: Type, program: &Program, span: Span) -> Expr {
        let kind = match self {
            Value::Int(word) => ExprKind::Word(*word),
            Value::Bool(truth) => ExprKind::Bool(*truth),
            Value::Array(cells) => {
                let element = ty.element().expect("an array is made for an array type");
                ExprKind::ArrayOf(cells.iter().map(|cell| cell.literal(element, program, span)).collect())
            }
            Value::Object(_, values) => {
                let Type::Object(layout) = ty else { unreachable!("an object is made for an object type") };
                let fields = values.iter().zip(&program.layouts[layout.index()].fields);
                ExprKind::New(layout, fields.map(|(value, it)| value.literal(it.ty, program, span)).collect())
            }
            Value::Null if ty.element().is_some() => ExprKind::UnsetArray,
            Value::Null => ExprKind::Null,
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
            Value::Array(cells) => write!(f, "{{{}}}", listed(cells)),
            Value::Object(name, fields) => write!(f, "{name}({})", listed(fields)),
            Value::Null => f.write_str("null"),
        }
    }
}

fn listed(values: &[Value]) -> String {
    values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
}

/// The earlier argument that is the same array or object as this one.
pub fn alias_of(arguments: &[Value], index: usize) -> Option<usize> {
    arguments[..index].iter().position(|earlier| earlier.is_same(&arguments[index]))
}
