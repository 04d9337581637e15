//! Reads a file and those that it includes, each once, in the order in which their declarations count.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, LoadError, Loader, Search, Sources, Span, quoted};
use cairn_syntax::vale::{ast, parse};
use rustc_hash::FxHashSet;

use crate::check::attribute;
use crate::codes::INCLUDE;
use crate::typed::Mention;

/// How long a chain of files that include one another may be.
const MAX_DEPTH: usize = 200;

pub(crate) struct Reader<'a> {
    sources: &'a mut Sources,
    loader: &'a mut dyn Loader,
    seen: FxHashSet<FileId>,
    files: Vec<ast::File>,
    includes: Includes,
    errors: Vec<Diagnostic>,
}

type Includes = Vec<(Span, Mention)>;

pub(crate) struct Read {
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
        includes: Vec::new(),
        errors: Vec::new(),
    };
    reader.visit(root, 0);
    Diagnosed::unless_errors(reader.errors, || Read { files: reader.files, includes: reader.includes })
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
                Err(LoadError::NotFound { .. }) => self.errors.push(
                    Diagnostic::error(INCLUDE, format!("there is no file {}", quoted(&path.text)))
                        .label(path.span, "included here")
                        .help("an include is sought beside this file, and then in each `-I` folder"),
                ),
            }
        }
        self.files.push(file);
    }
}
