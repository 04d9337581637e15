//! NanoJS as it is written.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use cairn_diagnostics::Span;
use dashu_int::IBig;

pub use crate::common::Operator;

#[derive(Clone, Debug)]
pub struct File {
    pub body: Vec<Stmt>,
    /// It has the word `null`, an object literal or a field read, and so has record lists.
    pub has_records: bool,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Var(Vec<(Name, Option<Expr>)>),
    Assign(Name, Expr),
    Call(Expr),
    Block(Vec<Stmt>),
    Skip,
    If(Expr, Vec<Stmt>, Vec<Stmt>, Vec<Phi>),
    While(Expr, Vec<Stmt>),
    Return(Option<Expr>),
    Function(Function),
    /// It stands among the statements of the innermost function around it.
    Annotation(Annotation),
}

/// One entry of `if [x: T, y] (e)`: a variable that the branches give a value.
#[derive(Clone, Debug)]
pub struct Phi {
    pub name: Name,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub(super) height: usize,
}

/// Code and predicates share one tree; the last two kinds are only in predicates.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(IBig),
    Bool(bool),
    Str(String),
    Null,
    Name(Name),
    /// `f[T]`, which is always called.
    Instance(Name, Vec<Type>),
    Cast(Box<Expr>, Box<Type>),
    Call(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Object(Vec<(Name, Expr)>),
    Not(Box<Expr>),
    TypeOf(Box<Expr>),
    /// With the operator's span. `-e` is `0 - e`, and `<=>` is `Equal`.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    /// `p => q` is `if p then q else true`.
    If(Box<[Expr; 3]>),
    /// `[p; q]`: a conjunction, or a measure's arguments.
    List(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub enum Annotation {
    Signature(Name, Scheme),
    Measure(Name, Scheme),
    Qualifier(Name, Vec<(Name, Type)>, Expr),
    Alias(Name, Vec<Name>, Type),
    Invariant(Type),
}

#[derive(Clone, Debug)]
pub struct Scheme {
    pub variables: Vec<Name>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// A base type, a type variable or a named type.
    Named(Name, Vec<Type>),
    Object(Vec<(Name, Type)>),
    Refined(Option<Name>, Box<Type>, Expr),
    /// The base type that `{v >= 0}` leaves out.
    Omitted,
    /// `μX.T`
    Recursive(Name, Box<Type>),
    Union(Vec<Type>),
    Function(Vec<(Option<Name>, Type)>, Box<Type>),
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, height: 0 };
        expr.height = 1 + expr.parts().iter().map(|part| part.height).max().unwrap_or(0);
        expr
    }

    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Str(_)
            | ExprKind::Null
            | ExprKind::Name(_)
            | ExprKind::Instance(..) => Vec::new(),
            ExprKind::Call(callee, args) => [&**callee].into_iter().chain(args).collect(),
            ExprKind::Field(a, _) | ExprKind::Cast(a, _) | ExprKind::Not(a) | ExprKind::TypeOf(a) => vec![a],
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => vec![a, b],
            ExprKind::Object(fields) => fields.iter().map(|(_, value)| value).collect(),
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::List(parts) => parts.iter().collect(),
        }
    }

    /// Like [`Expr::parts`]. In code, they are evaluated in this order.
    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Str(_)
            | ExprKind::Null
            | ExprKind::Name(_)
            | ExprKind::Instance(..) => Vec::new(),
            ExprKind::Call(callee, args) => [&mut **callee].into_iter().chain(args).collect(),
            ExprKind::Field(a, _) | ExprKind::Cast(a, _) | ExprKind::Not(a) | ExprKind::TypeOf(a) => vec![a],
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => vec![a, b],
            ExprKind::Object(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
            ExprKind::If(parts) => parts.iter_mut().collect(),
            ExprKind::List(parts) => parts.iter_mut().collect(),
        }
    }

    /// The operand, if this is written `-e`. The `0` of `0 - e` then has the span of the sign.
    pub fn negated(&self) -> Option<&Expr> {
        match &self.kind {
            ExprKind::Binary(Operator::Subtract, sign, zero, operand) if zero.span == *sign => Some(operand),
            _ => None,
        }
    }

    /// Itself and every expression inside it.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }
}

impl Type {
    /// The types directly inside it.
    pub fn parts(&self) -> Vec<&Type> {
        match &self.kind {
            TypeKind::Named(_, parts) | TypeKind::Union(parts) => parts.iter().collect(),
            TypeKind::Object(fields) => fields.iter().map(|(_, ty)| ty).collect(),
            TypeKind::Refined(_, inner, _) | TypeKind::Recursive(_, inner) => vec![inner],
            TypeKind::Omitted => Vec::new(),
            TypeKind::Function(params, result) => {
                params.iter().map(|(_, ty)| ty).chain([&**result]).collect()
            }
        }
    }

    /// Like [`Type::parts`].
    pub fn parts_mut(&mut self) -> Vec<&mut Type> {
        match &mut self.kind {
            TypeKind::Named(_, parts) | TypeKind::Union(parts) => parts.iter_mut().collect(),
            TypeKind::Object(fields) => fields.iter_mut().map(|(_, ty)| ty).collect(),
            TypeKind::Refined(_, inner, _) | TypeKind::Recursive(_, inner) => vec![inner],
            TypeKind::Omitted => Vec::new(),
            TypeKind::Function(params, result) => {
                params.iter_mut().map(|(_, ty)| ty).chain([&mut **result]).collect()
            }
        }
    }
}

impl Stmt {
    /// The blocks directly inside it, apart from a function's body.
    pub fn blocks(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::Block(body) | StmtKind::While(_, body) => vec![body],
            StmtKind::If(_, then, otherwise, _) => vec![then, otherwise],
            _ => Vec::new(),
        }
    }

    /// Like [`Stmt::blocks`].
    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match &mut self.kind {
            StmtKind::Block(body) | StmtKind::While(_, body) => vec![body],
            StmtKind::If(_, then, otherwise, _) => vec![then, otherwise],
            _ => Vec::new(),
        }
    }

    /// Its own expressions, without those of its blocks.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StmtKind::Var(declared) => declared.iter().filter_map(|(_, value)| value.as_ref()).collect(),
            StmtKind::Assign(_, expr)
            | StmtKind::Call(expr)
            | StmtKind::If(expr, ..)
            | StmtKind::While(expr, _) => vec![expr],
            StmtKind::Return(value) => value.iter().collect(),
            StmtKind::Skip | StmtKind::Block(_) | StmtKind::Function(_) | StmtKind::Annotation(_) => {
                Vec::new()
            }
        }
    }

    /// The types that are written in its own code: those of φ variables, casts and type arguments.
    pub fn types(&self) -> Vec<&Type> {
        let mut types = Vec::new();
        if let StmtKind::If(.., phis) = &self.kind {
            types.extend(phis.iter().filter_map(|phi| phi.ty.as_ref()));
        }
        for expr in self.expressions().into_iter().flat_map(Expr::descendants) {
            match &expr.kind {
                ExprKind::Instance(_, args) => types.extend(args),
                ExprKind::Cast(_, ty) => types.push(ty),
                _ => {}
            }
        }
        types
    }
}
