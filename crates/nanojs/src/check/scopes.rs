//! Finds what each function declares, before any of it is checked.

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_syntax::nanojs::ast::{self, Annotation, Stmt, StmtKind};
use rustc_hash::FxHashMap;

use super::{Checker, builtins, duplicate, own};
use crate::codes;
use crate::typed::{Definition, FunId, Function, Style, VarId};
use crate::types::{Arrow, TypeVar, Union};

pub type ScopeId = usize;
pub const BUILT_IN: ScopeId = 0;
pub const TOP: ScopeId = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Meaning {
    Variable(VarId),
    Function(FunId),
}

/// The names of one function, which hold throughout it.
#[derive(Default)]
pub struct Scope<'a> {
    pub parent: Option<ScopeId>,
    pub function: Option<FunId>,
    pub body: &'a [Stmt],
    pub names: FxHashMap<&'a str, Meaning>,
    pub functions: Vec<FunId>,
    pub type_vars: FxHashMap<&'a str, TypeVar>,
}

pub struct Declared<'a> {
    /// The statement that declares it, and the scope that holds that.
    pub statement: &'a Stmt,
    pub home: ScopeId,
    pub own_scope: ScopeId,
    pub code: Option<&'a ast::Function>,
    pub params: Vec<VarId>,
    pub signature: Option<&'a ast::Scheme>,
    /// Its signature has an error, so neither it nor its uses are checked.
    pub is_broken: bool,
    pub is_mentioned: bool,
    /// The outer variables that it reads, itself or in what it holds.
    pub captures: Vec<(VarId, cairn_diagnostics::Span)>,
}

/// Visits the statements of one function, in the order of the text.
pub fn each_statement<'a>(body: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in body {
        visit(statement);
        statement.blocks().into_iter().for_each(|block| each_statement(block, visit));
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self, prelude: &'a [Stmt], body: &'a [Stmt]) {
        self.scopes = vec![
            Scope { body: prelude, ..Scope::default() },
            Scope { parent: Some(BUILT_IN), body, ..Scope::default() },
        ];
        self.declare_scope(BUILT_IN);
        self.declare_scope(TOP);
        // Inner signatures first, so that an outer one goes only to a function that has no nearer one.
        (0..self.scopes.len()).rev().for_each(|scope| self.attach_signatures(scope));
        self.find_uses();
        self.warn_of_stray_signatures();
    }

    pub(super) fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| Some(&self.scopes[scope.parent?]))
    }

    /// `arguments` is their number, if the name is called.
    pub(super) fn lookup(&self, scope: ScopeId, name: &str, arguments: Option<usize>) -> Option<Meaning> {
        let mut own = self.enclosing(scope).filter(|scope| scope.parent.is_some());
        own.find_map(|scope| scope.names.get(name).copied())
            .or_else(|| self.builtin(name, arguments).map(Meaning::Function))
    }

    pub(super) fn builtin(&self, name: &str, arguments: Option<usize>) -> Option<FunId> {
        match self.scopes[BUILT_IN].names.get(builtins::declared_name(
            name,
            arguments,
            self.program.has_record_lists,
        ))? {
            Meaning::Function(id) => Some(*id),
            Meaning::Variable(_) => None,
        }
    }

    pub(super) fn span_of(&self, meaning: Meaning) -> cairn_diagnostics::Span {
        match meaning {
            Meaning::Variable(id) => self.program.variables[id.0].span,
            Meaning::Function(id) => self.program.functions[id.0].name.span,
        }
    }

    fn declare_scope(&mut self, scope: ScopeId) {
        let mut statements = Vec::new();
        each_statement(self.scopes[scope].body, &mut |statement| statements.push(statement));
        for &statement in &statements {
            if let StmtKind::Function(code) = &statement.kind {
                self.declare_function(scope, statement, &code.name, Some(code));
            }
        }
        for statement in &statements {
            if let StmtKind::Var(declared) = &statement.kind {
                for (name, value) in declared {
                    let is_new = !self.scopes[scope].names.contains_key(name.text.as_str());
                    self.declare_assigned(scope, name, is_new || value.is_some());
                }
            }
        }
        for statement in &statements {
            if let StmtKind::Assign(name, _) = &statement.kind {
                let outer =
                    self.scopes[scope].parent.and_then(|parent| self.lookup(parent, &name.text, None));
                match outer.filter(|_| !self.scopes[scope].names.contains_key(name.text.as_str())) {
                    Some(outer @ Meaning::Variable(_)) => self.report(
                        Diagnostic::error(
                            codes::NOT_ASSIGNABLE,
                            format!("{} belongs to an outer scope", quoted(&name.text)),
                        )
                        .label(name.span, "a function may read an outer variable, but not assign it")
                        .label(self.span_of(outer), "declared here")
                        .help("return the new value, or declare a variable of this function with `var`"),
                    ),
                    _ => self.declare_assigned(scope, name, true),
                }
            }
        }
        for id in self.scopes[scope].functions.clone() {
            self.declare_scope(self.declared[id.0].own_scope);
        }
    }

    fn declare_assigned(&mut self, scope: ScopeId, name: &'a ast::Name, assigns: bool) {
        let meaning = self.scopes[scope].names.get(name.text.as_str()).copied();
        match meaning.unwrap_or_else(|| Meaning::Variable(self.new_variable(name))) {
            Meaning::Variable(id) => {
                self.scopes[scope].names.insert(&name.text, Meaning::Variable(id));
                if assigns {
                    let last = self.last_assigned.entry(id).or_insert(name.span);
                    *last = name.span.max(*last);
                }
            }
            function => self.report(
                Diagnostic::error(codes::NOT_ASSIGNABLE, format!("{} is a function", quoted(&name.text)))
                    .label(name.span, "it cannot be a variable too")
                    .label(self.span_of(function), "declared here"),
            ),
        }
    }

    fn declare_function(
        &mut self,
        home: ScopeId,
        statement: &'a Stmt,
        name: &'a ast::Name,
        code: Option<&'a ast::Function>,
    ) -> FunId {
        let id = FunId(self.declared.len());
        if let Some(first) = self.scopes[home].names.insert(&name.text, Meaning::Function(id)) {
            self.report(duplicate("the name", name, self.span_of(first)));
        }
        self.scopes[home].functions.push(id);
        let mut scope = Scope {
            parent: Some(home),
            function: Some(id),
            body: code.map_or(&[], |code| &code.body),
            ..Scope::default()
        };
        let mut params = Vec::new();
        for param in code.iter().flat_map(|code| &code.params) {
            params.push(self.new_variable(param));
            if let Some(first) = scope.names.insert(&param.text, Meaning::Variable(params[params.len() - 1]))
            {
                self.report(duplicate("the parameter", param, self.span_of(first)));
            }
        }
        self.scopes.push(scope);
        let own_scope = self.scopes.len() - 1;
        self.declared.push(Declared {
            statement,
            home,
            own_scope,
            code,
            params,
            signature: None,
            is_broken: false,
            is_mentioned: false,
            captures: Vec::new(),
        });
        let builtin = builtins::meaning(&name.text).filter(|_| home == BUILT_IN);
        self.program.functions.push(Function {
            name: own(name),
            parent: self.scopes[home].function,
            type_params: Vec::new(),
            signature: Arrow { params: Vec::new(), result: Union(Vec::new()) },
            style: Style::Refined,
            definition: builtin.map_or(Definition::External, Definition::Builtin),
        });
        id
    }

    /// A signature goes with the function of its name in the same scope, or else with the next one inside that
    /// scope that has none. With no such function, it declares an external.
    fn attach_signatures(&mut self, scope: ScopeId) {
        for statement in self.scopes[scope].body {
            let StmtKind::Annotation(Annotation::Signature(name, scheme)) = &statement.kind else { continue };
            let is_inside = |declared: &Declared| {
                let mut homes = std::iter::successors(Some(declared.home), |&home| self.scopes[home].parent);
                scope != BUILT_IN && declared.signature.is_none() && homes.any(|home| home == scope)
            };
            let is_named =
                |declared: &Declared| declared.code.is_some_and(|code| code.name.text == name.text);
            let id = match self.scopes[scope].names.get(name.text.as_str()) {
                Some(Meaning::Function(id)) => *id,
                _ => {
                    match self.declared.iter().position(|declared| is_named(declared) && is_inside(declared))
                    {
                        Some(found) => FunId(found),
                        None => self.declare_function(scope, statement, name, None),
                    }
                }
            };
            self.refer(name, self.program.functions[id.0].name.span);
            if let Some(first) = self.declared[id.0].signature.replace(scheme) {
                self.report(duplicate("the signature of", name, first.ty.span));
            }
        }
    }
}
