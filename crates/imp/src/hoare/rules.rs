//! The rules of Hoare logic, applied from a command's postcondition backwards.

use std::collections::HashMap;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Term};

use super::assertion::{Assertion, Conjunct, binary, is_same, not, substitute, variable};
use crate::specification::{Place, Specification};

/// The most terms in an assertion. Each assignment and each `if` can double them.
const LARGEST: usize = 2000;
/// The most triples in a proof.
const MOST_TRIPLES: usize = 5000;

/// `{pre} command {post}`, and why it holds.
pub struct Triple {
    pub pre: Assertion,
    pub command: Rc<Term>,
    pub post: Assertion,
    pub rule: &'static str,
    pub premises: Vec<Premise>,
}

pub enum Premise {
    Triple(Triple),
    Implies(Assertion, Assertion),
}

/// The command at which a proof has grown too large.
pub struct TooLarge(pub Span);

/// For each loop, the logical variables that stand for its measure's parts at the start of a pass.
pub type Heights = HashMap<Span, Vec<Rc<Term>>>;

pub struct Rules<'a> {
    pub specification: &'a Specification,
    /// What each loop's invariant has beyond its annotations.
    pub inferred: &'a HashMap<Span, Vec<Conjunct>>,
    pub heights: &'a Heights,
    pub triples: usize,
}

/// CONS: `P ⇒ P'`, `{P'} C {Q'}` and `Q' ⇒ Q` give `{P} C {Q}`. A side that is the same needs no implication.
fn rule_cons(pre: Option<&Assertion>, inner: Triple, post: &Assertion) -> Triple {
    let (pre, command) = (pre.unwrap_or(&inner.pre).clone(), inner.command.clone());
    let stronger = (!pre.is_same(&inner.pre)).then(|| Premise::Implies(pre.clone(), inner.pre.clone()));
    let weaker = (!inner.post.is_same(post)).then(|| Premise::Implies(inner.post.clone(), post.clone()));
    if stronger.is_none() && weaker.is_none() {
        return inner;
    }
    let premises = stronger.into_iter().chain([Premise::Triple(inner)]).chain(weaker).collect();
    Triple { pre, command, post: post.clone(), rule: "CONS", premises }
}

impl Rules<'_> {
    /// With no precondition given, the triple has the weakest that the rules find. An `assert` joins the
    /// assertion at its place.
    pub fn derive(
        &mut self,
        pre: Option<&Assertion>,
        command: &Rc<Term>,
        post: &Assertion,
    ) -> Result<Triple, TooLarge> {
        let [before, after] =
            [Place::Before, Place::After].map(|place| self.specification.at(place, command));
        let known = pre.map(|pre| pre.clone().and(before));
        let bare = self.rule_for(known.as_ref(), command, &post.clone().and(after))?;
        self.triples += 1;
        if self.triples > MOST_TRIPLES || !bare.pre.is_within(LARGEST) {
            return Err(TooLarge(command.span));
        }
        let start = known.unwrap_or_else(|| bare.pre.clone().and(before));
        Ok(rule_cons(pre, rule_cons(Some(&start), bare, post), post))
    }

    /// The rule for the command's own form. Its precondition and postcondition may differ from those that are given.
    fn rule_for(
        &mut self,
        pre: Option<&Assertion>,
        command: &Rc<Term>,
        post: &Assertion,
    ) -> Result<Triple, TooLarge> {
        let triple = |rule, pre, post, premises: Vec<Triple>| {
            let premises = premises.into_iter().map(Premise::Triple).collect();
            Triple { pre, command: command.clone(), post, rule, premises }
        };
        Ok(match &command.kind {
            // ASS: `{Q[E/x]} x := E {Q}`
            Kind::Assign(name, value) => {
                let assign = |it: &Conjunct| Conjunct {
                    term: substitute(&it.term, &name.text, value),
                    origin: it.origin,
                };
                triple("ASS", Assertion(post.0.iter().map(assign).collect()), post.clone(), vec![])
            }
            // SEQ: `{P} C1 {R}` and `{R} C2 {Q}` give `{P} C1; C2 {Q}`
            Kind::Sequence(first, second) => {
                let second = self.derive(None, second, post)?;
                let first = self.derive(pre, first, &second.pre)?;
                triple("SEQ", first.pre.clone(), post.clone(), vec![first, second])
            }
            // COND: `{P and B} C1 {Q}` and `{P and not B} C2 {Q}` give `{P} if B then C1 else C2 {Q}`
            Kind::If(test, then, otherwise) => {
                let given = |pre: &Assertion| [test.clone(), not(test)].map(|it| pre.clone().and(&[it]));
                let known = pre.map(given);
                let then = self.derive(known.as_ref().map(|it| &it[0]), then, post)?;
                let otherwise = self.derive(known.as_ref().map(|it| &it[1]), otherwise, post)?;
                let pre = pre.cloned().unwrap_or_else(|| by_cases(test, &then.pre, &otherwise.pre));
                let branches = [then, otherwise].into_iter().zip(given(&pre));
                triple(
                    "COND",
                    pre,
                    post.clone(),
                    branches.map(|(it, pre)| rule_cons(Some(&pre), it, post)).collect(),
                )
            }
            // LOOP: `{I and B} C {I}` gives `{I} while B do C {I and not B}`
            Kind::While(test, body) => {
                let (invariant, pass) = self.pass(command, test.clone(), body)?;
                triple("LOOP", invariant.clone(), invariant.and(&[not(test)]), vec![pass])
            }
            // REPEAT: `{P} C {I}` and `{I and not B} C {I}` give `{P} repeat C until B {I and B}`
            Kind::Repeat(body, test) => {
                let (invariant, pass) = self.pass(command, not(test), body)?;
                let first = self.derive(pre, body, &invariant)?;
                triple(
                    "REPEAT",
                    first.pre.clone(),
                    invariant.and(std::slice::from_ref(test)),
                    vec![first, pass],
                )
            }
            // SKIP: `{Q} skip {Q}`
            _ => triple("SKIP", post.clone(), post.clone(), vec![]),
        })
    }

    /// A loop's invariant, and the triple for one pass. With a measure `E`, that is
    /// `{I and B and E = z} C {I and 0 <= z and E < z}`, so the loop also ends.
    fn pass(
        &mut self,
        command: &Term,
        goes_on: Rc<Term>,
        body: &Rc<Term>,
    ) -> Result<(Assertion, Triple), TooLarge> {
        let mut invariant = Assertion::default().and(self.specification.at(Place::Invariant, command));
        invariant.0.extend(self.inferred.get(&command.span).into_iter().flatten().cloned());
        let heights = self.heights.get(&command.span).map_or(&[][..], Vec::as_slice);
        let parts = || self.specification.at(Place::Measure, command).iter().zip(heights);
        let named: Vec<Rc<Term>> =
            parts().map(|(part, height)| binary(Operator::Equal, part, height)).collect();
        let zero = Term::new(Kind::Int(0.into()), command.span);
        let falls =
            parts().zip(&named).rev().fold(None, |later, ((part, height), is_same)| {
                let here = [binary(Operator::LessEqual, &zero, height), binary(Operator::Less, part, height)];
                let here = binary(Operator::And, &here[0], &here[1]);
                Some(later.map_or(here.clone(), |it| {
                    binary(Operator::Or, &here, &binary(Operator::And, is_same, &it))
                }))
            });
        let mut falling = Vec::new();
        falls.inspect(|falls| crate::specification::split(falls, &mut falling));
        let (pre, post) = (invariant.clone().and(&[goes_on]).and(&named), invariant.clone().and(&falling));
        Ok((invariant, self.derive(Some(&pre), body, &post)?))
    }
}

/// What must hold before `if`, for `then` to hold where the test does, and `otherwise` where it does not.
fn by_cases(test: &Rc<Term>, then: &Assertion, otherwise: &Assertion) -> Assertion {
    let is_in = |all: &Assertion, it: &Conjunct| {
        all.0.iter().any(|other| other.origin == it.origin && is_same(&other.term, &it.term))
    };
    let unless = |escape: Rc<Term>| {
        move |it: &Conjunct| Conjunct { term: binary(Operator::Or, &escape, &it.term), origin: it.origin }
    };
    let shared = then.0.iter().filter(|it| is_in(otherwise, it)).cloned();
    let only_then = then.0.iter().filter(|it| !is_in(otherwise, it)).map(unless(not(test)));
    let only_otherwise = otherwise.0.iter().filter(|it| !is_in(then, it)).map(unless(test.clone()));
    Assertion(shared.chain(only_then).chain(only_otherwise).collect())
}

/// Names the parts of each measure `z`, `z1` and so on, but for names that `is_taken`.
pub fn heights(
    loops: &[(Rc<Term>, Vec<Span>)],
    specification: &Specification,
    is_taken: impl Fn(&str) -> bool,
) -> Heights {
    let mut names =
        (0..).map(|it| if it == 0 { "z".into() } else { format!("z{it}") }).filter(|it| !is_taken(it));
    let mut named = |command: &Term| -> Vec<Rc<Term>> {
        let parts = specification.at(Place::Measure, command).iter();
        parts.zip(&mut names).map(|(part, name)| variable(&name, part.span)).collect()
    };
    loops.iter().map(|(command, _)| (command.span, named(command))).collect()
}
