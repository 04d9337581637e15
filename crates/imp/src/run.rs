//! What the two semantics share: the state, the operators' meaning, and how a run starts and ends.

use std::fmt::{self, Display, Formatter};
use std::io::Write;
use std::rc::Rc;

use cairn_derivation::Format;
use cairn_diagnostics::Span;
use cairn_runtime::state::{self, Constant, Sort, State};
use cairn_runtime::{Limits, exact};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Name, Term, Type};

use crate::{Checked, evaluation, transitions};

/// The rules by which a program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Small-step: each transition rewrites the configuration once.
    Transitions,
    /// Big-step: one derivation leads to the terminal configuration.
    Evaluation,
}

/// Why a run did not reach a terminal configuration.
pub type Halt = cairn_runtime::Halt<Span>;

/// A terminal configuration. It prints as an expression's value, or as a command's final state.
#[derive(Debug)]
pub struct Terminal {
    value: Rc<Term>,
    state: State,
}

impl Display for Terminal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Kind::Skip = self.value.kind { self.state.fmt(f) } else { writeln!(f, "{}", self.value) }
    }
}

impl Checked {
    /// Runs from the state that the `name=value` arguments give, and writes a trace if there is one to write.
    pub fn run(
        &self,
        semantics: Semantics,
        arguments: &[String],
        limits: Limits,
        trace: Option<(&mut dyn Write, Format)>,
    ) -> Result<Terminal, Halt> {
        let locations = self.locations().map(|(name, location)| state::Location {
            name: name.to_owned(),
            sort: if location.ty == Type::Bool { Sort::Bool } else { Sort::Int },
            required: location.unset_read.is_some(),
        });
        let state = State::sensible(&locations.collect::<Vec<_>>(), arguments).map_err(Halt::Refused)?;
        let mut store = Store { state, limits };
        let value = match semantics {
            Semantics::Transitions => transitions::run(&self.program, &mut store, trace),
            Semantics::Evaluation => evaluation::run(&self.program, &mut store, trace),
        }?;
        Ok(Terminal { value, state: store.state })
    }
}

/// The state, and what is left of the limits.
pub struct Store {
    state: State,
    limits: Limits,
}

impl Store {
    pub fn count_step(&mut self) -> Result<(), Halt> {
        if let Some(steps) = &mut self.limits.steps {
            *steps = steps.checked_sub(1).ok_or(Halt::OutOfSteps)?;
        }
        Ok(())
    }

    /// `s(l)`, which a sensible state defines.
    pub fn read(&self, name: &Name) -> Rc<Term> {
        let kind = match &self.state.0[&*name.text] {
            Constant::Int(value) => Kind::Int(value.clone()),
            Constant::Bool(truth) => Kind::Bool(*truth),
        };
        Term::new(kind, name.span)
    }

    /// `s{l ↦ c}`.
    pub fn update(&mut self, name: &Name, constant: &Term) {
        let value = match &constant.kind {
            Kind::Int(value) => Constant::Int(value.clone()),
            _ => Constant::Bool(truth(constant)),
        };
        match self.state.0.get_mut(&*name.text) {
            Some(held) => *held = value,
            None => drop(self.state.0.insert(name.text.to_string(), value)),
        }
    }

    pub fn entries(&self) -> Vec<(String, String)> {
        self.state.0.iter().map(|(name, value)| (name.clone(), value.to_string())).collect()
    }

    /// `n1 op n2`.
    pub fn compute(&self, operator: Operator, at: Span, left: &Term, right: &Term) -> Result<Rc<Term>, Halt> {
        let (Kind::Int(a), Kind::Int(b)) = (&left.kind, &right.kind) else { stuck(left) };
        let checked = |result: Result<_, _>| result.map(Kind::Int).map_err(|fault| Halt::Fault(fault, at));
        let kind = match operator {
            Operator::Add => Kind::Int(a + b),
            Operator::Subtract => Kind::Int(a - b),
            Operator::Multiply => checked(exact::multiply(a, b, self.limits.max_heap))?,
            Operator::Divide => checked(exact::divide(a, b))?,
            Operator::Remainder => checked(exact::remainder(a, b))?,
            Operator::Equal => Kind::Bool(a == b),
            Operator::NotEqual => Kind::Bool(a != b),
            Operator::Less => Kind::Bool(a < b),
            Operator::LessEqual => Kind::Bool(a <= b),
            Operator::Greater => Kind::Bool(a > b),
            Operator::GreaterEqual => Kind::Bool(a >= b),
            Operator::And | Operator::Or => stuck(left),
        };
        Ok(Term::new(kind, at))
    }
}

pub fn truth(constant: &Term) -> bool {
    let Kind::Bool(truth) = constant.kind else { stuck(constant) };
    truth
}

pub fn stuck(term: &Term) -> ! {
    unreachable!("a well-typed program is never stuck, but this one is at `{term}`")
}
