//! NanoJS values in the logic.
//!
//! Every value is an integer term. A number is itself, and any other value stands for some integer that the
//! run never uses as a number; a run is finite, so there always is one. Hence literals other than numbers are
//! symbols that are only known to differ, and a term's tag is assumed only where it is a value of the run.

use std::collections::BTreeSet;

use cairn_ir::{Arith, Compare};
use cairn_logic::{Node, Op, Sort, Symbol, Term};

pub const LEN: &str = "len";
pub const TAG: &str = "ttag";
/// These start a field's name and end a measure's, to keep both apart from the logic's own functions.
pub const FIELD_MARK: char = '.';
pub const MEASURE_MARK: char = '#';
const TAGS: [&str; 7] = ["number", "boolean", "string", "null", "undefined", "object", "function"];

/// The value that a refinement is about.
pub fn value() -> Symbol {
    Symbol::new("v", Sort::Int)
}

pub fn boolean(truth: bool) -> Term {
    Symbol::new(truth.to_string(), Sort::Int).term()
}

fn string(text: &str) -> Term {
    Symbol::new(format!("{text:?}"), Sort::Int).term()
}

/// Whether the symbol is a boolean or a string, and so is spelt as its name.
pub fn is_literal(symbol: &Symbol) -> bool {
    symbol.name.starts_with('"') || matches!(&*symbol.name, "true" | "false")
}

/// The strings that a program mentions.
#[derive(Default)]
pub struct Literals(BTreeSet<String>);

impl Literals {
    pub fn string(&mut self, text: &str) -> Term {
        if !TAGS.contains(&text) {
            self.0.insert(text.into());
        }
        string(text)
    }

    pub fn axioms(&self) -> Vec<Term> {
        let strings: Vec<Term> =
            TAGS.into_iter().chain(self.0.iter().map(String::as_str)).map(string).collect();
        let booleans = [true, false].map(boolean);
        let tags = (strings[TAGS.len()..].iter().map(|text| has_tag(text, "string")))
            .chain(booleans.iter().map(|truth| has_tag(truth, "boolean")));
        // Numbering them keeps them apart, and costs the solver far less than all the pairs do.
        let all: Vec<&Term> = strings.iter().chain(&booleans).collect();
        let rank = |term: &Term| Term::apply("rank", vec![term.clone()], Sort::Int);
        let ranks = all.iter().enumerate().map(|(index, term)| rank(term).equals(&Term::int(index)));
        vec![Term::and(ranks.chain(tags))]
    }
}

/// The formula that says that a value is `true`, or else the formula itself.
pub fn as_formula(term: &Term) -> Term {
    match (term.node(), term.args()) {
        _ if *term.sort() == Sort::Bool => term.clone(),
        (Node::Op(Op::If), [test, yes, no]) if *yes == boolean(true) && *no == boolean(false) => test.clone(),
        _ if *term == boolean(false) => Term::bool(false),
        _ => term.equals(&boolean(true)),
    }
}

/// The boolean that a formula gives, or else the value itself.
pub fn as_value(term: &Term) -> Term {
    if *term.sort() == Sort::Bool { term.choose(&boolean(true), &boolean(false)) } else { term.clone() }
}

pub fn is_boolean(term: &Term) -> Term {
    Term::or([true, false].map(|truth| term.equals(&boolean(truth))))
}

pub fn tag(term: &Term) -> Term {
    Term::apply(TAG, vec![term.clone()], Sort::Int)
}

pub fn has_tag(term: &Term, name: &str) -> Term {
    tag(term).equals(&string(name))
}

pub fn is_null(term: &Term) -> Term {
    Term::or(["null", "undefined"].map(|name| has_tag(term, name)))
}

/// The length of a list, or of an object's chain of `next` fields.
pub fn len(term: &Term) -> Term {
    Term::apply(LEN, vec![term.clone()], Sort::Int)
}

/// Objects are immutable, so a field is a function of its object.
pub fn field(object: &Term, name: &str) -> Term {
    Term::apply(format!("{FIELD_MARK}{name}"), vec![object.clone()], Sort::Int)
}

pub fn arithmetic(arith: Arith, a: &Term, b: &Term) -> Term {
    let op = match arith {
        Arith::Add => Op::Add,
        Arith::Sub => Op::Sub,
        Arith::Mul | Arith::MulHigh => Op::Mul,
        Arith::Div => Op::Div,
        Arith::Rem => Op::Mod,
    };
    match (op, a.node(), b.node()) {
        (Op::Sub, Node::Int(a), Node::Int(b)) => Term::int(a - b),
        _ => Term::binary(op, a, b),
    }
}

pub fn comparison(compare: Compare, a: &Term, b: &Term) -> Term {
    match compare {
        Compare::Eq => a.equals(b),
        Compare::Ne => a.equals(b).negated(),
        Compare::Lt => Term::binary(Op::Lt, a, b),
        Compare::Le => Term::binary(Op::Le, a, b),
        Compare::Gt | Compare::Ge => comparison(compare.mirrored(), b, a),
    }
}
