//! A precondition of `main(a, b)`, in one of the many ways to write it.

use fastrand::Rng;

use super::predicate::{Predicate, Reading, Term, Vocabulary};

/// The indices of `main`'s parameters and of the global variable, and the values of all three.
pub const A: usize = 0;
pub const B: usize = 1;
pub const GLOBAL: usize = 2;
pub type Point = [i64; 3];

/// Some of the functions that the measure could be. A proof must hold for each.
const MEASURES: [fn(i64) -> i64; 4] = [|_| 0, |x| x, |_| 50, |_| -50];

#[derive(Default)]
pub struct Precondition {
    /// The annotations that go before `main`.
    pub annotations: String,
    /// The first statement of its body, if there is one.
    pub requires: String,
    /// Whether a parameter's type has other members than `int`.
    pub has_other_members: bool,
    /// Each of these must have a predicate that holds.
    choices: Vec<Vec<Predicate>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Meets,
    Breaks,
    /// It holds for the measures that were tried, so cairn may run the program or refuse to.
    Unclear,
}

impl Precondition {
    pub fn random(rng: &mut Rng, names: &[&str]) -> Precondition {
        let mut precondition = Precondition::default();
        if rng.u32(..4) > 0 {
            let has_measure = rng.u32(..5) == 0;
            if has_measure {
                precondition.annotations += "/*@ measure m :: (number) => number */\n";
            }
            let [a, b] = [A, B].map(|param| precondition.parameter_type(rng, param, has_measure, names));
            precondition.annotations += &format!("/*@ main :: (a: {a}, b: {b}) => number */\n");
        }
        let is_wanted = precondition.annotations.is_empty() || rng.u32(..4) == 0;
        if is_wanted && !precondition.has_other_members {
            let predicate =
                Predicate::random(rng, Vocabulary { variables: &[A, B, GLOBAL], has_measure: false }, 2);
            precondition.requires = format!("  requires({});\n", predicate.text(names));
            precondition.choices.push(vec![predicate]);
        }
        precondition
    }

    fn parameter_type(&mut self, rng: &mut Rng, param: usize, has_measure: bool, names: &[&str]) -> String {
        if param == B && rng.bool() {
            return "number".into();
        }
        let mut members = Vec::new();
        let mut choice = Vec::new();
        for index in 0..[1, 1, 2, 3][rng.usize(..4)] {
            let is_named = rng.u32(..3) == 0;
            // A named type sees only its own value, and `a`'s type keeps clear of `b`, which may be no number.
            let variables = match param {
                _ if is_named => &[param][..],
                A => &[A, GLOBAL],
                _ => &[B, A, GLOBAL],
            };
            let predicate = if has_measure && rng.u32(..3) == 0 {
                let square = Term::binary('*', Term::Measure(param), Term::Measure(param));
                Predicate::Compare(">", Term::Variable(param), square)
            } else {
                Predicate::random(rng, Vocabulary { variables, has_measure }, 1)
            };
            let mut own_names = names.to_vec();
            own_names[param] = "x";
            let mut member = format!("{{x: number | {}}}", predicate.text(&own_names));
            let name = format!("{}{index}", names[param]);
            if is_named && !predicate.has_measure() && rng.u32(..3) == 0 {
                // The same set of numbers, as an invariant of a named type that may have an argument.
                let (declared, used) = [(" number", ""), ("[T] T", "[number]")][rng.usize(..2)];
                member = format!("{name}_trusted{used}");
                self.annotations += &format!("/*@ type {name}_trusted{declared} */\n");
                self.annotations +=
                    &format!("/*@ invariant {{x: {member} | {}}} */\n", predicate.text(&own_names));
            } else if is_named {
                for level in 0..[1, 1, 2, 12][rng.usize(..4)] {
                    self.annotations += &format!("/*@ type {name}_{level} {member} */\n");
                    member = format!("{name}_{level}");
                }
            } else if rng.u32(..6) == 0 {
                self.annotations += &format!("/*@ type {name}_of[T] T */\n");
                member = format!("{name}_of[{member}]");
            }
            members.push(member);
            choice.push(predicate);
        }
        if rng.u32(..4) == 0 {
            let other = ["boolean", "string", "null"][rng.usize(..3)];
            members.insert(rng.usize(..=members.len()), other.into());
            self.has_other_members = true;
        }
        self.choices.push(choice);
        members.join(" + ")
    }

    fn holds(&self, point: &Point, reading: Reading) -> bool {
        self.choices.iter().all(|choice| choice.iter().any(|predicate| predicate.holds(point, reading)))
    }

    /// Whether a proof must allow for these values.
    pub fn may_hold(&self, point: &Point) -> bool {
        MEASURES.iter().any(|&measure| self.holds(point, Reading { measure, ..Reading::PLAIN }))
    }

    /// Whether the values break it only because it divides by zero.
    pub fn lacks_only_a_value(&self, point: &Point) -> bool {
        !self.may_hold(point) && self.holds(point, Reading { divides_by_zero: true, ..Reading::PLAIN })
    }

    pub fn standing(&self, point: &Point) -> Standing {
        let is_shown =
            |predicate: &Predicate| !predicate.has_measure() && predicate.holds(point, Reading::PLAIN);
        if self.choices.iter().all(|choice| choice.iter().any(is_shown)) {
            Standing::Meets
        } else if MEASURES.iter().all(|&measure| self.holds(point, Reading { measure, ..Reading::PLAIN })) {
            Standing::Unclear
        } else {
            Standing::Breaks
        }
    }
}
