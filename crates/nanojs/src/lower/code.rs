//! Short ways to write the IR's trees.

use cairn_diagnostics::Span;
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, Class, Compare, FuncId, Int, Service, ShapeId, Type};

/// Makes code that is at one place in the source.
#[derive(Clone, Copy)]
pub struct At(pub Span);

/// The value of a test that is a literal.
pub fn constant(test: &Expr) -> Option<bool> {
    if let ExprKind::Bool(truth) = test.kind { Some(truth) } else { None }
}

impl At {
    pub fn expr(self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.0 }
    }

    pub fn any(self, kind: ExprKind) -> Expr {
        self.expr(kind, Type::Any)
    }

    pub fn test(self, kind: ExprKind) -> Expr {
        self.expr(kind, Type::Bool)
    }

    pub fn stmt(self, kind: StmtKind) -> Stmt {
        Stmt { kind, span: self.0 }
    }

    pub fn local(self, local: LocalId) -> Expr {
        self.any(ExprKind::Local(local))
    }

    pub fn int(self, value: impl Into<Int>) -> Expr {
        self.expr(ExprKind::Int(value.into()), Type::Int)
    }

    pub fn text(self, text: &str) -> Expr {
        self.expr(ExprKind::Text(text.chars().map(u32::from).collect()), Type::TEXT)
    }

    pub fn record(self, shape: ShapeId, fields: Vec<Expr>) -> Expr {
        self.any(ExprKind::Record(shape, fields))
    }

    pub fn field(self, record: Expr, index: usize) -> Expr {
        self.any(ExprKind::Field(record.into(), index as u32))
    }

    pub fn is(self, class: Class, value: Expr) -> Expr {
        self.test(ExprKind::Is(class, value.into()))
    }

    pub fn arith(self, arith: Arith, a: Expr, b: Expr) -> Expr {
        self.expr(ExprKind::Arith(arith, a.into(), b.into()), Type::Int)
    }

    pub fn compare(self, compare: Compare, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::Compare(compare, a.into(), b.into()))
    }

    pub fn not(self, a: Expr) -> Expr {
        self.test(ExprKind::Not(a.into()))
    }

    pub fn and(self, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::And(a.into(), b.into()))
    }

    pub fn or(self, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::Or(a.into(), b.into()))
    }

    pub fn truth(self, truth: bool) -> Expr {
        self.test(ExprKind::Bool(truth))
    }

    /// Like `not`, but it folds constants, as do `both` and `either`. Their operands must have no effects.
    pub fn negation(self, a: Expr) -> Expr {
        match constant(&a) {
            Some(truth) => self.truth(!truth),
            None => self.not(a),
        }
    }

    pub fn both(self, a: Expr, b: Expr) -> Expr {
        match (constant(&a), constant(&b)) {
            (Some(false), _) | (_, Some(true)) => a,
            (Some(true), _) | (_, Some(false)) => b,
            _ => self.and(a, b),
        }
    }

    pub fn either(self, a: Expr, b: Expr) -> Expr {
        match (constant(&a), constant(&b)) {
            (Some(true), _) | (_, Some(false)) => a,
            (Some(false), _) | (_, Some(true)) => b,
            _ => self.or(a, b),
        }
    }

    /// The expression as an `Any`.
    pub fn boxed(self, value: Expr) -> Expr {
        if value.ty == Type::Bool { self.any(ExprKind::Cast(value.into())) } else { value }
    }

    /// A boolean as a test.
    pub fn unboxed(self, value: Expr) -> Expr {
        if value.ty == Type::Bool { value } else { self.test(ExprKind::Cast(value.into())) }
    }

    pub fn call(self, function: FuncId, args: Vec<Expr>) -> Expr {
        self.any(ExprKind::Call(Callee::Function(function), args))
    }

    pub fn set(self, local: LocalId, value: Expr) -> Stmt {
        self.stmt(StmtKind::SetLocal(local, value))
    }

    pub fn give(self, value: Expr) -> Stmt {
        self.stmt(StmtKind::Return(vec![self.boxed(value)]))
    }

    pub fn when(self, test: Expr, then: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::If { test, then, otherwise: Vec::new() })
    }

    pub fn repeat(self, test: Expr, body: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::While { test, body })
    }

    pub fn fail(self, message: impl Into<String>) -> Stmt {
        self.stmt(StmtKind::Fail(message.into()))
    }

    pub fn serve(self, service: Service, args: Vec<Expr>) -> Stmt {
        self.stmt(StmtKind::Call { callee: Callee::Service(service), args, results: Vec::new() })
    }

    pub fn print(self, text: &str) -> Stmt {
        self.serve(Service::Print, vec![self.text(text)])
    }
}
