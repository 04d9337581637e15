//! Resolves written types and checks that they are well formed.

use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span, count, has_errors, nearest, quoted};
use cairn_syntax::nanojs::ast::{self, Annotation as Note, Stmt, StmtKind, TypeKind};
use rustc_hash::FxHashMap;

use super::predicates::Binder;
use super::scopes::{BUILT_IN, ScopeId, TOP};
use super::{Checker, duplicate, own};
use crate::codes;
use crate::typed::{Alias, Bound, FunId, Measure, Predicate, Qualifier, QualifierSort, Style};
use crate::types::{AliasId, Annotation, Arrow, Base, Member, TypeVar, Union};

/// Where a type is written.
#[derive(Clone)]
pub(super) struct Setting<'a> {
    pub scope: ScopeId,
    /// The parameters of the named type that is being defined.
    pub type_vars: Vec<(&'a str, TypeVar)>,
    pub binders: Vec<Binder<'a>>,
    /// The parameters further left, from which an omitted base type is inferred. One with a function in it has `None`.
    pub earlier: Vec<(&'a str, Option<Rc<Annotation>>)>,
    /// The variable of the innermost `μX.T` around it.
    pub recursion: Option<(&'a str, AliasId)>,
    /// Only the shape is wanted, so predicates are left out.
    pub erases: bool,
}

impl Setting<'_> {
    pub fn new(scope: ScopeId) -> Self {
        Setting {
            scope,
            type_vars: Vec::new(),
            binders: Vec::new(),
            earlier: Vec::new(),
            recursion: None,
            erases: false,
        }
    }
}

/// How far the search for circular types has come with one of them.
#[derive(Clone)]
enum Unfolding {
    NotStarted,
    Started,
    Done(Vec<usize>),
    Circular,
}

pub(super) fn plain(base: Base<Vec<Predicate>>) -> Annotation {
    Union(vec![Member { base, refinement: Vec::new() }])
}

fn has_refinement(ty: &ast::Type) -> bool {
    matches!(ty.kind, TypeKind::Refined(..)) || ty.parts().into_iter().any(has_refinement)
}

fn has_function(ty: &Annotation) -> bool {
    ty.0.iter()
        .any(|it| matches!(it.base, Base::Function(_)) || it.base.parts().into_iter().any(has_function))
}

/// What a refinement's predicate calls the value.
pub(super) fn value_name(binder: Option<&ast::Name>) -> &str {
    binder.map_or("v", |name| &name.text)
}

/// A parameter is named by its label, or else by its refinement's binder.
pub(super) fn parameter_name<'a>(label: Option<&'a ast::Name>, ty: &'a ast::Type) -> Option<&'a ast::Name> {
    match &ty.kind {
        TypeKind::Refined(binder, ..) => label.or(binder.as_ref()),
        _ => label,
    }
}

impl<'a> Checker<'a> {
    /// Types, measures, qualifiers and invariants hold in the whole file, wherever they are written.
    pub(super) fn global_annotations(&mut self, prelude: &'a [Stmt], body: &'a [Stmt]) {
        let nested = self.scopes.iter().skip(TOP + 1).flat_map(|scope| scope.body);
        let note = |statement: &'a Stmt| {
            if let StmtKind::Annotation(note) = &statement.kind { Some(note) } else { None }
        };
        let notes: Vec<&Note> = prelude.iter().chain(body).chain(nested).filter_map(note).collect();
        let mut definitions = Vec::new();
        for note in &notes {
            match note {
                Note::Alias(name, params, body) => {
                    definitions.push((body, self.declare_alias(name, params, body.span, prelude.first())))
                }
                Note::Measure(name, scheme) => self.declare_measure(name, scheme),
                _ => {}
            }
        }
        definitions.extend(self.declare_recursive_types(&notes));
        for (body, setting) in &definitions {
            let shape = self.annotation(body, &Setting { erases: true, ..setting.clone() }).erased();
            self.alias_types.push(shape);
        }
        self.reject_circular_aliases();
        for (index, (body, setting)) in definitions.iter().enumerate() {
            let errors = self.diagnostics.len();
            self.program.aliases[index].body = self.annotation(body, setting);
            if setting.recursion.is_some() {
                self.explain_closed_type(errors);
            }
        }
        for note in notes {
            match note {
                Note::Measure(_, scheme) => self.record_named_types(&scheme.ty, &scheme.variables),
                Note::Qualifier(_, params, body) => {
                    params.iter().for_each(|(_, sort)| self.record_named_types(sort, &[]));
                    self.qualifier(params, body);
                }
                Note::Invariant(ty) => {
                    let mut setting = Setting::new(TOP);
                    setting.type_vars = self.free_type_vars(ty, ty.span);
                    let invariant = self.annotation(ty, &setting);
                    self.program.invariants.push(invariant);
                }
                _ => {}
            }
        }
    }

    fn new_type_var(&mut self, name: &'a ast::Name, scope: Span) -> (&'a str, TypeVar) {
        self.bind(name, Bound::TypeVariable, scope);
        self.program.type_vars.push(own(name));
        (&name.text, TypeVar(self.program.type_vars.len() - 1))
    }

    /// An invariant such as `{v: list[A] | ...}` holds whatever `A` is.
    fn free_type_vars(&mut self, ty: &'a ast::Type, scope: Span) -> Vec<(&'a str, TypeVar)> {
        match &ty.kind {
            TypeKind::Refined(_, base, _) => self.free_type_vars(base, scope),
            TypeKind::Named(_, args) => {
                let variable = |arg: &'a ast::Type| match &arg.kind {
                    TypeKind::Named(name, _) if name.text.starts_with(char::is_uppercase) => {
                        Some(self.new_type_var(name, scope))
                    }
                    _ => None,
                };
                args.iter().filter_map(variable).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A program's own type hides a built-in one, unless that is the list that the built-in functions take.
    fn declare_alias(
        &mut self,
        name: &'a ast::Name,
        params: &'a [ast::Name],
        body: Span,
        built_in: Option<&Stmt>,
    ) -> Setting<'a> {
        let type_vars: Vec<_> = params.iter().map(|param| self.new_type_var(param, body)).collect();
        let is_built_in = |span: Span| built_in.is_some_and(|built_in| built_in.span.file == span.file);
        if let Some(first) = self.aliases.insert(&name.text, AliasId(self.program.aliases.len())) {
            let first = self.program.aliases[first.0].name.span;
            if !is_built_in(first) {
                self.report(duplicate("the type", name, first));
            }
        }
        self.bind(name, Bound::Alias(self.program.aliases.len()), Span::whole(name.span.file));
        let params = type_vars.iter().map(|&(_, id)| id).collect();
        self.program.aliases.push(Alias {
            name: own(name),
            params,
            body: Union(Vec::new()),
            anonymous: None,
        });
        Setting { type_vars, ..Setting::new(if is_built_in(name.span) { BUILT_IN } else { TOP }) }
    }

    fn declare_measure(&mut self, name: &'a ast::Name, scheme: &ast::Scheme) {
        let TypeKind::Function(params, result) = &scheme.ty.kind else {
            return self.error(
                codes::BAD_TYPE,
                "a measure is a function".into(),
                scheme.ty.span,
                "this is not a function type",
            );
        };
        let sort = if let TypeKind::Named(sort, _) = &result.kind { sort.text.as_str() } else { "" };
        let gives_boolean = matches!(sort, "bool" | "boolean");
        let gives_integer = matches!(sort, "int" | "number");
        self.bind(name, Bound::Measure(scheme.to_string()), Span::whole(name.span.file));
        self.measures.insert(&name.text, (self.program.measures.len(), params.len()));
        self.program.measures.push(Measure { name: own(name), gives_boolean, gives_integer });
    }

    /// A type that unfolds to itself outside any object, list or function says nothing.
    fn reject_circular_aliases(&mut self) {
        let mut states = vec![Unfolding::NotStarted; self.alias_types.len()];
        (0..states.len()).for_each(|index| _ = self.exposed_parameters(index, &mut states));
        for (index, state) in states.iter().enumerate() {
            if matches!(state, Unfolding::Circular) {
                let name = self.program.aliases[index].name.clone();
                let message = format!("the type {} unfolds for ever", quoted(&name.text));
                self.error(
                    codes::BAD_TYPE,
                    message,
                    name.span,
                    "it may recur only inside an object or a function",
                );
                self.alias_types[index] = Union(Vec::new());
            }
        }
    }

    /// The positions of the alias's parameters that become members when it is unfolded.
    fn exposed_parameters(&self, index: usize, states: &mut [Unfolding]) -> Vec<usize> {
        match &states[index] {
            Unfolding::NotStarted => states[index] = Unfolding::Started,
            Unfolding::Done(exposed) => return exposed.clone(),
            Unfolding::Started | Unfolding::Circular => {
                states[index] = Unfolding::Circular;
                return Vec::new();
            }
        }
        let (mut pending, mut exposed) = (Vec::from_iter(&self.alias_types[index].0), Vec::new());
        while let Some(member) = pending.pop() {
            match &member.base {
                Base::Var(own) => {
                    exposed.extend(self.program.aliases[index].params.iter().position(|it| it == own))
                }
                Base::Named(alias, args) => {
                    pending.extend(self.exposed_parameters(alias.0, states).iter().flat_map(|&k| &args[k].0))
                }
                _ => {}
            }
        }
        exposed.sort_unstable();
        exposed.dedup();
        if matches!(states[index], Unfolding::Started) {
            states[index] = Unfolding::Done(exposed.clone());
        }
        exposed
    }

    /// A qualifier that mentions an undeclared name is skipped.
    fn qualifier(&mut self, params: &'a [(ast::Name, ast::Type)], body: &'a ast::Expr) {
        let mut setting = Setting::new(BUILT_IN);
        let mut sorted = Vec::new();
        for (name, sort) in params {
            self.bind(name, Bound::Logical(sort.to_string()), body.span);
            let (sort, base) = match &sort.kind {
                TypeKind::Named(sort, _) => match sort.text.as_str() {
                    "int" | "number" => (QualifierSort::Int, Base::Int),
                    "bool" | "boolean" => (QualifierSort::Bool, Base::Bool),
                    "string" => (QualifierSort::Str, Base::Str),
                    "list" | "array" => (QualifierSort::List, Base::Top),
                    _ => (QualifierSort::Any, Base::Top),
                },
                _ => (QualifierSort::Any, Base::Top),
            };
            let id = self.new_variable(name);
            setting.binders.push(Binder {
                name: &name.text,
                declaration: Some(name.span),
                id: Some(id),
                ty: base.into(),
            });
            sorted.push((id, sort));
        }
        let errors = self.diagnostics.len();
        let body = self.predicate(body, &setting);
        if self.diagnostics[errors..].iter().any(|error| error.code == codes::UNKNOWN_NAME) {
            self.retract(errors);
        } else if !sorted.is_empty() {
            self.program.qualifiers.push(Qualifier { params: sorted, body });
        }
    }

    /// Fills in the function's type.
    pub(super) fn signature(&mut self, id: FunId) {
        let (scope, code) = (self.declared[id.0].own_scope, self.declared[id.0].code);
        let int = || plain(Base::Int);
        let by_default = Arrow {
            params: self.declared[id.0].params.iter().map(|_| (None, int())).collect(),
            result: int(),
        };
        let Some(scheme) = self.declared[id.0].signature else {
            (self.program.functions[id.0].signature, self.program.functions[id.0].style) =
                (by_default, Style::Contract);
            return;
        };
        if self.program.functions[id.0].type_params.is_empty() {
            // The annotations inside the function may use them too.
            let end = code.map_or(0, |code| code.end.start).max(scheme.ty.span.end);
            for variable in &scheme.variables {
                let (name, variable) = self.new_type_var(variable, Span { end, ..scheme.ty.span });
                self.scopes[scope].type_vars.insert(name, variable);
                self.program.functions[id.0].type_params.push(variable);
            }
        }
        let mut setting = Setting::new(self.declared[id.0].home);
        setting.type_vars = self.scopes[scope].type_vars.iter().map(|(&name, &id)| (name, id)).collect();
        let name = self.program.functions[id.0].name.clone();
        let errors = self.diagnostics.len();
        let written = self.annotation(&scheme.ty, &setting);
        let arrow = match (&written.0[..], code) {
            ([Member { base: Base::Function(arrow), .. }], Some(code))
                if arrow.params.len() != code.params.len() =>
            {
                let (written, own) = (count(arrow.params.len(), "parameter"), code.params.len());
                self.report(
                    Diagnostic::error(
                        codes::ARITY,
                        format!("the signature of {} has {written}", quoted(&name.text)),
                    )
                    .label(name.span, format!("this has {own}"))
                    .label(scheme.ty.span, "the signature")
                    .help("give the signature one type for each of the function's parameters"),
                );
                None
            }
            ([Member { base: Base::Function(arrow), .. }], _) => Some(arrow.clone()),
            _ => {
                self.error(
                    codes::BAD_TYPE,
                    format!("the signature of {} is not a function type", quoted(&name.text)),
                    scheme.ty.span,
                    "expected `(...) => ...`",
                );
                None
            }
        };
        self.declared[id.0].is_broken = has_errors(&self.diagnostics[errors..]);
        let function = &mut self.program.functions[id.0];
        function.signature = arrow.unwrap_or(by_default);
        function.style =
            if !has_refinement(&scheme.ty) && code.is_some() { Style::Template } else { Style::Refined };
    }

    /// Whether a refinement is written in it, or in a named type that it uses.
    pub(super) fn is_refined(&self, ty: &Annotation) -> bool {
        let mut is_seen = vec![false; self.program.aliases.len()];
        let mut waiting = Vec::from_iter(&ty.0);
        while let Some(member) = waiting.pop() {
            if !member.refinement.is_empty() {
                return true;
            }
            waiting.extend(member.base.parts().into_iter().flat_map(|part| &part.0));
            if let Base::Named(alias, _) = member.base
                && !std::mem::replace(&mut is_seen[alias.0], true)
            {
                waiting.extend(&self.program.aliases[alias.0].body.0);
            }
        }
        false
    }

    /// W-Base and W-Fun
    pub(super) fn annotation(&mut self, ty: &'a ast::Type, setting: &Setting<'a>) -> Annotation {
        self.limits.place.set(ty.span);
        match &ty.kind {
            TypeKind::Named(name, args) => self.named(name, args, setting),
            TypeKind::Recursive(..) => self.recursive_type(ty, setting),
            TypeKind::Omitted => unreachable!("it stands only in a refinement"),
            TypeKind::Union(members) => {
                let members: Vec<_> =
                    members.iter().flat_map(|member| self.annotation(member, setting).0).collect();
                if members.contains(&plain(Base::Top).0[0]) { plain(Base::Top) } else { Union(members) }
            }
            TypeKind::Object(written) => {
                let mut fields: Vec<(String, Annotation)> = Vec::new();
                for (index, (name, ty)) in written.iter().enumerate() {
                    if let Some((first, _)) =
                        written[..index].iter().find(|(earlier, _)| earlier.text == name.text)
                    {
                        self.report(duplicate("the field", name, first.span));
                    }
                    fields.push((name.text.clone(), self.annotation(ty, setting)));
                }
                fields.sort_by(|(a, _), (b, _)| a.cmp(b));
                plain(Base::Object(fields))
            }
            TypeKind::Refined(binder, base, predicate) => {
                let mut refined = match base.kind {
                    TypeKind::Omitted => self.omitted_base(predicate, ty.span, setting),
                    _ => self.annotation(base, setting),
                };
                if !setting.erases {
                    if let Some(name) = binder {
                        self.bind(name, Bound::Logical(base.to_string()), predicate.span);
                    }
                    let mut inner = setting.clone();
                    inner.binders.push(Binder {
                        name: value_name(binder.as_ref()),
                        declaration: binder.as_ref().map(|name| name.span),
                        id: None,
                        ty: refined.erased(),
                    });
                    let conjuncts = self.conjuncts(predicate, &inner);
                    refined
                        .0
                        .iter_mut()
                        .for_each(|member| member.refinement.extend(conjuncts.iter().cloned()));
                }
                refined
            }
            TypeKind::Function(params, result) => {
                plain(Base::Function(self.arrow(params, result, ty.span, setting)))
            }
        }
    }

    /// W-Fun. The parameters' shapes come first, since each parameter is in scope in all the predicates.
    fn arrow(
        &mut self,
        params: &'a [(Option<ast::Name>, ast::Type)],
        result: &'a ast::Type,
        scope: Span,
        setting: &Setting<'a>,
    ) -> Arrow<Vec<Predicate>> {
        let names: Vec<_> = params.iter().map(|(label, ty)| parameter_name(label.as_ref(), ty)).collect();
        let mut erasing = Setting { erases: true, ..setting.clone() };
        let mut shapes = Vec::new();
        for ((_, ty), name) in params.iter().zip(&names) {
            let shape = self.annotation(ty, &erasing);
            if let Some(name) = name {
                let usable = if has_function(&shape) { None } else { Some(Rc::new(shape.clone())) };
                erasing.earlier.push((&name.text, usable));
            }
            shapes.push((None, shape));
        }
        if setting.erases {
            return Arrow { params: shapes, result: self.annotation(result, &erasing) };
        }

        self.warn_of_repeated_names(names.iter().flatten().copied());
        let mut inner = setting.clone();
        let mut ids = Vec::new();
        for (((_, ty), name), (_, shape)) in params.iter().zip(&names).zip(&shapes) {
            ids.push(name.map(|name| {
                let id = self.new_variable(name);
                self.bind(name, Bound::Logical(ty.to_string()), scope);
                inner.binders.push(Binder {
                    name: &name.text,
                    declaration: Some(name.span),
                    id: Some(id),
                    ty: shape.erased(),
                });
                id
            }));
        }
        let mut typed = Vec::new();
        for ((_, ty), id) in params.iter().zip(ids) {
            typed.push((id, self.annotation(ty, &inner)));
            if id.is_some() {
                inner.earlier.push(erasing.earlier[inner.earlier.len()].clone());
            }
        }
        Arrow { params: typed, result: self.annotation(result, &inner) }
    }

    /// `v` is left alone, since it is the usual binder of every refinement.
    fn warn_of_repeated_names(&mut self, names: impl Iterator<Item = &'a ast::Name>) {
        let mut seen = FxHashMap::default();
        for name in names.filter(|name| name.text != "v") {
            if let Some(earlier) = seen.insert(&name.text, name.span) {
                let message = format!("two parameters are called {}", quoted(&name.text));
                self.report(
                    Diagnostic::warning(codes::REPEATED_PARAMETER, message)
                        .label(name.span, "the other predicates mean this one")
                        .label(earlier, "so they cannot mention this one")
                        .help("give each parameter a name of its own"),
                );
            }
        }
    }

    pub(super) fn named(
        &mut self,
        name: &ast::Name,
        args: &'a [ast::Type],
        setting: &Setting<'a>,
    ) -> Annotation {
        if let Some((_, alias)) = setting.recursion.filter(|(own, _)| *own == name.text && args.is_empty()) {
            self.refer(name, self.program.aliases[alias.0].name.span);
            let params = self.program.aliases[alias.0].params.iter();
            return plain(Base::Named(alias, params.map(|&param| plain(Base::Var(param))).collect()));
        }
        let mut args: Vec<Annotation> = args.iter().map(|arg| self.annotation(arg, setting)).collect();
        let text =
            if name.text == "array" && !self.aliases.contains_key("array") { "list" } else { &name.text };
        let own = setting.type_vars.iter().find(|(own, _)| *own == text).map(|&(_, id)| id);
        let variable = own
            .or_else(|| self.enclosing(setting.scope).find_map(|scope| scope.type_vars.get(text).copied()));
        // A program's own `int` or `list` must not change what the built-in functions promise. The built-in
        // list is the first named type, if there is one.
        let alias = match (text, setting.scope) {
            ("list", BUILT_IN) => self.program.has_record_lists.then_some(AliasId(0)),
            (_, BUILT_IN) => None,
            _ => self.aliases.get(text).copied(),
        };
        let wanted = match (variable, alias, text) {
            (None, Some(alias), _) => self.program.aliases[alias.0].params.len(),
            (None, None, "list") => 1,
            _ => 0,
        };
        let given = args.len();
        args.resize(wanted, Union(Vec::new()));
        let base = match (variable, alias, text) {
            (Some(variable), ..) => {
                self.refer(name, self.program.type_vars[variable.0].span);
                Base::Var(variable)
            }
            (_, Some(alias), _) => {
                self.refer(name, self.program.aliases[alias.0].name.span);
                Base::Named(alias, args)
            }
            (.., "int" | "number") => Base::Int,
            (.., "bool" | "boolean") => Base::Bool,
            (.., "string") => Base::Str,
            (.., "void") => Base::Void,
            (.., "null") => Base::Null,
            (.., "undefined") => Base::Undefined,
            (.., "top") => Base::Top,
            (.., "list") => Base::List(args.remove(0)),
            _ => {
                let known = ["int", "number", "bool", "boolean", "string", "void", "list"]
                    .into_iter()
                    .chain(self.aliases.keys().copied());
                let error =
                    Diagnostic::error(codes::BAD_TYPE, format!("there is no type called {}", quoted(text)))
                        .label(name.span, "unknown type");
                let error = match nearest(text, known) {
                    Some(near) => error.help(format!("did you mean `{near}`?")).edit(name.span, near),
                    None if text.starts_with(char::is_uppercase) => {
                        error.help(format!("a type variable is bound by `forall {text}.`"))
                    }
                    None => error.help(
                        "the types are `int`, `bool`, `string`, `void`, `list[T]`, objects and functions",
                    ),
                };
                self.report(error);
                return Union(Vec::new());
            }
        };
        if given != wanted {
            let message = format!("{} takes {}", quoted(text), count(wanted, "type argument"));
            self.error(codes::BAD_TYPE, message, name.span, &format!("this has {given}"));
        }
        plain(base)
    }
}
