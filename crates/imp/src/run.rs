//! What the two semantics share: the state, the operators' meaning, and how a run starts and ends.

use std::fmt::{self, Display, Formatter};
use std::io::Write;
use std::rc::Rc;

use cairn_derivation::{Format, elide};
use cairn_diagnostics::Span;
use cairn_runtime::state::{self, Constant, Sort, State};
use cairn_runtime::{Limits, NoRule, exact};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Name, Term, Type};

use crate::{Checked, Unchecked, evaluation, transitions};

const LONGEST_QUOTE: usize = 60;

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
        semantics.run(&self.program, Store { state, limits }, trace)
    }
}

impl Unchecked {
    /// Like [`Checked::run`], from any state. It may get stuck.
    pub fn run(
        &self,
        semantics: Semantics,
        arguments: &[String],
        limits: Limits,
        trace: Option<(&mut dyn Write, Format)>,
    ) -> Result<Terminal, Halt> {
        let state = State::parse(arguments).map_err(Halt::Refused)?;
        semantics.run(&self.program, Store { state, limits }, trace)
    }
}

impl Semantics {
    fn run(
        self,
        program: &Rc<Term>,
        mut store: Store,
        trace: Option<(&mut dyn Write, Format)>,
    ) -> Result<Terminal, Halt> {
        let value = match self {
            Semantics::Transitions => transitions::run(program, &mut store, trace),
            Semantics::Evaluation => evaluation::run(program, &mut store, trace),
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
        if (self.limits.is_out_of_time)() {
            return Err(Halt::OutOfSteps);
        } else if let Some(steps) = &mut self.limits.steps {
            *steps = steps.checked_sub(1).ok_or(Halt::OutOfSteps)?;
        }
        Ok(())
    }

    /// `s(l)`, which a sensible state defines.
    pub fn read(&self, name: &Name) -> Result<Rc<Term>, Halt> {
        let kind = match self.state.0.get(&*name.text) {
            Some(Constant::Int(value)) => Kind::Int(value.clone()),
            Some(Constant::Bool(truth)) => Kind::Bool(*truth),
            None => {
                let reason =
                    format!("reading a location needs its value, and the state has none for `{}`", name.text);
                return Err(stuck(&Term::new(Kind::Location(name.clone()), name.span), reason));
            }
        };
        Ok(Term::new(kind, name.span))
    }

    /// `s{l ↦ c}`, for the assignment `whole`.
    pub fn update(&mut self, whole: &Term, name: &Name, constant: &Term) -> Result<(), Halt> {
        let value = match &constant.kind {
            Kind::Int(value) => Constant::Int(value.clone()),
            Kind::Bool(truth) => Constant::Bool(*truth),
            _ => return Err(needs(whole, "an integer or a boolean", constant)),
        };
        match self.state.0.get_mut(&*name.text) {
            Some(held) => *held = value,
            None => drop(self.state.0.insert(name.text.to_string(), value)),
        }
        Ok(())
    }

    pub fn entries(&self) -> Vec<(String, String)> {
        self.state.0.iter().map(|(name, value)| (name.clone(), value.to_string())).collect()
    }

    /// `n1 op n2`, for the term `whole`.
    pub fn compute(&self, whole: &Term, left: &Term, right: &Term) -> Result<Rc<Term>, Halt> {
        let &Kind::Binary(operator, at, ..) = &whole.kind else { unreachable!("only an operator computes") };
        let (a, b) = match (&left.kind, &right.kind) {
            (Kind::Int(a), Kind::Int(b)) => (a, b),
            (Kind::Int(_), _) => return Err(needs(whole, "two integers", right)),
            _ => return Err(needs(whole, "two integers", left)),
        };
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
            Operator::And | Operator::Or => unreachable!("these have rules of their own"),
        };
        Ok(Term::new(kind, whole.span))
    }
}

/// The value of a part of `whole` that must be a boolean.
pub fn truth(whole: &Term, value: &Term) -> Result<bool, Halt> {
    if let Kind::Bool(truth) = value.kind { Ok(truth) } else { Err(needs(whole, "`T` or `F`", value)) }
}

/// Fails unless a part of `whole` that must be a command has ended as one does.
pub fn require_skip(whole: &Term, value: &Term) -> Result<(), Halt> {
    if let Kind::Skip = value.kind {
        Ok(())
    } else {
        Err(needs(whole, "a command, which ends in `skip`", value))
    }
}

fn needs(whole: &Term, wanted: &str, found: &Term) -> Halt {
    let form = match &whole.kind {
        Kind::Binary(operator, ..) => operator.symbol(),
        Kind::Not(_) => "not",
        Kind::Assign(..) => ":=",
        Kind::Sequence(..) => ";",
        Kind::While(..) => "while",
        Kind::Repeat(..) => "repeat",
        _ => "if",
    };
    stuck(
        whole,
        format!("the rules for `{form}` need {wanted}, but here they have `{}`", elide(found, LONGEST_QUOTE)),
    )
}

fn stuck(term: &Term, reason: String) -> Halt {
    Halt::Stuck(Box::new(NoRule { term: elide(term, LONGEST_QUOTE), place: term.span, reason }))
}
