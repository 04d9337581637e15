//! The form that front ends write: expression trees over named, mutable locals.
//!
//! Operands are evaluated left to right, and then their operation, run-time check included, happens. A
//! run-time error is reported at the start of the span of the expression or statement that raised it.

use cairn_diagnostics::Span;

use crate::script::Location;
use crate::{Arith, Compare, FuncId, Global, GlobalId, Int, Service, Type, index_type};

index_type!(
    /// A parameter or local variable of a function.
    LocalId
);

#[derive(Clone, Debug)]
pub struct Program {
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
    /// Where a run starts: a function with no parameters or results. A library has none.
    pub entry: Option<FuncId>,
    /// Set for a program made from a script, whose arguments must give a sensible state for these.
    pub locations: Option<Vec<Location>>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// How many of the first `locals` are parameters.
    pub params: usize,
    /// Each is assigned before it is read.
    pub locals: Vec<Local>,
    pub results: Vec<Type>,
    /// Only a function without results may reach the end of its body.
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Skip,
    SetLocal(LocalId, Expr),
    SetGlobal(GlobalId, Expr),
    /// Checks the index after all three operands are evaluated.
    Store {
        array: Expr,
        index: Expr,
        value: Expr,
    },
    /// Evaluates an expression for its effects and errors.
    Discard(Expr),
    /// A call with any number of results, each stored or dropped.
    Call {
        callee: Callee,
        args: Vec<Expr>,
        results: Vec<Option<LocalId>>,
    },
    /// A run-time error unless the boolean is true.
    Assert(Expr),
    If {
        test: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    While {
        test: Expr,
        body: Vec<Stmt>,
    },
    Return(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(FuncId),
    Service(Service),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Word(i64),
    Int(Int),
    Bool(bool),
    /// The one empty array that every unset array variable and cell holds.
    UnsetArray,
    Local(LocalId),
    Global(GlobalId),
    /// Checks a divisor.
    Arith(Arith, Box<Expr>, Box<Expr>),
    Compare(Compare, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// Skips the right side when the left one is false.
    And(Box<Expr>, Box<Expr>),
    /// Skips the right side when the left one is true.
    Or(Box<Expr>, Box<Expr>),
    Length(Box<Expr>),
    /// Checks the index.
    Index(Box<Expr>, Box<Expr>),
    /// A fresh array of these code points.
    Text(Vec<u32>),
    /// A fresh array of these cells.
    ArrayOf(Vec<Expr>),
    /// Fresh nested arrays of these sizes, outermost first, whose last cells are 0, false or the unset
    /// array. Evaluates all the sizes, then checks each, reporting a bad one at its own span.
    NewArray(Vec<Expr>),
    /// A fresh array with the cells of both, copied after both are evaluated.
    Concat(Box<Expr>, Box<Expr>),
    /// A call with exactly one result.
    Call(Callee, Vec<Expr>),
}
