//! What is learnt of a whole program before any formula is written.

mod effects;
mod flow;
mod patterns;
mod targets;

use cairn_ir::GlobalId;
use cairn_ir::tree::{Expr, ExprKind, LocalId};

pub use effects::{Effects, Functions};
pub use flow::{Field, Flow, Holder, Node};
pub use patterns::{Direction, Scan};
pub use targets::{Targets, Written};

/// A local of some function, or a global.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Local(LocalId),
    Global(GlobalId),
}

impl Variable {
    /// The variable, if the expression is nothing more.
    pub fn of(expr: &Expr) -> Option<Variable> {
        match expr.kind {
            ExprKind::Local(local) => Some(Variable::Local(local)),
            ExprKind::Global(global) => Some(Variable::Global(global)),
            _ => None,
        }
    }

    fn occurs_in(self, expr: &Expr) -> bool {
        expr.any(&|part| Variable::of(part) == Some(self))
    }
}
