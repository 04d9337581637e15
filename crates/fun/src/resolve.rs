//! Finds what each name refers to. Binders are numbered so that an inner one is above those around it.
//!
//! ```text
//! f x = let x = x + 1 in f x     ⇒     f x₀ = let x₁ = x₀ + 1 in f x₁
//! ```

use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span, nearest, quoted};
use cairn_syntax::codes::UNEXPECTED_TOKEN;
use cairn_syntax::fun::ast::{self, Expr, File, Item, Name};
use cairn_syntax::fun::instead_of_keyword;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::term::{Builtin, Declaration, Kind, Pattern, Program, Term, Variable, VariableId};
use crate::unknown::{self, Cause};

/// Looking for a likely spelling reads every name, so only the first errors get one.
const MOST_SUGGESTIONS: usize = 100;

/// What typing needs beside the program.
#[derive(Default)]
pub struct Notes {
    /// For each declaration.
    pub signatures: Vec<Option<ast::Type>>,
    /// The name in the signature of each declaration that has one.
    pub signed_at: FxHashMap<usize, Span>,
    /// For each declaration, those that it mentions.
    pub mentions: Vec<Vec<usize>>,
    pub annotations: Vec<ast::Type>,
    /// The identifiers that have a signature and no equation. They can be typed, but not run.
    pub assumed: Vec<(VariableId, ast::Type)>,
    /// Those of them whose names are nearly that of an equation, with that name.
    pub near_misses: Vec<(Name, Rc<str>)>,
    /// The declarations that have an unknown name.
    pub faulty: FxHashSet<usize>,
    /// The variables that stand for unknown names.
    pub unbound: FxHashSet<VariableId>,
    /// The variables that are free in the main expression.
    pub context: Vec<(VariableId, ast::Type)>,
}

#[derive(Default)]
struct Resolver {
    program: Program,
    notes: Notes,
    declared: FxHashMap<Rc<str>, (usize, Span)>,
    /// The binders of each name, innermost last.
    bound: FxHashMap<Rc<str>, Vec<VariableId>>,
    scope: Vec<VariableId>,
    mentioned: Vec<usize>,
    /// The names of the `let`s whose expressions are being read.
    defining: Vec<Rc<str>>,
    /// The unknown names of this body, each with the index of its error.
    reported: FxHashMap<Rc<str>, usize>,
    /// The error for this body's first keyword of another language.
    foreign: Option<Diagnostic>,
    errors: Vec<Diagnostic>,
}

/// An unknown name becomes a variable that nothing binds.
pub fn file(file: File, context: Vec<(Name, ast::Type)>) -> (Program, Notes, Vec<Diagnostic>) {
    let mut resolver = Resolver::default();
    let (mut equations, mut signatures) = (Vec::new(), Vec::new());
    for item in file.items {
        match item {
            Item::Signature(name, ty) => signatures.push((name, ty)),
            Item::Equation(name, parameters, body) => {
                let entry = (equations.len(), name.span);
                let (_, first) = *resolver.declared.entry(name.text.clone()).or_insert(entry);
                if first != name.span {
                    let help = "a function has one equation; tell its cases apart with `if`";
                    resolver.errors.push(twice(&name, "is declared twice", first).help(help));
                }
                equations.push((name, parameters, body));
            }
        }
    }
    resolver.notes.signatures.resize_with(equations.len(), || None);
    signatures.into_iter().for_each(|(name, ty)| resolver.signature(&name, ty));
    for (name, parameters, body) in equations {
        let parameters = parameters.into_iter().map(|parameter| resolver.pattern(parameter, 0)).collect();
        let earlier = resolver.errors.len();
        let body = resolver.body(body);
        if resolver.errors.len() > earlier {
            resolver.notes.faulty.insert(resolver.program.declarations.len());
        }
        resolver.leave(0);
        resolver.notes.mentions.push(std::mem::take(&mut resolver.mentioned));
        resolver.program.declarations.push(Declaration {
            name: name.text,
            span: name.span,
            parameters,
            body,
        });
    }
    resolver.notes.context = context.into_iter().map(|(name, ty)| (resolver.bind(name, 0), ty)).collect();
    resolver.program.main = file.main.map(|main| resolver.body(main));
    (resolver.program, resolver.notes, resolver.errors)
}

pub fn twice(name: &Name, complaint: &str, first: Span) -> Diagnostic {
    Diagnostic::error(codes::DECLARED_TWICE, format!("{} {complaint}", quoted(&name.text)))
        .label(name.span, "this is the second")
        .label(first, "this is the first")
}

impl Resolver {
    fn signature(&mut self, name: &Name, ty: ast::Type) {
        let Some(&(index, _)) = self.declared.get(&name.text) else {
            if let Some(first) = self.bound.get(&name.text).and_then(|binders| binders.first()) {
                return self.errors.push(twice(
                    name,
                    "has two signatures",
                    self.program.variables[first.0].span,
                ));
            }
            let unsigned =
                self.declared.iter().filter(|(_, (index, _))| self.notes.signatures[*index].is_none());
            let unsigned =
                unsigned.map(|(name, _)| &**name).filter(|_| self.notes.assumed.len() < MOST_SUGGESTIONS);
            self.notes
                .near_misses
                .extend(nearest(&name.text, unsigned).map(|near| (name.clone(), near.into())));
            let variable = self.variable(name.clone());
            self.notes.assumed.push((variable, ty));
            return self.bound.entry(name.text.clone()).or_default().push(variable);
        };
        self.notes.signed_at.insert(index, name.span);
        match &self.notes.signatures[index] {
            Some(first) => self.errors.push(twice(name, "has two signatures", first.span)),
            None => self.notes.signatures[index] = Some(ty),
        }
    }

    fn variable(&mut self, name: Name) -> VariableId {
        self.program.variables.push(Variable { name: name.text, span: name.span });
        VariableId(self.program.variables.len() - 1)
    }

    /// The name must differ from those in the scope from `siblings` on.
    fn bind(&mut self, name: Name, siblings: usize) -> VariableId {
        let id = self.variable(name.clone());
        let binders = self.bound.entry(name.text.clone()).or_default();
        if let Some(first) =
            binders.last().filter(|&last| self.scope.get(siblings).is_some_and(|eldest| last >= eldest))
        {
            self.errors.push(twice(&name, "is bound twice", self.program.variables[first.0].span));
        }
        binders.push(id);
        self.scope.push(id);
        id
    }

    fn leave(&mut self, depth: usize) {
        for id in self.scope.drain(depth..) {
            self.bound.get_mut(&self.program.variables[id.0].name).and_then(Vec::pop);
        }
    }

    fn pattern(&mut self, pattern: ast::Pattern, siblings: usize) -> Pattern {
        match pattern {
            ast::Pattern::Name(name) => Pattern::Variable(self.bind(name, siblings)),
            ast::Pattern::Pair(a, b) => {
                Pattern::Pair(self.pattern(*a, siblings).into(), self.pattern(*b, siblings).into())
            }
        }
    }

    fn cause(&self, name: &Name) -> Cause<'_> {
        if self.errors.len() >= MOST_SUGGESTIONS {
            return Cause::Unknown;
        } else if self.defining.contains(&name.text) {
            return Cause::OwnLet;
        }
        let variables = self.scope.iter().map(|id| &*self.program.variables[id.0].name);
        let known = variables.chain(self.declared.keys().map(|name| &**name)).chain(ast::BUILTINS);
        match nearest(&name.text, known.chain(["true", "false", "nil"])) {
            Some(near) => Cause::Near(near),
            None if self.bound.contains_key(&name.text) => Cause::Elsewhere,
            None => Cause::Unknown,
        }
    }

    /// Reports a name once, however often a body has it.
    fn unknown(&mut self, name: &Name) {
        if let Some(help) = instead_of_keyword(&name.text) {
            let error = Diagnostic::error(UNEXPECTED_TOKEN, format!("FUN has no {}", quoted(&name.text)));
            self.foreign.get_or_insert(error.label(name.span, "written here").help(help));
        } else if let Some(&index) = self.reported.get(&name.text) {
            let error = &mut self.errors[index];
            if let Some(edit) = error.edits.first().filter(|_| error.edits.len() < MOST_SUGGESTIONS) {
                *error = error.clone().edit(name.span, &edit.text);
            }
        } else {
            let error =
                Diagnostic::error(codes::UNKNOWN_NAME, format!("{} is not declared", quoted(&name.text)));
            let error = unknown::advise(
                error.label(name.span, "nothing in scope has this name"),
                name,
                self.cause(name),
            );
            self.reported.insert(name.text.clone(), self.errors.len());
            self.errors.push(error);
        }
    }

    /// A body with another language's keyword was not parsed as it was meant, so nothing else is said of it.
    fn body(&mut self, expr: Expr) -> Term {
        let earlier = self.errors.len();
        let term = self.term(expr);
        self.reported.clear();
        let Some(error) = self.foreign.take() else { return term };
        self.errors.truncate(earlier);
        self.errors.push(error);
        let anything = self.variable(Name { text: "".into(), span: term.span });
        Term { kind: Kind::Variable(anything), span: term.span }
    }

    fn name(&mut self, name: Name) -> Kind {
        if let Some(&id) = self.bound.get(&name.text).and_then(|binders| binders.last()) {
            Kind::Variable(id)
        } else if let Some(&(index, _)) = self.declared.get(&name.text) {
            self.mentioned.push(index);
            Kind::Declared(index)
        } else if let Some(builtin) = Builtin::ALL.into_iter().find(|builtin| builtin.name() == &*name.text) {
            Kind::Builtin(builtin)
        } else if let "T" | "F" = &*name.text {
            Kind::Bool(&*name.text == "T")
        } else {
            self.unknown(&name);
            let id = self.variable(name);
            self.notes.unbound.insert(id);
            Kind::Variable(id)
        }
    }

    /// `nil_int` and its like, unless the program has something of that name.
    fn typed_nil(&self, name: &Name) -> Option<Expr> {
        let cell = name.text.strip_prefix("nil_")?;
        let is_type = matches!(cell, "int" | "bool") || cell.starts_with(char::is_uppercase);
        let is_bound = self.bound.get(&name.text).is_some_and(|binders| !binders.is_empty());
        (is_type && !is_bound && !self.declared.contains_key(&name.text)).then(|| {
            let span = Span { start: name.span.start + "nil_".len() as u32, ..name.span };
            Expr::typed_nil(
                name.span,
                ast::Type { kind: ast::TypeKind::Named(Name { text: cell.into(), span }), span },
            )
        })
    }

    fn part(&mut self, expr: Expr) -> Box<Term> {
        Box::new(self.term(expr))
    }

    fn term(&mut self, expr: Expr) -> Term {
        let depth = self.scope.len();
        let kind = match expr.kind {
            ast::Kind::Name(name) if let Some(nil) = self.typed_nil(&name) => return self.term(nil),
            ast::Kind::Name(name) => return Term { span: name.span, kind: self.name(name) },
            ast::Kind::Int(value) => Kind::Int(value),
            ast::Kind::Bool(truth) => Kind::Bool(truth),
            ast::Kind::Nil => Kind::Nil,
            ast::Kind::Binary(operator, at, a, b) => Kind::Binary(operator, at, self.part(*a), self.part(*b)),
            ast::Kind::Not(a) => Kind::Not(self.part(*a)),
            ast::Kind::If(a, b, c) => Kind::If(self.part(*a), self.part(*b), self.part(*c)),
            ast::Kind::Pair(a, b) => Kind::Pair(self.part(*a), self.part(*b)),
            ast::Kind::Cons(cells, rest) => {
                Kind::Cons(cells.into_iter().map(|cell| self.term(cell)).collect(), self.part(*rest))
            }
            ast::Kind::Apply(a, b) => Kind::Apply(self.part(*a), self.part(*b)),
            ast::Kind::Fn(parameter, body) => Kind::Fn(self.pattern(parameter, depth), self.part(*body)),
            ast::Kind::Let(name, value, body) => {
                self.defining.push(name.text.clone());
                let value = self.part(*value);
                self.defining.pop();
                Kind::Let(self.bind(name, depth), value, self.part(*body))
            }
            ast::Kind::Annotated(inner, ty) => {
                let inner = self.part(*inner);
                self.notes.annotations.push(ty);
                Kind::Annotated(inner, self.notes.annotations.len() - 1)
            }
        };
        self.leave(depth);
        Term { kind, span: expr.span }
    }
}
