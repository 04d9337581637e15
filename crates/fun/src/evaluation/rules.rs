//! The rules of `P ⇓ V`, eager and lazy.

use std::rc::Rc;

use cairn_runtime::Fault;
use cairn_runtime::exact::{self, Int};
use cairn_syntax::fun::printer::Printable;
use rustc_hash::FxHashSet;

use super::Halt;
use super::expression::{Expr, Head, Loader, Node};
use super::substitution::Substitution;
use crate::Checked;
use crate::term::{Builtin, HEAD_OF_NIL, Operator, Strategy};

/// What a judgement needs next.
pub enum Next {
    /// The value of this premise.
    Premise(Expr),
    /// Nothing: this rule gives this value.
    Value(&'static str, Expr),
    /// By this rule, its value is that of this last premise.
    SameAs(&'static str, Expr),
}

pub struct Rules {
    strategy: Strategy,
    max_heap: u64,
    bodies: Vec<Expr>,
    /// For each constant, whether it is being evaluated.
    entered: Vec<bool>,
    truth_words: [&'static str; 2],
    /// Every name in the program, if names show.
    names: Option<FxHashSet<Rc<str>>>,
}

impl Rules {
    pub fn new(
        checked: &Checked,
        loader: &Loader,
        strategy: Strategy,
        max_heap: u64,
        names_show: bool,
    ) -> Rules {
        let program = &checked.program;
        let bodies: Vec<_> =
            program.declarations.iter().map(|declaration| loader.load(&declaration.body)).collect();
        let declared = program.declarations.iter().map(|declaration| &declaration.name);
        let names = declared.chain(program.variables.iter().map(|variable| &variable.name));
        let names = names_show.then(|| names.cloned().collect());
        Rules {
            strategy,
            max_heap,
            entered: vec![false; bodies.len()],
            bodies,
            truth_words: checked.truth_words,
            names,
        }
    }

    /// Goes on with the judgement about `program`, given the values of its premises so far.
    pub fn next(&mut self, program: &Expr, premises: &[Expr]) -> Result<Next, Halt> {
        use Next::{Premise, SameAs, Value};
        let part = |index| program.part(index).clone();
        let boolean = |truth| self.leaf(self.boolean(truth), program);
        let is_eager = self.strategy == Strategy::Eager;
        Ok(match (&program.head, premises) {
            _ if program.is_value => Value("VAL", program.clone()),
            (Head::Declared(constant), []) => {
                if std::mem::replace(&mut self.entered[constant.index], true) {
                    return Err(Halt::Fault(Fault::SelfDependent, program.span));
                }
                Premise(self.bodies[constant.index].clone())
            }
            (Head::Declared(constant), [value]) => {
                self.entered[constant.index] = false;
                Value("CID", value.clone())
            }
            (Head::Apply, _) => self.application(program, premises)?,
            (Head::Let(binder), _) if !is_eager || !premises.is_empty() => {
                let mut substitution = self.substitution();
                substitution.bind(binder, premises.first().unwrap_or(program.part(0)));
                SameAs("LET", substitution.apply(program.part(1)))
            }
            (_, []) => Premise(part(0)),
            (Head::If, [test]) if holds(test) => SameAs("COND1", part(1)),
            (Head::If, [_]) => SameAs("COND2", part(2)),
            (Head::Not, [operand]) => Value("NOT", boolean(!holds(operand))),
            (Head::Binary(Operator::And), [left]) if holds(left) => SameAs("AND1", part(1)),
            (Head::Binary(Operator::And), [left]) => Value("AND2", left.clone()),
            (Head::Binary(Operator::Or), [left]) if holds(left) => Value("OR1", left.clone()),
            (Head::Binary(Operator::Or), [_]) => SameAs("OR2", part(1)),
            (_, [_]) => Premise(part(1)),
            (Head::Binary(operator), [left, right]) => {
                let (Head::Int(a), Head::Int(b)) = (&left.head, &right.head) else { stuck(program) };
                let result =
                    self.compute(*operator, a, b).map_err(|fault| Halt::Fault(fault, program.span))?;
                Value("OP", self.leaf(result, program))
            }
            (Head::Pair, _) => Value("PAIR", self.rebuilt(program, premises)),
            (Head::Cons, _) => Value("CONS", self.rebuilt(program, premises)),
            _ => stuck(program),
        })
    }

    fn application(&self, program: &Expr, premises: &[Expr]) -> Result<Next, Halt> {
        let (function, argument) = (program.part(0), program.part(1));
        let is_lazy = self.strategy == Strategy::Lazy;
        Ok(match (&function.head, premises) {
            (Head::Builtin(_), []) => Next::Premise(argument.clone()),
            (Head::Builtin(builtin), [operand]) => self.selection(*builtin, function, operand)?,
            (_, []) if function.missing == 1 && (is_lazy || argument.is_value) => {
                Next::SameAs("FID", self.call(program))
            }
            (_, []) => Next::Premise(function.clone()),
            (_, [_]) if !is_lazy => Next::Premise(argument.clone()),
            (_, [function, evaluated @ ..]) => {
                let argument = evaluated.first().unwrap_or(argument);
                if let Head::Fn(parameter) = &function.head {
                    let mut substitution = self.substitution();
                    substitution.match_pattern(parameter, argument);
                    Next::SameAs("AA", substitution.apply(function.part(0)))
                } else {
                    Next::SameAs("AP", self.rebuilt(program, &[function.clone(), argument.clone()]))
                }
            }
        })
    }

    fn selection(&self, builtin: Builtin, function: &Expr, operand: &Expr) -> Result<Next, Halt> {
        let select = |rule, index| match self.strategy {
            Strategy::Eager => Next::Value(rule, operand.part(index).clone()),
            Strategy::Lazy => Next::SameAs(rule, operand.part(index).clone()),
        };
        Ok(match (builtin, &operand.head) {
            (Builtin::Fst, _) => select("FST", 0),
            (Builtin::Snd, _) => select("SND", 1),
            (Builtin::Hd, Head::Nil) => {
                return Err(Halt::Fault(Fault::Raised(HEAD_OF_NIL.into()), function.span));
            }
            (Builtin::Hd, _) => select("HD", 0),
            (Builtin::Tl, Head::Nil) => Next::Value("NIL", operand.clone()),
            (Builtin::Tl, _) => select("TL", 1),
            (Builtin::Elist, Head::Nil) => Next::Value("ELIST1", self.leaf(self.boolean(true), function)),
            (Builtin::Elist, _) => Next::Value("ELIST2", self.leaf(self.boolean(false), function)),
        })
    }

    /// The body of `F`, with the arguments of `F P1 ... Pk` for its parameters.
    fn call(&self, mut spine: &Expr) -> Expr {
        let mut arguments = Vec::new();
        while let Head::Apply = spine.head {
            arguments.push(spine.part(1));
            spine = spine.part(0);
        }
        let Head::Declared(function) = &spine.head else { stuck(spine) };
        let mut substitution = self.substitution();
        for (parameter, argument) in function.parameters.iter().zip(arguments.into_iter().rev()) {
            substitution.match_pattern(parameter, argument);
        }
        substitution.apply(&self.bodies[function.index])
    }

    fn compute(&self, operator: Operator, a: &Int, b: &Int) -> Result<Head, Fault> {
        Ok(Head::Int(match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => exact::multiply(a, b, self.max_heap)?,
            Operator::Divide => exact::divide(a, b)?,
            Operator::Remainder => exact::remainder(a, b)?,
            comparison => return Ok(self.boolean(comparison.accepts(a.cmp(b)))),
        }))
    }

    fn substitution(&self) -> Substitution<'_> {
        Substitution::new(self.strategy, self.names.as_ref())
    }

    fn boolean(&self, truth: bool) -> Head {
        Head::Bool(truth, self.truth_words[usize::from(truth)])
    }

    fn leaf(&self, head: Head, at: &Expr) -> Expr {
        Node::new(self.strategy, head, [], at.span)
    }

    fn rebuilt(&self, expr: &Expr, parts: &[Expr]) -> Expr {
        Node::new(self.strategy, expr.head.clone(), parts.iter().cloned(), expr.span)
    }
}

fn holds(value: &Expr) -> bool {
    matches!(value.head, Head::Bool(true, _))
}

fn stuck(expr: &Node) -> ! {
    unreachable!("a well-typed program is never stuck, but this one is at `{}`", expr.printed())
}
