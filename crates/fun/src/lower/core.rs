//! The form between terms and the IR: first-order, with every delay and force written out.
//!
//! It has one semantics, whatever the strategy: a node evaluates its parts from left to right.

use cairn_diagnostics::Span;
use cairn_ir::tree::Origin;
use cairn_ir::{Arith, Compare, FuncId, GlobalId, Int, ShapeId};

pub const NIL: ShapeId = ShapeId(0);
pub const CONS: ShapeId = ShapeId(1);
pub const PAIR: ShapeId = ShapeId(2);

/// Bound once in the program. A function or thunk that captures a variable knows it by the same number.
pub type Var = usize;

#[derive(Default)]
pub struct Program {
    /// Each keeps its index in the IR.
    pub functions: Vec<Function>,
    pub main: FuncId,
    pub var_names: Vec<String>,
    pub global_names: Vec<String>,
    /// Each of these globals holds a thunk of its node from the start.
    pub constants: Vec<(GlobalId, Node)>,
}

pub struct Function {
    pub name: String,
    pub origin: Origin,
    pub params: Vec<Var>,
    /// Gives no thunk.
    pub body: Node,
}

pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Int(Int),
    Bool(bool),
    Nil,
    /// What the variable holds, which may be a thunk. So may the next three.
    Var(Var),
    Global(GlobalId),
    /// Reads a global for the last time, and empties it.
    Take(GlobalId),
    Select(Selector, Box<Node>),
    /// Puts a variable in a global, and goes on.
    Put(GlobalId, Var, Box<Node>),
    Force(Box<Node>),
    Delay(Box<Delay>),
    Arith(Arith, Box<[Node; 2]>),
    Compare(Compare, Box<[Node; 2]>),
    And(Box<[Node; 2]>),
    Or(Box<[Node; 2]>),
    Not(Box<Node>),
    IsEmpty(Box<Node>),
    If(Box<[Node; 3]>),
    Let(Var, Box<[Node; 2]>),
    Pair(Box<[Node; 2]>),
    /// At least one head, and then the last tail.
    Cells(Vec<Node>),
    /// With all the parameters.
    Call(FuncId, Vec<Node>),
    /// With fewer than all.
    Partial(FuncId, Vec<Node>),
    /// Applies an unknown function to one argument after another.
    Apply(Box<Node>, Vec<Node>),
}

pub struct Delay {
    /// Of the declaration that it is in.
    pub name: String,
    /// The whole of what is put off.
    pub source: Span,
    pub free: Vec<Var>,
    pub body: Node,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selector {
    First,
    Second,
    Head,
    Tail,
}

impl Selector {
    pub fn field(self) -> u32 {
        matches!(self, Selector::Second | Selector::Tail).into()
    }

    pub fn is_of_list(self) -> bool {
        matches!(self, Selector::Head | Selector::Tail)
    }
}

impl Kind {
    pub fn at(self, span: Span) -> Node {
        Node { kind: self, span }
    }
}

impl Node {
    pub fn forced(self) -> Node {
        let span = self.span;
        Kind::Force(Box::new(self)).at(span)
    }

    /// The variable whose value this is.
    pub fn as_var(&self) -> Option<Var> {
        match &self.kind {
            Kind::Var(var) => Some(*var),
            Kind::Force(inner) => inner.as_var(),
            _ => None,
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Node> {
        let (first, rest): (Option<&Node>, &[Node]) = match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Nil | Kind::Var(_) | Kind::Global(_) | Kind::Take(_) => {
                (None, &[])
            }
            Kind::Select(_, part)
            | Kind::Put(_, _, part)
            | Kind::Force(part)
            | Kind::Not(part)
            | Kind::IsEmpty(part) => (Some(part), &[]),
            Kind::Delay(delay) => (Some(&delay.body), &[]),
            Kind::Arith(_, parts)
            | Kind::Compare(_, parts)
            | Kind::And(parts)
            | Kind::Or(parts)
            | Kind::Let(_, parts)
            | Kind::Pair(parts) => (None, &**parts),
            Kind::If(parts) => (None, &**parts),
            Kind::Cells(parts) | Kind::Call(_, parts) | Kind::Partial(_, parts) => (None, parts),
            Kind::Apply(function, args) => (Some(function), args),
        };
        first.into_iter().chain(rest)
    }

    pub fn may_divide_by_zero(&self) -> bool {
        let Kind::Arith(arith, parts) = &self.kind else { return false };
        arith.divides() && !matches!(&parts[1].kind, Kind::Int(divisor) if *divisor != Int::ZERO)
    }

    /// Whether evaluating it surely ends, without an error, and forces nothing.
    pub fn is_inert(&self) -> bool {
        match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::Nil | Kind::Var(_) | Kind::Global(_) | Kind::Delay(_) => {
                true
            }
            Kind::Pair(parts) => parts.iter().all(Node::is_inert),
            Kind::Cells(parts) | Kind::Partial(_, parts) => parts.iter().all(Node::is_inert),
            _ => false,
        }
    }
}
