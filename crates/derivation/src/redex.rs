//! A small step: where in the printed program it happens, and the rules of its deduction.

use std::fmt::Display;
use std::ops::Range;

use cairn_diagnostics::Span;

use crate::Format;
use crate::elide::{elide, width};

/// A name that no program has, to print in place of a subterm.
pub const HOLE: &str = "\u{e000}";
/// Of a longer program only this many characters are shown, and nothing is marked.
pub(crate) const LONGEST_PROGRAM: usize = 20_000;
/// Of a taller deduction, only the rules nearest its axiom are shown.
const TALLEST: usize = 8;

/// The subterm to which a step's axiom applies, and those around it.
pub struct Redex {
    pub(crate) span: Span,
    /// For the subject of each rule in the deduction, with the axiom last: how many characters of the program
    /// come before it, and how many after. They are the same once the step is made.
    pub(crate) margins: Vec<[usize; 2]>,
}

impl Redex {
    /// The redex lies `depth` terms down. `holed(m..n)` is the term that is `m` down, with a [`HOLE`] for the one
    /// that is `n` down.
    pub fn new<T: Display>(span: Span, depth: usize, holed: impl Fn(Range<usize>) -> T) -> Redex {
        let margins = |levels| {
            let text = elide(&holed(levels), LONGEST_PROGRAM);
            let (before, after) = text.split_once(HOLE).filter(|_| !text.ends_with('…'))?;
            Some([width(before), width(after)])
        };
        // The subjects are found within the term just above them, so that the whole is printed only once.
        let top = (depth + 1).saturating_sub(TALLEST);
        let parent = top.saturating_sub(1);
        let in_whole = || {
            let near: Vec<_> = (top..=depth).map(|level| margins(parent..level)).collect::<Option<_>>()?;
            let far = if parent == 0 { near[0] } else { margins(0..top)? };
            Some(near.iter().map(|own| [0, 1].map(|side| own[side] + far[side] - near[0][side])).collect())
        };
        Redex { span, margins: in_whole().unwrap_or_default() }
    }

    /// Its characters in the printed program.
    pub(crate) fn within(&self, program: &str) -> Range<usize> {
        match self.margins.last() {
            Some(&[before, after]) if !program.ends_with('…') => before..width(program) - after,
            _ => 0..0,
        }
    }
}

/// A step's rules, from its conclusion up to its axiom. Outside JSON, `OP1*5` stands for five uses in a row.
pub fn chain<'r>(rules: impl Iterator<Item = &'r str>, axiom: &str, format: Format) -> String {
    let mut chain = String::new();
    for run in Vec::from_iter(rules).chunk_by(|a, b| a == b) {
        chain += &match (run[0], run.len()) {
            (rule, times @ 4..) if format != Format::Json => format!("{rule}*{times} "),
            (rule, times) => format!("{rule} ").repeat(times),
        };
    }
    chain + axiom
}
