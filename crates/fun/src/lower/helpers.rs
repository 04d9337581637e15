//! The functions that compiled code calls but the source does not declare, each made when first needed.

use cairn_ir::tree::{At, Callee, Expr, ExprKind, Function, LocalId, Origin, StmtKind};
use cairn_ir::{Class, Compare, FuncId, Int, Service, Type};

use super::Lowering;
use super::casts::{integer, unboxed};
use super::core::{CONS, PAIR};

/// No closure waits for more arguments than this; a longer function takes them in instalments.
pub const MAX_ARITY: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Applies a closure of any arity to this many arguments.
    Apply(usize),
    /// Calls a closure of this arity. A partial application is a closure of this function.
    Resume(usize),
    /// Takes this many of a function's first parameters. With all of them, it forces the strict ones and calls.
    Entry(FuncId, usize),
    /// Whether arithmetic on an integer is cheap.
    IsModest,
    Print,
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn closure_and_arguments(count: usize) -> Vec<String> {
    ["f".to_owned()].into_iter().chain((1..=count).map(|position| format!("x{position}"))).collect()
}

impl Lowering<'_> {
    pub fn helper(&mut self, helper: Helper) -> FuncId {
        if let Some(&id) = self.helpers.get(&helper) {
            return id;
        }
        let (id, at) = (self.reserve(), self.at);
        self.helpers.insert(helper, id);
        self.functions[id.index()] = Some(match helper {
            Helper::Apply(count) => self.apply(count),
            Helper::Resume(arity) => {
                let call = at.tail_call(Callee::Closure, at.params(0..=arity));
                at.generated("partial application", closure_and_arguments(arity), vec![call])
            }
            Helper::Entry(function, count) => self.entry(function, count),
            Helper::IsModest => is_modest(at),
            Helper::Print => self.print(id),
        });
        id
    }

    /// A declared or lifted function, with fewer arguments than it has parameters.
    pub fn closure(&mut self, at: At, function: FuncId, args: Vec<Expr>) -> Expr {
        let params = self.program.functions[function.index()].params.len();
        let count = params.min(args.len() + MAX_ARITY);
        let is_direct = count == params && self.strictness.params(function).is_empty();
        let code = if is_direct { function } else { self.helper(Helper::Entry(function, count)) };
        at.any(ExprKind::Closure(code, args))
    }

    fn entry(&mut self, id: FuncId, count: usize) -> Function {
        let function = &self.program.functions[id.index()];
        let at = At(function.body.span);
        let body = if count < function.params.len() {
            vec![at.give_as_is(self.closure(at, id, at.params(0..count)))]
        } else {
            let forces = self
                .strictness
                .params(id)
                .iter()
                .map(|&param| at.set(LocalId::new(param), at.force(at.param(param))));
            forces.chain([at.tail_call(Callee::Function(id), at.params(0..count))]).collect()
        };
        let params = function.params[..count].iter().map(|&var| self.program.var_names[var].clone());
        let origin =
            if function.origin == Origin::Declared { Origin::Generated("entry") } else { function.origin };
        Function { origin, ..at.function(function.name.clone(), params.collect(), body) }
    }

    fn apply(&mut self, count: usize) -> Function {
        let at = self.at;
        let mut body = Vec::new();
        for arity in 1..=MAX_ARITY {
            let step = if arity < count {
                let result = at.any(ExprKind::Call(Callee::Closure, at.params(0..=arity)));
                let rest = Callee::Function(self.helper(Helper::Apply(count - arity)));
                at.tail_call(rest, [vec![result], at.params(arity + 1..=count)].concat())
            } else if arity == count {
                at.tail_call(Callee::Closure, at.params(0..=count))
            } else {
                at.give_as_is(
                    at.any(ExprKind::Closure(self.helper(Helper::Resume(arity)), at.params(0..=count))),
                )
            };
            let is_last = arity == MAX_ARITY;
            body.push(if is_last {
                step
            } else {
                at.branch(at.has_arity(at.param(0), arity), vec![step], vec![])
            });
        }
        at.generated("apply", closure_and_arguments(count), body)
    }

    /// Its one variable moves along a list, so the cells already printed can be collected.
    fn print(&mut self, id: FuncId) -> Function {
        let at = self.at;
        let (value, text) = (|| at.param(0), |text| at.print(text));
        let part = |index| {
            let part = at.field(value(), index);
            if self.is_lazy { at.force(part) } else { part }
        };
        let print = |index| at.call_procedure(Callee::Function(id), vec![part(index)]);
        let head =
            at.branch(at.has_shape(CONS, part(0)), vec![text("("), print(0), text(")")], vec![print(0)]);
        let cells = StmtKind::While {
            test: at.has_shape(CONS, value()),
            body: vec![head, text(" : "), at.set(LocalId::new(0), part(1))],
        };
        let cases = [
            (Class::Int, vec![at.serve(Service::PrintInt, vec![integer(value())])]),
            (Class::Bool, vec![at.branch(unboxed(value()), vec![text("T")], vec![text("F")])]),
            (Class::Function, vec![text("<function>")]),
            (Class::Record(PAIR), vec![text("("), print(0), text(", "), print(1), text(")")]),
        ];
        let body = cases.into_iter().rfold(vec![at.stmt(cells), text("nil")], |otherwise, (class, then)| {
            vec![at.branch(at.is(class, value()), then, otherwise)]
        });
        Function { results: Vec::new(), ..at.generated("print", names(&["value"]), body) }
    }
}

/// Tries a bound that fits in a word first, since that comparison is a single instruction.
fn is_modest(at: At) -> Function {
    let within = |bound: Int| {
        let [low, high] = [-bound.clone(), bound].map(|bound| at.expr(ExprKind::Int(bound), Type::Int));
        let n = integer(at.param(0));
        Box::new(at.and(at.compare(Compare::Gt, n.clone(), low), at.compare(Compare::Lt, n, high)))
    };
    let test = at.test(ExprKind::Or(within(Int::from(1) << 60), within(Int::from(1) << 1024)));
    Function {
        results: vec![Type::Bool],
        ..at.generated("is it small?", names(&["n"]), vec![at.give_as_is(test)])
    }
}
