//! The transition semantics, `P ⇝ P'`, eager and lazy.
//!
//! A step's deduction is a chain of rules with one premise, ending in an axiom. The chain is kept from one
//! step to the next, so a step costs the same however deep in the program it happens.

use std::ops::Range;

use cairn_derivation::{HOLE, Redex};
use cairn_runtime::Fault;

use super::Halt;
use super::expression::{Binder, CLOSED, Expr, Head, Node};
use super::rules::{Rules, holds, require, unbound};
use crate::term::{Builtin, HEAD_OF_NIL, Operator, Strategy};

type Rule = &'static str;

/// A term around the focus.
struct Layer {
    /// The rule that steps inside it.
    rule: Rule,
    term: Expr,
    /// Which of its parts that rule steps.
    part: usize,
}

/// A program, opened at the place of its last step.
pub struct Program {
    /// Outermost first.
    context: Vec<Layer>,
    focus: Expr,
    /// The constants that have been unfolded and are no values yet, each with the length of the context there.
    unfolded: Vec<(usize, usize)>,
}

impl Program {
    pub fn new(focus: Expr) -> Program {
        Program { context: Vec::new(), focus, unfolded: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.context.len()
    }

    pub fn focus(&self) -> &Expr {
        &self.focus
    }

    /// Moves the focus to the next redex, and says whether there is one.
    pub fn find_redex(&mut self, rules: &mut Rules) -> Result<bool, Halt> {
        while self.focus.is_value {
            while let Some((constant, _)) = self.unfolded.pop_if(|(_, depth)| *depth == self.context.len()) {
                rules.entered[constant] = false;
            }
            let Some(layer) = self.context.pop() else { return Ok(false) };
            self.focus = layer.around(self.focus.clone(), rules.strategy);
        }
        while let Some((rule, part)) = premise(&self.focus, rules.strategy)? {
            let inner = self.focus.part(part).clone();
            self.context.push(Layer { rule, term: std::mem::replace(&mut self.focus, inner), part });
        }
        Ok(true)
    }

    /// Rewrites the redex that is in focus, and gives the axiom.
    pub fn step(&mut self, rules: &mut Rules) -> Result<Rule, Halt> {
        if let Head::Declared(constant) = &self.focus.head {
            rules.enter(constant.index, self.focus.span)?;
            self.unfolded.push((constant.index, self.context.len()));
        }
        let (rule, next) = axiom(&self.focus, rules)?;
        self.focus = next;
        Ok(rule)
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        self.context.iter().map(|layer| layer.rule)
    }

    pub fn whole(&self, strategy: Strategy) -> Expr {
        self.with(0..self.context.len(), self.focus.clone(), strategy)
    }

    /// Where the focus is in the whole.
    pub fn redex(&self, strategy: Strategy) -> Redex {
        let hole = Head::Variable(Binder { id: CLOSED, name: HOLE.into() });
        let hole = Node::new(strategy, hole, [], self.focus.span);
        Redex::new(self.focus.span, self.context.len(), |levels| self.with(levels, hole.clone(), strategy))
    }

    fn with(&self, levels: Range<usize>, inner: Expr, strategy: Strategy) -> Expr {
        self.context[levels].iter().rfold(inner, |inner, layer| layer.around(inner, strategy))
    }
}

impl Layer {
    fn around(&self, inner: Expr, strategy: Strategy) -> Expr {
        let part =
            |(index, old): (usize, &Expr)| if index == self.part { inner.clone() } else { old.clone() };
        Node::new(strategy, self.term.head.clone(), self.term.parts().enumerate().map(part), self.term.span)
    }
}

/// The rules with a premise, for a term that is no value: which one applies, and the part that it steps. The parts
/// before that must be values of the right kinds.
fn premise(term: &Expr, strategy: Strategy) -> Result<Option<(Rule, usize)>, Halt> {
    let is_eager = strategy == Strategy::Eager;
    let candidates: &[Rule] = match &term.head {
        Head::Binary(Operator::And, _) => &["AND1"],
        Head::Binary(Operator::Or, _) => &["OR1"],
        Head::Binary(..) => &["OP1", "OP2"],
        Head::Not => &["NOT1"],
        Head::If => &["COND1"],
        Head::Pair => &["PAIR1", "PAIR2"],
        Head::Cons => &["CONS1", "CONS2"],
        Head::Let(_) if is_eager => &["LET1"],
        Head::Apply => match term.part(0).head {
            Head::Builtin(Builtin::Fst) => &["AP1", "FST1"],
            Head::Builtin(Builtin::Snd) => &["AP1", "SND1"],
            Head::Builtin(Builtin::Hd) => &["AP1", "HD1"],
            Head::Builtin(Builtin::Tl) => &["AP1", "TL1"],
            Head::Builtin(Builtin::Elist) => &["AP1", "ELIST1"],
            _ if is_eager => &["AP1", "AP2"],
            _ => &["AP1"],
        },
        _ => &[],
    };
    for (index, &rule) in candidates.iter().enumerate() {
        if !term.part(index).is_value {
            return Ok(Some((rule, index)));
        }
        require(term, index, term.part(index))?;
    }
    Ok(None)
}

/// The rules without a premise, for a term to which no other rule applies.
fn axiom(term: &Expr, rules: &Rules) -> Result<(Rule, Expr), Halt> {
    let part = |index| term.part(index).clone();
    let boolean = |truth| rules.leaf(rules.boolean(truth), term);
    Ok(match &term.head {
        Head::Variable(_) => return Err(unbound(term)),
        Head::Declared(constant) => ("CID", rules.bodies[constant.index].clone()),
        Head::Binary(Operator::And, _) if holds(term.part(0)) => ("AND2", part(1)),
        Head::Binary(Operator::And, _) => ("AND3", part(0)),
        Head::Binary(Operator::Or, _) if holds(term.part(0)) => ("OR2", part(0)),
        Head::Binary(Operator::Or, _) => ("OR3", part(1)),
        Head::Binary(..) => ("OP3", rules.compute(term, term.part(0), term.part(1))?),
        Head::Not => ("NOT2", boolean(!holds(term.part(0)))),
        Head::If if holds(term.part(0)) => ("COND2", part(1)),
        Head::If => ("COND3", part(2)),
        Head::Let(binder) => {
            let mut substitution = rules.substitution();
            substitution.bind(binder, term.part(0));
            ("LET2", substitution.apply(term.part(1)))
        }
        _ => {
            let (function, argument) = (term.part(0), term.part(1));
            match (&function.head, &argument.head) {
                (Head::Builtin(Builtin::Fst), _) => ("FST2", argument.part(0).clone()),
                (Head::Builtin(Builtin::Snd), _) => ("SND2", argument.part(1).clone()),
                (Head::Builtin(Builtin::Hd), Head::Nil) => {
                    return Err(Halt::Fault(Fault::Raised(HEAD_OF_NIL.into()), function.span));
                }
                (Head::Builtin(Builtin::Hd), _) => ("HD2", argument.part(0).clone()),
                (Head::Builtin(Builtin::Tl), Head::Nil) => ("NIL", argument.clone()),
                (Head::Builtin(Builtin::Tl), _) => ("TL2", argument.part(1).clone()),
                (Head::Builtin(Builtin::Elist), Head::Nil) => ("ELIST2", boolean(true)),
                (Head::Builtin(Builtin::Elist), _) => ("ELIST3", boolean(false)),
                (Head::Fn(parameter), _) => {
                    let mut substitution = rules.substitution();
                    substitution.match_pattern(parameter, argument);
                    ("AA", substitution.apply(function.part(0)))
                }
                _ => ("FID", rules.call(term)),
            }
        }
    })
}
