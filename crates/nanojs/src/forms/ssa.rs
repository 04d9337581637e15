//! Static single assignment form: each assignment makes a new version of its variable.
//!
//! ```text
//! var r = x;                    var r0 = x;
//! if (x < 0) r = 0 - x;         if [r1: int] (x < 0) { r1 = 0 - x; } else { r1 = r0; }
//! while (r > 9) r = r - 10;     var r2 = r1; while (r2 > 9) { r3 = r2 - 10; r2 = r3; }
//! ```
//!
//! The sheets have no loops. A loop's φ variable is assigned before the loop, and at the end of its body.

use std::collections::BTreeMap;
use std::mem;

use cairn_diagnostics::Span;
use cairn_syntax::nanojs::ast::{
    Annotation, Expr, ExprKind, File, Name, Phi, Stmt, StmtKind, Type, TypeKind,
};
use rustc_hash::FxHashMap;

use super::versions::{Origin, Version, VersionId, Versions};
use super::{Names, declare, read};
use crate::check::Outline;

/// The present version of each variable that has a value, by the span of its declaration.
type Current = BTreeMap<Span, VersionId>;

/// A version's name depends on the code after it, so the first of two passes only finds the versions.
pub fn convert(file: &mut File, names: &Names, outline: &Outline) {
    let versions = Converter::run(&mut file.body.clone(), names, outline, &[]);
    Converter::run(&mut file.body, names, outline, &versions.names(&names.taken));
}

struct Converter<'a> {
    names: &'a Names<'a>,
    outline: &'a Outline,
    /// Of each version; empty in the first pass.
    spellings: &'a [String],
    versions: Versions,
    scope: usize,
    current: Current,
    /// What `requires` and `ensures` see.
    on_entry: Current,
    /// What the innermost loop's `invariant` sees.
    at_loop_test: Current,
    /// The functions that are defined just before the statement at each offset.
    defined_at: FxHashMap<u32, Vec<Span>>,
    /// The versions that each function captures.
    captured: FxHashMap<Span, Current>,
    /// Declarations that are on their way from a branch to where the function is defined.
    moved: FxHashMap<Span, Stmt>,
}

impl<'a> Converter<'a> {
    fn run(
        body: &mut Vec<Stmt>,
        names: &'a Names,
        outline: &'a Outline,
        spellings: &'a [String],
    ) -> Versions {
        let mut defined_at = FxHashMap::<u32, Vec<Span>>::default();
        for (&function, definition) in &outline.definitions {
            defined_at.entry(definition.offset).or_default().push(function);
        }
        defined_at.values_mut().for_each(|functions| functions.sort());
        let mut converter = Converter {
            names,
            outline,
            spellings,
            versions: Versions::default(),
            scope: 0,
            current: Current::new(),
            on_entry: Current::new(),
            at_loop_test: Current::new(),
            defined_at,
            captured: FxHashMap::default(),
            moved: FxHashMap::default(),
        };
        converter.function(&[], body, None);
        converter.versions
    }

    /// A function's body or the top level. The functions inside it come last, when their captures are known.
    fn function(&mut self, params: &[Name], body: &mut Vec<Stmt>, parent: Option<usize>) {
        let scope = self.versions.parents.len();
        self.versions.parents.push(parent);
        self.scope = scope;
        for param in params {
            self.new_version(param.span, &param.text, Origin::Parameter);
        }
        self.on_entry = self.current.clone();
        self.block(body);
        if parent.is_none() {
            self.define(u32::MAX, body);
        }
        self.inner_functions(body, scope);
        for statement in body {
            if let StmtKind::Annotation(Annotation::Signature(name, scheme)) = &mut statement.kind
                && let Some(captured) = self.names.declaration(name).and_then(|it| self.captured.get(&it))
            {
                self.rename_type(&mut scheme.ty, captured);
            }
        }
    }

    fn inner_functions(&mut self, body: &mut [Stmt], scope: usize) {
        for statement in body {
            if let StmtKind::Function(function) = &mut statement.kind {
                self.current = self.captured.get(&function.name.span).cloned().unwrap_or_default();
                self.function(&function.params, &mut function.body, Some(scope));
            }
            statement.blocks_mut().into_iter().for_each(|block| self.inner_functions(block, scope));
        }
    }

    /// Notes what the functions that are defined at this offset capture.
    fn define(&mut self, offset: u32, out: &mut Vec<Stmt>) {
        for function in self.defined_at.remove(&offset).unwrap_or_default() {
            let variables = self.outline.definitions[&function].captures.iter();
            let captured: Current = variables.filter_map(|it| Some((*it, *self.current.get(it)?))).collect();
            for version in captured.values() {
                let origin = &mut self.versions.all[version.0].origin;
                if *origin == Origin::Assignment {
                    *origin = Origin::Pinned;
                }
            }
            self.captured.insert(function, captured);
            out.extend(self.moved.remove(&function));
        }
    }

    fn block(&mut self, body: &mut Vec<Stmt>) {
        let end = body.last().map_or(0, |last| last.span.end);
        for mut statement in mem::take(body) {
            self.define(statement.span.start, body);
            // No variable may be assigned after the declaration of a function that captures it, as a φ could be.
            if let StmtKind::Function(function) = &statement.kind
                && let Some(definition) = self.outline.definitions.get(&function.name.span)
                && (end..u32::MAX).contains(&definition.offset)
                && !definition.captures.is_empty()
            {
                self.moved.insert(function.name.span, statement);
                continue;
            }
            self.statement(&mut statement, body);
            if !matches!(&statement.kind, StmtKind::Var(declared) if declared.is_empty()) {
                body.push(statement);
            }
        }
    }

    /// Adds to `before` what must come just before the statement.
    fn statement(&mut self, statement: &mut Stmt, before: &mut Vec<Stmt>) {
        match &mut statement.kind {
            StmtKind::Var(declared) => declared.retain_mut(|(name, value)| match value {
                Some(value) => {
                    self.assignment(name, value);
                    true
                }
                None => self.bare_declaration(name),
            }),
            StmtKind::Assign(name, value) => self.assignment(name, value),
            StmtKind::Call(call) => {
                let seen = match self.names.contract(call) {
                    Some("invariant") => &self.at_loop_test,
                    Some(_) => &self.on_entry,
                    None => &self.current,
                };
                self.rename(call, seen);
            }
            StmtKind::Return(Some(value)) => self.rename(value, &self.current),
            StmtKind::Block(body) => self.block(body),
            StmtKind::If(test, then, otherwise, phis) => self.branch(test, [then, otherwise], phis),
            StmtKind::While(test, body) => self.repeat(test, body, before),
            StmtKind::Return(None) | StmtKind::Skip | StmtKind::Function(_) | StmtKind::Annotation(_) => {}
        }
    }

    fn assignment(&mut self, name: &mut Name, value: &mut Expr) {
        self.rename(value, &self.current);
        if let Some(variable) = self.names.declaration(name) {
            let version = self.new_version(variable, &name.text, Origin::Assignment);
            name.text = self.name(version).text;
        }
    }

    /// `var x;` assigns only where it is the first `var x`, and `x` has no value. Gives whether it is still needed.
    fn bare_declaration(&mut self, name: &mut Name) -> bool {
        let version = match self.names.declaration(name).and_then(|variable| self.current.get(&variable)) {
            Some(&version) => version,
            None if self.names.declaration(name) == Some(name.span) => {
                self.new_version(name.span, &name.text, Origin::Pinned)
            }
            None => return false,
        };
        name.text = self.name(version).text;
        true
    }

    fn branch(&mut self, test: &mut Expr, mut arms: [&mut Vec<Stmt>; 2], phis: &mut Vec<Phi>) {
        self.rename(test, &self.current);
        let first_inside = VersionId(self.versions.all.len());
        let before = self.current.clone();
        let [yes, no] = arms.each_mut().map(|arm| {
            self.block(arm);
            mem::replace(&mut self.current, before.clone())
        });
        let mut added = Vec::new();
        match self.outline.joins.get(&test.span) {
            Some(join) if join.ends == [true, true] => {
                for (&variable, &a) in &yes {
                    let Some(&b) = no.get(&variable).filter(|&&b| b != a) else { continue };
                    let phi = self.next_version(a, Origin::Assignment);
                    for (arm, last) in arms.iter_mut().zip([a, b]) {
                        match &mut self.versions.all[last.0].origin {
                            origin @ Origin::Assignment if last >= first_inside => {
                                *origin = Origin::Merged(phi)
                            }
                            _ => arm.push(self.copy(phi, last)),
                        }
                    }
                    if phis.iter().all(|written| self.names.declaration(&written.name) != Some(variable)) {
                        let ty = join.types.get(&variable).map(|text| type_from_text(text, test.span));
                        added.push(Phi { name: self.name(phi), ty });
                    }
                }
            }
            Some(join) if join.ends[0] => self.current = yes,
            _ => self.current = no,
        }
        for Phi { name, ty } in phis.iter_mut() {
            self.rename_name(name, &self.current);
            if let Some(ty) = ty {
                self.rename_type(ty, &self.current);
            }
        }
        phis.append(&mut added);
    }

    fn repeat(&mut self, test: &mut Expr, body: &mut Vec<Stmt>, before: &mut Vec<Stmt>) {
        let mut carried = Current::new();
        self.find_carried(body, &mut carried);
        for version in carried.values_mut() {
            let phi = self.next_version(*version, Origin::Pinned);
            before.push(declare(self.name(phi), read(self.name(*version))));
            *version = phi;
        }
        self.rename(test, &self.current);
        let outer = mem::replace(&mut self.at_loop_test, self.current.clone());
        self.block(body);
        body.extend(carried.iter().map(|(variable, &phi)| self.copy(phi, self.current[variable])));
        self.current = mem::replace(&mut self.at_loop_test, outer);
    }

    /// Adds the variables that have a value now, and that the statements assign.
    fn find_carried(&self, body: &[Stmt], carried: &mut Current) {
        for statement in body {
            let assigned = match &statement.kind {
                StmtKind::Var(declared) => {
                    declared.iter().filter(|(_, value)| value.is_some()).map(|(name, _)| name).collect()
                }
                StmtKind::Assign(name, _) => vec![name],
                _ => Vec::new(),
            };
            for variable in assigned.into_iter().filter_map(|name| self.names.declaration(name)) {
                carried.extend(self.current.get_key_value(&variable));
            }
            statement.blocks().into_iter().for_each(|block| self.find_carried(block, carried));
        }
    }

    fn new_version(&mut self, variable: Span, spelling: &str, origin: Origin) -> VersionId {
        let id = VersionId(self.versions.all.len());
        self.versions.all.push(Version { variable, spelling: spelling.into(), scope: self.scope, origin });
        self.current.insert(variable, id);
        id
    }

    fn next_version(&mut self, earlier: VersionId, origin: Origin) -> VersionId {
        let Version { variable, spelling, .. } = &self.versions.all[earlier.0];
        self.new_version(*variable, &spelling.clone(), origin)
    }

    fn name(&self, version: VersionId) -> Name {
        let text = self.spellings.get(version.0).cloned().unwrap_or_default();
        Name { text, span: self.versions.all[version.0].variable }
    }

    fn copy(&self, target: VersionId, source: VersionId) -> Stmt {
        let name = self.name(target);
        Stmt { span: name.span, kind: StmtKind::Assign(name, read(self.name(source))) }
    }

    fn rename_name(&self, name: &mut Name, seen: &Current) {
        if let Some(&version) = self.names.declaration(name).and_then(|variable| seen.get(&variable)) {
            name.text = self.name(version).text;
        }
    }

    fn rename(&self, expr: &mut Expr, seen: &Current) {
        match &mut expr.kind {
            ExprKind::Name(name) => self.rename_name(name, seen),
            ExprKind::Instance(_, types) => types.iter_mut().for_each(|ty| self.rename_type(ty, seen)),
            ExprKind::Cast(_, ty) => self.rename_type(ty, seen),
            _ => {}
        }
        expr.parts_mut().into_iter().for_each(|part| self.rename(part, seen));
    }

    fn rename_type(&self, ty: &mut Type, seen: &Current) {
        if let TypeKind::Refined(_, _, predicate) = &mut ty.kind {
            self.rename(predicate, seen);
        }
        ty.parts_mut().into_iter().for_each(|part| self.rename_type(part, seen));
    }
}

/// A type that is only printed, and so needs no structure.
fn type_from_text(text: &str, span: Span) -> Type {
    Type { kind: TypeKind::Named(Name { text: text.into(), span }, Vec::new()), span }
}
