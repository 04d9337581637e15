//! Delays a computation, unless doing it at once is cheap and cannot fail.
//!
//! ```text
//! f (g n)       a thunk, since `g n` may not end
//! f (n + 1)     added at once if `n` is already evaluated, and otherwise a thunk
//! ```

use std::collections::HashMap;

use cairn_ir::tree::{At, Callee, Expr, ExprKind, Origin};
use cairn_ir::{Arith, Class, Compare, Type};

use super::Copies;
use super::casts::{boxed, integer, unboxed};
use super::core::{Delay, Kind, NIL, Node, Var};
use super::frame::{Frame, Known};
use super::helpers::Helper;

/// The most nodes that are computed without being needed.
const BUDGET: usize = 24;

impl Frame<'_, '_> {
    pub fn delay(&mut self, at: At, delay: &Delay) -> Expr {
        let mut attempt =
            Attempt { frame: self, guards: Vec::new(), budget: BUDGET, arguments: HashMap::new() };
        let Some(value) = attempt.delayed(delay).map(boxed) else { return self.thunk(at, delay) };
        let Some(test) = attempt.guards.into_iter().reduce(|all, guard| at.and(all, guard)) else {
            return value;
        };
        let (result, thunk) = (self.temporary(Type::Any), self.thunk(at, delay));
        self.block.push(at.branch(test, vec![at.set(result, value)], vec![at.set(result, thunk)]));
        at.local(result)
    }

    fn thunk(&mut self, at: At, delay: &Delay) -> Expr {
        let params: Vec<_> = delay.free.iter().map(|&var| (var, self.known(var))).collect();
        let function =
            self.lowering.function(&delay.name, Origin::Expression(delay.source), &params, &delay.body);
        let captures = delay.free.iter().map(|&var| at.local(self.place(var))).collect();
        at.any(ExprKind::Thunk(self.lowering.add(function), captures))
    }
}

struct Attempt<'f, 'a, 'p> {
    frame: &'f mut Frame<'a, 'p>,
    /// Each may be tested once those before it hold.
    guards: Vec<Expr>,
    budget: usize,
    /// What the parameters stand for, inside a function that is called.
    arguments: HashMap<Var, Expr>,
}

impl Attempt<'_, '_, '_> {
    /// A thunk that only selects a part of a pair or list can be replaced by that part.
    fn delayed(&mut self, delay: &Delay) -> Option<Expr> {
        match &delay.body.kind {
            Kind::Force(part) if matches!(part.kind, Kind::Select(..)) => self.compute(part),
            _ => self.compute(&delay.body),
        }
    }

    /// An expression that runs no code and cannot fail, provided that the guards hold.
    fn compute(&mut self, node: &Node) -> Option<Expr> {
        self.budget = self.budget.checked_sub(1)?;
        let at = At(node.span);
        Some(match &node.kind {
            Kind::Var(var) if self.arguments.contains_key(var) => self.arguments[var].clone(),
            Kind::Int(_) | Kind::Var(_) => self.frame.uniform(node),
            Kind::Force(inner) if self.known_of(inner) != Known::Nothing => self.compute(inner)?,
            Kind::Force(inner) => {
                let value = self.compute(inner)?;
                self.guards.push(at.is(Class::Ready, value.clone()));
                at.force(value)
            }
            Kind::Select(selector, operand) => {
                let record = self.compute(operand)?;
                if selector.is_of_list() && self.known_of(operand) != Known::Cell {
                    self.guards.push(at.not(at.has_shape(NIL, record.clone())));
                }
                at.field(record, selector.field() as usize)
            }
            Kind::IsEmpty(list) => at.has_shape(NIL, self.compute(list)?),
            Kind::Not(operand) => at.not(unboxed(self.compute(operand)?)),
            Kind::Compare(compare, parts) => {
                at.compare(*compare, integer(self.compute(&parts[0])?), integer(self.compute(&parts[1])?))
            }
            Kind::Arith(arith, parts) => {
                let (left, right) = (integer(self.compute(&parts[0])?), integer(self.compute(&parts[1])?));
                self.guard_arithmetic(at, *arith, [&left, &right]);
                at.expr(ExprKind::Arith(*arith, Box::new(left), Box::new(right)), Type::Int)
            }
            Kind::Call(function, args) if self.frame.lowering.copies == Copies::Specialised => {
                let callee = &self.frame.lowering.program.functions[function.index()];
                let mut arguments = HashMap::new();
                for (&param, arg) in callee.params.iter().zip(args) {
                    let value = match &arg.kind {
                        Kind::Delay(delay) => self.delayed(delay)?,
                        _ => self.compute(arg)?,
                    };
                    arguments.insert(param, boxed(value));
                }
                let outer = std::mem::replace(&mut self.arguments, arguments);
                let value = self.compute(&callee.body)?;
                self.arguments = outer;
                value
            }
            _ => return None,
        })
    }

    fn known_of(&self, node: &Node) -> Known {
        match node.as_var().and_then(|var| self.arguments.get(&var)) {
            Some(argument) if argument.ty == Type::Int || matches!(node.kind, Kind::Force(_)) => {
                Known::Evaluated
            }
            Some(_) => Known::Nothing,
            None => self.frame.known_of(node),
        }
    }

    /// Keeps out a zero divisor, and an unneeded number that grows at each turn of a loop.
    fn guard_arithmetic(&mut self, at: At, arith: Arith, operands: [&Expr; 2]) {
        let is_literal = |operand: &Expr| matches!(operand.kind, ExprKind::Int(_));
        if arith.divides() {
            if !matches!(&operands[1].kind, ExprKind::Int(divisor) if *divisor != 0.into()) {
                self.guards.push(at.compare(Compare::Ne, operands[1].clone(), at.int(0)));
            }
        } else if arith == Arith::Mul || !operands.into_iter().any(is_literal) {
            for operand in operands.into_iter().filter(|operand| !is_literal(operand)) {
                let is_modest = Callee::Function(self.frame.lowering.helper(Helper::IsModest));
                self.guards.push(at.test(ExprKind::Call(is_modest, vec![operand.clone()])));
            }
        }
    }
}
