//! Records each name's declaration, scope and uses, for editors.
//!
//! The syntax tree has no span for a scope, so the checker notes how far into the text it has come. A scope
//! runs from where the checker is when it binds the name to where it is when it forgets the name.

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;

use super::Checker;
use crate::typed::{Binding, Meaning, Name, Reference};

#[derive(Default)]
pub struct Bindings {
    /// The end of the furthest text that has been checked in the innermost scope.
    reached: u32,
    /// The locals in scope, oldest first, as indices into `Program::bindings`.
    open: Vec<usize>,
    /// Where the locals of each name are declared, innermost last.
    locals: FxHashMap<String, Vec<Span>>,
    globals: FxHashMap<String, Span>,
}

/// What to restore at the end of a scope.
pub struct Outer {
    reached: u32,
    open: usize,
}

impl Checker {
    /// Notes that the text up to the offset has been checked.
    pub(super) fn reach(&mut self, offset: u32) {
        self.bindings.reached = self.bindings.reached.max(offset);
    }

    /// Starts a declaration, which may be in another file than the last one.
    pub(super) fn rewind(&mut self) {
        self.bindings.reached = 0;
    }

    pub(super) fn enter_scope(&mut self) -> Outer {
        // Operands are not always checked from left to right, so the outer scope may be further on.
        Outer { reached: std::mem::take(&mut self.bindings.reached), open: self.bindings.open.len() }
    }

    pub(super) fn leave_scope(&mut self, outer: Outer) {
        for index in self.bindings.open.split_off(outer.open) {
            let binding = &mut self.program.bindings[index];
            binding.scope.end = self.bindings.reached;
            self.bindings.locals.get_mut(&binding.name.text).and_then(Vec::pop);
        }
        self.reach(outer.reached);
    }

    /// Brings a name into the innermost scope.
    pub(super) fn bind(&mut self, name: &Name, meaning: Meaning) {
        self.names.bind(&name.text, meaning.clone());
        self.bindings.locals.entry(name.text.clone()).or_default().push(name.span);
        self.bindings.open.push(self.program.bindings.len());
        self.record(name, meaning);
    }

    /// Declares a global. `key` is its name, or for an overloaded operator also its receiver.
    pub(super) fn bind_global(&mut self, key: String, name: &Name, meaning: Meaning) {
        self.names.globals.insert(key.clone(), meaning.clone());
        self.bindings.globals.insert(key, name.span);
        self.record(name, meaning);
    }

    fn record(&mut self, name: &Name, meaning: Meaning) {
        self.reach(name.span.end);
        let scope = Span { start: self.bindings.reached, ..Span::whole(name.span.file) };
        self.program.bindings.push(Binding { name: name.clone(), meaning, scope });
    }

    /// What a name means here. Its use at `span` is recorded.
    pub(super) fn resolve(&mut self, name: &str, span: Span) -> Option<Meaning> {
        self.refer(name, span);
        self.names.find(name)
    }

    pub(super) fn refer(&mut self, name: &str, span: Span) {
        match self.bindings.locals.get(name).and_then(|declarations| declarations.last()) {
            Some(&declaration) => self.program.references.push(Reference { span, declaration }),
            None => self.refer_to_global(name, span),
        }
    }

    pub(super) fn refer_to_global(&mut self, name: &str, span: Span) {
        if let Some(&declaration) = self.names.qualified(&self.bindings.globals, name) {
            self.program.references.push(Reference { span, declaration });
        }
    }
}
