//! Conversions between typed values and uniform ones. A cast of a cast cancels out.

use cairn_ir::Type;
use cairn_ir::tree::{At, Expr, ExprKind};

pub fn boxed(value: Expr) -> Expr {
    if value.ty == Type::Bool { cast(value, Type::Any) } else { value }
}

pub fn unboxed(value: Expr) -> Expr {
    if value.ty == Type::Bool { value } else { cast(value, Type::Bool) }
}

/// For a uniform value that is known to be an integer.
pub fn integer(value: Expr) -> Expr {
    Expr { ty: Type::Int, ..value }
}

fn cast(value: Expr, ty: Type) -> Expr {
    match value.kind {
        ExprKind::Cast(inner) => *inner,
        _ => At(value.span).expr(ExprKind::Cast(Box::new(value)), ty),
    }
}
