//! The function being written: its locals, its statements so far, and what is known of its variables.

use std::collections::HashMap;
use std::mem;

use cairn_ir::Type;
use cairn_ir::tree::{At, Expr, ExprKind, Function, Local, LocalId, Origin, Stmt};

use super::Lowering;
use super::core::{Kind, Node, Var};

/// How deep in a condition [`Frame::assume`] looks.
const CONDITION_DEPTH: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Known {
    /// It may hold a thunk.
    Nothing,
    Evaluated,
    /// Evaluated, and a list that is not empty.
    Cell,
}

pub struct Frame<'a, 'p> {
    pub lowering: &'a mut Lowering<'p>,
    pub block: Vec<Stmt>,
    locals: Vec<Local>,
    places: HashMap<Var, LocalId>,
    known: HashMap<Var, Known>,
    /// What to restore in `known` when a block ends.
    undo: Vec<(Var, Known)>,
}

impl Lowering<'_> {
    pub fn function(&mut self, name: &str, origin: Origin, params: &[(Var, Known)], body: &Node) -> Function {
        let (places, known) = (HashMap::new(), params.iter().copied().collect());
        let mut frame = Frame { lowering: self, block: vec![], locals: vec![], places, known, undo: vec![] };
        for &(var, _) in params {
            frame.declare(var);
        }
        frame.tail(body);
        let function = At(body.span).function(name.to_owned(), Vec::new(), frame.block);
        Function { origin, params: params.len(), locals: frame.locals, ..function }
    }
}

impl Frame<'_, '_> {
    pub fn declare(&mut self, var: Var) -> LocalId {
        let local = self.local(self.lowering.program.var_names[var].clone(), Type::Any);
        self.places.insert(var, local);
        local
    }

    pub fn place(&self, var: Var) -> LocalId {
        self.places[&var]
    }

    pub fn temporary(&mut self, ty: Type) -> LocalId {
        self.local(String::new(), ty)
    }

    fn local(&mut self, name: String, ty: Type) -> LocalId {
        self.locals.push(Local { name, ty });
        LocalId::new(self.locals.len() - 1)
    }

    pub fn read(&self, at: At, local: LocalId) -> Expr {
        at.expr(ExprKind::Local(local), self.locals[local.index()].ty)
    }

    /// Evaluates it now, and gives an expression that may be repeated or moved.
    pub fn settle(&mut self, value: Expr) -> Expr {
        if matches!(value.kind, ExprKind::Local(_) | ExprKind::Int(_) | ExprKind::Bool(_)) {
            return value;
        }
        let (at, local) = (At(value.span), self.temporary(value.ty));
        self.block.push(at.set(local, value));
        self.read(at, local)
    }

    /// Adds an operand. If it needs statements, the earlier operands are evaluated before those.
    pub fn push_operand(&mut self, operands: &mut Vec<Expr>, make: impl FnOnce(&mut Self) -> Expr) {
        let start = self.block.len();
        let operand = make(self);
        if self.block.len() > start && !operands.is_empty() {
            let statements = self.block.split_off(start);
            *operands = mem::take(operands).into_iter().map(|earlier| self.settle(earlier)).collect();
            self.block.extend(statements);
        }
        operands.push(operand);
    }

    /// Writes statements that may not run, and so forgets what they teach.
    pub fn nested<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let (outer, mark) = (mem::take(&mut self.block), self.undo.len());
        let result = fill(self);
        self.known.extend(self.undo.drain(mark..).rev());
        (mem::replace(&mut self.block, outer), result)
    }

    pub fn known(&self, var: Var) -> Known {
        self.known.get(&var).copied().unwrap_or(Known::Nothing)
    }

    /// What is known of the node's result, before it is evaluated.
    pub fn known_of(&self, node: &Node) -> Known {
        match &node.kind {
            Kind::Var(var) => self.known(*var),
            Kind::Force(inner) => self.known_of(inner).max(Known::Evaluated),
            Kind::Global(_) | Kind::Take(_) | Kind::Select(..) | Kind::Delay(_) => Known::Nothing,
            Kind::Cells(_) => Known::Cell,
            _ => Known::Evaluated,
        }
    }

    pub fn learn(&mut self, var: Var, known: Known) {
        let before = self.known(var);
        self.undo.push((var, before));
        self.known.insert(var, before.max(known));
    }

    /// Learns from the outcome of a condition that has just been evaluated.
    pub fn assume(&mut self, condition: &Node, outcome: bool) {
        self.assume_within(condition, outcome, CONDITION_DEPTH);
    }

    fn assume_within(&mut self, condition: &Node, outcome: bool, depth: usize) {
        match (&condition.kind, outcome) {
            _ if depth == 0 => {}
            (Kind::Not(inner), _) => self.assume_within(inner, !outcome, depth - 1),
            (Kind::And(parts), true) | (Kind::Or(parts), false) => {
                parts.iter().for_each(|part| self.assume_within(part, outcome, depth - 1));
            }
            (Kind::IsEmpty(list), false) => {
                list.as_var().into_iter().for_each(|var| self.learn(var, Known::Cell))
            }
            _ => {}
        }
    }
}
