//! `cairn explain`: what a diagnostic's code means, with an example.

use cairn_diagnostics::{Diagnostic, quoted};

use crate::failure::{self, Result, Status};
use crate::report::Reporter;

/// Each entry is `== CODE`, a paragraph, and then the example: files after `--- NAME`, a `$ command`, and
/// the first line of its diagnostic.
const ENTRIES: &str = include_str!("explanations.txt");

fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    ENTRIES[3..].split("\n== ").filter_map(|entry| entry.split_once('\n'))
}

pub fn codes() -> impl Iterator<Item = &'static str> {
    entries().map(|(code, _)| code)
}

/// With no code, it lists them all.
pub fn perform(code: Option<&str>, reporter: &Reporter) -> Result<Status> {
    let Some(wanted) = code else {
        let first_sentence =
            |text: &'static str| text.split_inclusive(". ").next().and_then(|it| it.lines().next());
        let list: String = entries()
            .map(|(code, text)| format!("{code}  {}\n", first_sentence(text).unwrap_or(text).trim_end()))
            .collect();
        return reporter.print(&list).map(|()| Status::Success);
    };
    let (code, text) = entries().find(|(code, _)| code.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
        Diagnostic::error(failure::BAD_USAGE, format!("there is no code {}", quoted(wanted)))
            .help("`cairn explain` lists them all")
    })?;
    let (meaning, example) = text.split_once('\n').unwrap_or((text, ""));
    let example: String = example.lines().map(|line| format!("    {line}\n")).collect();
    let heading = if example.is_empty() { "" } else { "\nFor example:\n\n" };
    reporter.print(&format!("{code}: {meaning}\n{heading}{example}")).map(|()| Status::Success)
}
