//! Turns the text of a claim into Eta code that evaluates it.
//!
//! The code reads cells through `get` and divides by way of `nonzero`, which set `undefined` where a claim
//! has no value. Each quantifier becomes a function, with all the variables as its parameters.

use std::fmt::Write;

pub const SUPPORT: &str = "undefined: bool
get(t: int[], n: int): int { if n < 0 | n >= length(t) { undefined = true return 0 } return t[n] }
nonzero(n: int): int { if n == 0 { undefined = true return 1 } return n }
test(holds: bool, line: int) { if undefined | !holds { println(\"broken \" + unparseInt(line)) } undefined = false }
passes(holds: bool): bool { ok: bool = holds & !undefined undefined = false return ok }
";

pub struct Translator {
    /// As a function's header declares them, and as a call passes them.
    pub parameters: String,
    pub arguments: String,
    /// The functions for the quantifiers so far.
    pub functions: String,
}

/// The offset at which the bracket that starts the text closes.
fn closing(text: &str) -> usize {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0
    };
    text.find(closes).expect("the brackets match")
}

/// Splits at the first `mark` outside brackets.
fn split<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let is_outside = |before: &str| before.matches(['(', '[']).count() == before.matches([')', ']']).count();
    let (at, _) = text.match_indices(mark).find(|&(at, _)| is_outside(&text[..at]))?;
    Some((&text[..at], &text[at + mark.len()..]))
}

impl Translator {
    /// Inside `old`, each name that `aged` knows stands for its copy from the start of the call.
    pub fn code(&mut self, claim: &str, is_old: bool) -> String {
        if let Some((array, rest)) = claim.split_once("[_]") {
            return self.code(&format!("forall k in 0..length({array}): {array}[k]{rest}"), is_old);
        }
        let marks =
            ["==>", "forall ", "exists "].into_iter().filter_map(|mark| Some((mark, split(claim, mark)?)));
        match marks.min_by_key(|(_, (before, _))| before.len()) {
            Some(("==>", (premise, conclusion))) => {
                format!("(!({}) | ({}))", self.code(premise, is_old), self.code(conclusion, is_old))
            }
            Some((mark, (before, rest))) => {
                self.tokens(before, is_old) + &self.quantifier(mark == "forall ", rest, is_old)
            }
            None => self.tokens(claim, is_old),
        }
    }

    fn quantifier(&mut self, is_universal: bool, text: &str, is_old: bool) -> String {
        let (variable, rest) = text.split_once(" in ").expect("a quantifier has a range");
        let (from, rest) = split(rest, "..").expect("a range has two ends");
        let (to, body) = split(rest, ":").expect("a quantifier has a body");
        let [from, to, body] = [from, to, body].map(|part| self.code(part, is_old));
        let name = format!("quantifier{}", self.functions.lines().count());
        _ = writeln!(
            self.functions,
            "{name}({}): bool {{ end: int = {to} {variable} = {from} if undefined {{ return false }} lacks: bool = false \
             while {variable} < end {{ holds: bool = {body} if undefined {{ lacks = true undefined = false }} \
             else if holds != {is_universal} {{ return holds }} {variable} = {variable} + 1 }} \
             undefined = lacks return {is_universal} }}",
            self.parameters
        );
        format!("{name}({})", self.arguments)
    }

    fn tokens(&mut self, mut text: &str, is_old: bool) -> String {
        let mut code = String::new();
        while let Some(first) = text.chars().next() {
            let length = text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len());
            let (word, rest) = text.split_at(length);
            let name = if is_old { aged(word) } else { word.into() };
            text = if rest.starts_with(['(', '[']) {
                let (inside, after) = (&rest[1..closing(rest)], &rest[closing(rest) + 1..]);
                let inside = self.code(inside, is_old || word == "old");
                code += &match word {
                    _ if rest.starts_with('[') => format!("get({name}, {inside})"),
                    "old" => format!("({inside})"),
                    _ => format!("{word}({inside})"),
                };
                after
            } else if "/%".contains(first) {
                // A divisor here is one word, or is in brackets.
                let rest = text[1..].trim_start();
                let end = if rest.starts_with('(') {
                    closing(rest) + 1
                } else {
                    rest.find([' ', ')']).unwrap_or(rest.len())
                };
                code += &format!("{first} nonzero({})", self.code(&rest[..end], is_old));
                &rest[end..]
            } else {
                code += if word.is_empty() { &text[..1] } else { &name };
                &text[length.max(1)..]
            };
        }
        code
    }
}

fn aged(name: &str) -> String {
    if ["a", "b", "x", "y", "p", "q", "shared", "count", "total"].contains(&name) {
        format!("old_{name}")
    } else {
        name.into()
    }
}
