//! Makes one small slip in a program, of the kind that a programmer makes. The result may be ill-typed.

use std::ops::Range;

use fastrand::Rng;

use super::EXTREMES;

/// Operators and guards, each with what it may become.
const SLIPS: &[(&str, &[&str])] = &[
    (" < ", &[" <= ", " <= ", " != ", " > "]),
    (" <= ", &[" < ", " >= "]),
    (" > ", &[" >= ", " >= ", " != ", " < "]),
    (" >= ", &[" > ", " != "]),
    (" == ", &[" != ", " <= "]),
    (" != ", &[" == ", " >= "]),
    (" + ", &[" - ", " + 1 + ", " * "]),
    (" - ", &[" + ", " - 1 - "]),
    (" * ", &[" + ", " / "]),
    (" / ", &[" % ", " * "]),
    (" % ", &[" / "]),
    (" & ", &[" | ", " | false & "]),
    (" | ", &[" & "]),
    (" and ", &[" or "]),
    (" or ", &[" and "]),
];

/// The names in each group have one type, and are often in scope together.
const LOOK_ALIKES: &[&[&str]] = &[
    &["x", "y", "z"],
    &["a", "b"],
    &["g", "h"],
    &["i", "j"],
    &["lo", "hi"],
    &["row", "column"],
    &["p", "q"],
];

type Edit = (Range<usize>, String);

pub fn mutate(source: &str, rng: &mut Rng) -> String {
    let mut edits = match rng.u32(..10) {
        0..4 => operators(source, rng),
        4..7 => constants(source, rng),
        7 | 8 => variables(source, rng),
        _ => guards(source),
    };
    edits.retain(|(place, _)| !is_in_comment(source, place.start));
    let mut mutant = source.to_string();
    if let Some((place, text)) = rng.choice(edits) {
        mutant.replace_range(place, &text);
    }
    mutant
}

fn is_in_comment(source: &str, at: usize) -> bool {
    source[..at].rsplit('\n').next().is_some_and(|line| line.contains("//"))
}

fn operators(source: &str, rng: &mut Rng) -> Vec<Edit> {
    let places =
        SLIPS.iter().flat_map(|&(old, new)| source.match_indices(old).map(move |found| (found, new)));
    places.map(|((at, old), new)| (at..at + old.len(), new[rng.usize(..new.len())].to_string())).collect()
}

fn constants(source: &str, rng: &mut Rng) -> Vec<Edit> {
    let edit = |(place, word): (Range<usize>, &str)| {
        let value: i64 = word.parse().ok()?;
        let new = match rng.u32(..5) {
            0 => EXTREMES[rng.usize(..EXTREMES.len())].to_string(),
            1 | 2 => value.saturating_add(1).to_string(),
            _ => (value - 1).to_string(),
        };
        Some((place, format!("({new})")))
    };
    words(source).filter_map(edit).collect()
}

fn variables(source: &str, rng: &mut Rng) -> Vec<Edit> {
    let edit = |(place, word): (Range<usize>, &str)| {
        let group = LOOK_ALIKES.iter().find(|group| group.contains(&word))?;
        // What the function has named so far is likely to be in scope.
        let function = source[..place.start].rsplit("\n}\n").next()?;
        let is_named = |name: &&&str| **name != word && words(function).any(|(_, seen)| seen == **name);
        let other = rng.choice(group.iter().filter(is_named).collect::<Vec<_>>())?;
        (!source[place.end..].starts_with(':')).then(|| (place, other.to_string()))
    };
    words(source).filter_map(edit).collect()
}

/// Replaces the test of an `if` with `true` or `false`.
fn guards(source: &str) -> Vec<Edit> {
    let tests = source.match_indices("if ").filter_map(|(at, keyword)| {
        let start = at + keyword.len();
        let line = source[start..].lines().next()?;
        Some(start..start + line.find(" then").or_else(|| line.find(" { ")).or_else(|| line.rfind(" {"))?)
    });
    tests.flat_map(|test| ["true", "false"].map(|value| (test.clone(), value.to_string()))).collect()
}

/// Names and numbers, with their places. The text is ASCII.
fn words(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let mut next = 0;
    text.split(|c: char| !c.is_ascii_alphanumeric()).map(move |word| {
        let start = next;
        next += word.len() + 1;
        (start..start + word.len(), word)
    })
}
