//! Reads a module's `//@` comments, and settles which function or loop each one is about.

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span, nearest, quoted};
use cairn_syntax::eta::{Annotation, Dialect, annotations, ast};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::typed::{Module, Stmt, StmtKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keyword {
    Requires,
    Ensures,
    Invariant,
}

const KEYWORDS: [(&str, Keyword); 3] =
    [("requires", Keyword::Requires), ("ensures", Keyword::Ensures), ("invariant", Keyword::Invariant)];

/// Claims as they were parsed, by their keyword and the start of their function's header or their `while`.
pub type Written = FxHashMap<(Keyword, u32), Vec<ast::Expr>>;

/// Where annotations of one kind can stand. Each table leads from a token's start to the owner's.
#[derive(Default)]
struct Places {
    before: FxHashMap<u32, u32>,
    after: FxHashMap<u32, u32>,
}

impl Places {
    /// A loop that is the whole body of another is added after it, and so takes the place between them.
    fn add(&mut self, owner: u32, body: &Stmt) {
        self.before.extend([(owner, owner), (body.span.start, owner)]);
        if let StmtKind::Block(_) = body.kind {
            self.after.insert(body.span.start, owner);
        }
    }

    fn add_loops(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Block(items) => items.iter().for_each(|item| self.add_loops(item)),
            StmtKind::If(_, then, otherwise) => {
                std::iter::once(then).chain(otherwise).for_each(|branch| self.add_loops(branch))
            }
            StmtKind::While(_, body) => {
                self.add(stmt.span.start, body);
                self.add_loops(body);
            }
            _ => {}
        }
    }

    /// A comment on the line of a brace is about that block, and not about what follows.
    fn owner(&self, annotation: &Annotation, source: &str) -> Option<u32> {
        let following = annotation.next_token.and_then(|token| self.before.get(&token)).copied();
        let Some(previous) = annotation.previous_token else { return following };
        let opened = self.after.get(&previous).copied();
        let between = &source[previous as usize..annotation.word.span.start as usize];
        match between.chars().next().filter(|_| !between.contains(['\n', '\r'])) {
            Some('}') => None,
            Some('{') => opened.or(following),
            _ => following.or(opened),
        }
    }
}

pub fn read(module: &Module, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Written {
    let (mut functions, mut loops, mut written) = (Places::default(), Places::default(), Written::default());
    for function in &module.functions {
        if let Some(body) = &function.body {
            functions.add(function.header.span.start, &body.block);
            loops.add_loops(&body.block);
        }
    }
    let source = sources.text(module.file);
    for annotation in annotations(module.file, source, module.dialect) {
        if let Some(mark) = annotation.wrong_mark {
            diagnostics.extend(wrongly_marked(mark, &annotation.word));
            continue;
        }
        let Some(keyword) = keyword(&annotation) else {
            diagnostics.extend(misspelt(&annotation.word));
            continue;
        };
        let places = if keyword == Keyword::Invariant { &loops } else { &functions };
        let Some(owner) = places.owner(&annotation, source) else {
            diagnostics.push(misplaced(&annotation.word, keyword));
            continue;
        };
        let parsed = annotation.parse(source, module.dialect);
        diagnostics.extend(parsed.diagnostics);
        if let Some(claim) = parsed.value {
            written.entry((keyword, owner)).or_default().push(claim);
        }
    }
    written
}

/// A warning for each annotation of an interface.
pub fn in_interface(file: FileId, dialect: Dialect, sources: &Sources) -> impl Iterator<Item = Diagnostic> {
    let all = annotations(file, sources.text(file), dialect).into_iter();
    all.filter(|annotation| keyword(annotation).is_some()).map(|annotation| {
        Diagnostic::warning(codes::ANNOTATED_INTERFACE, "an annotation in an interface is ignored")
            .label(annotation.word.span.to(annotation.claim), "no proof uses or checks this")
            .help("it belongs on the function's definition")
    })
}

fn keyword(annotation: &Annotation) -> Option<Keyword> {
    KEYWORDS.iter().find(|(word, _)| *word == annotation.word.text).map(|&(_, keyword)| keyword)
}

/// The keyword that `word` is, or is most likely a slip for.
fn likely_keyword(word: &ast::Name) -> Option<&'static str> {
    let word = word.text.to_lowercase();
    let keywords = KEYWORDS.map(|(keyword, _)| keyword);
    keywords.into_iter().find(|keyword| *keyword == word).or_else(|| nearest(&word, keywords))
}

fn wrongly_marked(mark: Span, word: &ast::Name) -> Option<Diagnostic> {
    let keyword = likely_keyword(word)?;
    let warning = Diagnostic::warning(
        codes::UNKNOWN_ANNOTATION,
        "this comment looks like an annotation, but is ignored",
    );
    Some(
        warning.label(mark, "an annotation starts with exactly `//@`").help(format!("write `//@ {keyword}`")),
    )
}

fn misspelt(word: &ast::Name) -> Option<Diagnostic> {
    let near = likely_keyword(word)?;
    let message = format!("{} is no annotation, so this comment is ignored", quoted(&word.text));
    let warning = Diagnostic::warning(codes::UNKNOWN_ANNOTATION, message).label(word.span, "unknown word");
    Some(warning.help(format!("did you mean `{near}`?")))
}

fn misplaced(word: &ast::Name, keyword: Keyword) -> Diagnostic {
    let (label, places) = match keyword {
        Keyword::Invariant => ("no loop starts here", "a `while`, between its test and its body"),
        _ => ("no function starts here", "a function's definition, between its header and `{`"),
    };
    Diagnostic::error(codes::MISPLACED_ANNOTATION, format!("`{}` cannot stand here", word.text))
        .label(word.span, label)
        .help(format!("put it just before {places}, or first inside its body"))
}
