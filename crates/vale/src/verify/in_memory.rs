//! Procedures whose operands may be the `Mem64` of `x64.vaf`.
//!
//! A word in memory moves when its base register is written, and may overlap another, so few contracts hold for
//! them all. A body is proved for registers and constants, and then again at each call that passes memory:
//!
//! ```text
//! procedure AddTwice(inout dst:dst_opr64, in src:opr64) requires @dst != @src; ... { Add64(dst, src); Add64(dst, src); }
//! AddTwice(rax, Mem64(rdi, 0));     proved here
//! AddTwice(rax, Mem64(rax, 0));     refuted here, since the second addition reads another word
//! ```

use std::mem::replace;
use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_logic::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use super::calls::Passed;
use super::constructed::Constructed;
use super::lemmas::memory;
use super::machine::Machine;
use super::operands::{Operand, is_source_of_others};
use super::report::Demand;
use super::{Current, Frame, Verifier};
use crate::typed::{
    Call, LocalId, Procedure, ProcedureId, Program, Role, Standing, Statement, StatementForm,
};
use crate::types::INT;

/// How many bodies one call may lead to. Each level of calls can double them.
const MAX_BODIES: usize = 256;

/// How many branches and loops may be around such a call, in all the bodies that lead to it.
const MAX_NESTING: usize = 256;

/// The procedures that are proved again at each call that passes memory.
pub fn proved_per_call(program: &Program) -> FxHashSet<ProcedureId> {
    // These are used by their contracts alone.
    let accessors = FxHashSet::from_iter(program.operand_types.iter().flat_map(|it| [it.reader, it.writer]));
    let is_chosen = |&id: &ProcedureId| {
        let procedure = &program.procedures[id];
        !procedure.is_instruction
            && !procedure.is_ghost
            && !accessors.contains(&Some(id))
            && constructs_only_memory(program, procedure)
    };
    (0..program.procedures.len()).filter(is_chosen).collect()
}

/// Whether it may be given a `Mem64`, and no constructed operand of the program's own.
fn constructs_only_memory(program: &Program, procedure: &Procedure) -> bool {
    let mut sources = Vec::new();
    for &param in &procedure.signature.params {
        if let Role::Operand(_, ty) = program.locals[param].role {
            let included = program.operand_types[ty].includes.types.iter();
            sources.extend(included.filter(|&&id| is_source_of_others(program, id)));
        }
    }
    let is_memory = |&id: &usize| program.libraries.contain(program.operand_types[id].name.span);
    !sources.is_empty() && sources.iter().all(is_memory)
}

/// Whether the same addresses are always valid. An instruction of the program's own might allocate.
pub fn has_fixed_addresses(program: &Program) -> bool {
    let may_allocate = |procedure: &Procedure| {
        (procedure.is_instruction || procedure.standing == Standing::Unchecked)
            && !procedure.is_ghost
            && !program.libraries.contain(procedure.name.span)
    };
    program.libraries.x64.is_some() && !program.procedures.iter().any(may_allocate)
}

fn contains(block: &[Statement], is_sought: fn(&StatementForm) -> bool) -> bool {
    block
        .iter()
        .any(|it| is_sought(&it.form) || it.blocks().into_iter().any(|inner| contains(inner, is_sought)))
}

fn base_and_offset(made: &Constructed) -> (&Operand, &Term) {
    match &made.args[..] {
        [Passed::Operand(base), Passed::Value(offset)] => (base, offset),
        _ => unreachable!("`Mem64` takes a register and an offset"),
    }
}

impl<'a> Verifier<'a> {
    /// The value of a `Mem64` in the current state.
    pub(super) fn word_at(&mut self, made: &Constructed, span: Span) -> Term {
        let (base, offset) = base_and_offset(made);
        let address = Term::binary(Op::Add, &self.value_of(base, &INT, span), offset);
        let mem = self.program.x64_cell("mem").expect("`Mem64` comes with `mem`");
        self.needs_lemmas = true;
        memory::load(&address, &self.frame.store.machine[mem])
    }

    /// After a loop or a call has made `mem` unknown.
    pub(super) fn keep_valid_addresses(&mut self, before: &Machine) {
        if self.has_fixed_addresses
            && let Some(mem) = self.program.x64_cell("mem")
            && before[mem] != self.frame.store.machine[mem]
        {
            self.assume(memory::domain(&self.frame.store.machine[mem]).equals(&memory::domain(&before[mem])));
        }
    }

    /// The callee's body, if this call must prove it again. `frame` is the callee's.
    pub(super) fn body_to_prove(
        &mut self,
        id: ProcedureId,
        frame: &Frame,
        span: Span,
    ) -> Option<&'a [Statement]> {
        if !self.proved_per_call.contains(&id) || frame.operands.values().all(|it| it.others.is_empty()) {
            return None;
        }
        let obstacle = match &self.program.procedures[id].body {
            _ if frame.operands.values().any(|it| !it.others.is_empty() && it.in_memory.is_none()) => {
                "a call that passes on an operand that may be any word in memory"
            }
            _ if id == self.current().id => "a recursive call with an operand in memory",
            _ if self.current().bodies >= MAX_BODIES || self.nesting > MAX_NESTING => {
                "so many nested calls with operands in memory"
            }
            Some(body) => return Some(body),
            None => "an operand in memory, for a body that it cannot see",
        };
        self.cannot_encode(span, obstacle);
        None
    }

    /// Makes these operands follow their addresses, in the frame of a callee that is proved for each call.
    pub(super) fn bind_memory(&mut self, frame: &mut Frame, constructed: &[(LocalId, Constructed)]) {
        for (param, made) in constructed {
            // Operands that are written differently have different locations, as they do for an `inline if`.
            let (base, offset) = base_and_offset(made);
            for (name, part) in [("#base", &base.location), ("#offset", offset)] {
                self.assume(Term::apply(name, vec![made.operand.location.clone()], Sort::Int).equals(part));
            }
            let in_memory = Some(Rc::new(made.clone()));
            frame.operands.insert(*param, Operand { in_memory, ..made.operand.clone() });
        }
    }

    /// Proves the body against its contract, for this call's operands, and leaves `frame` in the state after it.
    pub(super) fn prove_for_call(&mut self, call: &Call, body: &[Statement], frame: &mut Frame, span: Span) {
        let callee = &self.program.procedures[call.callee];
        let signature = &*callee.signature;
        let changes = self.call_changes(call);
        let stores = frame
            .operands
            .iter()
            .any(|(&id, it)| it.in_memory.is_some() && self.program.locals[id].is_output());
        // The contract's casts have been proved only for registers and constants.
        frame.is_trusted = false;
        self.within(frame, |this| {
            signature.results.iter().for_each(|&result| this.unset(result));
            let demand = Demand::Precondition(callee.name.text.clone());
            this.require_clauses(&signature.clauses, false, &demand, Some(span));
            this.termination(call.callee, span);
            if stores && contains(body, |form| matches!(form, StatementForm::While { .. })) {
                this.doubt(span, "a loop in a procedure that writes an operand in memory");
            }
            if !contains(body, |form| matches!(form, StatementForm::Return)) {
                return this.run_body(call.callee, body, span);
            }
            // A path ends at its `return`, so only the contract can tell what comes after.
            let entry = this.frame.clone();
            this.aside(|this| this.run_body(call.callee, body, span));
            this.frame = Frame { is_trusted: true, ..entry };
            this.effect(call.callee, &changes, span);
            if stores {
                this.doubt(span, "a `return` in a procedure that writes an operand in memory");
            }
        });
    }

    fn run_body(&mut self, id: ProcedureId, body: &[Statement], span: Span) {
        let measure = self.trusting(|this| this.terms(&this.program.procedures[id].signature.measure));
        let current = self.current();
        let inner = Current {
            id,
            measure,
            has_code_ahead: false,
            is_erased: false,
            is_in_proof: false,
            call: current.call.or(Some(span)),
            bodies: current.bodies + 1,
            ..current.clone()
        };
        let outer = replace(current, inner);
        self.block(body);
        self.exit(None);
        let Current { has_met_loop, nested_steps, bodies, .. } = *self.current();
        let bodies = if outer.call.is_some() { bodies } else { 0 };
        *self.current() = Current { has_met_loop, nested_steps, bodies, ..outer };
        if self.rest_on_trust.contains(&id) {
            self.note_trust();
        }
    }
}
