//! The state of a script: named locations, set by `name=value` arguments and printed at the end.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

use crate::exact::{self, Int};

/// What a location can hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    /// Of any size.
    Int(Int),
    /// Written `T` or `F`.
    Bool(bool),
}

impl Constant {
    /// Reads an integer or a boolean, as an argument gives it.
    pub fn parse(text: &str) -> Option<Constant> {
        match text {
            "T" | "true" => Some(Constant::Bool(true)),
            "F" | "false" => Some(Constant::Bool(false)),
            _ => exact::parse(text).map(Constant::Int),
        }
    }

    /// Whether it is an integer or a boolean.
    pub fn sort(&self) -> Sort {
        match self {
            Constant::Int(_) => Sort::Int,
            Constant::Bool(_) => Sort::Bool,
        }
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Int(value) => write!(f, "{value}"),
            Constant::Bool(truth) => f.write_str(if *truth { "T" } else { "F" }),
        }
    }
}

/// The kind of value that a location holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sort {
    /// Integers.
    Int,
    /// Booleans.
    Bool,
}

/// A location that a script mentions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    /// As the script writes it.
    pub name: String,
    /// What it must hold.
    pub sort: Sort,
    /// It may be read before it is set, so the initial state must have it.
    pub required: bool,
}

/// Why the arguments give no sensible initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// A whole sentence, without its full stop.
    pub message: String,
    /// The location at fault, if the script mentions it.
    pub location: Option<String>,
    /// What the script probably means where it has that location.
    pub meant: Option<String>,
}

impl Refusal {
    /// One that is about no location.
    pub fn new(message: String) -> Refusal {
        Refusal { message, location: None, meant: None }
    }
}

/// Sorted by name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State(pub BTreeMap<String, Constant>);

impl State {
    /// Reads `name=value` arguments, or one state written `⟨l ↦ 1, b ↦ T⟩`. They may name locations that the script
    /// does not mention.
    pub fn parse(arguments: &[String]) -> Result<State, Refusal> {
        let mut state = State::default();
        for argument in &entries(arguments).unwrap_or_else(|| arguments.to_vec()) {
            let refuse = |message| Err(Refusal::new(message));
            if argument.starts_with('-') {
                return refuse(format!(
                    "the argument {argument:?} sets no location; options go before the file"
                ));
            }
            let parts = argument.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
            let Some((name, value)) = parts.filter(|(name, _)| is_name(name)) else {
                return refuse(format!(
                    "the argument {argument:?} should set a location, as `l=6` and `b=T` do"
                ));
            };
            if value.contains([',', ';']) {
                return refuse(format!(
                    "the argument {argument:?} has a separator in it; give each location an argument of its own, as in `a=1 b=2`"
                ));
            }
            let Some(value) = Constant::parse(value) else {
                return refuse(format!(
                    "the location `{name}` is given {value:?}, which is not an integer, `T` or `F`"
                ));
            };
            if state.0.insert(name.into(), value).is_some() {
                return refuse(format!("the location `{name}` is given twice"));
            }
        }
        Ok(state)
    }

    /// The state that the arguments give, if it is sensible for these locations.
    pub fn sensible(locations: &[Location], arguments: &[String]) -> Result<State, Refusal> {
        let state = State::parse(arguments)?;
        for Location { name, sort, required } in locations {
            let (wanted, example) = if *sort == Sort::Int { ("an integer", "0") } else { ("a boolean", "T") };
            let mut meant = None;
            let message = match state.0.get(name) {
                Some(value) if value.sort() != *sort => {
                    format!(
                        "the location `{name}` holds {wanted}, but is given `{value}`; try `{name}={example}`"
                    )
                }
                None if *required && let Some(truth) = misspelt_boolean(name) => {
                    meant = Some(truth.to_owned());
                    format!(
                        "`{name}` is a location that has no value, and not a boolean; write `{truth}` or `{}`",
                        truth[..1].to_uppercase()
                    )
                }
                None if *required
                    && let Some(given) = state.0.keys().find(|given| {
                        is_typo(given, name) && locations.iter().all(|it| it.name != **given)
                    }) =>
                {
                    format!(
                        "the location `{name}` may be read before it is set; the arguments set `{given}`, so did you mean `{name}` there?"
                    )
                }
                None if *required
                    && let Some(near) = locations.iter().find(|it| {
                        (!it.required || state.0.contains_key(&it.name)) && is_typo(&it.name, name)
                    }) =>
                {
                    meant = Some(near.name.clone());
                    format!(
                        "the location `{name}` may be read before it is set; did you mean `{}`? If not, give it a value in the initial state",
                        near.name
                    )
                }
                None if *required => {
                    let quote = if name.contains('\'') { "\"" } else { "" };
                    format!(
                        "the location `{name}` may be read before it is set; give it {wanted}, as in \
                         `{quote}{name}={example}{quote}` after the file's name, or assign to it first"
                    )
                }
                _ => continue,
            };
            return Err(Refusal { message, location: Some(name.clone()), meant });
        }
        Ok(state)
    }
}

/// The entries of `⟨l ↦ 1, b ↦ T⟩` or `<l |-> 1, b |-> T>` as `name=value`, however a shell has split it into words.
fn entries(arguments: &[String]) -> Option<Vec<String>> {
    let whole = arguments.join(" ");
    let inside = whole.trim().strip_prefix(['⟨', '<'])?.strip_suffix(['⟩', '>'])?;
    let entries = inside.split(',').map(str::trim).filter(|entry| !entry.is_empty());
    Some(entries.map(|entry| entry.replace('↦', "=").replace("|->", "=").replace('−', "-")).collect())
}

/// The boolean that another language spells with this name.
fn misspelt_boolean(name: &str) -> Option<&'static str> {
    let spellings = [("true", "tt"), ("false", "ff")];
    spellings
        .into_iter()
        .find(|(word, short)| name.eq_ignore_ascii_case(word) || name == *short)
        .map(|it| it.0)
}

/// Whether two names differ only in case, or else are words that differ by one letter or one swap.
fn is_typo(one: &str, other: &str) -> bool {
    let [a, b] = [one, other].map(|name| Vec::from_iter(name.to_lowercase().chars()));
    let start = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
    let end = a[start..].iter().rev().zip(b[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let is_word = a.len().max(b.len()) > 3;
    match (&a[start..a.len() - end], &b[start..b.len() - end]) {
        ([], []) => one != other,
        ([letter], []) | ([], [letter]) | ([letter], [_]) => is_word && letter.is_alphabetic(),
        ([a1, a2], [b1, b2]) => a.len() > 2 && (a1, a2) == (b2, b1),
        _ => false,
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'')
        && Constant::parse(text).is_none()
}

/// A line `name = value` for each location.
impl Display for State {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, value)| writeln!(f, "{name} = {value}"))
    }
}
