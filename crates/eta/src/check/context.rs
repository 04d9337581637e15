//! The typing context Γ, and the errors about names.

use std::sync::Arc;

use cairn_diagnostics::{Diagnostic, Span, nearest, quoted};
use cairn_syntax::eta::ast::{self, Header, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::foreign_names;
use crate::typed::{Module, Var, Variable};
use crate::{builtin, codes};

/// Looking for a near name reads all of Γ, so only this many errors get one.
pub const MAX_SUGGESTIONS: usize = 100;

#[derive(Clone, Copy)]
pub enum Meaning {
    Local(usize),
    Global(usize),
    Function(usize),
    Record(usize),
}

pub struct Checker {
    pub module: Module,
    pub diagnostics: Vec<Diagnostic>,
    /// Names that text with a syntax error may define, whose absence is no further error.
    pub excused: FxHashSet<String>,
    /// The same for types, with the unknown ones that have been reported.
    pub excused_types: FxHashSet<String>,
    /// An interface could not be read, so any function may exist.
    pub excuse_all: bool,
    /// ρ: the function being checked.
    pub current: Option<Arc<Header>>,
    pub locals: Vec<Variable>,
    /// Whether a `break` has a loop to leave.
    pub in_loop: bool,
    /// The variables of the quantifiers around this part of a claim, outermost first.
    pub bound: Vec<String>,
    /// Whether a claim of this function has had `old`.
    pub has_old: bool,
    names: FxHashMap<String, Meaning>,
    /// The locals in scope, each with what it wrongly shadows.
    scope: Vec<(usize, Option<Meaning>)>,
    /// The names that annotations give to this function's results.
    aliases: FxHashMap<String, usize>,
    /// The unbound names already reported in this function.
    reported: FxHashSet<String>,
    /// The built-in interfaces that an error has already asked for.
    missing_uses: FxHashSet<&'static str>,
}

impl Checker {
    pub fn new(module: Module) -> Checker {
        Checker {
            module,
            diagnostics: Vec::new(),
            excused: FxHashSet::default(),
            excused_types: FxHashSet::default(),
            excuse_all: false,
            current: None,
            locals: Vec::new(),
            in_loop: false,
            bound: Vec::new(),
            has_old: false,
            names: FxHashMap::default(),
            scope: Vec::new(),
            aliases: FxHashMap::default(),
            reported: FxHashSet::default(),
            missing_uses: FxHashSet::default(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Whether this function has had an error for the unbound name.
    pub fn has_reported(&self, name: &str) -> bool {
        self.reported.contains(name)
    }

    pub fn enter_function(&mut self, header: &Header) {
        self.current = Some(Arc::new(header.clone()));
        self.reported = FxHashSet::default();
        self.aliases.clear();
    }

    pub fn lookup(&self, name: &str) -> Option<Meaning> {
        self.aliases.get(name).map(|&local| Meaning::Local(local)).or_else(|| self.names.get(name).copied())
    }

    pub fn declared_at(&self, meaning: Meaning) -> Span {
        match meaning {
            Meaning::Local(index) => self.locals[index].name.span,
            Meaning::Global(index) => self.module.globals[index].0.name.span,
            Meaning::Function(index) => self.module.functions[index].header.name.span,
            Meaning::Record(index) => self.module.records[index].written.name.span,
        }
    }

    pub fn variable(&self, var: Var) -> &Variable {
        match var {
            Var::Local(index) => &self.locals[index],
            Var::Global(index) => &self.module.globals[index].0,
        }
    }

    /// Adds a top-level name, and tells whether it was new. After a clash its uses are not checked.
    pub fn bind(&mut self, name: &Name, meaning: Meaning) -> bool {
        let earlier = self.lookup(&name.text);
        match earlier {
            Some(earlier) => {
                self.redeclared(name, earlier);
                self.excused.insert(name.text.clone());
            }
            None => _ = self.names.insert(name.text.clone(), meaning),
        }
        earlier.is_none()
    }

    /// Adds a local. One that wrongly shadows still takes over the name, as its author expects.
    pub fn declare(&mut self, name: &Name, ty: ast::Type) {
        let index = self.locals.len();
        self.locals.push(Variable { name: name.clone(), ty: self.known(ty) });
        let shadowed = self.names.insert(name.text.clone(), Meaning::Local(index));
        if let Some(earlier) = shadowed {
            self.redeclared(name, earlier);
        }
        self.scope.push((index, shadowed));
    }

    /// Brings back into scope a local of a body that has been checked.
    pub fn reveal(&mut self, local: usize) {
        let shadowed = self.names.insert(self.locals[local].name.text.clone(), Meaning::Local(local));
        self.scope.push((local, shadowed));
    }

    /// Gives a local another name, until the next function is entered.
    pub fn alias(&mut self, name: String, local: usize) {
        self.aliases.insert(name, local);
    }

    /// Runs `check`, then drops the locals that it declared.
    pub fn scoped<R>(&mut self, check: impl FnOnce(&mut Checker) -> R) -> R {
        let outer = self.scope.len();
        let result = check(self);
        for (local, shadowed) in self.scope.drain(outer..).rev() {
            let name = &self.locals[local].name.text;
            match shadowed {
                Some(meaning) => self.names.insert(name.clone(), meaning),
                None => self.names.remove(name),
            };
        }
        result
    }

    fn redeclared(&mut self, name: &Name, earlier: Meaning) {
        let help = match earlier {
            Meaning::Local(_) => "to assign it, leave out the type; for a new variable, choose another name",
            Meaning::Record(_) => "records, functions and variables share their names; choose another",
            _ => "nothing may shadow a variable or function; choose another name",
        };
        self.report(
            Diagnostic::error(codes::REDECLARED, format!("{} is already declared", quoted(&name.text)))
                .label(name.span, "declared again here")
                .label(self.declared_at(earlier), "first declared here")
                .help(help),
        );
    }

    /// `Γ(x) = var t`
    pub fn resolve_variable(&mut self, name: &str, span: Span) -> Option<Var> {
        match self.lookup(name) {
            Some(Meaning::Local(index)) => return Some(Var::Local(index)),
            _ if self.excused.contains(name) => {}
            Some(Meaning::Global(index)) => return Some(Var::Global(index)),
            Some(record @ Meaning::Record(_)) => {
                self.wrong_kind(name, span, record, "a record type, not a variable")
            }
            Some(function) => self.wrong_kind(name, span, function, "a function, not a variable"),
            None => self.unbound(name, span, false),
        }
        None
    }

    /// `Γ(f) = fn T → T'`
    pub fn resolve_function(&mut self, name: &Name) -> Option<usize> {
        match self.lookup(&name.text) {
            _ if self.excused.contains(&name.text) => {}
            Some(Meaning::Function(index)) => return Some(index),
            // A local that shadows a function has been reported.
            Some(Meaning::Local(local))
                if self.scope.iter().rev().any(|&(l, hid)| l == local && hid.is_some()) => {}
            Some(record @ Meaning::Record(_)) => {
                self.wrong_kind(&name.text, name.span, record, "a record type, not a procedure")
            }
            Some(variable) => self.wrong_kind(&name.text, name.span, variable, "a variable, not a function"),
            None if self.excuse_all => {}
            None => self.unbound(&name.text, name.span, true),
        }
        None
    }

    fn wrong_kind(&mut self, name: &str, span: Span, meaning: Meaning, what: &str) {
        let help = match meaning {
            Meaning::Function(_) => format!("a call has parentheses, even with no arguments: `{name}()`"),
            Meaning::Record(_) => {
                format!("make one and keep it in a variable, as in `x: {name} = {name}(...)`")
            }
            _ => {
                format!("an array is indexed with square brackets, `{name}[i]`, and a product needs its `*`")
            }
        };
        self.report(
            Diagnostic::error(codes::WRONG_KIND, format!("{} is {what}", quoted(name)))
                .label(span, "used here")
                .label(self.declared_at(meaning), "declared here")
                .help(help),
        );
    }

    fn unbound(&mut self, name: &str, span: Span, called: bool) {
        if !self.reported.insert(name.into()) {
            return;
        }
        let kind = if called { "function" } else { "variable" };
        let error = Diagnostic::error(codes::UNBOUND, format!("cannot find the {kind} {}", quoted(name)))
            .label(span, "not in scope");
        let same_kind = self
            .names
            .iter()
            .filter(|(_, meaning)| matches!(meaning, Meaning::Function(_) | Meaning::Record(_)) == called);
        let error = if let Some(interface) = builtin::interface_of(name).filter(|_| called) {
            // One missing `use` is one mistake, however many of its functions are called.
            if !self.missing_uses.insert(interface) {
                return;
            }
            let top = Span::new(span.file, 0, 0);
            error
                .help(format!("add `use {interface}` at the top of the file"))
                .edit(top, format!("use {interface}\n"))
        } else if self.current.is_none() && !called {
            error.help("a global's initialiser can name only the globals above it")
        } else if self.diagnostics.len() >= MAX_SUGGESTIONS {
            error
        } else if let Some(ended) = self.locals.iter().rfind(|local| !called && local.name.text == name) {
            error
                .label(ended.name.span, "this one's scope has ended")
                .help("declare it in an enclosing block")
        } else if let Some((help, replacement)) = foreign_names::advice(name, self.module.dialect) {
            replacement
                .filter(|_| called)
                .into_iter()
                .fold(error.help(help), |error, text| error.edit(span, text))
        } else {
            let keywords: &[&str] = if called { &["length"] } else { &["true", "false"] };
            let names = same_kind.map(|(candidate, _)| candidate.as_str());
            let near = nearest(name, names.chain(keywords.iter().copied()));
            match near {
                Some(near) => error.help(format!("did you mean `{near}`?")).edit(span, near),
                None if called => {
                    error.help("define it in this file, or `use` an interface that declares it")
                }
                None => {
                    error.help(format!("declare it with its type before it is used, as in `{name}: int = 0`"))
                }
            }
        };
        self.report(error);
    }
}
