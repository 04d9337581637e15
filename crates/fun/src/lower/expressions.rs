//! Flattens nodes into the IR's expressions, with statements only where an expression will not do.

use cairn_ir::Type;
use cairn_ir::tree::{At, Expr, ExprKind, LocalId, Stmt, StmtKind};

use super::casts::{boxed, integer, unboxed};
use super::core::{CONS, Kind, NIL, Node, PAIR, Selector, Var};
use super::frame::{Frame, Known};
use crate::term::HEAD_OF_NIL;

/// Where a result goes.
#[derive(Clone, Copy)]
pub enum Target {
    Caller,
    Local(LocalId),
}

impl Frame<'_, '_> {
    pub fn tail(&mut self, node: &Node) {
        self.deliver(node, Target::Caller);
    }

    fn deliver(&mut self, node: &Node, target: Target) {
        let at = At(node.span);
        match (&node.kind, target) {
            (Kind::If(parts), _) => self.conditional(&parts[0], &parts[1], &parts[2], target),
            (Kind::And(parts), Target::Caller) => {
                self.conditional(&parts[0], &parts[1], &Kind::Bool(false).at(node.span), target);
            }
            (Kind::Or(parts), Target::Caller) => {
                self.conditional(&parts[0], &Kind::Bool(true).at(node.span), &parts[1], target);
            }
            (Kind::Let(..) | Kind::Put(..), _) => {
                let body = self.bindings(node);
                self.deliver(body, target);
            }
            (Kind::Apply(function, args), _) => self.apply(at, function, args, target),
            _ => {
                let value = self.uniform(node);
                self.block.push(target.receive(value));
            }
        }
    }

    fn conditional(&mut self, condition: &Node, yes: &Node, no: &Node, target: Target) {
        let test = unboxed(self.value(condition));
        let [then, otherwise] = [(yes, true), (no, false)].map(|(arm, outcome)| {
            let fill = |this: &mut Self| {
                this.assume(condition, outcome);
                this.deliver(arm, target);
            };
            self.nested(fill).0
        });
        self.block.push(At(condition.span).branch(test, then, otherwise));
    }

    /// Performs the bindings that the node starts with, and gives the rest.
    fn bindings<'n>(&mut self, mut node: &'n Node) -> &'n Node {
        loop {
            let at = At(node.span);
            node = match &node.kind {
                Kind::Let(var, parts) => {
                    self.bind(at, *var, &parts[0]);
                    &parts[1]
                }
                Kind::Put(global, var, rest) => {
                    self.block.push(at.stmt(StmtKind::SetGlobal(*global, at.local(self.place(*var)))));
                    rest
                }
                _ => return node,
            };
        }
    }

    fn bind(&mut self, at: At, var: Var, node: &Node) {
        let (value, known) = match self.lowering.strictness.before_let(var) {
            Some(earlier) => {
                earlier.iter().for_each(|&earlier| self.force_var(at, earlier));
                (boxed(self.forced(At(node.span), node)), self.known_of(node).max(Known::Evaluated))
            }
            None => (self.uniform(node), self.known_of(node)),
        };
        let local = self.declare(var);
        self.block.push(at.set(local, value));
        self.learn(var, known);
    }

    pub fn uniform(&mut self, node: &Node) -> Expr {
        boxed(self.value(node))
    }

    pub fn operands(&mut self, nodes: &[Node]) -> Vec<Expr> {
        let mut operands = Vec::new();
        nodes.iter().for_each(|node| self.push_operand(&mut operands, |this| this.uniform(node)));
        operands
    }

    fn integers(&mut self, parts: &[Node; 2]) -> [Box<Expr>; 2] {
        let operands: [Expr; 2] = self.operands(parts).try_into().expect("two nodes give two operands");
        operands.map(|operand| Box::new(integer(operand)))
    }

    /// A boolean comes unboxed where that is natural. The expression must be evaluated before later statements.
    fn value(&mut self, node: &Node) -> Expr {
        let at = At(node.span);
        match &node.kind {
            Kind::Int(value) => at.expr(ExprKind::Int(value.clone()), Type::Int),
            Kind::Bool(truth) => at.truth(*truth),
            Kind::Nil => at.any(ExprKind::Record(NIL, Vec::new())),
            Kind::Var(var) => at.local(self.place(*var)),
            Kind::Global(global) => at.any(ExprKind::Global(*global)),
            Kind::Take(global) => {
                let value = self.settle(at.any(ExprKind::Global(*global)));
                self.block.push(at.stmt(StmtKind::SetGlobal(*global, at.int(0))));
                value
            }
            Kind::Select(selector, operand) => self.select(at, *selector, operand),
            Kind::Force(inner) => self.forced(at, inner),
            Kind::Delay(delay) => self.delay(at, delay),
            Kind::Arith(arith, parts) => {
                let [left, right] = self.integers(parts);
                at.expr(ExprKind::Arith(*arith, left, right), Type::Int)
            }
            Kind::Compare(compare, parts) => {
                let [left, right] = self.integers(parts);
                at.compare(*compare, *left, *right)
            }
            Kind::And(parts) => self.connective(at, parts, true),
            Kind::Or(parts) => self.connective(at, parts, false),
            Kind::Not(operand) => at.not(unboxed(self.value(operand))),
            Kind::IsEmpty(list) => at.has_shape(NIL, self.uniform(list)),
            Kind::Pair(parts) => at.any(ExprKind::Record(PAIR, self.operands(&**parts))),
            Kind::Cells(parts) => self.cells(at, parts),
            Kind::Call(function, args) => self.call(at, *function, args),
            Kind::Partial(function, args) => {
                let args = self.operands(args);
                self.lowering.closure(at, *function, args)
            }
            Kind::Let(..) | Kind::Put(..) => {
                let body = self.bindings(node);
                self.value(body)
            }
            Kind::If(_) | Kind::Apply(..) => {
                let result = self.temporary(Type::Any);
                self.deliver(node, Target::Local(result));
                at.local(result)
            }
        }
    }

    /// The node's value, with no thunk made on the way.
    pub fn forced(&mut self, at: At, node: &Node) -> Expr {
        match &node.kind {
            Kind::Var(var) => {
                self.force_var(at, *var);
                self.value(node)
            }
            Kind::Delay(delay) => self.value(&delay.body),
            _ if self.known_of(node) == Known::Nothing => at.force(self.value(node)),
            _ => self.value(node),
        }
    }

    fn force_var(&mut self, at: At, var: Var) {
        if self.known(var) == Known::Nothing {
            let local = self.place(var);
            self.block.push(at.set(local, at.force(at.local(local))));
            self.learn(var, Known::Evaluated);
        }
    }

    /// `and` goes on to its right side when the left is true, and `or` when it is false.
    fn connective(&mut self, at: At, [left, right]: &[Node; 2], goes_on: bool) -> Expr {
        let first = unboxed(self.value(left));
        let (mut statements, second) = self.nested(|this| {
            this.assume(left, goes_on);
            unboxed(this.value(right))
        });
        if statements.is_empty() {
            let connect = if goes_on { ExprKind::And } else { ExprKind::Or };
            return at.test(connect(Box::new(first), Box::new(second)));
        }
        let result = self.temporary(Type::Bool);
        statements.push(at.set(result, second));
        let decided = vec![at.set(result, at.truth(!goes_on))];
        let (then, otherwise) = if goes_on { (statements, decided) } else { (decided, statements) };
        self.block.push(at.branch(first, then, otherwise));
        self.read(at, result)
    }

    fn select(&mut self, at: At, selector: Selector, operand: &Node) -> Expr {
        let record = self.uniform(operand);
        if !selector.is_of_list() || self.known_of(operand) == Known::Cell {
            return at.field(record, selector.field() as usize);
        }
        let list = self.settle(record);
        let (is_empty, part) =
            (at.has_shape(NIL, list.clone()), at.field(list.clone(), selector.field() as usize));
        if selector == Selector::Head {
            let fail = at.stmt(StmtKind::Fail(HEAD_OF_NIL.to_owned()));
            self.block.push(at.branch(is_empty, vec![fail], Vec::new()));
            operand.as_var().into_iter().for_each(|var| self.learn(var, Known::Cell));
            return part;
        }
        let tail = self.temporary(Type::Any);
        self.block.push(at.branch(is_empty, vec![at.set(tail, list)], vec![at.set(tail, part)]));
        at.local(tail)
    }

    fn cells(&mut self, at: At, parts: &[Node]) -> Expr {
        let cons = |tail, head| at.any(ExprKind::Record(CONS, vec![head, tail]));
        self.operands(parts).into_iter().rev().reduce(cons).expect("a list has a tail")
    }
}

impl Target {
    pub fn receive(self, value: Expr) -> Stmt {
        let at = At(value.span);
        match (self, value.kind) {
            (Target::Caller, ExprKind::Call(callee, args)) => at.tail_call(callee, args),
            (Target::Caller, kind) => at.give_as_is(Expr { kind, ..value }),
            (Target::Local(local), kind) => at.set(local, Expr { kind, ..value }),
        }
    }
}
