//! The warning for reading a local that may not have been assigned.
//!
//! ```text
//! x: int
//! if c { x = 1 }
//! return x           warns: nothing assigns `x` when `c` is false
//! ```

use cairn_diagnostics::{Diagnostic, quoted};
use rustc_hash::FxHashSet;

use crate::codes;
use crate::typed::{Body, Dest, Expr, ExprKind, Stmt, StmtKind, Var};
use crate::types::Type;

/// At most one warning for each local.
pub fn warnings(body: &Body) -> Vec<Diagnostic> {
    let none = vec![false; body.locals.len()];
    let mut walk =
        Walk { body, unset: none.clone(), warned: none, assigned: Vec::new(), warnings: Vec::new() };
    walk.statement(&body.block);
    walk.warnings
}

struct Walk<'a> {
    body: &'a Body,
    unset: Vec<bool>,
    warned: Vec<bool>,
    /// The locals that stopped being unset, in order, so that a branch is undone at its own cost.
    assigned: Vec<usize>,
    warnings: Vec<Diagnostic>,
}

impl Walk<'_> {
    /// Tells whether control can pass beyond the statement.
    fn statement(&mut self, stmt: &Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Block(items) => return items.iter().all(|item| self.statement(item)),
            StmtKind::If(test, then, otherwise) => {
                self.read(test);
                let otherwise =
                    otherwise.as_ref().map_or(Some(Vec::new()), |otherwise| self.branch(otherwise));
                let on_all_paths = match (self.branch(then), otherwise) {
                    (Some(then), Some(otherwise)) => {
                        let then = FxHashSet::from_iter(then);
                        otherwise.into_iter().filter(|local| then.contains(local)).collect()
                    }
                    (Some(only), None) | (None, Some(only)) => only,
                    (None, None) => return false,
                };
                on_all_paths.into_iter().for_each(|local| self.assign(local));
            }
            StmtKind::While(test, body) => {
                self.read(test);
                self.branch(body);
                return !matches!(test.kind, ExprKind::Bool(true));
            }
            StmtKind::Declare(locals, sizes) => {
                self.read_all(sizes);
                self.unset[locals.clone()].fill(sizes.is_empty());
            }
            StmtKind::Assign(dests, values) => self.store(dests, values),
            StmtKind::Call(dests, call) => self.store(dests, &call.args),
            StmtKind::Return(values) => {
                self.read_all(values);
                return false;
            }
            StmtKind::Break => return false,
            StmtKind::Error => {}
        }
        true
    }

    /// What a statement assigns if control passes beyond it, leaving the state as it was.
    fn branch(&mut self, stmt: &Stmt) -> Option<Vec<usize>> {
        let before = self.assigned.len();
        let passes = self.statement(stmt);
        let assigned = self.assigned.split_off(before);
        assigned.iter().for_each(|&local| self.unset[local] = true);
        passes.then_some(assigned)
    }

    fn assign(&mut self, local: usize) {
        if std::mem::take(&mut self.unset[local]) {
            self.assigned.push(local);
        }
    }

    fn store(&mut self, dests: &[Dest], operands: &[Expr]) {
        self.read_all(operands);
        for dest in dests {
            match dest {
                Dest::Variable(Var::Local(local), _) => self.assign(*local),
                Dest::Cell { array, index, .. } => {
                    [array, index].into_iter().for_each(|expr| self.read(expr))
                }
                _ => {}
            }
        }
    }

    fn read_all(&mut self, exprs: &[Expr]) {
        exprs.iter().for_each(|expr| self.read(expr));
    }

    fn read(&mut self, expr: &Expr) {
        match &expr.kind {
            &ExprKind::Variable(Var::Local(local)) if self.unset[local] && !self.warned[local] => {
                self.warn(local, expr)
            }
            ExprKind::Call(call) => self.read_all(&call.args),
            ExprKind::Array(cells) => self.read_all(cells),
            ExprKind::Length(a) | ExprKind::Unary(_, a) => self.read(a),
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => {
                self.read(a);
                self.read(b);
            }
            _ => {}
        }
    }

    fn warn(&mut self, local: usize, read: &Expr) {
        self.warned[local] = true;
        let name = &self.body.locals[local].name;
        let value = match read.ty {
            Type::INT => "0",
            Type::BOOL => "false",
            _ => "an empty array",
        };
        self.warnings.push(
            Diagnostic::warning(
                codes::MAYBE_UNSET,
                format!("{} may be read before it is set", quoted(&name.text)),
            )
            .label(read.span, "read here")
            .label(name.span, "declared here with no value")
            .help(format!("give it a value; cairn uses {value}, but other compilers need not")),
        );
    }
}
