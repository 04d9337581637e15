//! The syntax tree of a `.vaf` file.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use cairn_diagnostics::Span;
pub use dashu_int::IBig as Int;

/// A name, which may be dotted, or an operator's spelling.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct File {
    pub includes: Vec<Include>,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Debug)]
pub struct Include {
    pub attributes: Vec<Attribute>,
    /// Without its quotes.
    pub path: Name,
}

/// `{:name args}`
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Name,
    pub args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Module(Name),
    /// A `#verbatim` block or a `#token` line, whole and as written. Neither declares anything.
    Directive(String),
    State {
        name: Name,
        ty: Type,
        attributes: Vec<Attribute>,
    },
    Const {
        name: Name,
        ty: Type,
        attributes: Vec<Attribute>,
    },
    Type(TypeDeclaration),
    OperandType(OperandType),
    Function(Function),
    Procedure(Procedure),
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub params: Option<Vec<TypeParam>>,
    pub kind: Kind,
    pub attributes: Vec<Attribute>,
    /// `None` for `extern`.
    pub definition: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    /// Written with `#`.
    pub is_implicit: bool,
    pub name: Name,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Type(Int),
    Dependent(Name),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub form: TypeForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeForm {
    /// `X`, or `X(t, ...)`
    Named(Name, Option<Vec<Type>>),
    Int,
    Bool,
    Prop,
    /// `None` for `_`.
    Range(Option<Int>, Option<Int>),
    Tuple(Vec<Type>),
    Fun(Vec<Type>, Box<Type>),
    Dependent(Name),
}

#[derive(Clone, Debug)]
pub struct OperandType {
    pub name: Name,
    /// Present for an operand constructor.
    pub params: Option<Vec<Param>>,
    pub ty: Type,
    /// The type after `@`.
    pub location: Option<Type>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub enum Member {
    Const,
    Operand(Name),
    State(Direction, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Ghost,
    Inline,
    Operand(Direction),
}

#[derive(Clone, Debug)]
pub struct Param {
    pub mode: Mode,
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Return {
    pub is_ghost: bool,
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Formal {
    pub name: Name,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// An operator's is spelt with no spaces: `operator(+.)`, `operator([])`, `operator([:=])`,
    /// `operator(?[])`, `operator(.f)` or `operator(.f:=)`.
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Formal>,
    pub result_name: Option<Name>,
    pub result: Type,
    pub attributes: Vec<Attribute>,
    pub specs: Vec<Spec>,
    /// The name after `:=`; `None` for `extern`.
    pub alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub is_ghost: bool,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Param>,
    pub returns: Vec<Return>,
    pub attributes: Vec<Attribute>,
    pub specs: Vec<Spec>,
    /// `None` for `extern`.
    pub body: Option<Block>,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub clause: Clause,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clause {
    Requires,
    Ensures,
    RequiresEnsures,
    Reads,
    Modifies,
    Preserves,
    Lets,
    Invariant,
}

#[derive(Clone, Debug)]
pub enum Item {
    Expr(Expr),
    Let(Formal, Expr),
    /// `x @= y`
    Alias(Name, Name),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// From `{` to `}`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub form: StatementForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub formals: Vec<Formal>,
    pub triggers: Vec<Vec<Expr>>,
}

#[derive(Clone, Debug)]
pub enum Destination {
    /// `this` is the variable of that name.
    Variable(Name),
    Let(Formal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfMode {
    Plain,
    Ghost,
    Inline,
}

#[derive(Clone, Debug)]
pub struct CalcStep {
    pub op: Name,
    pub hints: Vec<Block>,
    pub line: Expr,
}

#[derive(Clone, Debug)]
pub enum StatementForm {
    /// With no destinations, `e;`
    Assign(Vec<Destination>, Expr),
    Let(Formal, Expr),
    /// `let (x, y) := e;`
    LetTuple(Vec<Formal>, Expr),
    Alias(Name, Name),
    GhostVar(Vec<Attribute>, Formal, Option<Expr>),
    LetExists(Binder, Expr),
    Return,
    Reveal(Name, Option<Vec<Expr>>),
    Assume(Expr),
    Invariant(Expr),
    Assert(Vec<Attribute>, Expr),
    /// `assert` if there is no binder, and otherwise `forall`; then `[premise implies] goal by proof`.
    By {
        binder: Option<Binder>,
        premise: Option<Expr>,
        goal: Expr,
        proof: Block,
    },
    /// `else if` is a block of one statement.
    If {
        mode: IfMode,
        test: Expr,
        yes: Block,
        no: Option<Block>,
    },
    /// `decreases` is `None` for `*`.
    While {
        test: Expr,
        invariants: Vec<Spec>,
        decreases: Option<Vec<Expr>>,
        body: Block,
    },
    Calc {
        op: Name,
        first: Expr,
        steps: Vec<CalcStep>,
    },
    Label(Name),
    Goto(Name),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub form: ExprForm,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    Fun,
}

#[derive(Clone, Debug)]
pub enum ExprForm {
    /// Never dotted, unless it is called. `this` is the variable of that name.
    Variable(String),
    Int(Int),
    /// As written.
    Real(String),
    Bool(bool),
    String(String),
    /// `old(e)`, or `old[state](e)`
    Old(Option<Box<Expr>>, Box<Expr>),
    Const(Box<Expr>),
    Tuple(Vec<Expr>),
    Cast(Type, Box<Expr>),
    /// `@x`
    Location(Name),
    Negate(Box<Expr>),
    /// `!`, `~`, or a `#token` that parses like them.
    Prefix(Name, Box<Expr>),
    /// Any operator by its spelling. `a < b <= c` is read as `a < b && b <= c`.
    Binary(Name, Box<Expr>, Box<Expr>),
    Is(Box<Expr>, Name),
    /// `A.B.f(x)` calls the variable `A.B.f`. `list(a, b)` is a call too.
    Call {
        callee: Box<Expr>,
        type_args: Option<Vec<Type>>,
        args: Vec<Expr>,
    },
    /// A postfix form, by the name of its operator function (see [`Function::name`]), on the receiver, then
    /// any index, then any new value.
    Overloaded(Name, Vec<Expr>),
    If(Box<[Expr; 3]>),
    Let(Formal, Box<Expr>, Box<Expr>),
    Bind(Quantifier, Binder, Box<Expr>),
}
