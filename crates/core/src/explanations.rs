//! What each diagnostic's code means, with an example.

/// Each entry is `== CODE`, a paragraph, and then the example.
const ENTRIES: &str = include_str!("explanations.txt");

/// The entry for one code.
#[derive(Clone, Copy, Debug)]
pub struct Explanation {
    /// Such as `E0203`.
    pub code: &'static str,
    /// One paragraph, on one line.
    pub meaning: &'static str,
    /// Files after `--- NAME`, a `$ command`, and the first line of its diagnostic. It may be empty.
    pub example: &'static str,
}

impl Explanation {
    /// In the order in which to list them.
    pub fn all() -> impl Iterator<Item = Explanation> {
        ENTRIES[3..].split("\n== ").filter_map(|entry| {
            let (code, text) = entry.split_once('\n')?;
            let (meaning, example) = text.split_once('\n').unwrap_or((text, ""));
            Some(Explanation { code, meaning, example })
        })
    }

    /// The code may be in either case.
    pub fn of(code: &str) -> Option<Explanation> {
        Explanation::all().find(|entry| entry.code.eq_ignore_ascii_case(code))
    }

    /// The first sentence of its meaning.
    pub fn summary(&self) -> &'static str {
        self.meaning.split_inclusive(". ").next().unwrap_or_default().trim_end()
    }
}
