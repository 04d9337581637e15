//! From procedures to instructions: calls are expanded, `inline` arguments resolved, and ghost code erased.
//!
//! `expansion` gives a procedure's [`Step`]s, whatever the machine. `listing` prints those of a machine that the
//! program declares, and `x64` turns those of the built-in machine into the processor's.

mod expansion;
mod exports;
mod listing;
mod values;
mod x64;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Span};
use cairn_x64::Function;
use expansion::Expander;
use rustc_hash::FxHashSet;
use values::Value;

use crate::typed::{FunctionId, Operator, Procedure, ProcedureId, Program, Role};

/// A line of expanded code.
enum Step {
    /// A call of an `extern` or `{:instruction}` procedure, with no ghost arguments.
    Instruction(ProcedureId, Vec<Value>, Origin),
    Label(usize),
    Jump(usize),
    JumpUnless(Test, usize, Origin),
}

enum Test {
    Comparison(Operator, [Value; 2]),
    Call(FunctionId, Vec<Value>),
}

/// Where a step is written, and the call in the procedure being expanded that led there.
#[derive(Clone, Copy)]
struct Origin {
    span: Span,
    call: Option<Span>,
}

impl Origin {
    fn blame(self, error: Diagnostic, label: &str) -> Diagnostic {
        let error = error.label(self.span, label);
        match self.call {
            Some(call) => error.label(call, "in the expansion of this call"),
            None => error,
        }
    }
}

/// Those of the file that have code, with their numbers.
fn procedures(program: &Program, root: FileId) -> impl Iterator<Item = (ProcedureId, &Procedure)> {
    let has_code = move |procedure: &Procedure| {
        procedure.name.span.file == root && !procedure.is_ghost && !procedure.is_instruction
    };
    program.procedures.iter().enumerate().filter(move |(_, procedure)| has_code(procedure))
}

/// Whether its code depends on its arguments.
fn is_macro(program: &Program, procedure: &Procedure) -> bool {
    procedure.signature.params.iter().any(|&param| program.locals[param].role != Role::Ghost)
}

/// The errors for the instructions and tests that the processor cannot encode, as far as their operands are known.
pub fn check_encodings(program: &Program, root: FileId, sources: &Sources) -> Vec<Diagnostic> {
    if program.libraries.x64.is_none() {
        return Vec::new();
    }
    let mut expander = Expander::surveying(program, sources);
    let mut errors = Vec::new();
    for (id, _) in procedures(program, root) {
        errors.extend(x64::faults(program, &expander.procedure(id).0));
    }
    once_each(errors)
}

/// The text of `emit asm`.
pub fn assembly(program: &Program, root: FileId, sources: &Sources) -> Diagnosed<String> {
    if program.libraries.x64.is_none() {
        return listing::by_name(program, root, sources);
    }
    let mut chosen = Vec::new();
    let mut notes = String::new();
    let latest = exports::latest(program);
    for (id, procedure) in procedures(program, root) {
        if is_macro(program, procedure) {
            notes += &format!("# {} is expanded where it is called.\n", procedure.name.text.escape_default());
        } else if procedure.is_exported || latest[&*procedure.name.text] == id {
            chosen.push(id);
        }
    }
    functions(program, &chosen, sources).map(|functions| notes + &cairn_x64::assembly(&functions))
}

/// The functions of `build`, which are yet to be proved.
pub fn exported(program: &Program, root: FileId, sources: &Sources) -> Diagnosed<Vec<Function>> {
    let chosen = Vec::from_iter(procedures(program, root).filter(|it| it.1.is_exported).map(|it| it.0));
    Diagnosed::unless_errors(exports::check(program, root), || ())
        .and_then(|()| functions(program, &chosen, sources))
}

fn functions(program: &Program, chosen: &[ProcedureId], sources: &Sources) -> Diagnosed<Vec<Function>> {
    let mut errors = exports::check_names(program, chosen);
    let mut functions = Vec::new();
    let mut expander = Expander::new(program, sources);
    for &id in chosen {
        let procedure = &program.procedures[id];
        let (steps, error) = expander.procedure(id);
        let items = x64::items(program, &steps, &mut errors);
        errors.extend(error);
        functions.push(Function {
            name: procedure.name.text.clone(),
            is_public: procedure.is_exported,
            items,
        });
    }
    Diagnosed::unless_errors(once_each(errors), || functions)
}

/// A faulty line is met in every expansion of its procedure.
fn once_each(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    errors.retain(|error| seen.insert(error.span()));
    errors
}
