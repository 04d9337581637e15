//! Structured SSA: every value is defined once, every check is an instruction, and control flow nests.
//!
//! A [`Body`] never falls off its end. Three constructs give all control flow: [`Inst::When`] leaves by a
//! side exit, [`Inst::Join`] names the point after itself, and [`Exit::Loop`] names its own start. A value
//! is visible from its definition to the end of the body that defines it, and constants are visible
//! everywhere, so dominance is lexical scope. `validate` lists the invariants.

mod build;
mod call_graph;
mod op;
mod print;
mod validate;
mod walk;

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use build::build;
pub use call_graph::CallGraph;
pub use op::{Check, Op};
pub use validate::validate;

use crate::script::Location;
use crate::{FuncId, Global, Int, Shape, ShapeId, Type, index_type};

index_type!(
    /// A parameter, a result or a constant of one function.
    Value
);
index_type!(
    /// The target of jumps: the end of a join or the start of a loop.
    Label
);
index_type!(
    /// One of a function's [`Site`]s.
    SiteId
);
index_type!(
    /// One of a module's texts.
    TextId
);

index_type!(
    /// One of a module's large integers.
    BigId
);

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Module {
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
    pub texts: Vec<Vec<u32>>,
    pub bigs: Vec<Int>,
    pub shapes: Vec<Shape>,
    pub entry: Option<FuncId>,
    pub locations: Option<Vec<Location>>,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub params: Values,
    pub results: Vec<Type>,
    pub body: Body,
    pub tables: Tables,
}

/// Where in the source an operation comes from.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub span: Span,
    /// The function whose text holds the span.
    pub function: FuncId,
    /// The call that was inlined to bring the operation here.
    pub inlined_at: Option<SiteId>,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub insts: Vec<Inst>,
    pub exit: Exit,
}

#[derive(Clone, Debug)]
pub enum Inst {
    Do(Operation),
    /// Leaves through `body` if `test` equals `is`, and otherwise goes on.
    When {
        test: Value,
        is: bool,
        body: Body,
    },
    /// Runs `body`, and goes on from here when it jumps to `label`.
    Join {
        label: Label,
        results: Values,
        body: Body,
    },
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub op: Op,
    pub args: Values,
    pub results: Values,
    pub site: SiteId,
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(Label, Values),
    Return(Values),
    /// Runs `body` with `params` bound to `args`, and again at each jump to `label`.
    Loop {
        label: Label,
        params: Values,
        args: Values,
        body: Box<Body>,
    },
    /// A call or an application that replaces the running call. It has no results of its own.
    TailCall(Operation),
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Word(i64),
    Bool(bool),
    /// An exact integer that fits in 63 bits, as every one that fits is.
    Small(i64),
    Big(BigId),
    /// A boolean cast to `Any`.
    Truth(bool),
    /// The record of a shape that has no fields.
    Atom(ShapeId),
    UnsetArray(Type),
}

impl Constant {
    pub fn small(value: i64) -> Option<Constant> {
        value.checked_mul(2).map(|_| Constant::Small(value))
    }

    /// What a cell of this type holds before anything is stored in it.
    pub fn unset(ty: Type) -> Constant {
        match ty {
            Type::Word => Constant::Word(0),
            Type::Bool => Constant::Bool(false),
            Type::Int | Type::Any => Constant::Small(0),
            Type::Array { .. } => Constant::UnsetArray(ty),
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Constant::Word(_) => Type::Word,
            Constant::Bool(_) => Type::Bool,
            Constant::Small(_) | Constant::Big(_) => Type::Int,
            Constant::Truth(_) | Constant::Atom(_) => Type::Any,
            Constant::UnsetArray(ty) => ty,
        }
    }
}

/// What a function's values, labels and sites stand for. Entries are added and never removed.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    values: Vec<(Type, Option<Constant>)>,
    constants: FxHashMap<Constant, Value>,
    labels: usize,
    /// The first is the function's own heading.
    pub sites: Vec<Site>,
}

impl Tables {
    pub fn fresh(&mut self, ty: Type) -> Value {
        self.values.push((ty, None));
        Value::new(self.values.len() - 1)
    }

    /// A fresh value for each of `values`, of the same type.
    pub fn fresh_like(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.fresh(self.ty(value))).collect()
    }

    pub fn intern(&mut self, constant: Constant) -> Value {
        *self.constants.entry(constant).or_insert_with(|| {
            self.values.push((constant.ty(), Some(constant)));
            Value::new(self.values.len() - 1)
        })
    }

    pub fn word(&mut self, word: i64) -> Value {
        self.intern(Constant::Word(word))
    }

    pub fn bool(&mut self, truth: bool) -> Value {
        self.intern(Constant::Bool(truth))
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels - 1)
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }

    pub fn ty(&self, value: Value) -> Type {
        self.values[value.index()].0
    }

    pub fn constant(&self, value: Value) -> Option<Constant> {
        self.values[value.index()].1
    }

    pub fn as_word(&self, value: Value) -> Option<i64> {
        match self.constant(value) {
            Some(Constant::Word(word)) => Some(word),
            _ => None,
        }
    }

    pub fn as_small(&self, value: Value) -> Option<i64> {
        match self.constant(value) {
            Some(Constant::Small(small)) => Some(small),
            _ => None,
        }
    }

    pub fn as_bool(&self, value: Value) -> Option<bool> {
        match self.constant(value) {
            Some(Constant::Bool(truth)) => Some(truth),
            _ => None,
        }
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn label_count(&self) -> usize {
        self.labels
    }
}

impl Body {
    /// A body that only jumps.
    pub fn jump(label: Label, args: &[Value]) -> Body {
        Body { insts: Vec::new(), exit: Exit::Jump(label, args.into()) }
    }
}

impl Inst {
    pub fn op(op: Op, args: &[Value], results: &[Value], site: SiteId) -> Inst {
        Inst::Do(Operation { op, args: args.into(), results: results.into(), site })
    }
}
