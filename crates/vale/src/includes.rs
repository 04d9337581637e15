//! Reads a file and those that it includes, each once, in the order in which their declarations count.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, LoadError, Loader, Search, Sources, Span, quoted};
use cairn_syntax::vale::{ast, parse};
use rustc_hash::FxHashSet;

use crate::check::attribute;
use crate::codes::INCLUDE;
use crate::library::{Libraries, PRELUDE, X64, X64_NAME};
use crate::typed::Mention;

/// How long a chain of files that include one another may be.
const MAX_DEPTH: usize = 200;

pub(crate) struct Reader<'a> {
    sources: &'a mut Sources,
    loader: &'a mut dyn Loader,
    seen: FxHashSet<FileId>,
    files: Vec<ast::File>,
    x64: Option<FileId>,
    includes: Includes,
    errors: Vec<Diagnostic>,
}

type Includes = Vec<(Span, Mention)>;

pub(crate) struct Read {
    pub libraries: Libraries,
    pub prelude: ast::File,
    /// Empty unless some file includes it.
    pub x64: ast::File,
    /// The root is the last.
    pub files: Vec<ast::File>,
    pub includes: Includes,
}

pub(crate) fn read(sources: &mut Sources, root: FileId, loader: &mut dyn Loader) -> Diagnosed<Read> {
    let mut reader = Reader {
        sources,
        loader,
        seen: FxHashSet::default(),
        files: Vec::new(),
        x64: None,
        includes: Vec::new(),
        errors: Vec::new(),
    };
    reader.visit(root, 0);
    let Reader { sources, files, x64, includes, errors, .. } = reader;
    Diagnosed::unless_errors(errors, || {
        let prelude = sources.add("<built-in>", PRELUDE);
        let parsed = |file| parse(file, sources.text(file)).value.expect("the libraries parse");
        let libraries = Libraries { prelude, x64 };
        Read {
            libraries,
            prelude: parsed(prelude),
            x64: x64.map(parsed).unwrap_or_default(),
            files,
            includes,
        }
    })
}

impl Reader<'_> {
    fn visit(&mut self, id: FileId, depth: usize) {
        if !self.seen.insert(id) {
            return;
        }
        let parsed = parse(id, self.sources.text(id));
        self.errors.extend(parsed.diagnostics);
        let Some(file) = parsed.value else { return };
        for ast::Include { attributes, path } in &file.includes {
            if ["fstar", "verbatim"].iter().any(|name| attribute(attributes, name).is_some()) {
                continue;
            }
            match self.loader.load(self.sources, id, &path.text, Search::Everywhere) {
                Ok(included) if depth == MAX_DEPTH && !self.seen.contains(&included) => self.errors.push(
                    Diagnostic::error(INCLUDE, format!("includes nest deeper than the limit of {MAX_DEPTH}"))
                        .label(path.span, "the limit is reached here"),
                ),
                Ok(included) => {
                    self.includes.push((path.span, Mention::Include(included)));
                    self.visit(included, depth + 1)
                }
                Err(LoadError::Unreadable(error)) => {
                    self.errors.push(error.label(path.span, "included here"))
                }
                Err(LoadError::NotFound { .. }) if path.text == X64_NAME => {
                    let file = self.x64.get_or_insert_with(|| self.sources.add("<built-in x64.vaf>", X64));
                    self.includes.push((path.span, Mention::Include(*file)));
                }
                Err(LoadError::NotFound { .. }) => self.errors.push(
                    Diagnostic::error(INCLUDE, format!("there is no file {}", quoted(&path.text)))
                        .label(path.span, "included here")
                        .help(if path.text.to_lowercase().contains("x64") {
                            "for the machine that is built in, write `include \"x64.vaf\"`"
                        } else {
                            "an include is sought beside this file, and then in each `-I` folder"
                        }),
                ),
            }
        }
        self.files.push(file);
    }
}
