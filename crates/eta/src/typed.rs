//! The typed tree: names are resolved, each expression has its type and each statement its outcome.

use std::ops::Range;
use std::sync::Arc;

use cairn_diagnostics::{FileId, Span};
use cairn_ir::tree::Quantifier;
use cairn_syntax::eta::ast::{self, Binary, Header, Name, RecordName, Unary};
use cairn_syntax::eta::{Dialect, FileKind};

use rustc_hash::FxHashMap;

use crate::types::{StatementType, Type};

/// One file. Variables, functions and records are referred to by their index here.
#[derive(Debug)]
pub struct Module {
    pub file: FileId,
    pub dialect: Dialect,
    pub kind: FileKind,
    pub imports: Vec<Import>,
    /// Each with its first value.
    pub globals: Vec<(Variable, i64)>,
    /// Those defined here and those only declared.
    pub functions: Vec<Function>,
    /// Those defined here and those only declared.
    pub records: Vec<Record>,
    pub record_named: FxHashMap<RecordName, usize>,
    /// The steps of the first pass, in order.
    pub declarations: Vec<Declaration>,
    /// Each place in the file that names a record.
    pub record_mentions: Vec<(Span, usize)>,
}

impl Module {
    pub fn new(file: FileId, dialect: Dialect, kind: FileKind) -> Module {
        Module {
            file,
            dialect,
            kind,
            imports: Vec::new(),
            globals: Vec::new(),
            functions: Vec::new(),
            records: Vec::new(),
            record_named: FxHashMap::default(),
            declarations: Vec::new(),
            record_mentions: Vec::new(),
        }
    }

    pub fn field(&self, field: FieldId) -> &ast::Binding {
        &self.records[field.record].written.fields[field.index]
    }
}

/// What extends the top-level context.
#[derive(Debug)]
pub enum Declaration {
    /// With what its interface declares, unless that has been used already.
    Use(Name, Vec<Declaration>),
    Record {
        written: Arc<ast::Record>,
        /// Otherwise an interface has declared it already, and the two agree.
        is_new: bool,
    },
    Global {
        global: usize,
        value: Option<Expr>,
        span: Span,
    },
    /// A definition, or in an interface a header.
    Function(Signature),
}

/// A function's header, where the first pass meets it.
#[derive(Debug)]
pub struct Signature {
    pub function: usize,
    pub span: Span,
    /// Otherwise an interface has declared it already, and the two agree.
    pub is_new: bool,
}

/// An interface that a file uses, directly or not.
#[derive(Debug)]
pub struct Import {
    pub name: Name,
    pub file: FileId,
    /// A Rho file may use the interface of an Eta or Xi one.
    pub dialect: Dialect,
    pub builtin: bool,
    /// The imports that its own `use` lines name.
    pub uses: Vec<usize>,
    /// The records that its headers and fields name.
    pub named_records: Vec<(RecordName, Span)>,
}

impl Import {
    pub fn new(name: &Name, file: FileId, dialect: Dialect) -> Import {
        Import {
            name: name.clone(),
            file,
            dialect,
            builtin: false,
            uses: Vec::new(),
            named_records: Vec::new(),
        }
    }
}

#[derive(Debug)]
pub struct Record {
    /// The definition, or else the longest declaration.
    pub written: Arc<ast::Record>,
    pub field_named: FxHashMap<String, usize>,
    pub is_defined: bool,
    /// The imports that declare it.
    pub declared_in: Vec<usize>,
    pub first_construction: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct FieldId {
    pub record: usize,
    pub index: usize,
}

#[derive(Debug)]
pub struct Function {
    /// The definition's, or else the first declaration's.
    pub header: Arc<Header>,
    /// The imports that declare it.
    pub declared_in: Vec<usize>,
    pub first_call: Option<Span>,
    pub body: Option<Body>,
}

#[derive(Debug)]
pub struct Body {
    /// The parameters come first.
    pub locals: Vec<Variable>,
    pub block: Stmt,
    /// Empty until a proof asks for the annotations.
    pub claims: Claims,
}

#[derive(Debug, Default)]
pub struct Claims {
    pub requires: Vec<Clause>,
    /// Here the results follow the body's locals.
    pub ensures: Vec<Clause>,
    /// Each with the span of its `while`.
    pub invariants: Vec<(Span, Vec<Clause>)>,
    /// The parts of the function's own measure.
    pub decreases: Vec<Expr>,
    /// Each with the span of its `while`.
    pub measures: Vec<(Span, Vec<Expr>)>,
    /// By the start of the statement or the `}` that follows them.
    pub assertions: FxHashMap<u32, Vec<Clause>>,
    /// Whether one of them has `old`.
    pub has_old: bool,
}

#[derive(Debug)]
pub struct Clause {
    pub claim: Claim,
    pub span: Span,
}

#[derive(Debug)]
pub enum Claim {
    Holds(Expr),
    /// `array[_]…[_] op bound`, or if `mirrored`, `bound op array[_]…[_]`.
    Every {
        array: Expr,
        depth: u32,
        op: Binary,
        mirrored: bool,
        bound: Expr,
    },
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug)]
pub enum Var {
    Local(usize),
    Global(usize),
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub outcome: StatementType,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    While(Expr, Box<Stmt>),
    /// Locals of one type, and their sizes.
    Declare(Range<usize>, Vec<Expr>),
    Assign(Vec<Dest>, Vec<Expr>),
    /// A procedure call, or a call whose several results are assigned.
    Call(Vec<Dest>, Call),
    Return(Vec<Expr>),
    Break,
    /// Never in a well-typed module.
    Error,
}

#[derive(Debug)]
pub enum Dest {
    Discard(Span),
    Declare(usize, Span),
    Variable(Var, Span),
    Cell { array: Expr, index: Expr, span: Span },
    Field { record: Expr, field: FieldId, span: Span },
}

#[derive(Debug)]
pub struct Call {
    pub function: usize,
    pub args: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(i64),
    Bool(bool),
    String(Vec<u32>),
    Null,
    Variable(Var),
    Call(Call),
    /// A new record, with a value for each field.
    Construct(usize, Vec<Expr>),
    Field(Box<Expr>, FieldId),
    Length(Box<Expr>),
    Array(Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Unary(Unary, Box<Expr>),
    /// The span is the operator's.
    Binary(Binary, Span, Box<Expr>, Box<Expr>),
    /// Only in a claim: the variable of the quantifier that has this many others around it.
    Bound(u32),
    /// Only in a claim.
    Old(Box<Expr>),
    /// Only in a claim, with the two ends of its range and its body.
    Quantified(Quantifier, Box<[Expr; 3]>),
    /// Never in a well-typed module.
    Error,
}
