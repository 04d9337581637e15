//! Random predicates over integers, and what they mean, worked out without cairn.

use fastrand::Rng;

#[derive(Clone)]
pub enum Term {
    Constant(i64),
    /// An index into the variables' names or values.
    Variable(usize),
    /// The measure `m` of a variable.
    Measure(usize),
    Binary(char, Box<Term>, Box<Term>),
}

#[derive(Clone)]
pub enum Predicate {
    Compare(&'static str, Term, Term),
    Not(Box<Predicate>),
    And(Box<Predicate>, Box<Predicate>),
    Or(Box<Predicate>, Box<Predicate>),
}

/// What a predicate may mention.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    /// The first is mentioned most.
    pub variables: &'a [usize],
    pub has_measure: bool,
}

/// One way to read a predicate.
#[derive(Clone, Copy)]
pub struct Reading {
    pub measure: fn(i64) -> i64,
    /// A wrong reading, which a verifier must not share: a division by zero gives 0.
    pub divides_by_zero: bool,
}

impl Reading {
    pub const PLAIN: Reading = Reading { measure: |_| 0, divides_by_zero: false };
}

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub fn literal(value: i64) -> String {
    if value < 0 { format!("({value})") } else { value.to_string() }
}

impl Term {
    pub fn binary(operator: char, a: Term, b: Term) -> Term {
        Term::Binary(operator, a.into(), b.into())
    }

    pub fn random(rng: &mut Rng, vocabulary: Vocabulary) -> Term {
        let index = if rng.bool() { vocabulary.variables[0] } else { pick(rng, vocabulary.variables) };
        let variable = Term::Variable(index);
        let other = Term::Variable(pick(rng, vocabulary.variables));
        let constant = Term::Constant(rng.i64(1..7));
        match rng.u32(..12) {
            0 => Term::binary(pick(rng, &['+', '-']), variable, other),
            1 => Term::binary(pick(rng, &['+', '-', '/', '%']), variable, constant),
            2 | 3 => Term::binary(pick(rng, &['/', '%']), constant, variable),
            4 => Term::binary('/', constant, Term::binary('-', variable, Term::Constant(rng.i64(1..3)))),
            5..8 if vocabulary.has_measure => Term::binary('-', variable, Term::Measure(index)),
            _ => variable,
        }
    }

    pub fn text(&self, names: &[&str]) -> String {
        match self {
            Term::Constant(value) => literal(*value),
            Term::Variable(index) => names[*index].into(),
            Term::Measure(index) => format!("m({})", names[*index]),
            Term::Binary(operator, a, b) => format!("({} {operator} {})", a.text(names), b.text(names)),
        }
    }

    pub fn value(&self, values: &[i64], reading: Reading) -> Option<i64> {
        match self {
            Term::Constant(value) => Some(*value),
            Term::Variable(index) => Some(values[*index]),
            Term::Measure(index) => Some((reading.measure)(values[*index])),
            Term::Binary(operator, a, b) => {
                let a = a.value(values, reading)?;
                match (operator, b.value(values, reading)?) {
                    ('+', b) => Some(a + b),
                    ('-', b) => Some(a - b),
                    ('*', b) => Some(a * b),
                    (_, 0) => reading.divides_by_zero.then_some(0),
                    ('/', b) => Some(a.div_euclid(b)),
                    (_, b) => Some(a.rem_euclid(b)),
                }
            }
        }
    }

    fn has_measure(&self) -> bool {
        match self {
            Term::Constant(_) | Term::Variable(_) => false,
            Term::Measure(_) => true,
            Term::Binary(_, a, b) => a.has_measure() || b.has_measure(),
        }
    }
}

impl Predicate {
    pub fn random(rng: &mut Rng, vocabulary: Vocabulary, depth: u32) -> Predicate {
        let part = |rng: &mut Rng| Box::new(Predicate::random(rng, vocabulary, depth - 1));
        match rng.u32(..8) {
            0 | 1 if depth > 0 => Predicate::And(part(rng), part(rng)),
            2 | 3 if depth > 0 => Predicate::Or(part(rng), part(rng)),
            4 if depth > 0 => Predicate::Not(part(rng)),
            _ => {
                let left = Term::random(rng, vocabulary);
                let right = match rng.u32(..4) {
                    0 => Term::Variable(pick(rng, vocabulary.variables)),
                    _ => Term::Constant(rng.i64(-2..4)),
                };
                Predicate::Compare(pick(rng, &["<", "<=", ">", ">=", ">", "!=", "!=", "=="]), left, right)
            }
        }
    }

    /// As both code and an annotation write it.
    pub fn text(&self, names: &[&str]) -> String {
        match self {
            Predicate::Compare(operator, a, b) => format!("{} {operator} {}", a.text(names), b.text(names)),
            Predicate::Not(a) => format!("!({})", a.text(names)),
            Predicate::And(a, b) => format!("({} && {})", a.text(names), b.text(names)),
            Predicate::Or(a, b) => format!("({} || {})", a.text(names), b.text(names)),
        }
    }

    pub fn holds(&self, values: &[i64], reading: Reading) -> bool {
        self.value(values, reading) == Some(true)
    }

    /// From left to right, as code is run.
    fn value(&self, values: &[i64], reading: Reading) -> Option<bool> {
        Some(match self {
            Predicate::Compare(operator, a, b) => {
                let order = a.value(values, reading)?.cmp(&b.value(values, reading)?);
                match *operator {
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    ">" => order.is_gt(),
                    ">=" => order.is_ge(),
                    "==" => order.is_eq(),
                    _ => order.is_ne(),
                }
            }
            Predicate::Not(a) => !a.value(values, reading)?,
            Predicate::And(a, b) => a.value(values, reading)? && b.value(values, reading)?,
            Predicate::Or(a, b) => a.value(values, reading)? || b.value(values, reading)?,
        })
    }

    pub fn has_measure(&self) -> bool {
        match self {
            Predicate::Compare(_, a, b) => a.has_measure() || b.has_measure(),
            Predicate::Not(a) => a.has_measure(),
            Predicate::And(a, b) | Predicate::Or(a, b) => a.has_measure() || b.has_measure(),
        }
    }
}
