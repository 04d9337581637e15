//! Procedure calls: require the precondition, forget what may change, and assume the postcondition.

use cairn_diagnostics::Span;
use cairn_logic::{Sort, Term};

use super::machine::{Changes, add_changes};
use super::operands::Operand;
use super::report::Demand;
use super::values::{membership, sort};
use super::{Frame, Verifier};
use crate::typed::{
    Access, Argument, ArgumentForm, Call, Direction, LocalId, OperandTypeId, ProcedureId, Role, Signature,
    Standing,
};
use crate::types::Instance;

/// An argument, once it is evaluated.
#[derive(Clone)]
enum Passed {
    Value(Term),
    Operand(Operand),
}

/// A write to a constructed operand, whose `C_out` is used once the value is known.
struct PendingWrite {
    param: LocalId,
    constructor: OperandTypeId,
    args: Vec<Passed>,
    span: Span,
}

impl Verifier<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) {
        let callee = &self.program.procedures[call.callee];
        let (signature, mut writes) = (&*callee.signature, Vec::new());
        if callee.standing == Standing::Unchecked {
            self.cannot_encode(span, "a call of a procedure under `{:typecheck false}`");
        }
        let args = self.arguments(&signature.params, &call.args, &mut writes);
        let mut frame = self.frame_with(&call.instance, &signature.params, &args);
        if frame.instance.iter().any(|(_, ty)| ty.is_empty()) {
            self.cannot_encode(span, "an empty range as a type argument");
        }
        let (changes, mut before) = (self.call_changes(call), self.frame_for(&Instance::new()));
        if call.is_erased && changes.iter().any(|change| !change.is(false)) {
            self.read.clear();
            self.require(Term::bool(false), Demand::GhostWrite, span, None);
        }
        let results = self.within(&mut frame, |this| {
            signature.results.iter().for_each(|&result| this.unset(result));
            this.require_clauses(
                &signature.clauses,
                false,
                &Demand::Precondition(callee.name.text.clone()),
                Some(span),
            );
            this.termination(call.callee, span);
            this.effect(signature, &changes, span);
            signature
                .results
                .iter()
                .map(|result| this.frame.store.variables[result].clone())
                .collect::<Vec<_>>()
        });
        let listed = self.listed_changes(signature);
        let is_alone = self.within(&mut frame, |this| this.written_operands().len() == 1);
        self.frame.store.machine = frame.store.machine;
        for write in writes {
            let operand = &frame.operands[&write.param];
            let value = self.value_of(operand, &self.program.locals[write.param].ty, write.span);
            let after = self.frame.store.machine.clone();
            self.within(&mut before, |this| this.store(write, value, after, is_alone.then_some(&listed)));
        }
        call.targets.iter().zip(results).for_each(|(&target, value)| self.assign(target, value, span));
    }

    /// In the callee's frame, moves to the state after it.
    fn effect(&mut self, signature: &Signature, changes: &Changes, span: Span) {
        let (written, cells) = (self.written_operands(), &self.program.cells);
        // A state member may be narrower than an operand that is written to it.
        let narrower = |(id, operand, _): &(LocalId, Operand, _)| {
            let ty = &self.program.locals[*id].ty;
            let is_narrower =
                |&cell: &usize| sort(ty) == sort(&cells[cell].ty) && !ty.is_subtype_of(&cells[cell].ty);
            operand.cells.iter().copied().filter(is_narrower).collect::<Vec<_>>()
        };
        let unchecked: Vec<_> = written.iter().flat_map(narrower).collect();
        self.forget(changes, &unchecked);
        for (id, operand, _) in &written {
            let ty = self.local_type(*id);
            let value = self.value_of(operand, &ty, span);
            self.assume(membership(&value, &ty));
        }
        for (&cell, _) in signature.frame.iter().filter(|(_, access)| **access == Access::Preserves) {
            self.assume(self.frame.store.machine[cell].equals(&self.frame.entry[cell]));
        }
        signature.results.iter().for_each(|&result| self.unset(result));
        self.assume_clauses(&signature.clauses, true);
        for cell in unchecked {
            let value = self.frame.store.machine[cell].clone();
            self.require_membership(&value, &cells[cell].ty, Demand::StateRange, span);
        }
    }

    fn termination(&mut self, callee: ProcedureId, span: Span) {
        let signature = &*self.program.procedures[callee].signature;
        if self.may_diverge() {
            return;
        }
        if signature.may_diverge {
            self.read.clear();
            self.require(Term::bool(false), Demand::Termination, span, None);
        } else if callee == self.current().id {
            let (before, after) = (self.current().measure.clone(), self.terms(&signature.measure));
            self.require_decrease(&before, &after, span);
        }
    }

    /// What the call may change. This does not depend on the state, so it holds for every turn of a loop.
    pub(super) fn call_changes(&self, call: &Call) -> Changes {
        let signature = &self.program.procedures[call.callee].signature;
        let mut changes = self.listed_changes(signature);
        for (&param, arg) in signature.params.iter().zip(&call.args) {
            if let Role::Operand(Direction::Out | Direction::InOut, ty) = self.program.locals[param].role {
                let operand = match &arg.form {
                    ArgumentForm::State(cell) => Operand::cell(*cell),
                    ArgumentForm::Operand(id) => self.frame.operands[id].clone(),
                    _ => Operand::other(Term::int(self.rest())),
                };
                add_changes(&mut changes, self.operand_changes(&operand, ty));
            }
        }
        changes
    }

    fn frame_with(&self, instance: &Instance, params: &[LocalId], args: &[Passed]) -> Frame {
        let mut frame = self.frame_for(instance);
        for (&param, arg) in params.iter().zip(args) {
            match arg.clone() {
                Passed::Value(value) => _ = frame.values.insert(param, value),
                Passed::Operand(operand) => _ = frame.operands.insert(param, operand),
            }
        }
        frame
    }

    fn arguments(
        &mut self,
        params: &[LocalId],
        args: &[Argument],
        writes: &mut Vec<PendingWrite>,
    ) -> Vec<Passed> {
        params.iter().zip(args).map(|(&param, arg)| self.argument(param, arg, writes)).collect()
    }

    fn argument(&mut self, param: LocalId, arg: &Argument, writes: &mut Vec<PendingWrite>) -> Passed {
        let (local, span) = (&self.program.locals[param], arg.span);
        let direction = if let Role::Operand(direction, _) = local.role { direction } else { Direction::In };
        self.read.clear();
        let operand = match &arg.form {
            ArgumentForm::Value(value) => return Passed::Value(self.term(value)),
            ArgumentForm::Constant(value) => {
                let value = self.term(value);
                return Passed::Operand(self.constant_operand(&value));
            }
            ArgumentForm::State(cell) => Operand::cell(*cell),
            ArgumentForm::Operand(id) => self.forwarded(*id, span),
            ArgumentForm::Constructed(constructor, args) => {
                let declared = &self.program.operand_types[*constructor];
                let args = self.arguments(declared.params.as_deref().unwrap_or_default(), args, writes);
                let key = args.iter().map(|arg| match arg {
                    Passed::Value(value) | Passed::Operand(Operand { location: value, .. }) => value.clone(),
                });
                let name = format!("{}.{constructor}@", declared.name.text);
                let operand = Operand::other(Term::apply(name, key.collect(), Sort::Int));
                self.assume(self.is_other(&operand));
                if direction != Direction::Out {
                    let value = self.value_of(&operand, &local.ty, span);
                    self.load(*constructor, &args, value, span);
                }
                if direction != Direction::In {
                    writes.push(PendingWrite { param, constructor: *constructor, args, span });
                }
                operand
            }
        };
        let is_other_type =
            matches!(arg.form, ArgumentForm::Operand(id) if self.program.locals[id].ty != local.ty);
        if direction != Direction::Out && is_other_type {
            let value = self.value_of(&operand, &local.ty, span);
            self.require_membership(&value, &local.ty, Demand::OperandRange, span);
        } else if direction != Direction::Out {
            self.checked_value_of(&operand, &local.ty, span);
        }
        Passed::Operand(operand)
    }

    /// An operand parameter that is passed on. A constructed one is known to be valid only on entry.
    fn forwarded(&mut self, id: LocalId, span: Span) -> Operand {
        let (operand, types) = (self.frame.operands[&id].clone(), &self.program.operand_types);
        if let Role::Operand(_, ty) = self.program.locals[id].role
            && self.frame.store.machine != self.frame.entry
        {
            let accessors =
                types[ty].includes.types.iter().flat_map(|&id| [types[id].reader, types[id].writer]);
            let mut clauses =
                accessors.flatten().flat_map(|id| &self.program.procedures[id].signature.clauses);
            if clauses.any(|clause| clause.on_entry && clause.binds.is_none()) {
                let what =
                    "the precondition of an operand that may be constructed, once the state has changed";
                self.under(&[], &self.is_other(&operand), |this| this.cannot_encode(span, what));
            }
        }
        operand
    }

    /// The frame of a constructor's `C_in` or `C_out`, with its precondition required. `None` if its
    /// parameters are not the constructor's, then a value to store, or its results are not a loaded value.
    fn accessor(
        &mut self,
        id: Option<ProcedureId>,
        args: &[Passed],
        results: &[Term],
        span: Span,
    ) -> Option<Frame> {
        let procedure = &self.program.procedures[id?];
        let signature = &*procedure.signature;
        let suits = |&param: &LocalId, arg: &Passed| match (&self.program.locals[param], arg) {
            (local, Passed::Operand(_)) => matches!(local.role, Role::Operand(..)),
            (local, Passed::Value(value)) => {
                !matches!(local.role, Role::Operand(..)) && sort(&local.ty) == *value.sort()
            }
        };
        let given =
            args.iter().cloned().chain(results.iter().cloned().map(Passed::Value)).collect::<Vec<_>>();
        let params = [&signature.params[..], &signature.results].concat();
        if procedure.standing == Standing::Unchecked
            || (signature.params.len(), signature.results.len()) != (args.len(), results.len())
            || !params.iter().zip(&given).all(|(param, arg)| suits(param, arg))
        {
            self.cannot_encode(span, "an `{:operand}` procedure that does not match its constructor");
            return None;
        }
        let mut frame = self.frame_with(&Instance::new(), &params, &given);
        let demand = Demand::Precondition(procedure.name.text.clone());
        self.within(&mut frame, |this| this.require_clauses(&signature.clauses, false, &demand, Some(span)));
        Some(frame)
    }

    fn load(&mut self, constructor: OperandTypeId, args: &[Passed], value: Term, span: Span) {
        let reader = self.program.operand_types[constructor].reader;
        if let (Some(id), Some(mut frame)) = (reader, self.accessor(reader, args, &[value], span)) {
            let signature = &*self.program.procedures[id].signature;
            if self.listed_changes(signature).iter().any(|change| change.is(true)) {
                return self.cannot_encode(span, "an operand that changes the state when it is read");
            }
            self.within(&mut frame, |this| this.assume_clauses(&signature.clauses, true));
        }
    }

    /// In the state before the call. `others` is what else the call changes, if it writes no other operand.
    fn store(&mut self, write: PendingWrite, value: Term, after: Vec<Term>, others: Option<&Changes>) {
        let PendingWrite { constructor, mut args, span, .. } = write;
        args.push(Passed::Value(value));
        let writer = self.program.operand_types[constructor].writer;
        let (Some(id), Some(mut frame)) = (writer, self.accessor(writer, &args, &[], span)) else { return };
        let signature = &*self.program.procedures[id].signature;
        let own = self.listed_changes(signature);
        let mut used: Vec<_> = signature.frame.keys().collect();
        used.extend(frame.operands.values().flat_map(|operand| &operand.cells));
        if others.is_none_or(|others| {
            others[self.rest()].is(true) || used.iter().any(|&&cell| others[cell].is(true))
        }) {
            return self.doubt(span, "a store among other writes");
        }
        for (cell, value) in after.into_iter().enumerate().filter(|(cell, _)| own[*cell].is(true)) {
            frame.store.machine[cell] = value;
        }
        self.within(&mut frame, |this| this.assume_clauses(&signature.clauses, true));
    }
}
