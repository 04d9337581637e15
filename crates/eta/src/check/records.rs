//! Rho's records: their declarations, the types that name them, their constructors and their fields.

use std::sync::Arc;

use cairn_diagnostics::{Diagnostic, nearest, one_of, quoted};
use cairn_syntax::eta::FileKind;
use cairn_syntax::eta::ast::{self, Item, Name, RecordName};
use rustc_hash::FxHashMap;

use super::context::{Checker, MAX_SUGGESTIONS, Meaning};
use super::expressions::unsuitable;
use super::foreign_names;
use crate::codes;
use crate::typed::{Declaration, Expr, ExprKind, FieldId, Record};
use crate::types::Type;

/// Help lists a record's fields only if it has no more than these.
const MAX_LISTED_FIELDS: usize = 8;

/// The types that an item writes outside its body.
pub fn written_types(item: &Item) -> impl Iterator<Item = ast::Type> {
    let (bindings, results): (&[ast::Binding], &[ast::Type]) = match item {
        Item::Global(binding, _) => (std::slice::from_ref(binding), &[]),
        Item::Function(header, _) | Item::Declaration(header) => (&header.params, &header.results),
        Item::Record(record) => (&record.fields, &[]),
        Item::Broken(_) => (&[], &[]),
    };
    bindings.iter().map(|binding| binding.ty).chain(results.iter().copied())
}

/// The error for two declarations of a record whose fields first differ at `position`.
pub fn record_conflict(later: &ast::Record, earlier: &ast::Record, position: usize) -> Diagnostic {
    let field = |record: &ast::Record| match record.fields.get(position) {
        Some(field) => format!("field {} is `{field}`", position + 1),
        None => format!("there is no field {}", position + 1),
    };
    Diagnostic::error(
        codes::RECORD_CONFLICT,
        format!("{} does not match its declaration", quoted(&later.name.text)),
    )
    .label(later.name.span, format!("here {}", field(later)))
    .label(earlier.name.span, format!("but here {}", field(earlier)))
    .help("an interface lists the first fields of the definition, with the same names, types and order")
}

impl Checker {
    /// RecordDecl: `R ∉ Γ`, unless only other files' interfaces have declared it, with a prefix of its fields.
    /// Of two interfaces, either may have the prefix.
    pub(super) fn rule_record_decl(
        &mut self,
        written: &ast::Record,
        import: Option<usize>,
    ) -> Option<Declaration> {
        let (name, written) = (&written.name, Arc::new(written.clone()));
        let is_defined = import.is_none() && self.module.kind == FileKind::Program;
        let mut record = Record {
            field_named: self.distinct_fields(&written),
            written: written.clone(),
            is_defined,
            declared_in: Vec::from_iter(import),
            first_construction: None,
        };
        let is_again = |earlier: &Record| {
            let span = earlier.written.span;
            span.file == written.span.file && span != written.span
        };
        let index = match self.lookup(&name.text) {
            Some(Meaning::Record(index)) if !is_again(&self.module.records[index]) => index,
            _ => {
                let index = self.module.records.len();
                if !self.bind(name, Meaning::Record(index)) {
                    self.excused_types.insert(name.text.clone());
                    return None;
                }
                self.module.record_named.insert(RecordName::new(&name.text), index);
                self.module.records.push(record);
                return Some(Declaration::Record { written, is_new: true });
            }
        };
        let earlier = &mut self.module.records[index];
        let is_shorter = written.fields.len() < earlier.written.fields.len();
        let differing = (written.fields.iter().zip(&earlier.written.fields))
            .position(|(a, b)| a.name.text != b.name.text || Type::from(a.ty) != Type::from(b.ty))
            .or((is_defined && is_shorter).then_some(written.fields.len()));
        let conflict = differing.map(|position| record_conflict(&written, &earlier.written, position));
        if is_defined || !is_shorter {
            std::mem::swap(earlier, &mut record);
        }
        earlier.declared_in.extend(record.declared_in);
        if let Some(error) = conflict {
            self.report(error);
            self.excused.insert(name.text.clone());
        }
        Some(Declaration::Record { written, is_new: false })
    }

    fn distinct_fields(&mut self, record: &ast::Record) -> FxHashMap<String, usize> {
        let mut named = FxHashMap::default();
        for (index, ast::Binding { name, .. }) in record.fields.iter().enumerate() {
            let first = *named.entry(name.text.clone()).or_insert(index);
            if first != index {
                let message =
                    format!("{} already has a field {}", quoted(&record.name.text), quoted(&name.text));
                self.report(
                    Diagnostic::error(codes::REDECLARED, message)
                        .label(name.span, "declared again here")
                        .label(record.fields[first].name.span, "first declared here")
                        .help("give each field a name of its own"),
                );
            }
        }
        named
    }

    /// Type: a name in a type is a record's.
    pub(super) fn rule_type(&mut self, ty: ast::Type) {
        let Some((name, span)) = ty.record() else { return };
        if let Some(&record) = self.module.record_named.get(&name) {
            return self.module.record_mentions.push((span, record));
        }
        let name = name.text();
        if self.excuse_all || !self.excused_types.insert(name.into()) {
            return;
        }
        let error = Diagnostic::error(codes::UNBOUND, format!("cannot find the type {}", quoted(name)))
            .label(span, "no record has this name");
        let records = self.module.records.iter().map(|record| record.written.name.text.as_str());
        let near =
            (self.diagnostics.len() < MAX_SUGGESTIONS).then(|| nearest(name, records.chain(["int", "bool"])));
        self.report(match foreign_names::type_for(name).or(near.flatten()) {
            Some(near) => error.help(format!("did you mean `{near}`?")).edit(span, near),
            None if name == "void" => error.help("a procedure has no result type; leave out `: void`"),
            None => error.help(format!(
                "define it, as `record {name} {{ ... }}`, or `use` an interface that declares it"
            )),
        });
    }

    /// A written type, or the error type if it names no record.
    pub(super) fn known(&self, ty: ast::Type) -> Type {
        let is_unknown = ty.record().is_some_and(|(name, _)| !self.module.record_named.contains_key(&name));
        if is_unknown { Type::ERROR } else { ty.into() }
    }

    /// The record that a call makes, if it is no function's.
    pub(super) fn constructor(&self, call: &ast::Call) -> Option<usize> {
        match self.lookup(&call.name.text) {
            Some(Meaning::Record(record)) if !self.excused.contains(&call.name.text) => Some(record),
            _ => None,
        }
    }

    /// Construct: `R(e1, …, en) : R`, where each `ei` has the type of `R`'s field `i`.
    pub(super) fn rule_construct(&mut self, record: usize, call: &ast::Call) -> (ExprKind, Type) {
        self.module.record_mentions.push((call.name.span, record));
        self.module.records[record].first_construction.get_or_insert(call.span);
        let written = self.module.records[record].written.clone();
        let values = self.arguments(call, &written.fields, written.name.span);
        (ExprKind::Construct(record, values), Type::record(RecordName::new(&written.name.text)))
    }

    /// Field: `e : R`, where `R` has the field `f: t`, gives `e.f : t`.
    pub(super) fn rule_field(&mut self, record: &ast::Expr, name: &Name) -> Option<(Expr, FieldId, Type)> {
        let value = self.expression(record);
        let Some(&record) = value.ty.as_record().and_then(|name| self.module.record_named.get(&name)) else {
            if value.ty != Type::ERROR {
                let is_array = value.ty != Type::NULL && value.ty.element().is_some();
                let help = "an array has no fields; `a[i]` is one cell, and `length(a)` its length";
                self.report(unsuitable(&value, "a record").maybe_help(is_array.then_some(help)));
            }
            return None;
        };
        let Some(&index) = self.module.records[record].field_named.get(&name.text) else {
            self.no_field(record, name);
            return None;
        };
        let field = FieldId { record, index };
        Some((value, field, self.known(self.module.field(field).ty)))
    }

    fn no_field(&mut self, record: usize, name: &Name) {
        let Record { written, is_defined, .. } = &self.module.records[record];
        if self.excused.contains(&written.name.text) {
            return;
        }
        let message = format!("{} has no field {}", quoted(&written.name.text), quoted(&name.text));
        let error = Diagnostic::error(codes::NO_FIELD, message)
            .label(name.span, "unknown field")
            .label(written.name.span, "declared here");
        let fields = written.fields.iter().map(|field| field.name.text.as_str());
        let near = (self.diagnostics.len() < MAX_SUGGESTIONS).then(|| nearest(&name.text, fields.clone()));
        self.report(match near.flatten() {
            Some(near) => error.help(format!("did you mean `{near}`?")).edit(name.span, near),
            None if !is_defined => error.help("other modules see only the fields that the interface lists"),
            None if (1..=MAX_LISTED_FIELDS).contains(&fields.len()) => {
                error.help(format!("write {}", one_of(&Vec::from_iter(fields.map(quoted)))))
            }
            None => error.help("add it to the record's definition"),
        });
    }
}
