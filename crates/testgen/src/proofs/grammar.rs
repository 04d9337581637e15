//! Expands templates into program text.
//!
//! In a template, `<name>` stands for one of the templates of the rule `name`, and `<name=tag>` has the same
//! text wherever that template repeats it. `#` is a number that no other expansion has, for fresh names.

use std::collections::HashMap;

use fastrand::Rng;

use super::EXTREMES;

pub struct Rule {
    pub name: &'static str,
    /// Each leads only to rules that end.
    pub simple: &'static [&'static str],
    /// Chosen less often the deeper the expansion is.
    pub nested: &'static [&'static str],
    /// Likely to fail at run time, and so chosen seldom.
    pub risky: &'static [&'static str],
}

impl Rule {
    pub const fn of(name: &'static str, simple: &'static [&'static str]) -> Rule {
        Rule { name, simple, nested: &[], risky: &[] }
    }
}

const EXTREME: Rule = Rule::of("extreme", EXTREMES);

pub struct Expander<'a> {
    pub rng: &'a mut Rng,
    rules: Vec<&'static Rule>,
    /// The percentage of risky choices.
    risk: u32,
    expansions: u32,
}

impl<'a> Expander<'a> {
    pub fn new(rules: &[&'static [Rule]], rng: &'a mut Rng) -> Self {
        let risk = [0, 0, 3, 10][rng.usize(..4)];
        let rules = rules.iter().copied().flatten().chain([&EXTREME]).collect();
        Expander { rng, rules, risk, expansions: 0 }
    }

    pub fn expand(&mut self, template: &str) -> String {
        self.expand_at(template, 0)
    }

    fn expand_at(&mut self, template: &str, depth: usize) -> String {
        self.expansions += 1;
        let template = template.replace('#', &self.expansions.to_string());
        let (mut text, mut tagged) = (String::new(), HashMap::new());
        let mut rest = template.as_str();
        while let Some((before, hole, after)) = next_hole(rest) {
            text += before;
            match hole.split_once('=') {
                Some((name, _)) => {
                    text.push_str(tagged.entry(hole).or_insert_with(|| self.choose(name, depth)))
                }
                None => text += &self.choose(hole, depth),
            }
            rest = after;
        }
        text + rest
    }

    fn choose(&mut self, name: &str, depth: usize) -> String {
        let rule = *self.rules.iter().find(|rule| rule.name == name).expect("each hole names a rule");
        let nesting = [80, 30, 15, 5].get(depth).copied().unwrap_or(0);
        let templates = if !rule.risky.is_empty() && self.rng.u32(..100) < self.risk {
            rule.risky
        } else if !rule.nested.is_empty() && self.rng.u32(..100) < nesting {
            rule.nested
        } else {
            rule.simple
        };
        let template = templates[self.rng.usize(..templates.len())];
        self.expand_at(template, depth + 1)
    }
}

/// The text before the first hole, its inside, and the text after it. No letter follows a comparison's `<`.
fn next_hole(text: &str) -> Option<(&str, &str, &str)> {
    let opens_hole = |&at: &usize| text[at + 1..].starts_with(char::is_alphabetic);
    let start = text.match_indices('<').map(|(at, _)| at).find(opens_hole)?;
    let (hole, after) = text[start + 1..].split_once('>')?;
    Some((&text[..start], hole, after))
}
