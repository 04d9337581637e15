//! The assertions of a Hoare proof: IMP's own boolean expressions, which the solver can read too.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_logic::{Node, Op, Sort, Symbol, Term as Formula};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Name, Term, Type};
use cairn_syntax::imp::old_location;

use crate::Location;

/// A fact that may become part of a loop's invariant: the loop's span, and the fact's number among its candidates.
pub type Candidate = (Span, usize);

#[derive(Clone)]
pub struct Conjunct {
    pub term: Rc<Term>,
    /// The candidate that it stems from. If it does not hold, that one is given up.
    pub origin: Option<Candidate>,
}

/// A conjunction.
#[derive(Clone, Default)]
pub struct Assertion(pub Vec<Conjunct>);

impl Assertion {
    pub fn and(mut self, terms: &[Rc<Term>]) -> Assertion {
        self.0.extend(terms.iter().map(|term| Conjunct { term: term.clone(), origin: None }));
        self
    }

    pub fn is_same(&self, other: &Assertion) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| is_same(&a.term, &b.term))
    }

    /// Whether it has at most this many terms.
    pub fn is_within(&self, most: usize) -> bool {
        let mut waiting = Vec::from_iter(self.0.iter().map(|conjunct| &conjunct.term));
        for _ in 0..most {
            let Some(term) = waiting.pop() else { return true };
            waiting.extend(term.kind.parts());
        }
        false
    }
}

impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let terms = self.0.iter().map(|conjunct| conjunct.term.clone());
        match terms.reduce(|left, right| binary(Operator::And, &left, &right)) {
            Some(whole) => whole.fmt(f),
            None => f.write_str("T"),
        }
    }
}

pub fn is_same(a: &Term, b: &Term) -> bool {
    let has_same_root = match (&a.kind, &b.kind) {
        (Kind::Int(a), Kind::Int(b)) => a == b,
        (Kind::Bool(a), Kind::Bool(b)) => a == b,
        (Kind::Location(a), Kind::Location(b)) => a.text == b.text,
        (Kind::Binary(a, ..), Kind::Binary(b, ..)) => a == b,
        (a, b) => matches!((a, b), (Kind::Not(_), Kind::Not(_))),
    };
    has_same_root && a.kind.parts().zip(b.kind.parts()).all(|(a, b)| is_same(a, b))
}

pub fn binary(operator: Operator, left: &Rc<Term>, right: &Rc<Term>) -> Rc<Term> {
    Term::new(Kind::Binary(operator, left.span, left.clone(), right.clone()), left.span)
}

pub fn not(operand: &Rc<Term>) -> Rc<Term> {
    Term::new(Kind::Not(operand.clone()), operand.span)
}

pub fn variable(name: &str, span: Span) -> Rc<Term> {
    Term::new(Kind::Location(Name { text: name.into(), span }), span)
}

/// That two terms of one type are equal. IMP's `=` is only for integers.
pub fn equal(a: &Rc<Term>, b: &Rc<Term>, ty: Type) -> Rc<Term> {
    let implies = |premise, conclusion| binary(Operator::Or, &not(premise), conclusion);
    if ty == Type::Int {
        binary(Operator::Equal, a, b)
    } else {
        binary(Operator::And, &implies(a, b), &implies(b, a))
    }
}

/// `term[value/location]`
pub fn substitute(term: &Rc<Term>, location: &str, value: &Rc<Term>) -> Rc<Term> {
    let inside = |part| substitute(part, location, value);
    match &term.kind {
        Kind::Location(name) if &*name.text == location => value.clone(),
        Kind::Binary(operator, _, left, right) => binary(*operator, &inside(left), &inside(right)),
        Kind::Not(operand) => not(&inside(operand)),
        _ => term.clone(),
    }
}

const OPERATORS: [(Operator, Op); 10] = [
    (Operator::Add, Op::Add),
    (Operator::Subtract, Op::Sub),
    (Operator::Multiply, Op::Mul),
    (Operator::Divide, Op::Div),
    (Operator::Remainder, Op::Mod),
    (Operator::Equal, Op::Eq),
    (Operator::Less, Op::Lt),
    (Operator::LessEqual, Op::Le),
    (Operator::And, Op::And),
    (Operator::Or, Op::Or),
];

/// A name that is no location is a logical variable, and an integer.
pub fn to_formula(term: &Term, locations: &BTreeMap<Rc<str>, Location>) -> Formula {
    let parts: Vec<Formula> = term.kind.parts().map(|part| to_formula(part, locations)).collect();
    match &term.kind {
        Kind::Int(value) => Formula::int(value.clone()),
        Kind::Bool(truth) => Formula::bool(*truth),
        Kind::Location(Name { text, .. }) => {
            let is_bool =
                locations.get(old_location(text).unwrap_or(text)).is_some_and(|it| it.ty == Type::Bool);
            Symbol::new(&**text, if is_bool { Sort::Bool } else { Sort::Int }).term()
        }
        Kind::Binary(Operator::NotEqual, ..) => parts[0].equals(&parts[1]).negated(),
        Kind::Binary(Operator::Greater, ..) => Formula::binary(Op::Lt, &parts[1], &parts[0]),
        Kind::Binary(Operator::GreaterEqual, ..) => Formula::binary(Op::Le, &parts[1], &parts[0]),
        Kind::Binary(operator, ..) => Formula::op(
            OPERATORS.iter().find(|it| it.0 == *operator).expect("the table has the others").1,
            parts,
        ),
        _ => parts[0].negated(),
    }
}

/// The expression that says the same, if IMP has one.
pub fn from_formula(formula: &Formula, span: Span) -> Option<Rc<Term>> {
    let parts: Vec<Rc<Term>> =
        formula.args().iter().map(|arg| from_formula(arg, span)).collect::<Option<_>>()?;
    match formula.node() {
        Node::Int(value) => Some(Term::new(Kind::Int(value.clone()), span)),
        Node::Bool(truth) => Some(Term::new(Kind::Bool(*truth), span)),
        Node::Symbol(symbol) => Some(variable(&symbol.name, span)),
        Node::Op(Op::Not) => Some(not(&parts[0])),
        Node::Op(Op::Implies) => Some(binary(Operator::Or, &not(&parts[0]), &parts[1])),
        Node::Op(Op::Eq) if *formula.args()[0].sort() == Sort::Bool => {
            Some(equal(&parts[0], &parts[1], Type::Bool))
        }
        Node::Op(op) => {
            let &(operator, _) = OPERATORS.iter().find(|it| it.1 == *op)?;
            parts.into_iter().reduce(|left, right| binary(operator, &left, &right))
        }
        _ => None,
    }
}
