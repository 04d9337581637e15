//! Settles which records of a program's modules are one type, and gives each type its fields.
//!
//! ```text
//! stack.ri:   record Stack { size: int }                 every module that sees this shares one type,
//! stack.rh:   record Stack { size: int  top: Node }      with these fields
//!             record Node { … }                          no interface declares this, so it is private
//! ```

use cairn_diagnostics::{Diagnostic, count, quoted};
use cairn_ir::{self as ir, Field, Layout, LayoutId};
use cairn_syntax::eta::ast::RecordName;
use rustc_hash::FxHashMap;

use crate::check::record_conflict;
use crate::codes;
use crate::typed::{Module, Record};
use crate::types::Type;

#[derive(Default)]
pub struct Layouts {
    pub all: Vec<Layout>,
    /// For each module, the layout of each of its records.
    ids: Vec<Vec<LayoutId>>,
    named: Vec<FxHashMap<RecordName, LayoutId>>,
}

impl Layouts {
    /// Reports each module whose view of a record is not a prefix of the longest.
    pub fn of(modules: &[Module], errors: &mut Vec<Diagnostic>) -> Layouts {
        let mut layouts = Layouts::default();
        // For each layout, the modules that see it, and how.
        let mut views: Vec<Vec<(usize, &Record)>> = Vec::new();
        let mut shared = FxHashMap::default();
        for (index, module) in modules.iter().enumerate() {
            let mut ids = Vec::new();
            for record in &module.records {
                let fresh = views.len();
                let is_private = record.declared_in.is_empty();
                let id = if is_private {
                    fresh
                } else {
                    *shared.entry(&record.written.name.text).or_insert(fresh)
                };
                views.resize(views.len().max(id + 1), Vec::new());
                views[id].push((index, record));
                ids.push(LayoutId::new(id));
            }
            layouts
                .named
                .push(module.record_named.iter().map(|(&name, &record)| (name, ids[record])).collect());
            layouts.ids.push(ids);
        }
        for views in views {
            let length = |(_, record): &&(usize, &Record)| (record.written.fields.len(), record.is_defined);
            let &(owner, longest) = views.iter().max_by_key(length).expect("a layout comes from a record");
            let fields = layouts.fields(owner, longest);
            for &(module, record) in &views {
                let error = disagreement(record, &layouts.fields(module, record), longest, &fields);
                errors.extend(error.filter(|error| !errors.contains(error)));
            }
            layouts.all.push(Layout { name: longest.written.name.text.clone(), fields });
        }
        layouts
    }

    pub fn id(&self, module: usize, record: usize) -> LayoutId {
        self.ids[module][record]
    }

    /// The IR's type for one that a module names.
    pub fn lowered(&self, module: usize, ty: impl Into<Type>) -> ir::Type {
        ty.into().lowered(|name| self.named[module][&name])
    }

    fn fields(&self, module: usize, record: &Record) -> Vec<Field> {
        let written = record.written.fields.iter();
        written
            .map(|field| Field { name: field.name.text.clone(), ty: self.lowered(module, field.ty) })
            .collect()
    }
}

/// Types are compared as the IR has them, since two modules may each have a private record of one name.
fn disagreement(view: &Record, seen: &[Field], longest: &Record, all: &[Field]) -> Option<Diagnostic> {
    let differing = seen.iter().zip(all).position(|(a, b)| a.name != b.name || a.ty != b.ty);
    let hidden = all.len() - seen.len();
    if let Some(at) = differing.or((view.is_defined && hidden > 0).then_some(seen.len())) {
        return Some(record_conflict(&view.written, &longest.written, at));
    }
    let call = view.first_construction.filter(|_| hidden > 0)?;
    let message = format!(
        "cannot make a {} here, where some of its fields are hidden",
        quoted(&view.written.name.text)
    );
    Some(
        Diagnostic::error(codes::HIDDEN_FIELDS, message)
            .label(call, format!("this gives no value to {}", count(hidden, "field")))
            .label(longest.written.span, "the whole record is here")
            .help("call a function of the module that defines it, or list every field in the interface"),
    )
}
