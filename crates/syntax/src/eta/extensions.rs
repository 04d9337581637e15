//! The one error for a file that is written in an extension of its language: Rho's records, or Xi++'s classes.

use cairn_diagnostics::Diagnostic;

use super::{Dialect, FileKind, Token, Tokens, parse};
use crate::codes;

/// What takes the place of all the file's errors, if an extension explains them.
pub fn explain(first: &Diagnostic, tokens: &Tokens, dialect: Dialect, kind: FileKind) -> Option<Diagnostic> {
    // The parser takes the word for a function's name, so its error is at the token after it.
    let definition = |word: &str| {
        (1..tokens.kinds.len().saturating_sub(1)).find(|&name| {
            tokens.kinds[name] == Token::Name
                && tokens.text(name - 1) == word
                && tokens.indentation(name - 1).is_some()
                && matches!(tokens.text(name + 1), "{" | "extends")
        })
    };
    if let Some(name) = definition("class") {
        let error = Diagnostic::error(codes::CLASS, "cairn does not have classes, which belong to Xi++");
        return Some(error.label(tokens.span(name), "this defines a class").help(
            "write functions outside any class, from `main(args: int[][])`; for fields, use a `record` in a `.rh` file",
        ));
    } else if dialect == Dialect::Rho {
        return None;
    }
    let (place, label) = match definition("record") {
        Some(name) => (tokens.span(name), "this defines a record"),
        None if uses_records(tokens, kind) => (first.span()?, "only Rho allows this"),
        None => return None,
    };
    let extension = if kind == FileKind::Program { "`.rh`" } else { "`.ri`, and use it from a `.rh` file" };
    let language = if dialect == Dialect::Xi { "Xi" } else { "Eta" };
    let error =
        Diagnostic::error(codes::RECORD_OUTSIDE_RHO, format!("records belong to Rho, not to {language}"));
    Some(error.label(place, label).help(format!("rename the file to end in {extension}")))
}

/// Whether the file is faultless as Rho, and has both a named type and a field. Either alone is more often a
/// habit from another language.
fn uses_records(tokens: &Tokens, kind: FileKind) -> bool {
    let name_after = |mark: &str| {
        (1..tokens.kinds.len()).any(|at| tokens.kinds[at] == Token::Name && tokens.text(at - 1) == mark)
    };
    name_after(":")
        && name_after(".")
        && parse(tokens.file, tokens.source, Dialect::Rho, kind).diagnostics.is_empty()
}
