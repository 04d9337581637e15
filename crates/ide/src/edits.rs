//! Follows places through an editor's changes, so that what is known of an earlier text still serves.

use crate::position::{Point, Range};

/// The changes since some text, oldest first.
#[derive(Default)]
pub struct Edits(Vec<Edit>);

/// What stood from `start` to `old_end` now ends at `new_end`.
#[derive(Clone, Copy)]
struct Edit {
    start: Point,
    old_end: Point,
    new_end: Point,
}

impl Edits {
    /// A word that has changed at all counts as replaced whole.
    pub fn record(&mut self, old: &str, new: &str) {
        let same = |(a, b): &(char, char)| a == b;
        let length = |(character, _): (char, char)| character.len_utf8();
        let mut prefix: usize = old.chars().zip(new.chars()).take_while(same).map(length).sum();
        if prefix == old.len() && prefix == new.len() {
            return;
        }
        while splits_a_unit(old, prefix) || splits_a_unit(new, prefix) {
            prefix = old.floor_char_boundary(prefix - 1);
        }
        let from_the_end = old[prefix..].chars().rev().zip(new[prefix..].chars().rev());
        let mut suffix: usize = from_the_end.take_while(same).map(length).sum();
        while splits_a_unit(old, old.len() - suffix) || splits_a_unit(new, new.len() - suffix) {
            suffix = old.len() - old.ceil_char_boundary(old.len() - suffix + 1);
        }
        let [start, old_end, new_end] =
            [&old[..prefix], &old[..old.len() - suffix], &new[..new.len() - suffix]].map(Point::after);
        self.0.push(Edit { start, old_end, new_end });
    }

    /// Where a point of the present text was, unless it lies in new text.
    pub(crate) fn point_before(&self, point: Point) -> Option<Point> {
        self.0.iter().rev().try_fold(point, |point, edit| match point {
            _ if point < edit.start => Some(point),
            _ if point >= edit.new_end => Some(point.moved(edit.new_end, edit.old_end)),
            _ => None,
        })
    }

    /// Like [`point_before`](Self::point_before), but a point in new text goes to where that text starts.
    pub(crate) fn nearest_point_before(&self, point: Point) -> Point {
        self.0.iter().rev().fold(point, |point, edit| {
            if point >= edit.new_end {
                point.moved(edit.new_end, edit.old_end)
            } else {
                point.min(edit.start)
            }
        })
    }

    /// Where a range of the earlier text is now, unless it has been edited.
    pub(crate) fn range_now(&self, range: Range) -> Option<Range> {
        self.0.iter().try_fold(range, |range, edit| {
            let [start, end] = [range.start, range.end];
            let follow = |point: Point| point.moved(edit.old_end, edit.new_end);
            match () {
                () if end <= edit.start => Some(range),
                () if start >= edit.old_end => Some(Range { start: follow(start), end: follow(end) }),
                () => None,
            }
        })
    }
}

/// Whether the offset is inside a word or a CRLF.
fn splits_a_unit(text: &str, offset: usize) -> bool {
    let (before, after) = text.split_at(offset);
    let is_wordy = |character: char| character.is_alphanumeric() || "_'".contains(character);
    (before.ends_with(is_wordy) && after.starts_with(is_wordy))
        || (before.ends_with('\r') && after.starts_with('\n'))
}
