//! A symbol's references in every file, and giving it another name.
//!
//! No rule of scope is written here. The renamed texts are checked, and each name must then stand for what it did.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use cairn_core::{Host, Overlay, languages};
use cairn_diagnostics::{Diagnostic, Span, SymbolKind, decode, quoted};

use crate::analysis::{Analysis, Change, Location, Snapshot};
use crate::answers::Symbol;
use crate::cursor::Cursor;
use crate::highlight::parts;
use crate::position::Range;
use crate::text::{Lines, is_wordy};

/// By the identity of each file.
type Places = BTreeSet<(PathBuf, Range)>;

/// Another file that has the name somewhere in its text.
struct Neighbour {
    snapshot: Snapshot,
    analysis: Analysis,
}

impl Cursor<'_> {
    /// The places that name the symbol at the cursor. `nearby` are the files that may name it too.
    pub fn references(&self, nearby: &[PathBuf]) -> Vec<Location> {
        let Some(symbol) = self.known.symbol(self.point) else { return Vec::new() };
        self.places(&symbol, nearby).0.into_iter().map(|place| self.location(place)).collect()
    }

    /// The name at the cursor, or why it cannot be renamed.
    pub fn renamable(&self) -> Result<(Range, Symbol), String> {
        if self.known.edits.is_some() || !self.known.analysis.has_whole_index() {
            return Err("mend the file's errors first, since they may hide uses of the name".into());
        }
        let symbol =
            self.known.symbol(self.point).ok_or("there is no name here that this program declares")?;
        if symbol.declaration.is_none() {
            return Err(format!("{} is built in", quoted(&symbol.name)));
        }
        let index = self.known.analysis.index.as_ref();
        if index.is_some_and(|index| index.entry == Some(index.symbol(symbol.id).declaration)) {
            return Err(format!("a run looks for {} by its name", quoted(&symbol.name)));
        }
        let lines = Lines::of(self.snapshot.text(self.host));
        let point = lines.point(lines.offset(self.point));
        let here = Range { start: point, end: point };
        let mut own = self.known.references(symbol.id).into_iter().filter(|it| it.path.is_none());
        Ok((own.find(|it| it.range.touches(here)).map_or(here, |it| it.range), symbol))
    }

    /// The changes that rename the symbol at the cursor, or why that would change the program's meaning.
    pub fn rename(&self, name: &str, nearby: &[PathBuf]) -> Result<Vec<Change>, String> {
        let (_, symbol) = self.renamable()?;
        let language = self.snapshot.language;
        match language.tokens(name)[..] {
            [(span, "name")] if span.range().len() == name.len() => {}
            [(_, "keyword")] => return Err(format!("{} is a keyword", quoted(name))),
            _ => return Err(format!("{} is not a name", quoted(name))),
        }
        let (places, neighbours) = self.places(&symbol, nearby);
        let mut renamed = self.snapshot.buffers.clone();
        let mut by_file: BTreeMap<&PathBuf, Vec<Range>> = BTreeMap::new();
        places.iter().for_each(|(path, range)| by_file.entry(path).or_default().push(*range));
        for (&path, ranges) in &by_file {
            let text = self.read(path).ok_or_else(|| format!("cannot read {}", path.display()))?;
            renamed.insert(path.clone(), replaced(&text, ranges, name).into());
        }
        let touched = neighbours.iter().map(|it| (&it.snapshot, &it.analysis));
        for (snapshot, before) in [(self.snapshot, self.known.analysis)].into_iter().chain(touched) {
            let file = snapshot.path.file_name().unwrap_or_default().to_string_lossy();
            if !before.has_whole_index() || may_hide(before, &symbol.name) {
                return Err(format!("mend the errors in {file} first, since they may hide uses of the name"));
            }
            let after = Snapshot { buffers: renamed.clone(), ..snapshot.clone() }.check(self.host);
            if errors(&after).count() > errors(before).count() {
                let is_new = |error: &&Diagnostic| errors(before).all(|old| old.message != error.message);
                let cause = errors(&after).find(is_new).map_or("it would not check", |error| &error.message);
                return Err(format!("{} would clash in {file}: {cause}", quoted(name)));
            } else if bindings(&after) != bindings(before) {
                return Err(format!("{} would capture another name in {file}, or be captured", quoted(name)));
            }
        }
        Ok(places
            .into_iter()
            .map(|place| Change { location: self.location(place), text: name.into() })
            .collect())
    }

    fn location(&self, (path, range): (PathBuf, Range)) -> Location {
        Location {
            path: Some(path).filter(|path| *path != self.known.analysis.paths[&self.known.analysis.root]),
            range,
        }
    }

    fn read(&self, path: &PathBuf) -> Option<String> {
        let on_disk = || Some(decode(&self.host.read(path).ok()?).ok()?.text);
        self.snapshot.buffers.get(path).map(|text| text.to_string()).or_else(on_disk)
    }

    /// Two files' symbols are one if some place names both, as an interface's header does.
    fn places(&self, symbol: &Symbol, nearby: &[PathBuf]) -> (Places, Vec<Neighbour>) {
        let analysis = self.known.analysis;
        let own = &analysis.paths[&analysis.root];
        let references = self.known.references(symbol.id).into_iter();
        let mut places: Places =
            references.map(|it| (it.path.unwrap_or_else(|| own.clone()), it.range)).collect();
        let is_global = |scope: Span| scope.end == Span::whole(scope.file).end;
        let scope = analysis.index.as_ref().map(|index| index.symbol(symbol.id).scope);
        if !(symbol.kind == SymbolKind::Field || scope.is_some_and(is_global)) {
            return (places, Vec::new());
        }
        let host = Overlay { base: self.host, buffers: &self.snapshot.buffers };
        let paths = nearby.iter().chain(analysis.paths.values()).chain(self.snapshot.buffers.keys());
        let mut paths = BTreeSet::from_iter(paths.map(|path| host.identity(path)));
        paths.remove(own);
        let neighbours = paths.into_iter().filter_map(|path| {
            let language =
                languages::of_path(&path).filter(|it| it.shares_files_with(self.snapshot.language))?;
            self.read(&path).filter(|text| text.contains(&symbol.name))?;
            let snapshot = Snapshot { path, language, ..self.snapshot.clone() };
            Some(Neighbour { analysis: snapshot.check(self.host), snapshot })
        });
        let mut waiting = Vec::from_iter(neighbours.map(|it| (namesakes(&it.analysis, &symbol.name), it)));
        let mut found = Vec::new();
        while let Some(next) =
            waiting.iter().position(|(groups, _)| groups.iter().any(|it| !it.is_disjoint(&places)))
        {
            let (groups, neighbour) = waiting.swap_remove(next);
            let same = Vec::from_iter(groups.into_iter().filter(|group| !group.is_disjoint(&places)));
            places.extend(same.into_iter().flatten());
            found.push(neighbour);
        }
        // A file with a syntax error may hide a use, if it read one of these files.
        let is_in_doubt = |it: &Neighbour| {
            let reads_one =
                it.analysis.paths.values().any(|path| places.iter().any(|(known, _)| known == path));
            !it.analysis.has_whole_index() && reads_one
        };
        found.extend(waiting.into_iter().map(|(_, neighbour)| neighbour).filter(is_in_doubt));
        (places, found)
    }
}

/// The places of each symbol that has this name.
fn namesakes(analysis: &Analysis, name: &str) -> Vec<Places> {
    let mut groups: BTreeMap<_, Places> = BTreeMap::new();
    for (index, (span, id)) in analysis.index.iter().flat_map(|index| index.uses().map(move |it| (index, it)))
    {
        if let Some(path) = analysis.paths.get(&span.file).filter(|_| index.symbol(id).name == name) {
            groups.entry(id).or_default().insert((path.clone(), analysis.range(span)));
        }
    }
    groups.into_values().collect()
}

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
}

/// Whether the file has an error, and the name stands somewhere in it for nothing that is known.
fn may_hide(analysis: &Analysis, name: &str) -> bool {
    let Some(index) = &analysis.index else { return true };
    if errors(analysis).next().is_none() && !index.has_faulty_annotation {
        return false;
    }
    let own = index.uses().filter(|(span, _)| span.file == analysis.root);
    let known = BTreeSet::from_iter(own.map(|(span, _)| span.start as usize));
    let source = analysis.sources.text(analysis.root);
    let code = parts(analysis.language, source)
        .into_iter()
        .filter(|(_, class)| matches!(*class, "name" | "annotation"));
    let mut places = code.flat_map(|(bytes, _)| {
        let part = &source[bytes.clone()];
        let is_whole = move |at: &usize| {
            !part[..*at].ends_with(is_wordy) && !part[at + name.len()..].starts_with(is_wordy)
        };
        part.match_indices(name).map(|(at, _)| at).filter(is_whole).map(move |at| bytes.start + at)
    });
    places.any(|place| !known.contains(&place))
}

/// For each name in the order of the text, the position of the first that stands for the same symbol.
fn bindings(analysis: &Analysis) -> Vec<usize> {
    let mut firsts = HashMap::new();
    let uses = analysis.index.iter().flat_map(|index| index.uses());
    uses.enumerate().map(|(position, (_, id))| *firsts.entry(id).or_insert(position)).collect()
}

/// The ranges are in order.
fn replaced(text: &str, ranges: &[Range], name: &str) -> String {
    let (lines, mut out, mut copied) = (Lines::of(text), String::new(), 0);
    for range in ranges {
        let start = lines.offset(range.start).max(copied);
        out.extend([&lines.text()[copied..start], name]);
        copied = lines.offset(range.end).max(start);
    }
    out += &lines.text()[copied..];
    if text.starts_with('\u{feff}') { format!("\u{feff}{}", &out[1..]) } else { out }
}
