//! A document's declarations, each with those inside it.

use std::cmp::Reverse;
use std::collections::HashSet;

use cairn_diagnostics::{Span, SymbolKind};

use crate::answers::Answers;
use crate::position::Range;

/// Deeper declarations are listed beside their parents, which bounds the depth of an answer.
const DEEPEST: usize = 16;

/// An entry of the document's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutlineEntry {
    /// As it is declared.
    pub name: String,
    /// What sort of thing it names.
    pub kind: SymbolKind,
    /// Its type.
    pub detail: String,
    /// Of the name.
    pub range: Range,
    /// Of the whole declaration.
    pub extent: Range,
    /// Its parameters, locals, fields and nested functions.
    pub children: Vec<OutlineEntry>,
}

impl Answers<'_> {
    /// The document's declarations, in the order of its text.
    pub fn outline(&self) -> Vec<OutlineEntry> {
        let Some(index) = &self.analysis.index else { return Vec::new() };
        let headed: HashSet<Span> = index.outline.iter().map(|heading| heading.span).collect();
        let headings = index.outline.iter().map(|it| (it.span, &it.name, it.kind, &it.detail));
        let others = index.symbols().map(|it| (it.declaration, &it.name, it.kind, &it.detail));
        let others = others.filter(|(span, ..)| span.file == self.analysis.root && !headed.contains(span));
        let entries = headings.chain(others).filter_map(|(span, name, kind, detail)| {
            let (range, name, detail) = (self.range(span)?, name.clone(), detail.clone());
            let extent = index.extents.get(&span).and_then(|&whole| self.extent(whole)).unwrap_or(range);
            Some((
                headed.contains(&span),
                OutlineEntry { name, kind, detail, range, extent, children: Vec::new() },
            ))
        });
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|(_, entry)| (entry.extent.start, Reverse(entry.extent.end)));

        let (mut outline, mut open): (_, Vec<OutlineEntry>) = (Vec::new(), Vec::new());
        let mut close = |open: &mut Vec<OutlineEntry>| {
            let done = open.pop();
            open.last_mut().map_or(&mut outline, |parent| &mut parent.children).extend(done);
        };
        for (is_heading, entry) in entries {
            let holds = |parent: &OutlineEntry| {
                parent.kind != SymbolKind::Variable && entry.extent.end <= parent.extent.end
            };
            while open.last().is_some_and(|parent| !holds(parent) || open.len() == DEEPEST) {
                close(&mut open);
            }
            if is_heading || !open.is_empty() {
                open.push(entry);
            }
        }
        while !open.is_empty() {
            close(&mut open);
        }
        outline
    }

    /// With the keywords that start its line, such as `function`. Only its two ends must be unedited.
    fn extent(&self, whole: Span) -> Option<Range> {
        let before = &self.analysis.sources.text(whole.file)[..whole.start as usize];
        let keywords = &before
            [before.trim_end_matches(|it: char| it.is_ascii_lowercase() || "_ \t".contains(it)).len()..];
        let rest = &before[..before.len() - keywords.len()];
        let width =
            if rest.is_empty() || rest.ends_with('\n') { keywords.trim_start().len() as u32 } else { 0 };
        let [start, end] =
            [whole.start - width, whole.end].map(|at| self.range(Span::new(whole.file, at, at)));
        Some(Range { start: start?.start, end: end?.end })
    }
}
