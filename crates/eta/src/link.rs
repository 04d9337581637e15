//! Finds the definition of every function that is called, checking the files that this brings in.
//!
//! ```text
//! main.eta:   use lib … twice(1)
//! lib.eti:    twice(n: int): int            declares it,
//! lib.eta:    twice(n: int): int { … }      so this file is checked, and defines it
//! ```

use std::sync::Arc;

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span, quoted};
use cairn_syntax::eta::ast::{Header, Name};
use cairn_syntax::eta::{Dialect, FileKind};
use rustc_hash::FxHashMap;

use crate::builtin::{self, Builtin};
use crate::check::{self, signature_conflict};
use crate::layouts::Layouts;
use crate::loader::{file_name, placed};
use crate::typed::{Import, Module};
use crate::types::Type;
use crate::{Entry, LoadError, Loader, codes};

/// A function, by the index of its module and its index there.
pub type Place = (usize, usize);

#[derive(Clone, Copy)]
pub enum Target {
    Defined(Place),
    Builtin(Builtin),
    /// An index into [`Linked::foreign`].
    Foreign(usize),
}

/// What becomes of a called function that no file defines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Undefined {
    Error,
    Foreign,
}

#[derive(Default)]
pub struct Linked {
    /// The first is the program's own file.
    pub modules: Vec<Module>,
    /// What each called function stands for.
    pub targets: FxHashMap<Place, Target>,
    pub layouts: Layouts,
    pub main: Option<Place>,
    /// The functions that are left to code outside the program, each with a module that calls it.
    pub foreign: Vec<(usize, Arc<Header>)>,
}

/// The source file beside an interface.
#[derive(Clone, Copy)]
enum Source {
    Module(usize),
    Missing,
    /// Its errors have been reported.
    Faulty,
}

struct Linker<'a> {
    sources: &'a mut Sources,
    loader: &'a mut dyn Loader,
    undefined: Undefined,
    linked: Linked,
    /// For each module, the functions that it defines.
    definitions: Vec<FxHashMap<String, usize>>,
    by_interface: FxHashMap<FileId, Source>,
    diagnostics: Vec<Diagnostic>,
}

pub fn link(
    sources: &mut Sources,
    root: Module,
    entry: Entry,
    undefined: Undefined,
    loader: &mut dyn Loader,
) -> (Linked, Vec<Diagnostic>) {
    let (linked, by_interface) = Default::default();
    let mut linker =
        Linker { sources, loader, undefined, linked, definitions: vec![], by_interface, diagnostics: vec![] };
    linker.add(root);
    linker.find_main(entry);
    let mut module = 0;
    while module < linker.linked.modules.len() {
        for function in 0..linker.linked.modules[module].functions.len() {
            if let Some(call) = linker.linked.modules[module].functions[function].first_call
                && let Some(target) = linker.resolve((module, function), call)
            {
                linker.linked.targets.insert((module, function), target);
            }
        }
        linker.find_constructed_records(module);
        module += 1;
    }
    linker.linked.layouts = Layouts::of(&linker.linked.modules, &mut linker.diagnostics);
    (linker.linked, linker.diagnostics)
}

impl Linker<'_> {
    fn add(&mut self, module: Module) -> Source {
        let defined = module.functions.iter().enumerate().filter(|(_, function)| function.body.is_some());
        self.definitions
            .push(defined.map(|(index, function)| (function.header.name.text.clone(), index)).collect());
        self.linked.modules.push(module);
        Source::Module(self.linked.modules.len() - 1)
    }

    fn find_main(&mut self, entry: Entry) {
        let root = &self.linked.modules[0];
        let error = match self.definitions[0].get("main").map(|&index| (index, &root.functions[index].header))
        {
            Some((index, header)) => {
                let takes_arguments =
                    matches!(&header.params[..], [p] if Type::from(p.ty) == Type::INT.array().array());
                if takes_arguments && header.results.is_empty() {
                    return self.linked.main = Some((0, index));
                }
                Diagnostic::error(codes::NO_MAIN, "`main` has the wrong signature")
                    .label(header.span, "defined here")
            }
            None => Diagnostic::error(codes::NO_MAIN, "there is no `main` to run")
                .label(Span::new(root.file, 0, 0), "this file does not define it"),
        };
        if entry == Entry::Required {
            self.diagnostics.push(error.help("a program starts at the procedure `main(args: int[][])`"));
        }
    }

    /// Brings in the files that may define a record with more fields than this module gives its constructor.
    fn find_constructed_records(&mut self, module: usize) {
        let records = self.linked.modules[module].records.iter();
        let only_declared =
            records.filter(|record| !record.is_defined && record.first_construction.is_some());
        for import in Vec::from_iter(only_declared.flat_map(|record| record.declared_in.clone())) {
            self.source_beside(module, import);
        }
    }

    /// In order: the file's own definition, the source beside an interface that declares the function,
    /// the built-in function, and the program's file if it uses such an interface.
    fn resolve(&mut self, (module, index): Place, call: Span) -> Option<Target> {
        let function = &self.linked.modules[module].functions[index];
        if function.body.is_some() {
            return Some(Target::Defined((module, index)));
        }
        let (header, declared_in) = (function.header.clone(), function.declared_in.clone());
        let name = &header.name.text;
        let (mut found, mut builtin, mut called_back, mut beside) = (Vec::new(), false, false, String::new());
        for import in declared_in {
            let interface = &self.linked.modules[module].imports[import];
            if interface.builtin {
                builtin = true;
                continue;
            }
            called_back |= self.linked.modules[0].imports.iter().any(|used| used.file == interface.file);
            beside = file_name(&interface.name.text, interface.dialect, FileKind::Program);
            match self.source_beside(module, import) {
                Source::Module(other) => found.extend(self.definitions[other].get(name).map(|&f| (other, f))),
                Source::Missing => {}
                Source::Faulty => return None,
            }
        }
        if found.is_empty() && called_back && !builtin {
            found.extend(self.definitions[0].get(name).map(|&f| (0, f)));
        }
        found.dedup();
        let header_at = |(module, index): Place| &*self.linked.modules[module].functions[index].header;
        let error = match found[..] {
            [] if builtin => return Some(Target::Builtin(builtin::function(name))),
            [] if self.undefined == Undefined::Foreign => {
                let foreign = &mut self.linked.foreign;
                let known = foreign.iter().position(|(_, other)| other.span == header.span);
                return Some(Target::Foreign(known.unwrap_or_else(|| {
                    foreign.push((module, header.clone()));
                    foreign.len() - 1
                })));
            }
            [] => {
                Diagnostic::error(codes::UNDEFINED, format!("{} is declared but never defined", quoted(name)))
                    .label(call, "called here")
                    .label(header.span, "declared here")
                    .help(format!("define it in this file, or in `{beside}` beside the interface"))
            }
            [place] => match signature_conflict(header_at(place), &header) {
                None => return Some(Target::Defined(place)),
                Some(error) => error,
            },
            [first, second, ..] => {
                Diagnostic::error(codes::AMBIGUOUS, format!("{} has two definitions", quoted(name)))
                    .label(call, "called here")
                    .label(header_at(first).span, "defined here")
                    .label(header_at(second).span, "and here")
            }
        };
        if !self.diagnostics.contains(&error) {
            self.diagnostics.push(error);
        }
        None
    }

    fn source_beside(&mut self, module: usize, import: usize) -> Source {
        let user = &self.linked.modules[module];
        let Import { name, file: interface, dialect, .. } = &user.imports[import];
        let (name, interface, dialects) = (name.clone(), *interface, [*dialect, user.dialect]);
        if let Some(&known) = self.by_interface.get(&interface) {
            return known;
        }
        let mut found = dialects.into_iter().map(|dialect| self.load(&name, interface, dialect));
        let source = found.find(|source| !matches!(source, Source::Missing)).unwrap_or(Source::Missing);
        self.by_interface.insert(interface, source);
        source
    }

    fn load(&mut self, name: &Name, interface: FileId, dialect: Dialect) -> Source {
        let wanted = file_name(&name.text, dialect, FileKind::Program);
        match self.loader.load(self.sources, interface, &wanted, cairn_diagnostics::Search::Beside) {
            Err(LoadError::NotFound { .. }) => Source::Missing,
            Err(LoadError::Unreadable(error)) => {
                self.diagnostics.push(placed(error, name.span));
                Source::Faulty
            }
            Ok(file) => match self.linked.modules.iter().position(|module| module.file == file) {
                Some(known) => Source::Module(known),
                None => {
                    let checked =
                        check::module(self.sources, file, dialect, FileKind::Program, self.loader).strict();
                    self.diagnostics.extend(checked.diagnostics);
                    checked.value.map_or(Source::Faulty, |module| self.add(module))
                }
            },
        }
    }
}
