//! Constructed operands, such as `Mem(r0, 4)`. The call that constructs one answers for all its loads and stores,
//! by the contracts of the accessors `Mem_in` and `Mem_out`.

use std::collections::BTreeSet;
use std::mem::replace;

use cairn_diagnostics::Span;
use cairn_logic::{Sort, Term};

use super::calls::Passed;
use super::contracts::has_precondition;
use super::machine::{Changes, Machine, add_changes, changes_nothing};
use super::operands::Operand;
use super::report::Demand;
use super::usage::Usage;
use super::values::{membership, sort};
use super::{Frame, Verifier};
use crate::typed::{Argument, LocalId, OperandTypeId, ProcedureId, Role, Standing};
use crate::types::{Instance, Type};

#[derive(Clone)]
pub struct Constructed {
    pub operand: Operand,
    constructor: OperandTypeId,
    pub args: Vec<Passed>,
    /// The procedure that it is passed to.
    callee: ProcedureId,
    span: Span,
}

/// A constructed operand that a call stores to.
pub struct PendingStore {
    made: Constructed,
    writer: ProcedureId,
    /// The type of the callee's parameter.
    ty: Type,
    usage: Usage,
    /// The callee makes one store, of the operand's final value.
    is_exact: bool,
    /// The state before the call.
    before: Machine,
    /// What else the callee may change, if only for a while.
    others: Changes,
}

#[derive(Clone, Copy, PartialEq)]
enum Accessor {
    Reader,
    Writer,
}

impl Verifier<'_> {
    pub(super) fn construct(
        &mut self,
        callee: ProcedureId,
        constructor: OperandTypeId,
        args: &[Argument],
        span: Span,
    ) -> Constructed {
        let declared = &self.program.operand_types[constructor];
        // No accessor may write its operands, so those that are constructed in turn need no store.
        let args =
            self.arguments(callee, declared.params.as_deref().unwrap_or_default(), args, &mut Vec::new());
        let key = args.iter().map(|arg| match arg {
            Passed::Value(value) | Passed::Operand(Operand { location: value, .. }) => value.clone(),
        });
        let name = format!("{}.{constructor}@", declared.name.text);
        let operand = Operand::constructed(Term::apply(name, key.collect(), Sort::Int), constructor);
        self.assume(self.is_other(&operand));
        Constructed { operand, constructor, args, callee, span }
    }

    /// An operand parameter that is passed on or tested. A constructed one is known to be valid only on entry,
    /// unless its address is known.
    pub(super) fn forwarded(&mut self, id: LocalId, span: Span) -> Operand {
        let operand = self.frame.operands[&id].clone();
        if let Some(made) = &operand.in_memory {
            let made = made.passed_to(self.current().id, span);
            self.load(&made, &self.program.locals[id].ty);
        } else if self.frame.store.machine != self.frame.entry && self.may_have_precondition(&operand) {
            let what = "the precondition of an operand that may be constructed, once the state has changed";
            self.under(&[], &self.is_other(&operand), |this| this.cannot_encode(span, what));
        }
        operand
    }

    /// Whether an accessor of the operand has a precondition, or one of an operand that it is constructed from.
    fn may_have_precondition(&self, operand: &Operand) -> bool {
        let types = &self.program.operand_types;
        let mut waiting = operand.others.clone();
        let mut seen = BTreeSet::new();
        while let Some(id) = waiting.pop() {
            if !seen.insert(id) {
                continue;
            }
            let mut accessors = [types[id].reader, types[id].writer].into_iter().flatten();
            if accessors.any(|id| has_precondition(&self.program.procedures[id].signature.clauses)) {
                return true;
            }
            for &param in types[id].params.iter().flatten() {
                if let Role::Operand(_, ty) = self.program.locals[param].role {
                    waiting.extend(&types[ty].includes.types);
                }
            }
        }
        false
    }

    /// Gives the operand its value in the current state.
    pub(super) fn load(&mut self, made: &Constructed, ty: &Type) {
        if let Some(reader) = self.accessor(made, Accessor::Reader, ty) {
            let value = self.contents(&made.operand, ty);
            self.require_accessor(reader, made, &value);
            self.assume_accessor(reader, made, &value, self.frame.store.machine.clone());
        }
    }

    /// Before a call, in which `frame` is the callee's.
    pub(super) fn prepare_stores(
        &mut self,
        id: ProcedureId,
        constructed: Vec<(LocalId, Constructed)>,
        frame: &Frame,
    ) -> Vec<PendingStore> {
        let callee = &self.program.procedures[id];
        let mut stores = Vec::new();
        for (param, made) in constructed {
            let usage = self.usages.get(self.program, param);
            let ty = self.program.locals[param].ty.clone();
            if !usage.may_store() {
                continue;
            }
            let Some(writer) = self.accessor(&made, Accessor::Writer, &ty) else { continue };
            let mut others = self.listed_changes(&callee.signature);
            for &cell in &usage.disturbed {
                self.add_write(&mut others, cell, &Term::bool(true));
            }
            for (&other, operand) in &frame.operands {
                if other != param && self.program.locals[other].is_output() {
                    add_changes(&mut others, self.operand_changes(operand));
                }
            }
            // A body that never ends has no final value to stand for what it stored.
            let ends = callee.is_instruction || !callee.signature.may_diverge;
            let is_exact = usage.stores_once() && usage.stores_last() && ends;
            let before = self.frame.store.machine.clone();
            let store = PendingStore { made, writer, ty, usage, is_exact, before, others };
            if !is_exact {
                self.require_any_store(&store);
            }
            if store.needs_read_back() {
                self.require_read_back(&store);
            }
            stores.push(store);
        }
        stores
    }

    /// The callee's contract does not say what it stores, so every value of the parameter's type must do.
    fn require_any_store(&mut self, store: &PendingStore) {
        self.aside(|this| {
            this.doubt = Some((store.made.span, "the values that a procedure stores on its way"));
            let value = this.any("stored", &store.ty);
            this.require_accessor(store.writer, &store.made, &value);
        });
    }

    /// The callee is proved as if the operand were a register, which holds what was last stored to it.
    fn require_read_back(&mut self, store: &PendingStore) {
        let made = &store.made;
        self.aside(|this| {
            let Some(reader) = this.accessor(made, Accessor::Reader, &store.ty) else { return };
            this.doubt =
                Some((made.span, "an operand that a procedure loads after it may have stored to it"));
            let own = this.store_changes(made.constructor);
            this.forget(&store.others);
            this.forget(&own);
            let stored = this.any("stored", &store.ty);
            let valid = this.accessor_precondition(store.writer, made, &stored);
            this.assume(valid);
            let before = this.frame.store.machine.clone();
            this.forget(&own);
            this.assume_accessor(store.writer, made, &stored, before);
            this.forget(&store.others);
            let loaded = this.symbol("loaded", sort(&store.ty)).term();
            let valid = this.accessor_precondition(reader, made, &loaded);
            this.assume(valid);
            this.assume_accessor(reader, made, &loaded, this.frame.store.machine.clone());
            this.read.clear();
            this.require(loaded.equals(&stored), Demand::ReadBack, made.span, None);
        });
    }

    /// After the call.
    pub(super) fn finish_stores(&mut self, stores: Vec<PendingStore>) {
        for store in &stores {
            self.finish_store(store);
        }
        // A later load must learn its value from `C_in`, and not from what this call says that it stored.
        if !stores.is_empty() {
            let epoch = self.epoch();
            let (name, ty) = self.cell(epoch);
            self.frame.store.machine[epoch] = self.any(&name, &ty);
        }
    }

    fn finish_store(&mut self, store: &PendingStore) {
        let PendingStore { made, usage, .. } = store;
        let last = self.contents(&made.operand, &store.ty);
        if store.is_exact {
            let after = replace(&mut self.frame.store.machine, store.before.clone());
            self.require_accessor(store.writer, made, &last);
            self.frame.store.machine = after;
        } else {
            self.doubt(
                made.span,
                "an operand that a procedure does not store to just once, as its last change",
            );
        }
        if usage.stores_last() {
            self.assume_last_store(store, &last);
        } else if usage.stores_once() {
            let value = self.any("stored", &store.ty);
            self.assume_last_store(store, &value);
        }
        if store.needs_read_back()
            && let Ok(reader) = self.usable_accessor(made, Accessor::Reader, &store.ty)
        {
            self.assume_accessor(reader, made, &last, self.frame.store.machine.clone());
        }
    }

    /// Assumes `C_out` of the callee's last store, unless something else that it changes may interfere.
    fn assume_last_store(&mut self, store: &PendingStore, value: &Term) {
        let made = &store.made;
        let own = self.store_changes(made.constructor);
        let mut used = BTreeSet::from([self.rest()]);
        used.extend(self.program.procedures[store.writer].signature.frame.keys());
        used.extend((0..self.rest()).filter(|&cell| own[cell].is(true)));
        for arg in &made.args {
            if let Passed::Operand(operand) = arg {
                used.extend(&operand.cells);
            }
        }
        let interferes = Term::or(used.into_iter().map(|cell| store.others[cell].clone()));
        if !interferes.is(false) {
            self.doubt(made.span, "a store among other writes");
        }
        let after = replace(&mut self.frame.store.machine, store.before.clone());
        // An instruction stores from the state before it, but a body may have changed that first.
        if !self.program.procedures[made.callee].is_instruction {
            self.forget(&store.others);
        }
        if !store.usage.stores_once() {
            self.forget(&own);
        }
        let start = self.frame.store.machine.clone();
        for cell in (0..own.len()).filter(|&cell| own[cell].is(true)) {
            self.frame.store.machine[cell] = after[cell].clone();
        }
        let before = self.context.clone();
        let steps = self.system.trusted_steps.len();
        self.under(&[], &interferes.negated(), |this| this.assume_accessor(store.writer, made, value, start));
        self.merge_steps(steps, &before);
        self.frame.store.machine = after;
    }

    /// The constructor's `C_in` or `C_out`, for values of type `ty`. If it cannot be used, the call is undecided.
    fn accessor(&mut self, made: &Constructed, kind: Accessor, ty: &Type) -> Option<ProcedureId> {
        match self.usable_accessor(made, kind, ty) {
            Ok(id) => {
                // Only an instruction is sure to run the accessor, and so to stop where that never ends.
                let callee = &self.program.procedures[made.callee];
                let may_diverge = self.may_diverge() && callee.is_instruction && !callee.is_ghost;
                if self.program.procedures[id].signature.may_diverge && !may_diverge {
                    self.read.clear();
                    self.require(Term::bool(false), Demand::Termination, made.span, None);
                }
                Some(id)
            }
            Err(what) => {
                self.cannot_encode(made.span, what);
                None
            }
        }
    }

    /// The error says what cannot be encoded.
    fn usable_accessor(
        &mut self,
        made: &Constructed,
        kind: Accessor,
        ty: &Type,
    ) -> Result<ProcedureId, &'static str> {
        let program = self.program;
        let declared = &program.operand_types[made.constructor];
        let id = if kind == Accessor::Reader { declared.reader } else { declared.writer };
        let id = id.ok_or("a load or store of an operand that has no `{:operand}` procedure for it")?;
        let procedure = &program.procedures[id];
        let signature = &*procedure.signature;
        if id >= self.current().id {
            return Err("an operand whose `{:operand}` procedure is declared again after this use");
        }
        let own = declared.params.as_deref().unwrap_or_default();
        let params = [&signature.params[..], &signature.results].concat();
        let suits = |(&param, &own): (&LocalId, &LocalId)| match (
            program.locals[param].role,
            program.locals[own].role,
        ) {
            // A body is proved only for the operands that its parameter's type includes.
            (Role::Operand(_, wanted), Role::Operand(_, given)) => {
                procedure.is_instruction || program.operand_types[wanted].includes.types.contains(&given)
            }
            (Role::Operand(..), _) | (_, Role::Operand(..)) => false,
            _ => sort(&program.locals[param].ty) == sort(&program.locals[own].ty),
        };
        let is_value = |&param: &LocalId| {
            let local = &program.locals[param];
            !matches!(local.role, Role::Operand(..)) && sort(&local.ty) == sort(ty)
        };
        if procedure.standing == Standing::Unchecked
            || params.len() != own.len() + 1
            || signature.results.len() != usize::from(kind == Accessor::Reader)
            || !params.iter().zip(own).all(suits)
            || !params.last().is_some_and(is_value)
        {
            return Err("an `{:operand}` procedure that does not match its constructor");
        }
        if params.iter().any(|&param| program.locals[param].is_output()) {
            return Err("an operand that changes an operand from which it is constructed");
        }
        let is_pure = changes_nothing(&self.listed_changes(signature));
        match kind {
            Accessor::Reader if !is_pure => Err("an operand that changes the state when it is read"),
            Accessor::Writer if procedure.is_ghost => Err("a store by a ghost procedure"),
            _ => Ok(id),
        }
    }

    /// `value` is what is stored or loaded.
    fn accessor_frame(&self, id: ProcedureId, made: &Constructed, value: &Term) -> Frame {
        let signature = &self.program.procedures[id].signature;
        let params = [&signature.params[..], &signature.results].concat();
        let args = [&made.args[..], &[Passed::Value(value.clone())]].concat();
        self.frame_with(&Instance::new(), &params, &args)
    }

    /// In the current state, requires the accessor's arguments to fit its parameters and to meet its precondition.
    fn require_accessor(&mut self, id: ProcedureId, made: &Constructed, value: &Term) {
        let program = self.program;
        let procedure = &program.procedures[id];
        let own = program.operand_types[made.constructor].params.as_deref().unwrap_or_default();
        let mut frame = self.accessor_frame(id, made, value);
        self.within(&mut frame, |this| {
            for (index, param) in procedure.signature.params.iter().enumerate() {
                let ty = &program.locals[*param].ty;
                let is_known_to_fit =
                    own.get(index).is_some_and(|&own| program.locals[own].ty.is_subtype_of(ty));
                if !is_known_to_fit {
                    let value = match this.frame.operands.get(param).cloned() {
                        Some(operand) => this.value_of(&operand, ty, made.span),
                        None => this.frame.values[param].clone(),
                    };
                    this.read.clear();
                    this.require_membership(&value, ty, Demand::AccessorRange, made.span);
                    this.assume(membership(&value, ty));
                }
            }
            let demand = Demand::Precondition(procedure.name.text.clone());
            this.require_clauses(&procedure.signature.clauses, false, &demand, Some(made.span));
        });
    }

    fn accessor_precondition(&mut self, id: ProcedureId, made: &Constructed, value: &Term) -> Term {
        let clauses = &self.program.procedures[id].signature.clauses;
        let mut frame = self.accessor_frame(id, made, value);
        self.within(&mut frame, |this| this.conjunction(clauses, false))
    }

    /// Assumes that the accessor led from the state `start` to the current one, if its precondition held.
    fn assume_accessor(&mut self, id: ProcedureId, made: &Constructed, value: &Term, start: Machine) {
        let signature = &*self.program.procedures[id].signature;
        let mut frame = self.accessor_frame(id, made, value);
        frame.entry = start.clone();
        let end = replace(&mut frame.store.machine, start);
        self.within(&mut frame, |this| {
            this.postcondition_step(id, made.span, |this| {
                let before = this.conjunction(&signature.clauses, false);
                this.frame.store.machine = end;
                let mut after = vec![this.conjunction(&signature.clauses, true)];
                after.extend(
                    signature.results.iter().map(|&result| membership(value, &this.local_type(result))),
                );
                this.assume(before.implies(&Term::and(after)));
            });
        });
    }
}

impl Constructed {
    /// The same operand, where a body passes it on.
    pub fn passed_to(&self, callee: ProcedureId, span: Span) -> Constructed {
        Constructed { callee, span, ..self.clone() }
    }
}

impl PendingStore {
    /// Whether the operand must behave like a register: the callee's proof relies on that, or else nothing
    /// could be learnt of an operand that it updates on only some paths.
    fn needs_read_back(&self) -> bool {
        let usage = &self.usage;
        usage.reads_back || (usage.is_loaded && !usage.stores_once() && !usage.stores_last())
    }
}
