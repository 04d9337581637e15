//! Ordinary typing: refinements are resolved and sorted, but otherwise ignored, and no solver is needed.

mod advice;
mod annotations;
mod bindings;
mod builtins;
mod calls;
mod casts;
mod contracts;
mod exact_objects;
mod expressions;
mod fields;
mod limits;
mod narrowing;
mod omitted_bases;
mod outline;
mod phis;
mod predicates;
mod recursive_types;
mod relations;
mod scopes;
mod statements;
mod stray_signatures;
mod uses;

use std::collections::BTreeMap;
use std::rc::Rc;

use cairn_diagnostics::{Code, Diagnosed, Diagnostic, FileId, Sources, Span, has_errors};
use cairn_syntax::nanojs::{self as syntax, ast};
use rustc_hash::FxHashMap;

use self::exact_objects::Fields;
pub use self::outline::Outline;
use self::scopes::{Declared, Scope, ScopeId};
use crate::typed::{FunId, Name, Program, VarId};
use crate::types::{AliasId, Type};

/// The variables that every path here has assigned.
type Env = Rc<BTreeMap<VarId, Assigned>>;

#[derive(Clone)]
struct Assigned {
    ty: Type,
    /// The number of its assignment.
    assignment: usize,
    fields: Option<Rc<Fields>>,
}

struct Checker<'a> {
    program: Program,
    diagnostics: Vec<Diagnostic>,
    scopes: Vec<Scope<'a>>,
    /// One for each of the program's functions.
    declared: Vec<Declared<'a>>,
    /// The functions to define just before a statement.
    anchors: FxHashMap<*const ast::Stmt, Vec<FunId>>,
    /// Where each variable is last assigned.
    last_assigned: FxHashMap<VarId, Span>,
    aliases: FxHashMap<&'a str, AliasId>,
    /// The alias of each `μX.T`, with the free names of `T`, which are its parameters.
    recursive_types: FxHashMap<*const ast::Type, (AliasId, Vec<&'a ast::Name>)>,
    /// Each alias's body without its refinements.
    alias_types: Vec<Type>,
    /// Each measure's index and number of parameters.
    measures: FxHashMap<&'a str, (usize, usize)>,
    scope: ScopeId,
    env: Env,
    /// Where the outermost loop around this point of the function starts.
    loop_start: Option<u32>,
    /// What `$result` names, inside an `ensures`.
    result_variable: Option<VarId>,
    assignments: usize,
    used_builtins: Vec<FunId>,
    /// The functions that have been found to need a signature, each with the index of that error.
    lacks_signature: FxHashMap<FunId, usize>,
    limits: limits::Allowance,
    /// It is kept only on request.
    outline: Option<Outline>,
}

/// There is a program exactly when there is no error.
pub fn check(file: &ast::File, id: FileId, sources: &mut Sources) -> Diagnosed<Program> {
    run(file, id, sources, None).map(|(program, _)| program)
}

/// The outline of a file that [`check`] accepts.
pub fn outline(file: &ast::File, id: FileId, sources: &mut Sources) -> Outline {
    run(file, id, sources, Some(Outline::default()))
        .value
        .and_then(|(_, outline)| outline)
        .unwrap_or_default()
}

fn run(
    file: &ast::File,
    id: FileId,
    sources: &mut Sources,
    outline: Option<Outline>,
) -> Diagnosed<(Program, Option<Outline>)> {
    let prelude = sources.add("<built-in>", builtins::text(file.has_records));
    let prelude =
        syntax::parse(prelude, sources.text(prelude)).value.expect("the built-in annotations parse");
    let mut checker = Checker {
        program: Program { has_record_lists: file.has_records, ..Program::default() },
        diagnostics: Vec::new(),
        scopes: Vec::new(),
        declared: Vec::new(),
        anchors: FxHashMap::default(),
        last_assigned: FxHashMap::default(),
        aliases: FxHashMap::default(),
        recursive_types: FxHashMap::default(),
        alias_types: Vec::new(),
        measures: FxHashMap::default(),
        scope: scopes::TOP,
        env: Env::default(),
        loop_start: None,
        result_variable: None,
        assignments: 0,
        used_builtins: Vec::new(),
        lacks_signature: FxHashMap::default(),
        limits: limits::Allowance::default(),
        outline,
    };
    checker.declare(&prelude.body, &file.body);
    checker.global_annotations(&prelude.body, &file.body);
    if !has_errors(&checker.diagnostics) {
        checker.rule_program(&file.body);
        checker.record_code_names(id);
        checker.program.fields = fields::mentions(&file.body);
    }
    let Checker { program, mut diagnostics, limits, outline, .. } = checker;
    if let Some(error) = limits.error() {
        return Diagnosed::failed(vec![error]);
    }
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics.dedup();
    Diagnosed::unless_errors(diagnostics, || (program, outline))
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Takes back all but the first `kept` errors.
    fn retract(&mut self, kept: usize) {
        self.diagnostics.truncate(kept);
        self.lacks_signature.retain(|_, error| *error < kept);
    }

    fn error(&mut self, code: Code, message: String, span: Span, label: &str) {
        self.report(Diagnostic::error(code, message).label(span, label));
    }

    fn new_variable(&mut self, name: &ast::Name) -> VarId {
        self.program.variables.push(own(name));
        VarId(self.program.variables.len() - 1)
    }
}

fn own(name: &ast::Name) -> Name {
    Name { text: name.text.clone(), span: name.span }
}

fn duplicate(what: &str, name: &ast::Name, first: Span) -> Diagnostic {
    let message = format!("{what} {} is given twice", cairn_diagnostics::quoted(&name.text));
    Diagnostic::error(crate::codes::DUPLICATE, message)
        .label(name.span, "this is the second time")
        .label(first, "this is the first")
}
