//! Prints IMP on one line, with only the brackets that it needs to parse back.

use std::fmt::{Display, Formatter, Result};

use super::ast::{File, Kind, Term, Type};
use crate::common::Operator;

const SEQUENCE: u8 = 0;
const COMMAND: u8 = 1;

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Type::Int => "int",
            Type::Bool => "bool",
            Type::Cmd => "cmd",
        })
    }
}

/// The environment and each outermost command get a line.
impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        for (index, (name, ty)) in self.environment.iter().enumerate() {
            write!(
                f,
                "{} :: {ty}{}",
                name.text,
                if index + 1 < self.environment.len() { ", " } else { ";\n" }
            )?;
        }
        let mut rest = &self.program;
        while let Kind::Sequence(first, second) = &rest.kind {
            writeln!(f, "{};", Within(first, COMMAND))?;
            rest = second;
        }
        writeln!(f, "{rest}")
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.kind {
            Kind::Int(value) => write!(f, "{value}"),
            Kind::Bool(truth) => f.write_str(if *truth { "T" } else { "F" }),
            Kind::Location(name) => f.write_str(&name.text),
            Kind::Binary(operator, _, left, right) => {
                let own = operator.precedence();
                let left = Within(left, own + u8::from(own == Operator::COMPARISON));
                write!(f, "{left} {} {}", operator.symbol(), Within(right, own + 1))
            }
            Kind::Not(operand) => write!(f, "not {}", Within(operand, Operator::NOT)),
            Kind::Skip => f.write_str("skip"),
            Kind::Assign(name, value) => write!(f, "{} := {}", name.text, Within(value, COMMAND)),
            Kind::Sequence(first, second) => write!(f, "{}; {second}", Within(first, COMMAND)),
            Kind::If(test, then, otherwise) => {
                let [test, then, otherwise] = [test, then, otherwise].map(|part| Within(part, COMMAND));
                write!(f, "if {test} then {then} else {otherwise}")
            }
            Kind::While(test, body) => {
                write!(f, "while {} do {}", Within(test, COMMAND), Within(body, COMMAND))
            }
            Kind::Repeat(body, test) => {
                write!(f, "repeat {} until {}", Repeated(body), Within(test, COMMAND))
            }
        }
    }
}

/// The body of `repeat`, which is in brackets unless it is a single command.
struct Repeated<'a>(&'a Term);

impl Display for Repeated<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.0.kind {
            Kind::Assign(name, _) if &*name.text != "until" => self.0.fmt(f),
            Kind::Skip | Kind::If(..) | Kind::While(..) | Kind::Repeat(..) => self.0.fmt(f),
            _ => write!(f, "({})", self.0),
        }
    }
}

/// A term in a place that needs at least this precedence.
struct Within<'a>(&'a Term, u8);

impl Display for Within<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Within(term, least) = *self;
        let own = match term.kind {
            Kind::Sequence(..) => SEQUENCE,
            Kind::Assign(..) | Kind::If(..) | Kind::While(..) | Kind::Repeat(..) => COMMAND,
            Kind::Not(_) => Operator::NOT,
            Kind::Binary(operator, ..) => operator.precedence(),
            Kind::Int(_) | Kind::Bool(_) | Kind::Location(_) | Kind::Skip => u8::MAX,
        };
        if own < least { write!(f, "({term})") } else { term.fmt(f) }
    }
}
