//! Short ways to write the IR's tree form.

use cairn_diagnostics::Span;
use cairn_ir::tree::{Callee, Expr, ExprKind, Function, Local, LocalId, Stmt, StmtKind};
use cairn_ir::{Class, Compare, FuncId, ShapeId, Type};

/// Makes expressions and statements that all have this span.
#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn typed(self, ty: Type, kind: ExprKind) -> Expr {
        Expr { kind, ty, span: self.0 }
    }

    pub fn any(self, kind: ExprKind) -> Expr {
        self.typed(Type::Any, kind)
    }

    pub fn truth(self, kind: ExprKind) -> Expr {
        self.typed(Type::Bool, kind)
    }

    pub fn int(self, value: i64) -> Expr {
        self.typed(Type::Int, ExprKind::Int(value.into()))
    }

    pub fn local(self, index: usize) -> Expr {
        self.any(ExprKind::Local(LocalId::new(index)))
    }

    pub fn locals(self, indices: impl IntoIterator<Item = usize>) -> Vec<Expr> {
        indices.into_iter().map(|index| self.local(index)).collect()
    }

    pub fn force(self, value: Expr) -> Expr {
        self.any(ExprKind::Force(Box::new(value)))
    }

    pub fn field(self, record: Expr, index: u32) -> Expr {
        self.any(ExprKind::Field(Box::new(record), index))
    }

    pub fn is(self, class: Class, value: Expr) -> Expr {
        self.truth(ExprKind::Is(class, Box::new(value)))
    }

    pub fn has_shape(self, shape: ShapeId, value: Expr) -> Expr {
        self.is(Class::Record(shape), value)
    }

    pub fn not(self, test: Expr) -> Expr {
        self.truth(ExprKind::Not(Box::new(test)))
    }

    pub fn and(self, left: Expr, right: Expr) -> Expr {
        self.truth(ExprKind::And(Box::new(left), Box::new(right)))
    }

    pub fn compare(self, compare: Compare, left: Expr, right: Expr) -> Expr {
        self.truth(ExprKind::Compare(compare, Box::new(left), Box::new(right)))
    }

    pub fn has_arity(self, closure: Expr, arity: usize) -> Expr {
        let [actual, wanted] = [ExprKind::Arity(Box::new(closure)), ExprKind::Word(arity as i64)];
        self.compare(Compare::Eq, self.typed(Type::Word, actual), self.typed(Type::Word, wanted))
    }

    pub fn stmt(self, kind: StmtKind) -> Stmt {
        Stmt { kind, span: self.0 }
    }

    pub fn set(self, local: usize, value: Expr) -> Stmt {
        self.stmt(StmtKind::SetLocal(LocalId::new(local), value))
    }

    pub fn branch(self, test: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::If { test, then, otherwise })
    }

    pub fn give(self, value: Expr) -> Stmt {
        self.stmt(StmtKind::Return(vec![value]))
    }

    pub fn tail_call(self, callee: Callee, args: Vec<Expr>) -> Stmt {
        self.stmt(StmtKind::TailCall { callee, args })
    }

    pub fn perform(self, callee: Callee, args: Vec<Expr>) -> Stmt {
        self.stmt(StmtKind::Call { callee, args, results: Vec::new() })
    }

    pub fn call(self, function: FuncId, args: Vec<Expr>) -> Expr {
        self.any(ExprKind::Call(Callee::Function(function), args))
    }

    /// A function from uniform values to one, with no other locals.
    pub fn function(self, name: String, params: Vec<String>, body: Vec<Stmt>) -> Function {
        let locals: Vec<_> = params.into_iter().map(|name| Local { name, ty: Type::Any }).collect();
        Function { name, span: self.0, params: locals.len(), locals, results: vec![Type::Any], body }
    }
}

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
        _ => At(value.span).typed(ty, ExprKind::Cast(Box::new(value))),
    }
}
