//! Where each obligation comes from, and what is said when it is not proved.

use cairn_diagnostics::{Diagnostic, Sources, Span, printable, quoted};
use cairn_logic::{Prover, Sort, Tally, Term, Trust, Value, Verdict, solve};

use super::values::membership;
use super::{Obligations, Verifier};
use crate::codes::{NOT_PROVED, UNDECIDED, VACUOUS};
use crate::types::{Type, commas};

/// How many variables a counterexample shows.
const MAX_SHOWN: usize = 8;

#[derive(Clone)]
pub enum Demand {
    Assertion,
    Precondition(String),
    Postcondition,
    InvariantOnEntry,
    InvariantKept,
    Decrease,
    Termination,
    Frame(String),
    GhostWrite,
    Witness,
    Step,
    Range(Type),
    OperandRange(Type),
    StateRange(Type),
    Cast(Type, Type),
    PropAsBool,
    Decidable(Type),
    Unencodable,
    /// It asks for `false` after the preconditions, and so should fail.
    Vacuity,
}

pub struct Source {
    demand: Demand,
    span: Span,
    clause: Option<Span>,
    doubt: Option<(Span, &'static str)>,
    /// The names of the watched terms: first the operands' locations, then values.
    operands: Vec<String>,
    variables: Vec<String>,
}

impl Verifier<'_> {
    pub(super) fn require(&mut self, goal: Term, demand: Demand, span: Span, clause: Option<Span>) {
        let mut values: Vec<(String, Term)> = Vec::new();
        for entry in self.read.iter().rev().take(8 * MAX_SHOWN).rev() {
            let is_new = values.iter().all(|(name, _)| *name != entry.0);
            if is_new && values.len() < MAX_SHOWN && !matches!(entry.1.sort(), Sort::Opaque(_)) {
                values.push(entry.clone());
            }
        }
        let locations = self.current.iter().flat_map(|current| current.locations.clone());
        let (operands, mut watched): (Vec<_>, Vec<_>) = locations.unzip();
        let (variables, values): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        watched.extend(values);
        let source = Source { demand, span, clause, doubt: self.doubt, operands, variables };
        self.system.require(&self.context, goal, || (source, watched));
    }

    pub(super) fn require_unless_trusted(&mut self, goal: Term, demand: Demand, span: Span) {
        if !self.frame.is_trusted {
            self.require(goal, demand, span, None);
        }
    }

    pub(super) fn require_membership(
        &mut self,
        value: &Term,
        ty: &Type,
        demand: fn(Type) -> Demand,
        span: Span,
    ) {
        self.read.push(("the value".into(), value.clone()));
        self.require(membership(value, ty), demand(ty.clone()), span, None);
        self.read.pop();
    }

    /// An obligation that is undecided unless this place is never reached.
    pub(super) fn cannot_encode(&mut self, span: Span, what: &'static str) {
        self.doubt = Some((span, what));
        self.require(Term::bool(false), Demand::Unencodable, span, None);
    }
}

impl Source {
    /// What is to be shown.
    fn claim(&self, sources: &Sources) -> String {
        let clause = self.clause.map_or("", |span| sources.slice(span));
        let clause = quoted(&clause.split_whitespace().collect::<Vec<_>>().join(" "));
        match &self.demand {
            Demand::Assertion => format!("the assertion {clause}"),
            Demand::Precondition(name) => format!("the precondition {clause} of {}", quoted(name)),
            Demand::Postcondition => format!("the postcondition {clause}"),
            Demand::InvariantOnEntry => format!("that the invariant {clause} holds before the loop"),
            Demand::InvariantKept => format!("that the loop keeps the invariant {clause}"),
            Demand::Decrease => "that the measure falls, from a value that is not negative".into(),
            Demand::Termination => "that this terminates".into(),
            Demand::Frame(name) => format!("that {} is unchanged", quoted(name)),
            Demand::GhostWrite => "that this ghost code leaves the machine's state as it is".into(),
            Demand::Witness => format!("that some values satisfy {clause}"),
            Demand::Step => "this step of the calculation".into(),
            Demand::Range(ty) => format!("that the value fits the cast to `{ty}`"),
            Demand::OperandRange(ty) => format!("that the operand holds a value of `{ty}`"),
            Demand::StateRange(ty) => format!("that what is written fits the state member's type, `{ty}`"),
            Demand::Cast(from, to) => format!("that a value of `{from}` is one of `{to}`"),
            Demand::PropAsBool => "a cast from `prop` to `bool`".into(),
            Demand::Decidable(ty) => format!("that `{ty}` has decidable equality"),
            Demand::Unencodable => "this".into(),
            Demand::Vacuity => "that the preconditions contradict each other (this should fail)".into(),
        }
    }

    fn help(&self) -> Option<&'static str> {
        Some(match self.demand {
            Demand::InvariantKept => "all that is known of what a loop changes is in its invariants",
            Demand::Decrease => {
                "a loop's measure follows `decreases`, and a recursive procedure's is `{:decrease e}`"
            }
            Demand::Termination => {
                "only a procedure marked `{:terminates false}` may run for ever, and never in a proof"
            }
            Demand::PropAsBool => "a proposition need not be computable, so this cast always fails",
            Demand::Decidable(_) => "`==` and `!=` compare values of any type",
            _ => return None,
        })
    }

    fn describe(&self, sources: &Sources) -> String {
        let at = sources.position(self.span.file, self.span.start);
        format!("{}:{}:{}: {}", sources.name(self.span.file), at.line, at.column, self.claim(sources))
    }

    fn counterexample(&self, values: &[Value], places: &[String]) -> String {
        let place = |(name, value): (&String, &Value)| match value {
            Value::Int(n) if *n < 0.into() => format!("{name} is a constant"),
            Value::Int(n) if let Some(place) = usize::try_from(n).ok().and_then(|n| places.get(n)) => {
                format!("{name} is {place}")
            }
            _ => format!("{name} is neither a state member nor a constant"),
        };
        let variables = self.variables.iter().zip(values.iter().skip(self.operands.len()));
        let variables = variables
            .filter(|(_, value)| **value != Value::Other)
            .map(|(name, value)| format!("{name} = {value}"));
        let all = commas(self.operands.iter().zip(values).map(place).chain(variables));
        if all.is_empty() { "this can fail".into() } else { printable(&format!("this fails when {all}")) }
    }
}

impl Obligations {
    pub fn verify(&self, prover: &mut dyn Prover, sources: &Sources) -> (Tally, Vec<Diagnostic>) {
        let (mut tally, mut diagnostics) = (
            Tally {
                trusted: Trust { declarations: self.trusted, assumptions: 0, in_root: self.trusted },
                ..Tally::default()
            },
            Vec::new(),
        );
        for (obligation, verdict) in self.system.obligations.iter().zip(solve(&self.system, prover).verdicts)
        {
            let source = &obligation.source;
            if let Demand::Vacuity = source.demand {
                let warning = Diagnostic::warning(VACUOUS, "this procedure's preconditions cannot all hold");
                let warning =
                    warning.label(source.span, "so it can never be called, and its proof says nothing");
                diagnostics.extend((verdict == Verdict::Proved).then_some(warning));
                continue;
            }
            let undecided =
                || Diagnostic::error(UNDECIDED, format!("cannot decide {}", source.claim(sources)));
            let is_certain =
                matches!(source.demand, Demand::PropAsBool | Demand::Decidable(_) | Demand::Termination);
            let error = match (verdict, source.doubt.filter(|_| !is_certain)) {
                (Verdict::Proved, _) => {
                    tally.proved += 1;
                    continue;
                }
                (Verdict::Refuted(values), None) => {
                    tally.refuted += 1;
                    Diagnostic::error(NOT_PROVED, format!("cannot prove {}", source.claim(sources)))
                        .label(source.span, source.counterexample(&values, &self.places))
                        .maybe_help(source.help())
                }
                (Verdict::Undecided(reason), None) => {
                    tally.undecided += 1;
                    undecided().label(source.span, format!("the solver gave up: {reason}"))
                }
                (_, Some((span, what))) => {
                    tally.undecided += 1;
                    let error = if span == source.span {
                        undecided()
                    } else {
                        undecided().label(source.span, "undecided")
                    };
                    error.label(span, format!("cairn cannot fully encode {what}"))
                }
            };
            diagnostics.push(match source.clause.filter(|&clause| clause != source.span) {
                Some(clause) => error.label(clause, "required here"),
                None => error,
            });
        }
        (tally, diagnostics)
    }

    pub fn listing(&self, sources: &Sources) -> String {
        self.system.listing(None, |source| source.describe(sources))
    }

    pub fn smt_script(&self, sources: &Sources) -> String {
        self.system.smt_script(&cairn_logic::Solution::default(), |source| source.describe(sources))
    }
}
