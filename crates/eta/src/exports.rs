//! Which functions code outside the program may call.
//!
//! ```text
//! stock.eti:   take(n: int): int
//! stock.eta:   take(n: int): int { … }     open, since the interface beside it declares it
//!              tidy() { … }                called only from this file
//! ```

use std::collections::BTreeSet;

use cairn_diagnostics::{FileId, Sources};
use cairn_syntax::eta::ast::{Item, Name};
use cairn_syntax::eta::{FileKind, parse};
use rustc_hash::FxHashSet;

use crate::link::{Linked, Place};
use crate::loader::{file_name, stem};
use crate::typed::Module;
use crate::{LoadError, Loader};

#[derive(Default)]
pub struct Exports {
    pub open: FxHashSet<Place>,
    /// Every interface that a module uses or has beside it, but for the built-in ones.
    pub interfaces: BTreeSet<FileId>,
}

pub fn find(linked: &Linked, sources: &mut Sources, loader: &mut dyn Loader) -> Exports {
    let mut exports = Exports::default();
    for (module_index, module) in linked.modules.iter().enumerate() {
        exports.interfaces.extend(module.imports.iter().filter(|used| !used.builtin).map(|used| used.file));
        let is_root = module_index == 0;
        if !is_root && linked.foreign.is_empty() {
            continue;
        }
        let beside = declared_beside(module, sources, loader, &mut exports.interfaces);
        let beside = beside.map(|names| FxHashSet::from_iter(names.into_iter().map(|name| name.text)));
        for (index, function) in module.functions.iter().enumerate() {
            if (is_root && linked.main.is_none())
                || function.declared_in.iter().any(|&import| !module.imports[import].builtin)
                || beside.as_ref().is_none_or(|names| names.contains(&function.header.name.text))
            {
                exports.open.insert((module_index, index));
            }
        }
    }
    exports
}

/// The names in the interface of the same stem beside a module. A faulty one may declare any, and gives
/// `None`: it is no error, since the program runs without it.
pub fn declared_beside(
    module: &Module,
    sources: &mut Sources,
    loader: &mut dyn Loader,
    interfaces: &mut BTreeSet<FileId>,
) -> Option<Vec<Name>> {
    let name = file_name(&stem(module.file, sources), module.dialect, FileKind::Interface);
    let file = match loader.load(sources, module.file, &name, cairn_diagnostics::Search::Beside) {
        Ok(file) => file,
        Err(LoadError::NotFound { .. }) => return Some(Vec::new()),
        Err(LoadError::Unreadable(_)) => return None,
    };
    let parsed = parse(file, sources.text(file), module.dialect, FileKind::Interface);
    let items = parsed.strict().value?.items;
    interfaces.insert(file);
    let name = |item| if let Item::Declaration(header) = item { Some(header.name) } else { None };
    Some(items.into_iter().filter_map(name).collect())
}
