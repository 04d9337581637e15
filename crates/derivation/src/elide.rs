//! Shortens long text, without the cost of producing all of it.

use std::fmt::{self, Display, Write};

struct Bounded {
    text: String,
    room: usize,
}

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(if character.is_control() { '\u{fffd}' } else { character });
        }
        Ok(())
    }
}

/// One line of at most `limit` characters. A longer one is cut after a word if it can be, and ends in `…`.
pub fn elide(value: &dyn Display, limit: usize) -> String {
    let mut bounded = Bounded { text: String::new(), room: limit };
    let is_whole = write!(bounded, "{value}").is_ok();
    let mut text = bounded.text;
    if !is_whole {
        text.pop();
        let late = |at: &usize| *at > text.len() / 2;
        let after_item = text.rfind(" : ").filter(late).map(|at| at + 3);
        let end = after_item.or(text.rfind(' ').filter(late).map(|at| at + 1));
        text.truncate(end.unwrap_or(text.len()));
        text.push('…');
    }
    text
}

pub fn width(text: &str) -> usize {
    text.chars().count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_between_items() {
        assert_eq!(elide(&"PUSH(1) : PUSH(2) : BR(A, B)", 27), "PUSH(1) : PUSH(2) : …");
        assert_eq!(elide(&"ééééé", 5), "ééééé");
        assert_eq!(elide(&"éééééé", 5), "éééé…");
    }
}
