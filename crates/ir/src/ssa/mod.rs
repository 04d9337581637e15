//! Structured SSA: every value is defined once, every check is an instruction, and control flow nests.
//!
//! A [`Body`] never falls off its end. Three constructs give all control flow: [`Inst::When`] leaves by a
//! side exit, [`Inst::Join`] names the point after itself, and [`Exit::Loop`] names its own start. A value
//! is visible from its definition to the end of the body that defines it, and constants are visible
//! everywhere, so dominance is lexical scope. `validate` lists the invariants.

mod build;
mod call_graph;
pub mod kernel;
mod liveness;
mod op;
mod print;
mod validate;
mod walk;

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use build::build;
pub use call_graph::CallGraph;
pub use liveness::Liveness;
pub use op::{Check, Op};
pub use validate::validate;

use self::kernel::{Kernel, KernelId};
use crate::script::Location;
use crate::{FuncId, Global, Int, Layout, LayoutId, Shape, ShapeId, Type, index_type};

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

/// A short list of operands or results.
pub type Values = SmallVec<[Value; 4]>;

/// A whole program.
#[derive(Clone, Debug)]
pub struct Module {
    /// Indexed by [`GlobalId`](crate::GlobalId).
    pub globals: Vec<Global>,
    /// Indexed by [`FuncId`].
    pub functions: Vec<Function>,
    /// The code points of literals and messages, indexed by [`TextId`].
    pub texts: Vec<Vec<u32>>,
    /// The constants that are too large for [`Constant::Small`], indexed by [`BigId`].
    pub bigs: Vec<Int>,
    /// Indexed by [`ShapeId`].
    pub shapes: Vec<Shape>,
    /// Indexed by [`LayoutId`].
    pub layouts: Vec<Layout>,
    /// Where a run starts. A library has none.
    pub entry: Option<FuncId>,
    /// The locations of the state, for a program made from a script.
    pub locations: Option<Vec<Location>>,
}

/// A function, with the tables that give its values, labels and sites their meaning.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// For listings and call stacks.
    pub name: String,
    /// The values that a call defines.
    pub params: Values,
    /// The types of what it returns.
    pub results: Vec<Type>,
    /// Its code.
    pub body: Body,
    /// The types of its values, its constants and its sites.
    pub tables: Tables,
}

/// Where in the source an operation comes from.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// A run-time error is reported at its start.
    pub span: Span,
    /// The function whose text holds the span.
    pub function: FuncId,
    /// The call that was inlined to bring the operation here.
    pub inlined_at: Option<SiteId>,
}

/// Instructions that run in order, and the way out after them.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Any of them may leave early, through a body of its own.
    pub insts: Vec<Inst>,
    /// Taken if the instructions run to their end.
    pub exit: Exit,
}

/// One step of a [`Body`].
#[derive(Clone, Debug)]
pub enum Inst {
    /// An operation with no control flow, though a check may stop the program.
    Do(Operation),
    /// Leaves through `body` if `test` equals `is`, and otherwise goes on.
    When {
        /// A boolean.
        test: Value,
        /// The value of `test` for which `body` runs.
        is: bool,
        /// It never comes back to the next instruction.
        body: Body,
    },
    /// Runs `body`, and goes on from here when it jumps to `label`.
    Join {
        /// In scope only inside `body`.
        label: Label,
        /// Defined after the join, by the arguments of the jump to `label`.
        results: Values,
        /// It may also leave for an outer label, or return.
        body: Body,
    },
}

/// An [`Op`] applied to values.
#[derive(Clone, Debug)]
pub struct Operation {
    /// What it does.
    pub op: Op,
    /// Its operands, in the order that the `Op` gives.
    pub args: Values,
    /// The values that it defines.
    pub results: Values,
    /// Where it comes from, for run-time errors.
    pub site: SiteId,
}

/// How a [`Body`] ends.
#[derive(Clone, Debug, Default)]
pub enum Exit {
    /// Goes to the end of a join or the start of a loop, with values for its results or parameters.
    Jump(Label, Values),
    /// Leaves the function with these results.
    Return(Values),
    /// Runs `body` with `params` bound to `args`, and again at each jump to `label`.
    Loop {
        /// In scope only inside `body`.
        label: Label,
        /// The values that change from one pass to the next.
        params: Values,
        /// Their values on the first pass.
        args: Values,
        /// It ends the loop by jumping to an outer label, or by returning.
        body: Box<Body>,
    },
    /// A call or an application that replaces the running call. It has no results of its own.
    TailCall(Operation),
    /// Control never gets here, as after [`Op::Fail`].
    #[default]
    Unreachable,
}

/// A value that is known before the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// Of type [`Type::Word`].
    Word(i64),
    /// Of type [`Type::Bool`].
    Bool(bool),
    /// An exact integer that fits in 63 bits, as every one that fits is.
    Small(i64),
    /// An exact integer that does not fit in 63 bits.
    Big(BigId),
    /// A boolean cast to `Any`.
    Truth(bool),
    /// The record of a shape that has no fields.
    Atom(ShapeId),
    /// The empty array that an unset variable or cell of this array type holds.
    UnsetArray(Type),
    /// No object of this layout.
    Null(LayoutId),
}

impl Constant {
    /// The exact integer, if it fits in 63 bits.
    pub fn small(value: i64) -> Option<Constant> {
        value.checked_mul(2).map(|_| Constant::Small(value))
    }

    /// What a cell of this type holds before anything is stored in it.
    pub fn unset(ty: Type) -> Constant {
        match ty {
            Type::Word => Constant::Word(0),
            Type::Bool => Constant::Bool(false),
            Type::Int | Type::Any => Constant::Small(0),
            Type::Object(layout) => Constant::Null(layout),
            Type::Array { .. } => Constant::UnsetArray(ty),
        }
    }

    /// The type of the value.
    pub fn ty(self) -> Type {
        match self {
            Constant::Word(_) => Type::Word,
            Constant::Bool(_) => Type::Bool,
            Constant::Small(_) | Constant::Big(_) => Type::Int,
            Constant::Truth(_) | Constant::Atom(_) => Type::Any,
            Constant::UnsetArray(ty) => ty,
            Constant::Null(layout) => Type::Object(layout),
        }
    }
}

/// What a function's values, labels and sites stand for. Entries are added and never removed.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    values: Vec<(Type, Option<Constant>)>,
    constants: FxHashMap<Constant, Value>,
    labels: usize,
    kernels: Vec<Kernel>,
    /// The first is the function's own heading.
    pub sites: Vec<Site>,
}

impl Tables {
    /// A new value, which the caller must define exactly once.
    pub fn fresh(&mut self, ty: Type) -> Value {
        self.values.push((ty, None));
        Value::new(self.values.len() - 1)
    }

    /// A fresh value for each of `values`, of the same type.
    pub fn fresh_like(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.fresh(self.ty(value))).collect()
    }

    /// The function's one value for the constant. It needs no definition.
    pub fn intern(&mut self, constant: Constant) -> Value {
        *self.constants.entry(constant).or_insert_with(|| {
            self.values.push((constant.ty(), Some(constant)));
            Value::new(self.values.len() - 1)
        })
    }

    /// The value for a constant word.
    pub fn word(&mut self, word: i64) -> Value {
        self.intern(Constant::Word(word))
    }

    /// The value for a constant boolean.
    pub fn bool(&mut self, truth: bool) -> Value {
        self.intern(Constant::Bool(truth))
    }

    /// A new label, for one join or loop.
    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels - 1)
    }

    /// Adds a site, for operations to refer to.
    pub fn site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }

    /// Adds a kernel, for an operation to run. Inlining does not copy kernels, so they are made after it.
    pub fn add_kernel(&mut self, kernel: Kernel) -> KernelId {
        self.kernels.push(kernel);
        KernelId::new(self.kernels.len() - 1)
    }

    /// The kernel that [`Tables::add_kernel`] gave this id.
    pub fn kernel(&self, id: KernelId) -> &Kernel {
        &self.kernels[id.index()]
    }

    /// The type that the value was made with.
    pub fn ty(&self, value: Value) -> Type {
        self.values[value.index()].0
    }

    /// What the value stands for, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<Constant> {
        self.values[value.index()].1
    }

    /// The word, if the value is a constant one.
    pub fn as_word(&self, value: Value) -> Option<i64> {
        match self.constant(value) {
            Some(Constant::Word(word)) => Some(word),
            _ => None,
        }
    }

    /// The exact integer, if the value is a small constant one.
    pub fn as_small(&self, value: Value) -> Option<i64> {
        match self.constant(value) {
            Some(Constant::Small(small)) => Some(small),
            _ => None,
        }
    }

    /// The boolean, if the value is a constant one.
    pub fn as_bool(&self, value: Value) -> Option<bool> {
        match self.constant(value) {
            Some(Constant::Bool(truth)) => Some(truth),
            _ => None,
        }
    }

    /// The length of a table with an entry for each value.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// The length of a table with an entry for each label.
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
    /// An [`Inst::Do`] of these parts.
    pub fn op(op: Op, args: &[Value], results: &[Value], site: SiteId) -> Inst {
        Inst::Do(Operation { op, args: args.into(), results: results.into(), site })
    }
}
