//! What may be typed at a cursor: the names in scope and the keywords, or after a dot the fields.

use std::collections::BTreeSet;

use cairn_diagnostics::{Symbol, SymbolKind};

use crate::answers::Answers;
use crate::cursor::{Cursor, Typed};
use crate::position::{Point, Range};
use crate::text::{self, Lines, Token, before_group};

/// The words that fit at a cursor. The editor narrows them by what has been typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// The start of a word that has been typed, which a choice replaces.
    pub range: Range,
    /// Names first, and then keywords.
    pub choices: Vec<Completion>,
}

/// One word to offer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// As it is to be typed.
    pub word: String,
    /// `None` for a keyword.
    pub kind: Option<SymbolKind>,
    /// The name with its type, if that is known.
    pub detail: Option<String>,
}

/// `a[i].next`, as the name `a` and its selectors. `None` selects a cell.
struct Path<'a> {
    start: usize,
    name: &'a str,
    selectors: Vec<Option<&'a str>>,
}

/// The path that these tokens end with. A call adds no selector, since a function stands for its result.
fn path<'a>(mut tokens: &[Token<'a>]) -> Option<Path<'a>> {
    let mut selectors = Vec::new();
    loop {
        tokens = match tokens {
            [.., last] if last.closes() => {
                selectors.extend((last.text == "]").then_some(None));
                before_group(tokens)?
            }
            [rest @ .., dot, field] if dot.text == "." && field.is_name() => {
                selectors.push(Some(field.text));
                rest
            }
            [.., name] if name.is_name() => {
                selectors.reverse();
                return Some(Path { start: name.bytes.start, name: name.text, selectors });
            }
            _ => return None,
        };
    }
}

impl Cursor<'_> {
    /// `None` in a comment, a literal or a number.
    pub fn completions(&self) -> Option<Completions> {
        let lines = Lines::of(self.snapshot.text(self.host));
        let typed = self.typed(&lines)?;
        if lines.text()[typed.word.clone()].starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        let choices = match &typed.tokens[..] {
            [before @ .., dot] if dot.text == "." && dot.bytes.end == typed.word.start => {
                let path = path(before)?;
                self.understood(&typed, path.start, |answers, point| fields(answers, point, &path, &typed))?
            }
            _ => self.words(&typed),
        };
        let range = Range { start: lines.point(typed.word.start), end: lines.point(typed.cursor) };
        Some(Completions { range, choices })
    }

    fn words(&self, typed: &Typed) -> Vec<Completion> {
        let language = self.snapshot.language;
        let keyword = |word: &str| Completion { word: word.into(), kind: None, detail: None };
        let starts_annotation = typed.is_in_annotation && typed.tokens.is_empty();
        if let Some(keywords) = language.annotation_keywords().filter(|_| starts_annotation) {
            return keywords.into_iter().map(keyword).collect();
        }
        let known = self.understood(typed, typed.word.start, |answers, point| names(answers, point, typed));
        let mut choices = known.unwrap_or_else(|| {
            // Nothing is known of scopes, so any name in the text may be wanted.
            let text = typed.lines.text();
            let all = text::tokens(language, text, 0..text.len()).into_iter();
            let others = all.filter(|token| token.is_name() && token.bytes.start != typed.word.start);
            let name =
                |word: &str| Completion { word: word.into(), kind: Some(SymbolKind::Variable), detail: None };
            BTreeSet::from_iter(others.map(|token| token.text)).into_iter().map(name).collect()
        });
        let of_claims = language.claim_keywords.filter(|_| typed.is_in_annotation).unwrap_or_default();
        choices.extend(of_claims.iter().copied().chain(language.keywords()).map(keyword));
        choices
    }
}

/// The results of the innermost function around the point, if that is in an `ensures`.
fn results<'a>(answers: &Answers<'a>, point: Point, typed: &Typed) -> Vec<&'a Symbol> {
    let place = answers.nearest_place(point).filter(|_| typed.is_in_ensures());
    let all = answers.analysis.index.iter().flat_map(|index| &index.results);
    let mut around = Vec::from_iter(all.filter(|it| place.is_some_and(|place| it.scope.contains(place))));
    let innermost = around.iter().map(|result| result.scope.start).max();
    around.retain(|result| Some(result.scope.start) == innermost);
    around
}

fn names(answers: &Answers, point: Point, typed: &Typed) -> Option<Vec<Completion>> {
    let index = answers.analysis.index.as_ref()?;
    let mut visible = answers.visible_at(point);
    // In IMP the half-typed word is itself a location.
    visible.retain(|symbol| {
        symbol.declaration.as_ref().is_none_or(|at| at.path.is_some() || at.range.start != point)
    });
    let mut taken = BTreeSet::from_iter(visible.iter().map(|symbol| symbol.name.clone()));
    let declared = visible.into_iter().map(|symbol| (symbol.name, symbol.kind, symbol.detail));
    let mut results = results(answers, point, typed);
    results.retain(|result| taken.insert(result.name.clone()));
    let results = results.into_iter().map(|it| (it.name.clone(), it.kind, it.detail.clone()));
    let builtins = index.builtins.iter().filter(|(name, _)| taken.insert(name.clone()));
    let builtins = builtins.map(|(name, detail)| (name.clone(), SymbolKind::Function, detail.clone()));
    let choice = |(word, kind, detail)| Completion { word, kind: Some(kind), detail: Some(detail) };
    Some(declared.chain(results).chain(builtins).map(choice).collect())
}

fn fields(answers: &Answers, point: Point, path: &Path, typed: &Typed) -> Option<Vec<Completion>> {
    let index = answers.analysis.index.as_ref()?;
    let visible = answers.visible_at(point).into_iter().map(|symbol| index.symbol(symbol.id));
    let symbols = visible.chain(results(answers, point, typed)).filter(|symbol| symbol.name == path.name);
    let mut types = symbols.filter_map(|symbol| index.value_types.get(&symbol.declaration));
    let mut members = index.members.get(types.next()?)?;
    for selector in &path.selectors {
        members =
            index.members.get(&members.iter().find(|member| member.name.as_deref() == *selector)?.ty)?;
    }
    let fields = members.iter().filter_map(|member| {
        let word = member.name.clone()?;
        Some(Completion {
            detail: Some(format!("{word}: {}", member.ty)),
            word,
            kind: Some(SymbolKind::Field),
        })
    });
    Some(fields.collect())
}
