//! `cairn explain`: what a diagnostic's code means, with an example.

use cairn_core::{Explanation, Status, codes};
use cairn_diagnostics::{Diagnostic, quoted};

use crate::report::{Reporter, Result};

/// With no code, it lists them all.
pub fn explain(code: Option<&str>, reporter: &Reporter) -> Result<Status> {
    let Some(wanted) = code else {
        let list: String =
            Explanation::all().map(|entry| format!("{}  {}\n", entry.code, entry.summary())).collect();
        return reporter.print(&list).map(|()| Status::Success);
    };
    let Explanation { code, meaning, example } = Explanation::of(wanted).ok_or_else(|| {
        Diagnostic::error(codes::BAD_USAGE, format!("there is no code {}", quoted(wanted)))
            .help("`cairn explain` lists them all")
    })?;
    let example: String = example.lines().map(|line| format!("    {line}\n")).collect();
    let heading = if example.is_empty() { "" } else { "\nFor example:\n\n" };
    reporter.print(&format!("{code}: {meaning}\n{heading}{example}")).map(|()| Status::Success)
}
