//! Reads a module's `//@` comments, and settles which function, loop or place each one is about.

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_syntax::annotation::Annotation;
pub use cairn_syntax::annotation::Keyword;
use cairn_syntax::eta::{Dialect, annotations, ast, parse_claim};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::typed::{Module, Stmt, StmtKind};

/// Claims as they were parsed, by their keyword and the start of their function's header or their `while`. Those of
/// `assert` are by the start of the statement or the `}` that follows.
pub type Written = FxHashMap<(Keyword, u32), Vec<ast::Expr>>;

/// Where an assertion at the end of this statement stands, if it is a block.
pub fn closing_brace(stmt: &Stmt) -> Option<u32> {
    matches!(stmt.kind, StmtKind::Block(_)).then(|| stmt.span.end.saturating_sub(1))
}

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

    /// Also gathers the places where an assertion can stand.
    fn add_loops(&mut self, stmt: &Stmt, points: &mut FxHashSet<u32>) {
        points.extend(closing_brace(stmt).into_iter().chain([stmt.span.start]));
        match &stmt.kind {
            StmtKind::Block(items) => items.iter().for_each(|item| self.add_loops(item, points)),
            StmtKind::If(_, then, otherwise) => {
                std::iter::once(then).chain(otherwise).for_each(|branch| self.add_loops(branch, points))
            }
            StmtKind::While(_, body) => {
                self.add(stmt.span.start, body);
                self.add_loops(body, points);
            }
            _ => {}
        }
    }

    /// A comment on the line of a brace is about that block, and not about what follows.
    fn owner(&self, annotation: &Annotation, source: &str) -> Option<u32> {
        let following = annotation.next_token.and_then(|token| self.before.get(&token)).copied();
        let opened = annotation.previous_token.and_then(|token| self.after.get(&token)).copied();
        match annotation.after_on_line(source) {
            Some('}') => None,
            Some('{') => opened.or(following),
            _ => following.or(opened),
        }
    }
}

pub fn read(module: &Module, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Written {
    let (mut functions, mut loops, mut written) = (Places::default(), Places::default(), Written::default());
    let mut points = FxHashSet::default();
    for function in &module.functions {
        if let Some(body) = &function.body {
            functions.add(function.header.span.start, &body.block);
            loops.add_loops(&body.block, &mut points);
        }
    }
    let source = sources.text(module.file);
    for annotation in annotations(module.file, source, module.dialect) {
        let keyword = match annotation.keyword(source, codes::UNKNOWN_ANNOTATION) {
            Ok(keyword) => keyword,
            Err(warning) => {
                diagnostics.extend(warning);
                continue;
            }
        };
        let owner = match keyword {
            Keyword::Requires | Keyword::Ensures => functions.owner(&annotation, source),
            Keyword::Invariant => loops.owner(&annotation, source),
            Keyword::Decreases if annotation.after_on_line(source) == Some('{') => {
                let opened = |places: &Places| places.after.get(&annotation.previous_token?).copied();
                opened(&functions).or(loops.owner(&annotation, source))
            }
            Keyword::Decreases => loops.owner(&annotation, source).or(functions.owner(&annotation, source)),
            Keyword::Assert => annotation.next_token.filter(|token| points.contains(token)),
        };
        let Some(owner) = owner else {
            diagnostics.push(misplaced(&annotation, keyword, sources));
            continue;
        };
        let parsed = parse_claim(annotation.claim, source, module.dialect, keyword == Keyword::Decreases);
        diagnostics.extend(parsed.diagnostics);
        written.entry((keyword, owner)).or_default().extend(parsed.value.into_iter().flatten());
    }
    written
}

/// A warning for each annotation of an interface.
pub fn in_interface(file: FileId, dialect: Dialect, sources: &Sources) -> impl Iterator<Item = Diagnostic> {
    let source = sources.text(file);
    let all = annotations(file, source, dialect).into_iter();
    all.filter(|annotation| annotation.written_keyword(source).is_some()).map(|annotation| {
        Diagnostic::warning(codes::ANNOTATED_INTERFACE, "an annotation in an interface is ignored")
            .label(annotation.word.to(annotation.claim), "no proof uses or checks this")
            .help("it belongs on the function's definition")
    })
}

fn misplaced(annotation: &Annotation, keyword: Keyword, sources: &Sources) -> Diagnostic {
    let beside = |places| format!("put it just before {places}, or first inside its body");
    let (label, help) = match keyword {
        Keyword::Invariant => ("no loop starts here", beside("a `while`, between its test and its body")),
        Keyword::Decreases => {
            ("no loop or function starts here", beside("a `while` or a function's definition"))
        }
        Keyword::Assert => {
            ("no statement or `}` follows", "put it between the statements of a function's body".into())
        }
        _ => ("no function starts here", beside("a function's definition, between its header and `{`")),
    };
    Diagnostic::error(
        codes::MISPLACED_ANNOTATION,
        format!("`{}` cannot stand here", sources.slice(annotation.word)),
    )
    .label(annotation.word, label)
    .help(help)
}
