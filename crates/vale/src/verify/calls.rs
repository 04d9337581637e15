//! Procedure calls: require the precondition, forget what may change, and assume the postcondition.

use cairn_diagnostics::Span;
use cairn_logic::Term;

use super::constructed::Constructed;
use super::contracts::has_postcondition;
use super::erasure::is_verified_ghost;
use super::machine::{Changes, add_changes, changes_nothing};
use super::operands::Operand;
use super::report::Demand;
use super::values::{membership, sort};
use super::{Frame, Verifier};
use crate::typed::{
    Access, Argument, ArgumentForm, Call, CellId, Direction, LocalId, ProcedureId, Role, Standing,
};
use crate::types::Instance;

/// An argument, once it is evaluated.
#[derive(Clone)]
pub enum Passed {
    Value(Term),
    Operand(Operand),
}

impl Verifier<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) {
        let callee = &self.program.procedures[call.callee];
        let signature = &*callee.signature;
        if callee.standing == Standing::Unchecked {
            self.cannot_encode(span, "a call of a procedure under `{:typecheck false}`");
        }
        let mut constructed = Vec::new();
        let args = self.arguments(call.callee, &signature.params, &call.args, &mut constructed);
        let mut frame = self.frame_with(&call.instance, &signature.params, &args);
        if frame.instance.iter().any(|(_, ty)| ty.is_empty()) {
            self.cannot_encode(span, "a type with no values as a type argument");
        }
        let changes = self.call_changes(call);
        if (self.current().is_erased || callee.is_ghost) && !changes_nothing(&changes) {
            self.read.clear();
            self.require(Term::bool(false), Demand::GhostWrite, span, None);
        }
        if self.proved_per_call.contains(&call.callee) {
            self.bind_memory(&mut frame, &constructed);
        }
        let mut stores = Vec::new();
        if let Some(body) = self.body_to_prove(call.callee, &frame, span) {
            self.prove_for_call(call, body, &mut frame, span);
        } else {
            stores = self.prepare_stores(call.callee, constructed, &frame);
            self.within(&mut frame, |this| {
                signature.results.iter().for_each(|&result| this.unset(result));
                let demand = Demand::Precondition(callee.name.text.clone());
                this.require_clauses(&signature.clauses, false, &demand, Some(span));
                this.termination(call.callee, span);
                this.effect(call.callee, &changes, span);
            });
        }
        self.frame.store.machine = frame.store.machine;
        self.require_outputs_to_fit(call);
        self.finish_stores(stores);
        for (&target, result) in call.targets.iter().zip(&signature.results) {
            self.assign(target, frame.store.variables[result].clone(), span);
        }
    }

    /// In the callee's frame, moves to the state after it.
    pub(super) fn effect(&mut self, id: ProcedureId, changes: &Changes, span: Span) {
        let callee = &self.program.procedures[id];
        let signature = &*callee.signature;
        self.unchecked_cells = self.narrower_cells(span);
        self.forget(changes);
        if !callee.is_instruction {
            self.keep_valid_addresses(&self.frame.entry.clone());
        }
        signature.results.iter().for_each(|&result| self.unset(result));
        if !has_postcondition(&signature.clauses) {
            let store = &self.frame.store;
            let changed = store.machine.iter().zip(&self.frame.entry).filter(|(new, old)| new != old);
            for value in changed.map(|(new, _)| new).chain(store.variables.values()) {
                self.unspecified.insert(value.clone(), callee.name.text.clone());
            }
        }
        self.postcondition_step(id, span, |this| {
            for (id, operand) in this.written_operands() {
                let ty = this.local_type(id);
                let value = this.value_of(&operand, &ty, span);
                this.assume(membership(&value, &ty));
            }
            for (&cell, _) in signature.frame.iter().filter(|(_, access)| **access == Access::Preserves) {
                this.assume(this.frame.store.machine[cell].equals(&this.frame.entry[cell]));
            }
            if signature.results.iter().any(|&result| this.local_type(result).is_empty()) {
                this.assume(Term::bool(false));
            }
            this.assume_clauses(&signature.clauses, true);
        });
        for cell in std::mem::take(&mut self.unchecked_cells) {
            let value = self.frame.store.machine[cell].clone();
            self.require_membership(&value, &self.program.cells[cell].ty, Demand::StateRange, span);
        }
    }

    /// In the callee's frame, the state members that may be too narrow for an operand that is written to them.
    fn narrower_cells(&mut self, span: Span) -> Vec<CellId> {
        let mut narrower = Vec::new();
        for (id, operand) in self.written_operands() {
            let ty = &self.program.locals[id].ty;
            for &cell in &operand.cells {
                let own = &self.program.cells[cell].ty;
                if sort(ty) != sort(own) {
                    let what = "a write to an operand whose type is unlike its state member's";
                    self.under(&[], &operand.is_cell(cell), |this| this.cannot_encode(span, what));
                } else if !ty.is_subtype_of(own) {
                    narrower.push(cell);
                }
            }
        }
        narrower
    }

    /// Whoever constructs an operand for the current procedure expects only values of the parameter's type to be
    /// stored to it, but a callee's parameter may have a wider type.
    fn require_outputs_to_fit(&mut self, call: &Call) {
        let locals = &self.program.locals;
        for (&param, arg) in self.program.procedures[call.callee].signature.params.iter().zip(&call.args) {
            if let ArgumentForm::Operand(id) = arg.form
                && locals[param].is_output()
                && self.program.may_be_constructed(id)
                && !locals[param].ty.is_subtype_of(&locals[id].ty)
            {
                let operand = self.frame.operands[&id].clone();
                let value = self.contents(&operand, &locals[id].ty);
                self.under(&[], &self.is_other(&operand), |this| {
                    this.require_membership(&value, &locals[id].ty, Demand::OperandRange, arg.span);
                });
            }
        }
    }

    pub(super) fn termination(&mut self, id: ProcedureId, span: Span) {
        let callee = &self.program.procedures[id];
        if self.may_diverge() && !callee.is_ghost {
            return;
        }
        if callee.signature.may_diverge {
            self.read.clear();
            self.require(Term::bool(false), Demand::Termination, span, None);
        } else if id == self.current().id {
            let before = self.current().measure.clone();
            let after = self.terms(&callee.signature.measure);
            self.require_decrease(&before, &after, span);
        }
    }

    /// What the call may change. This does not depend on the state, so it holds for every turn of a loop.
    pub(super) fn call_changes(&self, call: &Call) -> Changes {
        let callee = &self.program.procedures[call.callee];
        if is_verified_ghost(callee) {
            return self.no_changes();
        }
        let mut changes = self.listed_changes(&callee.signature);
        for (&param, arg) in callee.signature.params.iter().zip(&call.args) {
            if self.program.locals[param].is_output() {
                let own = match &arg.form {
                    ArgumentForm::State(cell) => self.operand_changes(&Operand::cell(*cell)),
                    ArgumentForm::Operand(id) => self.operand_changes(&self.frame.operands[id]),
                    ArgumentForm::Constructed(constructor, _) => self.store_changes(*constructor),
                    ArgumentForm::Value(_) | ArgumentForm::Constant(_) => continue,
                };
                add_changes(&mut changes, own);
            }
        }
        changes
    }

    pub(super) fn frame_with(&self, instance: &Instance, params: &[LocalId], args: &[Passed]) -> Frame {
        let mut frame = self.frame_for(instance);
        for (&param, arg) in params.iter().zip(args) {
            match arg.clone() {
                Passed::Value(value) => _ = frame.values.insert(param, value),
                Passed::Operand(operand) => _ = frame.operands.insert(param, operand),
            }
        }
        frame
    }

    /// The arguments of a call of `callee`, or of a constructor among them. Adds those that are constructed to
    /// `constructed`, each with its parameter.
    pub(super) fn arguments(
        &mut self,
        callee: ProcedureId,
        params: &[LocalId],
        args: &[Argument],
        constructed: &mut Vec<(LocalId, Constructed)>,
    ) -> Vec<Passed> {
        params.iter().zip(args).map(|(&param, arg)| self.argument(callee, param, arg, constructed)).collect()
    }

    fn argument(
        &mut self,
        callee: ProcedureId,
        param: LocalId,
        arg: &Argument,
        constructed: &mut Vec<(LocalId, Constructed)>,
    ) -> Passed {
        let local = &self.program.locals[param];
        let is_input = !matches!(local.role, Role::Operand(Direction::Out, _));
        self.read.clear();
        let operand = match &arg.form {
            ArgumentForm::Value(value) => return Passed::Value(self.term(value)),
            ArgumentForm::Constant(value) => {
                let value = self.term(value);
                return Passed::Operand(self.constant_operand(&value));
            }
            ArgumentForm::State(cell) => Operand::cell(*cell),
            ArgumentForm::Operand(id) => match &self.frame.operands[id].in_memory {
                Some(made) => self.pass_constructed(param, made.passed_to(callee, arg.span), constructed),
                None => self.forwarded(*id, arg.span),
            },
            ArgumentForm::Constructed(constructor, args) => {
                let made = self.construct(callee, *constructor, args, arg.span);
                self.pass_constructed(param, made, constructed)
            }
        };
        let is_other_type =
            matches!(arg.form, ArgumentForm::Operand(id) if self.program.locals[id].ty != local.ty);
        if is_input && is_other_type {
            let value = self.value_of(&operand, &local.ty, arg.span);
            self.require_membership(&value, &local.ty, Demand::OperandRange, arg.span);
        } else if is_input {
            self.checked_value_of(&operand, &local.ty, arg.span);
        }
        Passed::Operand(operand)
    }

    fn pass_constructed(
        &mut self,
        param: LocalId,
        made: Constructed,
        constructed: &mut Vec<(LocalId, Constructed)>,
    ) -> Operand {
        let local = &self.program.locals[param];
        let is_input = !matches!(local.role, Role::Operand(Direction::Out, _));
        if is_input || self.usages.get(self.program, param).is_loaded {
            self.load(&made, &local.ty);
            self.read.clear();
        }
        let operand = made.operand.clone();
        constructed.push((param, made));
        operand
    }
}
