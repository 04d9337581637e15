//! Short ways to write the IR's trees.

use cairn_diagnostics::Span;
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, Class, Compare, FuncId, Int, Service, ShapeId, Type};

/// Makes code that is at one place in the source.
#[derive(Clone, Copy)]
pub struct At(pub Span);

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
