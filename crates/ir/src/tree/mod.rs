//! The form that front ends write: expression trees over named, mutable locals.
//!
//! Operands are evaluated left to right, and then their operation, run-time check included, happens. A
//! run-time error is reported at the start of the span of the expression or statement that raised it.

mod at;

use cairn_diagnostics::Span;

pub use self::at::{At, constant};
use crate::script::Location;
use crate::{
    Arith, Class, Compare, FuncId, Global, GlobalId, Int, Layout, LayoutId, Service, Shape, ShapeId, Type,
    index_type,
};

index_type!(
    /// A parameter or local variable of a function.
    LocalId
);

/// A whole program, or a library.
#[derive(Clone, Debug)]
pub struct Program {
    /// Indexed by [`GlobalId`].
    pub globals: Vec<Global>,
    /// Indexed by [`FuncId`].
    pub functions: Vec<Function>,
    /// Indexed by [`ShapeId`].
    pub shapes: Vec<Shape>,
    /// Indexed by [`LayoutId`].
    pub layouts: Vec<Layout>,
    /// Where a run starts: a function with no parameters or results. A library has none.
    pub entry: Option<FuncId>,
    /// Set for a program made from a script, whose arguments must give a sensible state for these.
    pub locations: Option<Vec<Location>>,
}

/// A function or a procedure.
#[derive(Clone, Debug)]
pub struct Function {
    /// For listings and call stacks.
    pub name: String,
    /// Where it is declared.
    pub span: Span,
    /// What it stands for, which traces show.
    pub origin: Origin,
    /// Whether the unset array is null in it. To index, measure or join that array, or to give it to a service, is
    /// then a run-time error. See [`Expr::may_be_null`].
    pub has_null_arrays: bool,
    /// How many of the first `locals` are parameters.
    pub params: usize,
    /// Each is assigned before it is read.
    pub locals: Vec<Local>,
    /// The types of what it returns.
    pub results: Vec<Type>,
    /// Only a function without results may reach the end of its body.
    pub body: Vec<Stmt>,
}

/// What a function stands for in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A declaration of its name.
    Declared,
    /// This expression in the declaration of its name, such as an unnamed function or a delayed argument.
    Expression(Span),
    /// Nothing. If it has no name, these words say what it is for.
    Generated(&'static str),
}

/// A parameter or a local variable.
#[derive(Clone, Debug)]
pub struct Local {
    /// For listings and traces. It need not be unique.
    pub name: String,
    /// The type of every value that it holds.
    pub ty: Type,
}

/// A statement, with its place in the source.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// What it does.
    pub kind: StmtKind,
    /// Its run-time error is reported at the start of this.
    pub span: Span,
}

/// The forms of statement.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum StmtKind {
    /// Does nothing.
    Skip,
    /// Assigns to a local.
    SetLocal(LocalId, Expr),
    /// Assigns to a global.
    SetGlobal(GlobalId, Expr),
    /// Checks the index after all three operands are evaluated.
    Store { array: Expr, index: Expr, value: Expr },
    /// Checks for null after both operands are evaluated.
    SetField { object: Expr, field: u32, value: Expr },
    /// Evaluates an expression for its effects and errors.
    Discard(Expr),
    /// A call with any number of results, each stored or dropped.
    Call { callee: Callee, args: Vec<Expr>, results: Vec<Option<LocalId>> },
    /// A run-time error unless the boolean is true.
    Assert(Expr),
    /// Runs one of two blocks.
    If { test: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt> },
    /// Repeats the body as long as the test, which comes first, is true.
    While { test: Expr, body: Vec<Stmt> },
    /// Leaves the innermost loop.
    Break,
    /// Leaves the function, with a value for each of its results.
    Return(Vec<Expr>),
    /// Replaces the running call, and so takes no stack. The callee is no service, and both functions have
    /// one result.
    TailCall { callee: Callee, args: Vec<Expr> },
    /// A run-time error with this message.
    Fail(String),
}

/// What a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// A function of the program.
    Function(FuncId),
    /// A function of the runtime.
    Service(Service),
    /// The first argument is a closure, and the others are as many as its arity. The result is an `Any`.
    Closure,
}

/// An expression, with its type and its place in the source.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// The type of its value.
    pub ty: Type,
    /// Its run-time error is reported at the start of this.
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A literal word.
    Word(i64),
    /// A literal exact integer.
    Int(Int),
    /// A literal boolean.
    Bool(bool),
    /// The one empty array that every unset array variable and cell holds.
    UnsetArray,
    /// The null of an object type.
    Null,
    /// Reads a local.
    Local(LocalId),
    /// Reads a global.
    Global(GlobalId),
    /// Checks a divisor.
    Arith(Arith, Box<Expr>, Box<Expr>),
    /// Compares two operands of one type.
    Compare(Compare, Box<Expr>, Box<Expr>),
    /// Negates a boolean.
    Not(Box<Expr>),
    /// Skips the right side when the left one is false.
    And(Box<Expr>, Box<Expr>),
    /// Skips the right side when the left one is true.
    Or(Box<Expr>, Box<Expr>),
    /// The number of an array's cells, as a word.
    Length(Box<Expr>),
    /// Checks the index.
    Index(Box<Expr>, Box<Expr>),
    /// A fresh array of these code points.
    Text(Vec<u32>),
    /// A fresh array of these cells.
    ArrayOf(Vec<Expr>),
    /// Fresh nested arrays of these sizes, outermost first, whose last cells are 0, false, null or the
    /// unset array. Evaluates all the sizes, then checks each, reporting a bad one at its own span.
    NewArray(Vec<Expr>),
    /// A fresh array with the cells of both, copied after both are evaluated.
    Concat(Box<Expr>, Box<Expr>),
    /// A fresh object with these fields.
    New(LayoutId, Vec<Expr>),
    /// Checks for null, and reads an object's field.
    GetField(Box<Expr>, u32),
    /// A call with exactly one result.
    Call(Callee, Vec<Expr>),
    /// From `Bool` to `Any`, or back.
    Cast(Box<Expr>),
    /// A fresh record; its fields are `Any`.
    Record(ShapeId, Vec<Expr>),
    /// The operand is a record with this field.
    Field(Box<Expr>, u32),
    /// Whether an `Any` value is of the class.
    Is(Class, Box<Expr>),
    /// Whether two `Any` values, of which at most one is an integer, are the same object or constant.
    Same(Box<Expr>, Box<Expr>),
    /// The function, with these values for its first parameters. Its parameters and one result are `Any`.
    Closure(FuncId, Vec<Expr>),
    /// How many parameters a closure still needs, as a word.
    Arity(Box<Expr>),
    /// Like a closure, with values for all the parameters. The function's result is not a thunk.
    Thunk(FuncId, Vec<Expr>),
    /// A thunk's value, or any other operand itself. The first force makes the call and lets go of the values
    /// that the thunk held; a force of the same thunk during that call is a run-time error.
    Force(Box<Expr>),
    /// Only in a claim: the variable of the quantifier that has this many others around it.
    Bound(u32),
    /// Only in a claim: the operand's value when the call began. A local that had none then has its present one.
    Old(Box<Expr>),
    /// Only in a claim: whether the third operand holds of all, or of some, of the integers from the first up to
    /// but not including the second.
    Quantified(Quantifier, Box<[Expr; 3]>),
}

/// The head of a quantified claim.
#[derive(Clone, Copy, Debug)]
pub struct Quantifier {
    /// True for `forall`, and false for `exists`.
    pub is_universal: bool,
    /// Where its variable is named.
    pub variable: Span,
}

impl Expr {
    /// In the order of evaluation.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        use ExprKind::*;
        let (boxed, listed): ([Option<&Expr>; 2], &[Expr]) = match &self.kind {
            Word(_) | Int(_) | Bool(_) | UnsetArray | Null | Local(_) | Global(_) | Text(_) | Bound(_) => {
                ([None, None], &[])
            }
            Quantified(_, all) => ([None, None], &all[..]),
            Not(a)
            | Length(a)
            | Cast(a)
            | Field(a, _)
            | GetField(a, _)
            | Is(_, a)
            | Arity(a)
            | Force(a)
            | Old(a) => ([Some(a), None], &[]),
            Arith(_, a, b)
            | Compare(_, a, b)
            | And(a, b)
            | Or(a, b)
            | Index(a, b)
            | Concat(a, b)
            | Same(a, b) => ([Some(a), Some(b)], &[]),
            ArrayOf(all)
            | NewArray(all)
            | New(_, all)
            | Call(_, all)
            | Record(_, all)
            | Closure(_, all)
            | Thunk(_, all) => ([None, None], all),
        };
        boxed.into_iter().flatten().chain(listed)
    }

    /// Whether an operation that looks inside this value first checks it for null. That check comes after all the
    /// operands are evaluated and before any other, and is reported at this operand's own span.
    pub fn may_be_null(&self, has_null_arrays: bool) -> bool {
        use ExprKind::*;
        let is_fresh = matches!(
            self.kind,
            Text(_) | ArrayOf(_) | NewArray(_) | Concat(..) | New(..) | Call(Callee::Service(_), _)
        );
        match self.ty {
            Type::Object(_) => !is_fresh,
            Type::Array { .. } => has_null_arrays && !is_fresh,
            _ => false,
        }
    }

    /// Whether the test holds of it, or of some expression inside it.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands().any(|operand| operand.any(test))
    }

    /// Visits it and every expression inside it, outermost first.
    pub fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.operands().for_each(|operand| operand.each(visit));
    }
}

impl Stmt {
    /// Its own expressions, without those of the statements inside it.
    pub fn operands(&self) -> Vec<&Expr> {
        use StmtKind::*;
        match &self.kind {
            Skip | Break | Fail(_) => vec![],
            SetLocal(_, a)
            | SetGlobal(_, a)
            | Discard(a)
            | Assert(a)
            | If { test: a, .. }
            | While { test: a, .. } => vec![a],
            Store { array, index, value } => vec![array, index, value],
            SetField { object, value, .. } => vec![object, value],
            Call { args, .. } | Return(args) | TailCall { args, .. } => args.iter().collect(),
        }
    }

    /// Visits it and every statement inside it, outermost first.
    pub fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        match &self.kind {
            StmtKind::If { then, otherwise, .. } => {
                then.iter().chain(otherwise).for_each(|inner| inner.each(visit))
            }
            StmtKind::While { body, .. } => body.iter().for_each(|inner| inner.each(visit)),
            _ => {}
        }
    }
}
