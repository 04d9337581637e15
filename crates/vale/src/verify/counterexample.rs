//! What a counterexample shows: where the operands are, and the values of the names and calls in the claim.

use cairn_diagnostics::{Sources, Span, printable, quoted};
use cairn_logic::{Obligation, Sort, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Verifier;
use crate::types::commas;

/// How many values a counterexample shows.
const MAX_SHOWN: usize = 12;

/// How many characters of a call it shows.
const MAX_TEXT: usize = 60;

/// How many callees with no `ensures` it names.
const MAX_CALLEES: usize = 3;

/// How many of the latest facts are searched for such callees, so that long code does not take quadratic time.
const MAX_FACTS: usize = 500;

/// What a value is called in a counterexample.
#[derive(Clone, PartialEq)]
pub enum Shown {
    Name(String),
    /// The text of a call, a field or an element.
    Text {
        span: Span,
        is_old: bool,
    },
}

impl Shown {
    fn text(&self, sources: &Sources) -> String {
        match self {
            Shown::Name(name) => name.clone(),
            Shown::Text { span, is_old } => {
                let mut text = sources.slice(*span).split_whitespace().collect::<Vec<_>>().join(" ");
                if let Some((cut, _)) = text.char_indices().nth(MAX_TEXT) {
                    text.replace_range(cut.., "…");
                }
                if *is_old { format!("old({text})") } else { text }
            }
        }
    }
}

/// The names of an obligation's watched terms: first the operands' locations, then values.
#[derive(Default)]
pub struct Counterexample {
    operands: Vec<String>,
    values: Vec<Shown>,
}

impl Verifier<'_> {
    /// What to show if the next obligation fails, and the terms whose values that takes.
    pub(super) fn watch(&self) -> (Counterexample, Vec<Term>) {
        let locations = self.current.iter().flat_map(|current| current.locations.clone());
        let (operands, mut watched): (Vec<_>, Vec<_>) = locations.unzip();
        let mut values = Vec::new();
        for (shown, term) in &self.read[self.read.len().saturating_sub(8 * MAX_SHOWN)..] {
            if values.len() < MAX_SHOWN && !values.contains(shown) && !matches!(term.sort(), Sort::Opaque(_))
            {
                values.push(shown.clone());
                watched.push(term.clone());
            }
        }
        (Counterexample { operands, values }, watched)
    }
}

impl Counterexample {
    /// `places` names the state members.
    pub fn describe(&self, values: &[Value], places: &[String], sources: &Sources) -> String {
        let place = |(name, value): (&String, &Value)| match value {
            Value::Int(n) if *n < 0.into() => format!("{name} is a constant"),
            Value::Int(n) if let Some(place) = usize::try_from(n).ok().and_then(|n| places.get(n)) => {
                format!("{name} is {place}")
            }
            _ => format!("{name} is neither a state member nor a constant"),
        };
        let mut parts: Vec<String> = self.operands.iter().zip(values).map(place).collect();
        for (shown, value) in self.values.iter().zip(values.iter().skip(self.operands.len())) {
            let part = format!("{} = {value}", shown.text(sources));
            if *value != Value::Other && !parts.contains(&part) {
                parts.push(part);
            }
        }
        if parts.is_empty() {
            return "this can fail".into();
        }
        printable(&format!("this fails when {}", commas(parts)))
    }
}

/// Names the callees with no `ensures` that the goal's values come from, directly or by way of earlier facts.
pub fn unspecified_callees<S>(
    obligation: &Obligation<S>,
    unspecified: &FxHashMap<Term, String>,
) -> Option<String> {
    let mut symbols = FxHashSet::default();
    let mut names = Vec::new();
    let facts = obligation.context.facts();
    for (index, term) in [&obligation.goal].into_iter().chain(facts.iter().rev().take(MAX_FACTS)).enumerate()
    {
        let own = term.symbols();
        // A fact that only bounds one value, as its type does, says nothing of where another comes from.
        let is_relevant = index == 0 || (own.len() > 1 && own.iter().any(|symbol| symbols.contains(symbol)));
        if !is_relevant {
            continue;
        }
        symbols.extend(own);
        term.each_subterm(&mut |part| {
            if let Some(name) = unspecified.get(part).map(|name| quoted(name))
                && !names.contains(&name)
            {
                names.push(name);
            }
        });
    }
    names.truncate(MAX_CALLEES);
    match &names[..] {
        [] => None,
        [name] => Some(format!(
            "{name} has no `ensures`, so what it returns or changes may be any value of its type"
        )),
        [first @ .., last] => Some(format!(
            "{} and {last} have no `ensures`, so what they return or change may be any value of its type",
            commas(first)
        )),
    }
}
