//! What proofs rest on without proof: how much there is, and the steps at which it may contradict itself.

use std::mem::replace;

use cairn_diagnostics::{Diagnostic, FileId, Span, quoted};
use cairn_logic::{Context, Symbol, Term, Trust};

use super::Verifier;
use super::report::Source;
use crate::codes::{BUILT_ON_TRUST, CONTRADICTION};
use crate::typed::{ProcedureId, Program, Standing};

/// How many of a procedure's steps in branches, loops and proofs are compared with all that is known. One query
/// settles all the steps outside them, but each of these may need its own, on all the code before it.
const MAX_NESTED_STEPS: usize = 32;

/// How many trusted facts a warning points at.
const MAX_PLACES_SHOWN: usize = 5;

/// A step that takes facts on trust.
#[derive(Clone)]
pub enum Step {
    Assumption,
    /// A call of the procedure of this name.
    Procedure(String),
    /// A use of the function or constant of this name.
    Function(String),
}

impl Step {
    /// The warning for a step after which nothing is reachable.
    pub fn contradiction(&self, span: Span) -> Diagnostic {
        let (message, help) = match self {
            Step::Assumption => {
                ("this assumption contradicts what is known".into(), "weaken or remove the assumption")
            }
            Step::Procedure(name) => (
                format!("the contract of {} cannot be met here", quoted(name)),
                "compare its `ensures` with its `modifies` and with the contracts used before it, and check that \
                 no two of its outputs are the same place",
            ),
            Step::Function(name) => (
                format!("the declaration of {} cannot hold here", quoted(name)),
                "check that some value of its type satisfies its `ensures`",
            ),
        };
        Diagnostic::warning(CONTRADICTION, message)
            .label(span, "the code after this is unreachable, so any claim about it is proved")
            .help(help)
    }
}

/// The program's own declarations that nothing proves. The libraries' are part of cairn, and its tests check them.
fn declarations(program: &Program) -> Vec<Span> {
    let mut all = program.extern_types.clone();
    all.extend(program.functions.iter().map(|function| function.name.span));
    let procedures = program.procedures.iter().filter(|procedure| procedure.standing == Standing::Trusted);
    all.extend(procedures.map(|procedure| procedure.name.span));
    // The processor has no state but the library's.
    if program.libraries.x64.is_some() {
        all.extend(program.cells.iter().map(|cell| cell.name.span));
    }
    all.retain(|&span| !program.libraries.contain(span));
    all
}

pub fn count(program: &Program, root: FileId, assumptions: &[Span]) -> Trust {
    let declarations = declarations(program);
    let in_root = declarations.iter().chain(assumptions).filter(|span| span.file == root).count();
    Trust { declarations: declarations.len(), assumptions: assumptions.len(), in_root }
}

/// `build` prints no summary, so it points at what is trusted.
pub fn warning(program: &Program, assumptions: &[Span]) -> Option<Diagnostic> {
    let places = [assumptions, &declarations(program)].concat();
    if places.is_empty() {
        return None;
    }
    let facts = cairn_diagnostics::count(places.len(), "trusted fact");
    let mut warning = Diagnostic::warning(BUILT_ON_TRUST, format!("the proof of this code rests on {facts}"));
    for &place in places.iter().take(MAX_PLACES_SHOWN) {
        warning = warning.label(place, "trusted, not proved");
    }
    Some(
        warning.help("if one is false, the code may break its contract; prove it, or use a predeclared name"),
    )
}

impl Verifier<'_> {
    /// Runs `work`, which assumes facts and requires none. A step inside another is part of that one.
    pub(super) fn trusted_step<T>(&mut self, step: Step, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.context.clone();
        let is_inner = replace(&mut self.is_in_trusted_step, true);
        let result = work(self);
        self.is_in_trusted_step = is_inner;
        if !is_inner && self.current.is_some() {
            self.record_step(&before, Source::of_step(step, span));
        }
        result
    }

    /// Records the step from `before` to here. Past the limit, it is only checked against itself.
    fn record_step(&mut self, before: &Context, source: Source) {
        let facts = self.context.since(before);
        if self.nesting > 0 && !facts.is_empty() {
            self.current().nested_steps += 1;
            if self.current().nested_steps > MAX_NESTED_STEPS {
                let nothing = Context::default();
                return self.system.trust(&nothing, &nothing.with(Term::and(facts)), source);
            }
        }
        self.system.trust(before, &self.context, source);
    }

    /// Runs `work`, whose facts the code after it will not assume as they stand.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        result
    }

    /// Like `under`, for a quantifier. A function's contract that fails for only some values of the variables
    /// is no contradiction inside the quantifier, but is one once it is assumed for them all.
    pub(super) fn for_all<T>(
        &mut self,
        bound: &[Symbol],
        typed: &Term,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = self.context.clone();
        let first = self.system.trusted_steps.len();
        let result = self.under(bound, typed, work);
        self.merge_steps(first, &before);
        result
    }

    /// Makes one step, from `before` to here, of those from the `first` on.
    pub(super) fn merge_steps(&mut self, first: usize, before: &Context) {
        let mut steps = self.system.trusted_steps.split_off(first);
        steps.truncate(1);
        if let Some(step) = steps.pop() {
            self.record_step(before, step.source);
        }
    }

    /// Notes that the proof of the current procedure takes something on trust.
    pub(super) fn note_trust(&mut self) {
        let id = self.current().id;
        self.rest_on_trust.insert(id);
    }

    /// Runs `work`, which assumes the callee's postcondition, as a trusted step if a contradiction would be a fault.
    pub(super) fn postcondition_step(&mut self, id: ProcedureId, span: Span, work: impl FnOnce(&mut Self)) {
        let callee = &self.program.procedures[id];
        let is_trusted =
            callee.standing == Standing::Trusted && !self.program.libraries.contain(callee.name.span);
        let rests_on_trust = is_trusted || self.rest_on_trust.contains(&id);
        if rests_on_trust {
            self.note_trust();
        }
        // Code may rightly be unreachable after a lemma that is proved outright, or a call that never returns.
        let is_meant_not_to_return = callee.signature.may_diverge
            && (!is_trusted || callee.signature.clauses.iter().any(|clause| clause.is_ensures_false()));
        if rests_on_trust && !is_meant_not_to_return {
            self.trusted_step(Step::Procedure(callee.name.text.clone()), span, work);
        } else {
            work(self);
        }
    }
}
