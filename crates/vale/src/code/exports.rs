//! Which procedures can be functions that other programs call.

use cairn_diagnostics::{Diagnostic, FileId, Span, quoted};
use rustc_hash::FxHashMap;

use super::is_macro;
use crate::codes::NOT_EXPORTABLE;
use crate::typed::{Form, Procedure, ProcedureId, Program};

const ARGUMENTS: &str = "arguments arrive in `rdi`, `rsi`, `rdx`, `rcx`, `r8` and `r9`, and then above `rsp`";

/// The last procedure with each name.
pub fn latest(program: &Program) -> FxHashMap<&str, ProcedureId> {
    program.procedures.iter().enumerate().map(|(id, procedure)| (&*procedure.name.text, id)).collect()
}

fn refusal(procedure: &Procedure, label: &str, help: &str) -> Diagnostic {
    let message = format!("{} cannot be a function of an object file", quoted(&procedure.name.text));
    Diagnostic::error(NOT_EXPORTABLE, message).label(procedure.name.span, label).help(help)
}

/// The errors for those of the chosen that are public, and cannot have a symbol.
pub fn check_names(program: &Program, chosen: &[ProcedureId]) -> Vec<Diagnostic> {
    let latest = latest(program);
    let fault = |&id: &ProcedureId| {
        let procedure = &program.procedures[id];
        let name = &*procedure.name.text;
        if !procedure.is_exported {
            None
        } else if !cairn_x64::is_symbol(name) {
            Some(refusal(procedure, "this is no name for a symbol", "use letters, digits and `_`"))
        } else if latest[name] != id {
            let error = refusal(procedure, "a later procedure hides this one", "rename one of them");
            Some(error.label(program.procedures[latest[name]].name.span, "declared again here"))
        } else {
            None
        }
    };
    chosen.iter().filter_map(fault).collect()
}

/// The errors in the file's public procedures that `build` finds before it looks at their code.
pub fn check(program: &Program, root: FileId) -> Vec<Diagnostic> {
    let exported = Vec::from_iter(program.procedures.iter().filter(|procedure| procedure.is_exported));
    if exported.is_empty() {
        let error = Diagnostic::error(NOT_EXPORTABLE, "there is no `{:public}` procedure to build");
        let first = program.procedures.iter().find(|it| it.name.span.file == root && !it.is_ghost);
        let error =
            error.label(first.map_or(Span::new(root, 0, 0), |it| it.name.span), "nothing here is public");
        return vec![
            error.help("write `{:public}` after the parameters of each procedure that is to be a function"),
        ];
    }
    let fault = |procedure: &Procedure| {
        if procedure.is_instruction {
            Some(refusal(procedure, "this is an instruction", "give it a body, and no `{:instruction}`"))
        } else if is_macro(program, procedure) {
            let help =
                format!("{ARGUMENTS}; call this from a public procedure that has only ghost parameters");
            Some(refusal(procedure, "its code depends on its operand or `inline` parameters", &help))
        } else {
            unset_on_entry(program, procedure)
        }
    };
    exported.into_iter().filter_map(fault).collect()
}

/// The error for a precondition on state that a caller in C cannot set.
fn unset_on_entry(program: &Program, procedure: &Procedure) -> Option<Diagnostic> {
    let is_given = |cell| {
        program.register(cell).is_some_and(|register| register.holds_argument())
            || ["rsp", "mem"].iter().any(|name| program.x64_cell(name) == Some(cell))
    };
    // The variables of `lets` and `let`, each with some such state that it reads.
    let mut tainted = FxHashMap::default();
    for clause in &procedure.signature.clauses {
        let mut found = None;
        clause.expr.each_part(&mut |part| match part.form {
            Form::State(cell) if !is_given(cell) => found = found.or(Some((cell, part.span))),
            Form::Local(id) if let Some(&cell) = tainted.get(&id) => {
                found = found.or(Some((cell, part.span)))
            }
            _ => {}
        });
        match (clause.binds, found) {
            (Some(id), Some((cell, _))) => _ = tainted.insert(id, cell),
            (None, Some((cell, span))) if clause.on_entry => {
                let name = quoted(&program.cells[cell].name.text);
                let error = refusal(procedure, "no caller in C can meet its preconditions", ARGUMENTS);
                return Some(error.label(span, format!("the System V convention passes nothing in {name}")));
            }
            _ => {}
        }
    }
    None
}
