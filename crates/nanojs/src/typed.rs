//! A well-typed program with its names resolved, which verification and lowering read.

use cairn_diagnostics::Span;
use cairn_ir::{Arith, Compare, Int};
use cairn_syntax::nanojs::ast;

use crate::types::{Annotation, Arrow, Type, TypeVar};

/// An index into `Program::variables`: a variable of one function or of the top level, or a name that an
/// annotation binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub usize);

/// An index into `Program::functions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunId(pub usize);

#[derive(Debug, Default)]
pub struct Program {
    pub has_record_lists: bool,
    pub variables: Vec<Name>,
    pub type_vars: Vec<Name>,
    /// Nested ones, externals and built-in ones too. Only those that a `Define` lists are complete.
    pub functions: Vec<Function>,
    pub aliases: Vec<Alias>,
    pub measures: Vec<Measure>,
    pub qualifiers: Vec<Qualifier>,
    /// Trusted facts about every value of each member's base type.
    pub invariants: Vec<Annotation>,
    /// It defines every top-level function, externals and built-in ones included.
    pub top_level: Vec<Stmt>,
    /// The top-level function of that name.
    pub main: Option<FunId>,
    /// For editors: every name that is declared.
    pub bindings: Vec<Binding>,
    /// For editors: every use of a name, in annotations and unreachable code too.
    pub references: Vec<Reference>,
    /// For editors: every mention of a field, in the order of the text.
    pub fields: Vec<Name>,
}

#[derive(Debug)]
pub struct Binding {
    pub name: Name,
    pub meaning: Bound,
    pub scope: Span,
}

/// What a [`Binding`] declares.
#[derive(Debug)]
pub enum Bound {
    Variable(VarId),
    Function(FunId),
    /// An index into `Program::aliases`.
    Alias(usize),
    TypeVariable,
    /// With its type as it is written.
    Measure(String),
    /// A variable that an annotation binds, with its type as it is written.
    Logical(String),
}

#[derive(Debug)]
pub struct Reference {
    pub span: Span,
    pub declaration: Span,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Unfolding it often enough always reaches members that are not `Named`.
#[derive(Debug)]
pub struct Alias {
    pub name: Name,
    pub params: Vec<TypeVar>,
    pub body: Annotation,
    /// The `μX.T` that it stands for, if no `type` annotation declares it. Its name is then `X`.
    pub anonymous: Option<ast::Type>,
}

#[derive(Debug)]
pub struct Measure {
    pub name: Name,
    pub gives_boolean: bool,
    pub gives_integer: bool,
}

#[derive(Debug)]
pub struct Qualifier {
    /// The first is the value. The body mentions no other variable.
    pub params: Vec<(VarId, QualifierSort)>,
    pub body: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum QualifierSort {
    Int,
    Bool,
    Str,
    List,
    Any,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    /// The function whose body declares it.
    pub parent: Option<FunId>,
    pub type_params: Vec<TypeVar>,
    pub signature: Arrow<Vec<Predicate>>,
    pub style: Style,
    pub definition: Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Bare positions mean `true`. Externals and built-in functions are always this.
    Refined,
    /// No refinement is written, so all are inferred.
    Template,
    /// No signature is written: it takes and gives integers, and nothing is inferred.
    Contract,
}

#[derive(Debug)]
pub enum Definition {
    Code(Code),
    External,
    Builtin(Builtin),
}

/// What a built-in function does, whichever of its names is used. Its type is in its signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Nil,
    Cons,
    Head,
    Tail,
    IsEmpty,
    Length,
    Nth,
    Assert,
    Assume,
    Random,
    Pos,
    Crash,
    IsNull,
}

#[derive(Debug)]
pub struct Code {
    pub params: Vec<VarId>,
    /// The outer variables in sight that are bound where it is defined and never assigned afterwards.
    /// It reads no other outer variable, and nor do its annotations or nested functions.
    pub fixed: Vec<VarId>,
    /// Conjuncts over `params`, which mean their values on entry, and `fixed`. `Formula::Value` is `$result`.
    pub requires: Vec<Predicate>,
    pub ensures: Vec<Predicate>,
    pub body: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Debug)]
pub enum Stmt {
    /// The span is the variable's.
    Assign(VarId, Expr, Span),
    Eval(Expr),
    /// With the φ variables that have written types, if one of those types is refined. Each branch must establish
    /// them all, and nothing else is known of them afterwards. Other variables are joined exactly.
    If(Expr, Vec<Stmt>, Vec<Stmt>, Vec<Phi>),
    While(Loop),
    /// A bare `return` gives `Undefined`, or in a function with no signature `Arbitrary`.
    Return(Expr),
    /// Makes these functions, which may mention one another, capturing the variables' present values. It is in
    /// the innermost block that holds a function's declaration and all its uses, just before the first of them;
    /// defining a function uses those that it or its nested functions mention.
    Define(Vec<FunId>),
    /// Narrowing left a variable no type here, so the code that was written is dropped.
    Unreachable(Span),
}

#[derive(Debug)]
pub struct Phi {
    pub variable: VarId,
    /// A variable in it means its value at the end of the branch.
    pub ty: Annotation,
    pub span: Span,
}

#[derive(Debug)]
pub struct Loop {
    /// The variables that are bound before the loop and assigned in it, with their types at its test.
    pub carried: Vec<(VarId, Type)>,
    pub test: Expr,
    /// Conjuncts.
    pub invariants: Vec<Predicate>,
    pub body: Vec<Stmt>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// After narrowing.
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(Int),
    Bool(bool),
    Str(String),
    Null,
    Undefined,
    /// Any integer: `var x;` in a function with no signature.
    Arbitrary,
    Var(VarId),
    /// With an argument for each of its type parameters. `l[i]` is a call of the built-in `nth`.
    Function(FunId, Vec<TypeArgument>),
    /// The value's tag decides whether it has the ordinary type.
    Cast(Box<Expr>, Annotation),
    Call(Box<Expr>, Vec<Expr>),
    /// Negation is subtraction from 0. The span is the operator's.
    Arith(Arith, Span, Box<Expr>, Box<Expr>),
    /// `Eq` and `Ne` take any values: integers, booleans and strings compare by value, `null` and `undefined`
    /// all equal one another, and the rest compare by identity.
    Compare(Compare, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    TypeOf(Box<Expr>),
    /// In the order written, without repeats.
    Object(Vec<(String, Expr)>),
    Field(Box<Expr>, String),
    /// A field that the object is known to lack, and so `undefined`.
    AbsentField(Box<Expr>, String),
    /// The right side of `&&` or `||`, where narrowing left a variable no type.
    Unreachable,
}

#[derive(Debug)]
pub enum TypeArgument {
    /// It is not written.
    Inferred(Type),
    /// It is written with no refinement, so those are inferred.
    Plain(Type),
    /// It is written with a refinement, and stands as written.
    Refined(Annotation),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub formula: Formula,
    pub span: Span,
}

/// A predicate or a term. A boolean value may stand for a predicate and the reverse, so `Prop` leaves no trace,
/// and `<=>` is `Eq`.
///
/// A division by zero has no value, nor has `AsInt` of a non-integer, and a predicate with no value does not hold.
/// `If` needs a value only of the arm that it takes, and `And`, `Or` and `=>` skip the right side where the left
/// decides. The right side may also decide alone, unless the left one has a partial division.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Int(Int),
    Bool(bool),
    Str(String),
    /// The value that is refined.
    Value,
    Var(VarId),
    /// An operand of arithmetic whose type has other members than `int`.
    AsInt(Box<Formula>),
    Len(Box<Formula>),
    Tag(Box<Formula>),
    /// `null` or `undefined`.
    IsNull(Box<Formula>),
    Field(Box<Formula>, String),
    /// An index into `Program::measures`.
    Measure(usize, Vec<Formula>),
    Arith(Arith, Box<Formula>, Box<Formula>),
    /// `Eq` and `Ne` are as in expressions, but tell `null` from `undefined`.
    Compare(Compare, Box<Formula>, Box<Formula>),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    /// `p => q` is `if p then q else true`.
    If(Box<Formula>, Box<Formula>, Box<Formula>),
}

impl Formula {
    /// Whether it is a `/` or `%` whose divisor is not a literal other than 0.
    pub fn is_partial_division(&self) -> bool {
        let Formula::Arith(arith, _, divisor) = self else { return false };
        arith.divides() && !matches!(&**divisor, Formula::Int(int) if !int.is_zero())
    }

    /// The formulas directly inside it.
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Int(_) | Formula::Bool(_) | Formula::Str(_) | Formula::Value | Formula::Var(_) => {
                Vec::new()
            }
            Formula::AsInt(a)
            | Formula::Len(a)
            | Formula::Tag(a)
            | Formula::IsNull(a)
            | Formula::Field(a, _)
            | Formula::Not(a) => vec![a],
            Formula::Arith(_, a, b) | Formula::Compare(_, a, b) | Formula::And(a, b) | Formula::Or(a, b) => {
                vec![a, b]
            }
            Formula::If(a, b, c) => vec![a, b, c],
            Formula::Measure(_, args) => args.iter().collect(),
        }
    }
}

/// Visits the statements of one function, at any depth.
pub fn each_statement<'a>(body: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in body {
        visit(statement);
        match statement {
            Stmt::If(_, then, otherwise, _) => {
                [then, otherwise].into_iter().for_each(|arm| each_statement(arm, visit))
            }
            Stmt::While(repeat) => each_statement(&repeat.body, visit),
            _ => {}
        }
    }
}

/// Visits the expressions of one function, at any depth.
pub fn each_expression<'a>(body: &'a [Stmt], visit: &mut impl FnMut(&'a Expr)) {
    each_statement(body, &mut |statement| {
        let mut waiting = match statement {
            Stmt::Assign(_, expr, _) | Stmt::Eval(expr) | Stmt::Return(expr) | Stmt::If(expr, ..) => {
                vec![expr]
            }
            Stmt::While(repeat) => vec![&repeat.test],
            Stmt::Define(_) | Stmt::Unreachable(_) => Vec::new(),
        };
        while let Some(expr) = waiting.pop() {
            visit(expr);
            match &expr.kind {
                ExprKind::Call(callee, args) => waiting.extend(args.iter().chain([&**callee])),
                ExprKind::Arith(_, _, a, b)
                | ExprKind::Compare(_, a, b)
                | ExprKind::And(a, b)
                | ExprKind::Or(a, b) => waiting.extend([&**a, b]),
                ExprKind::Not(a)
                | ExprKind::TypeOf(a)
                | ExprKind::Field(a, _)
                | ExprKind::AbsentField(a, _)
                | ExprKind::Cast(a, _) => waiting.push(a),
                ExprKind::Object(fields) => waiting.extend(fields.iter().map(|(_, value)| value)),
                _ => {}
            }
        }
    });
}
