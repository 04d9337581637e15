//! Calls of known functions, and applications of unknown ones.

use cairn_ir::tree::{At, Callee, Expr, ExprKind, Stmt};
use cairn_ir::{FuncId, Type};

use super::casts::boxed;
use super::core::Node;
use super::expressions::Target;
use super::frame::Frame;
use super::helpers::{Helper, MAX_ARITY};

impl Frame<'_, '_> {
    /// Evaluates the strict arguments first, in the order in which the callee would have forced them.
    pub fn call(&mut self, at: At, function: FuncId, args: &[Node]) -> Expr {
        let strict = self.lowering.strictness.params(function);
        let others = (0..args.len()).filter(|position| !strict.contains(position));
        let order: Vec<usize> = strict.iter().copied().chain(others).collect();
        let mut operands = Vec::new();
        for &position in &order {
            let arg = &args[position];
            self.push_operand(&mut operands, |this| match strict.contains(&position) {
                true => boxed(this.forced(At(arg.span), arg)),
                false => this.uniform(arg),
            });
        }
        if !strict.is_sorted() {
            operands = operands.into_iter().map(|operand| self.settle(operand)).collect();
        }
        let mut placed: Vec<_> = order.into_iter().zip(operands).collect();
        placed.sort_by_key(|&(position, _)| position);
        at.call(function, placed.into_iter().map(|(_, operand)| operand).collect())
    }

    /// Passes arguments together wherever no run can tell that from passing them one by one.
    pub fn apply(&mut self, at: At, function: &Node, mut args: &[Node], target: Target) {
        let function = self.uniform(function);
        let mut function = self.settle(function);
        while !args.is_empty() {
            let inert = args[1..].iter().take(MAX_ARITY - 1).take_while(|arg| arg.is_inert()).count();
            let (group, rest) = args.split_at((1 + inert).max(2).min(args.len()));
            let result = if rest.is_empty() { target } else { Target::Local(self.temporary(Type::Any)) };
            match group {
                [first, second] if inert == 0 => {
                    self.apply_in_turn(at, function.clone(), [first, second], result)
                }
                _ => {
                    let operands = self.operands(group).into_iter().map(|operand| self.settle(operand));
                    let operands = [function.clone()].into_iter().chain(operands).collect();
                    let statement = self.dispatch(at, operands, result);
                    self.block.push(statement);
                }
            }
            if let Target::Local(local) = result {
                function = at.local(local);
            }
            args = rest;
        }
    }

    /// A function that needs only the first argument is called before the second is evaluated.
    fn apply_in_turn(&mut self, at: At, function: Expr, [first, second]: [&Node; 2], target: Target) {
        let first = self.uniform(first);
        let first = self.settle(first);
        let (is_unary, next) = (at.has_arity(function.clone(), 1), self.temporary(Type::Any));
        let call = at.any(ExprKind::Call(Callee::Closure, vec![function.clone(), first.clone()]));
        self.block.push(at.branch(is_unary.clone(), vec![at.set(next, call)], vec![at.set(next, at.int(0))]));
        let second = self.uniform(second);
        let second = self.settle(second);
        let alone = self.dispatch(at, vec![at.local(next), second.clone()], target);
        let together = self.dispatch(at, vec![function, first, second], target);
        self.block.push(at.branch(is_unary, vec![alone], vec![together]));
    }

    /// The operands, which are settled, are a closure and its arguments.
    fn dispatch(&mut self, at: At, operands: Vec<Expr>, target: Target) -> Stmt {
        let count = operands.len() - 1;
        let fits = at.has_arity(operands[0].clone(), count);
        let general = at.call(self.lowering.helper(Helper::Apply(count)), operands.clone());
        let exact = at.any(ExprKind::Call(Callee::Closure, operands));
        at.branch(fits, vec![target.receive(exact)], vec![target.receive(general)])
    }
}
