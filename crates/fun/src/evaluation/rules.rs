//! The rules of `P ⇓ V`, eager and lazy.

use std::rc::Rc;

use cairn_derivation::elide;
use cairn_diagnostics::Span;
use cairn_runtime::{Fault, NoRule, exact};
use rustc_hash::FxHashSet;

use super::Halt;
use super::expression::{Expr, Head, Loader, Node};
use super::substitution::Substitution;
use crate::Resolved;
use crate::term::{Builtin, HEAD_OF_NIL, Operator, Strategy};

const LONGEST_QUOTE: usize = 60;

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
    pub strategy: Strategy,
    max_heap: u64,
    pub bodies: Vec<Expr>,
    /// For each constant, whether it is being evaluated.
    pub entered: Vec<bool>,
    truth_words: [&'static str; 2],
    /// Every name in the program, if names show.
    names: Option<FxHashSet<Rc<str>>>,
}

impl Rules {
    pub fn new(
        resolved: &Resolved,
        loader: &Loader,
        strategy: Strategy,
        max_heap: u64,
        names_show: bool,
    ) -> Rules {
        let program = &resolved.program;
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
            truth_words: resolved.truth_words,
            names,
        }
    }

    /// Goes on with the judgement about `program`, given the values of its premises so far.
    pub fn next(&mut self, program: &Expr, premises: &[Expr]) -> Result<Next, Halt> {
        use Next::{Premise, SameAs, Value};
        let part = |index| program.part(index).clone();
        let is_eager = self.strategy == Strategy::Eager;
        if let [earlier @ .., last] = premises {
            // The one premise of a built-in function's rule is about its argument.
            let is_selection =
                matches!(program.head, Head::Apply) && matches!(program.part(0).head, Head::Builtin(_));
            require(program, earlier.len() + usize::from(is_selection), last)?;
        }
        Ok(match (&program.head, premises) {
            _ if program.is_value => Value("VAL", program.clone()),
            (Head::Variable(_), _) => return Err(unbound(program)),
            (Head::Declared(constant), []) => {
                self.enter(constant.index, program.span)?;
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
            (Head::Not, [operand]) => Value("NOT", self.leaf(self.boolean(!holds(operand)), program)),
            (Head::Binary(Operator::And, _), [left]) if holds(left) => SameAs("AND1", part(1)),
            (Head::Binary(Operator::And, _), [left]) => Value("AND2", left.clone()),
            (Head::Binary(Operator::Or, _), [left]) if holds(left) => Value("OR1", left.clone()),
            (Head::Binary(Operator::Or, _), [_]) => SameAs("OR2", part(1)),
            (_, [_]) => Premise(part(1)),
            (Head::Binary(..), [left, right]) => Value("OP", self.compute(program, left, right)?),
            (Head::Pair, _) => Value("PAIR", self.rebuilt(program, premises)),
            (Head::Cons, _) => Value("CONS", self.rebuilt(program, premises)),
            _ => unreachable!("no form has more premises"),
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
    pub fn call(&self, mut spine: &Expr) -> Expr {
        let mut arguments = Vec::new();
        while let Head::Apply = spine.head {
            arguments.push(spine.part(1));
            spine = spine.part(0);
        }
        let Head::Declared(function) = &spine.head else { unreachable!("only an identifier has parameters") };
        let mut substitution = self.substitution();
        for (parameter, argument) in function.parameters.iter().zip(arguments.into_iter().rev()) {
            substitution.match_pattern(parameter, argument);
        }
        substitution.apply(&self.bodies[function.index])
    }

    /// Starts on a constant, unless its own evaluation needs it.
    pub fn enter(&mut self, constant: usize, at: Span) -> Result<(), Halt> {
        let was_entered = std::mem::replace(&mut self.entered[constant], true);
        if was_entered { Err(Halt::Fault(Fault::SelfDependent, at)) } else { Ok(()) }
    }

    /// `n1 op n2`, for the term `whole`.
    pub fn compute(&self, whole: &Expr, left: &Expr, right: &Expr) -> Result<Expr, Halt> {
        let (&Head::Binary(operator, offset), Head::Int(a), Head::Int(b)) =
            (&whole.head, &left.head, &right.head)
        else {
            unreachable!("`require` has seen the operands")
        };
        let result = match operator {
            Operator::Add => Ok(a + b),
            Operator::Subtract => Ok(a - b),
            Operator::Multiply => exact::multiply(a, b, self.max_heap),
            Operator::Divide => exact::divide(a, b),
            Operator::Remainder => exact::remainder(a, b),
            comparison => return Ok(self.leaf(self.boolean(comparison.accepts(a.cmp(b))), whole)),
        };
        let at = Span { start: whole.span.start + offset, ..whole.span };
        Ok(self.leaf(Head::Int(result.map_err(|fault| Halt::Fault(fault, at))?), whole))
    }

    pub fn substitution(&self) -> Substitution<'_> {
        Substitution::new(self.strategy, self.names.as_ref())
    }

    pub fn boolean(&self, truth: bool) -> Head {
        Head::Bool(truth, self.truth_words[usize::from(truth)])
    }

    pub fn leaf(&self, head: Head, at: &Expr) -> Expr {
        Node::new(self.strategy, head, [], at.span)
    }

    fn rebuilt(&self, expr: &Expr, parts: &[Expr]) -> Expr {
        Node::new(self.strategy, expr.head.clone(), parts.iter().cloned(), expr.span)
    }
}

pub fn holds(value: &Expr) -> bool {
    matches!(value.head, Head::Bool(true, _))
}

/// Evaluation replaces each bound variable before reaching it, so there is no rule for a variable.
pub fn unbound(variable: &Expr) -> Halt {
    let reason = "a variable has a value only by substitution, and nothing binds this one".into();
    Halt::Stuck(Box::new(NoRule { term: elide(variable, LONGEST_QUOTE), place: variable.span, reason }))
}

/// Stuck, unless the value of this part of `whole` is of the kind that its rules need. Types rule that out.
pub fn require(whole: &Expr, part: usize, value: &Expr) -> Result<(), Halt> {
    let is_boolean = matches!(value.head, Head::Bool(..));
    let (form, wanted) = match (&whole.head, part) {
        (Head::Binary(Operator::And | Operator::Or, _) | Head::Not | Head::If, _) if is_boolean => {
            return Ok(());
        }
        (Head::Binary(operator @ (Operator::And | Operator::Or), _), _) => (operator.symbol(), "`T` or `F`"),
        (Head::Not, _) => ("not", "`T` or `F`"),
        (Head::If, _) => ("if", "`T` or `F`"),
        (Head::Binary(operator, _), _) if !matches!(value.head, Head::Int(_)) => {
            (operator.symbol(), "two integers")
        }
        (Head::Apply, 0) if value.missing == 0 && !matches!(value.head, Head::Fn(_) | Head::Builtin(_)) => {
            ("", "a function")
        }
        (Head::Apply, 1) => match (&whole.part(0).head, &value.head) {
            (Head::Builtin(Builtin::Fst | Builtin::Snd), Head::Pair) => return Ok(()),
            (Head::Builtin(builtin @ (Builtin::Fst | Builtin::Snd)), _) => (builtin.name(), "a pair"),
            (Head::Builtin(_), Head::Nil | Head::Cons) => return Ok(()),
            (Head::Builtin(builtin), _) => (builtin.name(), "a list"),
            _ => return Ok(()),
        },
        _ => return Ok(()),
    };
    let form = if form.is_empty() { "application".into() } else { format!("`{form}`") };
    let reason =
        format!("the rules for {form} need {wanted}, but here they have `{}`", elide(value, LONGEST_QUOTE));
    Err(Halt::Stuck(Box::new(NoRule { term: elide(whole, LONGEST_QUOTE), place: whole.span, reason })))
}
