//! The value of a global's initialiser. Eta allows a literal, and Rho also operators and earlier globals.

use cairn_diagnostics::Diagnostic;
use cairn_syntax::eta::ast::{Binary, Unary};

use crate::codes;
use crate::typed::{Expr, ExprKind, Module, Var};
use crate::types::Type;

/// A boolean is 0 or 1.
pub fn value(expr: &Expr, module: &Module) -> Result<i64, Diagnostic> {
    let refuse = |label| {
        Diagnostic::error(codes::NOT_CONSTANT, "this global's value cannot be worked out before the program runs")
            .label(expr.span, label)
            .help("an initialiser is made of literals, operators and earlier globals; compute other values in `main`")
    };
    Ok(match &expr.kind {
        ExprKind::Error => 0,
        _ if ![Type::INT, Type::BOOL, Type::ERROR].contains(&expr.ty) => {
            Err(refuse("this is no `int` or `bool`"))?
        }
        ExprKind::Int(value) => *value,
        ExprKind::Bool(truth) => i64::from(*truth),
        ExprKind::Variable(Var::Global(global)) => module.globals[*global].1,
        ExprKind::Unary(Unary::Negate, operand) => value(operand, module)?.wrapping_neg(),
        ExprKind::Unary(Unary::Not, operand) => value(operand, module)? ^ 1,
        ExprKind::Binary(op, _, a, b) => match (op, value(a, module)?) {
            (Binary::And, 0) => 0,
            (Binary::Or, 1) => 1,
            (_, a) => apply(*op, a, value(b, module)?).ok_or_else(|| refuse("this divides by zero"))?,
        },
        _ => Err(refuse("this is not a constant"))?,
    })
}

/// `None` for a division by zero. For `&` and `|`, the left side has left the answer to the right.
fn apply(op: Binary, a: i64, b: i64) -> Option<i64> {
    Some(match op {
        Binary::Div | Binary::Rem if b == 0 => return None,
        Binary::Div => a.wrapping_div(b),
        Binary::Rem => a.wrapping_rem(b),
        Binary::Add => a.wrapping_add(b),
        Binary::Sub => a.wrapping_sub(b),
        Binary::Mul => a.wrapping_mul(b),
        Binary::MulHigh => ((i128::from(a) * i128::from(b)) >> 64) as i64,
        Binary::Lt => i64::from(a < b),
        Binary::Le => i64::from(a <= b),
        Binary::Gt => i64::from(a > b),
        Binary::Ge => i64::from(a >= b),
        Binary::Eq => i64::from(a == b),
        Binary::Ne => i64::from(a != b),
        Binary::And | Binary::Or => b,
        Binary::Implies => unreachable!("only a claim has it"),
    })
}
