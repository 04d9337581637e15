//! A builder of expressions and statements, for front ends whose values are all `Any`.

use cairn_diagnostics::Span;

use super::{Callee, Expr, ExprKind, Function, Local, LocalId, Stmt, StmtKind};
use crate::{Arith, Class, Compare, FuncId, Int, Service, ShapeId, Type};

/// Makes expressions and statements that all have one span.
#[derive(Clone, Copy)]
pub struct At(pub Span);

/// The value of a test that is a literal.
pub fn constant(test: &Expr) -> Option<bool> {
    if let ExprKind::Bool(truth) = test.kind { Some(truth) } else { None }
}

impl At {
    /// An expression of any type.
    pub fn expr(self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.0 }
    }

    /// An expression of type `Any`.
    pub fn any(self, kind: ExprKind) -> Expr {
        self.expr(kind, Type::Any)
    }

    /// An expression of type `Bool`.
    pub fn test(self, kind: ExprKind) -> Expr {
        self.expr(kind, Type::Bool)
    }

    /// A statement of any kind.
    pub fn stmt(self, kind: StmtKind) -> Stmt {
        Stmt { kind, span: self.0 }
    }

    /// Reads a local of type `Any`.
    pub fn local(self, local: LocalId) -> Expr {
        self.any(ExprKind::Local(local))
    }

    /// Reads the parameter at this position, which is an `Any`.
    pub fn param(self, index: usize) -> Expr {
        self.local(LocalId::new(index))
    }

    /// Reads the parameters at these positions.
    pub fn params(self, indices: impl IntoIterator<Item = usize>) -> Vec<Expr> {
        indices.into_iter().map(|index| self.param(index)).collect()
    }

    /// An exact integer.
    pub fn int(self, value: impl Into<Int>) -> Expr {
        self.expr(ExprKind::Int(value.into()), Type::Int)
    }

    /// A fresh array of the text's code points.
    pub fn text(self, text: &str) -> Expr {
        self.expr(ExprKind::Text(text.chars().map(u32::from).collect()), Type::TEXT)
    }

    /// A fresh record.
    pub fn record(self, shape: ShapeId, fields: Vec<Expr>) -> Expr {
        self.any(ExprKind::Record(shape, fields))
    }

    /// Reads a field that the record is known to have.
    pub fn field(self, record: Expr, index: usize) -> Expr {
        self.any(ExprKind::Field(record.into(), index as u32))
    }

    /// Tests the class of an `Any` value.
    pub fn is(self, class: Class, value: Expr) -> Expr {
        self.test(ExprKind::Is(class, value.into()))
    }

    /// Tests for a record of the shape.
    pub fn has_shape(self, shape: ShapeId, value: Expr) -> Expr {
        self.is(Class::Record(shape), value)
    }

    /// Tests whether a closure needs exactly this many more arguments.
    pub fn has_arity(self, closure: Expr, arity: usize) -> Expr {
        let actual = self.expr(ExprKind::Arity(closure.into()), Type::Word);
        self.compare(Compare::Eq, actual, self.expr(ExprKind::Word(arity as i64), Type::Word))
    }

    /// A thunk's value, or any other value itself.
    pub fn force(self, value: Expr) -> Expr {
        self.any(ExprKind::Force(value.into()))
    }

    /// Arithmetic on exact integers.
    pub fn arith(self, arith: Arith, a: Expr, b: Expr) -> Expr {
        self.expr(ExprKind::Arith(arith, a.into(), b.into()), Type::Int)
    }

    /// A comparison of two values of one type.
    pub fn compare(self, compare: Compare, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::Compare(compare, a.into(), b.into()))
    }

    /// Boolean negation.
    pub fn not(self, a: Expr) -> Expr {
        self.test(ExprKind::Not(a.into()))
    }

    /// A conjunction, which skips `b` if `a` is false.
    pub fn and(self, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::And(a.into(), b.into()))
    }

    /// A disjunction, which skips `b` if `a` is true.
    pub fn or(self, a: Expr, b: Expr) -> Expr {
        self.test(ExprKind::Or(a.into(), b.into()))
    }

    /// A boolean literal.
    pub fn truth(self, truth: bool) -> Expr {
        self.test(ExprKind::Bool(truth))
    }

    /// Like [`not`](Self::not), but it folds a constant.
    pub fn negation(self, a: Expr) -> Expr {
        match constant(&a) {
            Some(truth) => self.truth(!truth),
            None => self.not(a),
        }
    }

    /// Like [`and`](Self::and), but it folds constants, so the operands must have no effects.
    pub fn both(self, a: Expr, b: Expr) -> Expr {
        match (constant(&a), constant(&b)) {
            (Some(false), _) | (_, Some(true)) => a,
            (Some(true), _) | (_, Some(false)) => b,
            _ => self.and(a, b),
        }
    }

    /// Like [`or`](Self::or), but it folds constants, so the operands must have no effects.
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

    /// A call whose one result is an `Any`.
    pub fn call(self, function: FuncId, args: Vec<Expr>) -> Expr {
        self.any(ExprKind::Call(Callee::Function(function), args))
    }

    /// Assigns to a local.
    pub fn set(self, local: LocalId, value: Expr) -> Stmt {
        self.stmt(StmtKind::SetLocal(local, value))
    }

    /// Returns the value as an `Any`.
    pub fn give(self, value: Expr) -> Stmt {
        self.give_as_is(self.boxed(value))
    }

    /// Returns a value that already has the function's result type.
    pub fn give_as_is(self, value: Expr) -> Stmt {
        self.stmt(StmtKind::Return(vec![value]))
    }

    /// An `if` with two arms.
    pub fn branch(self, test: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::If { test, then, otherwise })
    }

    /// An `if` with no `else`.
    pub fn when(self, test: Expr, then: Vec<Stmt>) -> Stmt {
        self.branch(test, then, Vec::new())
    }

    /// A `while` loop.
    pub fn repeat(self, test: Expr, body: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::While { test, body })
    }

    /// Stops the program with a run-time error.
    pub fn fail(self, message: impl Into<String>) -> Stmt {
        self.stmt(StmtKind::Fail(message.into()))
    }

    /// A call that replaces the running one.
    pub fn tail_call(self, callee: Callee, args: Vec<Expr>) -> Stmt {
        self.stmt(StmtKind::TailCall { callee, args })
    }

    /// A call that has no results.
    pub fn call_procedure(self, callee: Callee, args: Vec<Expr>) -> Stmt {
        self.stmt(StmtKind::Call { callee, args, results: Vec::new() })
    }

    /// Calls a service of the runtime that has no results.
    pub fn serve(self, service: Service, args: Vec<Expr>) -> Stmt {
        self.call_procedure(Callee::Service(service), args)
    }

    /// Prints fixed text.
    pub fn print(self, text: &str) -> Stmt {
        self.serve(Service::Print, vec![self.text(text)])
    }

    /// A function from `Any` values to one, with no other locals.
    pub fn function(self, name: String, params: Vec<String>, body: Vec<Stmt>) -> Function {
        let locals: Vec<_> = params.into_iter().map(|name| Local { name, ty: Type::Any }).collect();
        let (origin, params) = (super::Origin::Declared, locals.len());
        Function {
            name,
            span: self.0,
            origin,
            has_null_arrays: false,
            params,
            locals,
            results: vec![Type::Any],
            body,
        }
    }

    /// Like [`function`](Self::function), for one with no name that the compiler adds for this purpose.
    pub fn generated(self, purpose: &'static str, params: Vec<String>, body: Vec<Stmt>) -> Function {
        Function { origin: super::Origin::Generated(purpose), ..self.function(String::new(), params, body) }
    }
}
