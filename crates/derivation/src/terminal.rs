//! Fits the rows of a table to a terminal: columns share its width, and what matters most is wrapped, not cut.

use std::ops::Range;

use crate::elide::{elide, width};

pub const GAP: usize = 2;
/// A wrapped cell takes at most this many lines.
pub const MOST_LINES: usize = 6;
/// In these the front is what matters, so they are cut short.
const CUT: [&str; 3] = ["calls", "code", "stack"];

/// Narrows the widest columns until all fit. One that is wrapped counts as half as wide, and so keeps more.
pub fn share(wanted: &[usize], names: &[&str], room: usize) -> Vec<usize> {
    let mut widths = wanted.to_vec();
    let weight = |column: usize| if is_wrapped(names[column]) && names[column] != "rule" { 2 } else { 3 };
    while widths.iter().sum::<usize>() + GAP * (widths.len() - 1) > room {
        let widest = (0..widths.len()).max_by_key(|&column| widths[column] * weight(column));
        let Some(column) = widest.filter(|&column| widths[column] > 1) else { break };
        widths[column] -= 1;
    }
    // Later rows may need more than the first ones did.
    let spare = room.saturating_sub(widths.iter().sum::<usize>() + GAP * (widths.len() - 1));
    if let Some(last) = widths.last_mut() {
        *last += spare;
    }
    widths
}

fn is_wrapped(name: &str) -> bool {
    !CUT.contains(&name)
}

/// The lines of one cell, with a line of `^` under each that holds some of the marked characters.
pub fn lines(name: &str, text: &str, marked: Range<usize>, room: usize) -> Vec<String> {
    if !is_wrapped(name) || width(text) <= room && marked.is_empty() {
        return vec![elide(&text, room)];
    }
    let mut characters: Vec<char> = text.chars().collect();
    // A mark far into a long text would be out of sight.
    let mut start = marked.start.saturating_sub(room * MOST_LINES / 2);
    if start > 0 {
        characters[start] = '…';
    }
    let mut lines = Vec::new();
    for count in 1..=MOST_LINES {
        let rest = &characters[start..];
        let length = if rest.len() <= room { rest.len() } else { line_length(&rest[..=room]) };
        lines.push(match count {
            MOST_LINES => elide(&String::from_iter(rest), room),
            _ => String::from_iter(&rest[..length]),
        });
        let under = (start..start + length).map(|at| if marked.contains(&at) { '^' } else { ' ' });
        lines.extend(Some(String::from_iter(under)).filter(|under| under.contains('^')));
        start += length + usize::from(rest.get(length) == Some(&' '));
        if start >= characters.len() {
            break;
        }
    }
    lines
}

/// Where to break a line that is one character too long: after a comma, or else at a space, or else anywhere.
fn line_length(line: &[char]) -> usize {
    let is_late = |at: &usize| *at > line.len() / 3;
    let after_item = line.windows(2).rposition(|pair| matches!(pair, [',' | ';', ' '])).map(|at| at + 1);
    let at_space = line.iter().rposition(|&character| character == ' ');
    after_item.filter(is_late).or(at_space.filter(is_late)).unwrap_or(line.len() - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_follows_its_text_over_a_line_break() {
        assert_eq!(
            lines("program", "a := 1 + 22; skip", 5..11, 9),
            ["a := 1 +", "     ^^^", "22; skip", "^^      "]
        );
    }
}
