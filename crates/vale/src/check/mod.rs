//! The type checker. Declarations are checked in order, and each sees only those before it.

mod bindings;
mod calls;
mod declarations;
mod expressions;
mod inference;
mod kinds;
mod names;
mod operands;
mod procedures;
mod statements;

use cairn_diagnostics::{Code, Diagnosed, Diagnostic, Span, has_errors};
use cairn_syntax::vale::ast::{self, Attribute, ExprForm};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::includes::Read;
use crate::typed::{CellId, LocalId, Program, Purpose, WrittenType};

#[derive(Default)]
struct Checker {
    program: Program,
    names: names::Names,
    bindings: bindings::Bindings,
    problem: inference::Problem,
    diagnostics: Vec<Diagnostic>,
    /// Where errors have been reported, so that no place gets two.
    faulted: FxHashSet<Span>,
    /// Why only some variables may be used here.
    restriction: Option<Restriction>,
    /// Whether the statements here make no code, so that a plain `if` may test anything.
    is_ghost: bool,
    is_in_procedure: bool,
    state_uses: Vec<StateUse>,
    /// Where the current procedure has the machine test something.
    tests: FxHashSet<Span>,
    /// The state members whose `{:updates}` names one that is not declared yet, by that name.
    early_updates: FxHashMap<String, Vec<CellId>>,
    /// The `ghost var`s that have no written type.
    untyped: FxHashSet<LocalId>,
    /// Those of the current declaration. The last ones are the parts of a type that is still being read.
    written_types: Vec<WrittenType>,
}

#[derive(Clone, Copy, PartialEq)]
enum Restriction {
    /// The rules' `inline_only`, with what the expression is.
    Inline(&'static str),
    /// The machine evaluates it.
    Test,
}

struct StateUse {
    cell: CellId,
    is_write: bool,
    span: Span,
}

/// Whose declarations are being checked.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Library,
    Included,
    Root,
}

pub fn check(read: &Read, purpose: Purpose) -> Diagnosed<Program> {
    let program = Program { purpose, libraries: read.libraries, ..Program::default() };
    let mut checker = Checker { program, ..Checker::default() };
    checker.predeclare();
    for declaration in read.prelude.declarations.iter().chain(&read.x64.declarations) {
        checker.declaration(declaration, Owner::Library);
    }
    read.files.iter().flat_map(|file| &file.declarations).for_each(|it| checker.names.foresee(it));
    for (index, file) in read.files.iter().enumerate() {
        let owner = if index + 1 == read.files.len() { Owner::Root } else { Owner::Included };
        file.includes.iter().for_each(|include| checker.names.include(include));
        for declaration in &file.declarations {
            checker.declaration(declaration, owner);
        }
    }
    checker.diagnostics.sort_by_key(Diagnostic::span);
    Diagnosed { value: Some(checker.program), diagnostics: checker.diagnostics }
}

pub fn attribute<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute.name.text == name)
}

/// `None` if the attribute is absent.
fn switch(attributes: &[Attribute], name: &str) -> Option<bool> {
    let args = &attribute(attributes, name)?.args;
    Some(!matches!(args[..], [ast::Expr { form: ExprForm::Bool(false), .. }]))
}

fn fault(code: Code, span: Span, message: impl Into<String>, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error(code, message).label(span, label)
}

impl Checker {
    fn report(&mut self, error: Diagnostic) {
        self.problem.is_faulty = true;
        if error.span().is_none_or(|span| self.faulted.insert(span)) {
            self.diagnostics.push(error);
        }
    }

    /// Runs `work` and forgets its errors. Tells whether there were any.
    fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (count, missing) = (self.diagnostics.len(), std::mem::take(&mut self.names.missing));
        let result = work(self);
        self.names.missing = missing;
        let errors = self.diagnostics.split_off(count);
        errors.iter().filter_map(Diagnostic::span).for_each(|span| _ = self.faulted.remove(&span));
        (result, has_errors(&errors))
    }

    fn restricted<T>(&mut self, restriction: Option<Restriction>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.restriction, restriction);
        let result = work(self);
        self.restriction = outer;
        result
    }
}
