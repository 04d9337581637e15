//! Finds plain comments that were probably meant as annotations, such as `/* @ f :: ... */` and `//@ f :: ...`.

use cairn_diagnostics::{FileId, Span};

use super::{Token, lex};
use crate::Lexed;
use crate::session::MAX_ERRORS;

const OPEN_IT_EXACTLY: &str = "an annotation opens with exactly `/*@`, and closes with `*/`";
const WRITE_A_STATEMENT: &str = "NanoJS has no such annotation; write it as a statement, such as `requires(x > 0);` in the function's body";

/// A plain comment that was most likely meant as an annotation.
pub struct NearAnnotation {
    /// From the start of the comment, or of its line in the comment, to the `@`.
    pub span: Span,
    /// What to write instead, as a diagnostic's help.
    pub fix: &'static str,
}

/// `source` must have no lexical error.
pub fn near_annotations(file: FileId, source: &str) -> Vec<NearAnnotation> {
    let Lexed { tokens, .. } = lex(file, source);
    let mut found = Vec::new();
    let mut gap_start = 0;
    let mut is_in_annotation = false;
    for (kind, span) in tokens.iter() {
        if !is_in_annotation {
            search_gap(file, &source[..span.start as usize], gap_start, &mut found);
        }
        is_in_annotation = kind == Token::OpenAnnotation || is_in_annotation && !kind.ends_annotation();
        gap_start = span.end as usize;
    }
    search_gap(file, source, gap_start, &mut found);
    found.truncate(MAX_ERRORS);
    found
}

/// From `start` on, `text` has only white space and comments.
fn search_gap(file: FileId, text: &str, mut start: usize, found: &mut Vec<NearAnnotation>) {
    while let Some(offset) = text[start..].find('/') {
        start += offset;
        let is_block = text[start..].starts_with("/*");
        let (closer, decoration) = if is_block { ("*/", '*') } else { ("\n", '/') };
        let Some(rest) = text.get(start + 2..) else { return };
        let end = start + 2 + rest.find(closer).unwrap_or(rest.len());
        let mut line_start = start + 2;
        for (index, line) in text[start + 2..end].split_inclusive('\n').enumerate() {
            let content = line.trim_start().trim_start_matches(decoration).trim_start();
            let at = line_start + line.len() - content.len();
            if content.starts_with('@')
                && let Some(fix) = fix_for(&text[at + 1..end])
            {
                let first = if index == 0 { start } else { at };
                found.push(NearAnnotation { span: Span::new(file, first as u32, at as u32 + 1), fix });
                break;
            }
            line_start += line.len();
        }
        start = text.len().min(end + closer.len());
    }
}

/// The likely fix, if the text after an `@` starts as an annotation does. JSDoc's tags do not.
fn fix_for(text: &str) -> Option<&'static str> {
    let (word, rest) = split_name(text);
    let (name, after_name) = split_name(rest);
    let is_signature = |rest: &str| {
        rest.starts_with("::") || rest.strip_prefix(':').is_some_and(|ty| ty.trim_start().starts_with('('))
    };
    let is_annotation = match word {
        "" => false,
        _ if is_signature(rest) => true,
        "measure" => is_signature(after_name),
        "qualif" => after_name.starts_with('('),
        "type" => {
            let is_base =
                ["int", "number", "bool", "boolean", "string", "list"].contains(&split_name(after_name).0);
            !name.is_empty() && (is_base || after_name.starts_with(['{', '[', '(', '=']))
        }
        "invariant" => rest.starts_with('{'),
        _ => false,
    };
    if is_annotation {
        return Some(OPEN_IT_EXACTLY);
    }
    let is_contract = matches!(word, "requires" | "ensures" | "invariant" | "assert" | "assume");
    (is_contract && rest.lines().next()?.contains(['<', '>', '=', '('])).then_some(WRITE_A_STATEMENT)
}

/// The name that the text starts with, which may be empty, and what follows, both without leading white space.
fn split_name(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(text.len());
    (&text[..end], text[end..].trim_start())
}
