//! Statements, run on symbols.

use std::collections::BTreeSet;
use std::mem::replace;

use cairn_diagnostics::Span;
use cairn_logic::{Sort, Term};

use super::erasure::makes_code;
use super::expressions::operation;
use super::machine::{Changes, add_changes};
use super::report::Demand;
use super::values::component;
use super::{Current, Verifier, trust};
use crate::typed::{Clause, Expr, LocalId, Name, Operator, Role, Statement, StatementForm, Step, Target};

impl Verifier<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) {
        let Current { is_erased, has_code_ahead, .. } = *self.current();
        // How many statements have instructions after them in this block.
        let before_code =
            block.iter().skip(1).rposition(|it| makes_code(self.program, it)).map_or(0, |index| index + 1);
        for (index, statement) in block.iter().enumerate() {
            // The machine goes back to a loop's test.
            let repeats = matches!(statement.form, StatementForm::While { .. }) && !statement.is_erased;
            self.current().is_erased = statement.is_erased;
            self.current().has_code_ahead = has_code_ahead || index < before_code || repeats;
            self.statement(statement);
        }
        self.current().is_erased = is_erased;
        self.current().has_code_ahead = has_code_ahead;
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        self.read.clear();
        match &statement.form {
            StatementForm::Call(call) => self.call(call, span),
            StatementForm::Assign(targets, value) => self.assignment(targets, value),
            StatementForm::Declare(id) => self.unset(*id),
            StatementForm::Alias => {}
            StatementForm::LetExists(bound, condition) => self.let_exists(bound, condition),
            StatementForm::Return if self.current().is_in_proof => {
                self.cannot_encode(span, "`return` inside a proof")
            }
            StatementForm::Return => {
                self.require_real_return(span);
                self.exit(Some(span));
                self.assume(Term::bool(false));
            }
            StatementForm::Reveal => self.doubt(span, "`reveal`, as the definition is in F*"),
            StatementForm::Assume(condition) => {
                if self.current().call.is_none() {
                    self.assumptions.push(span);
                }
                self.note_trust();
                let fact = self.term(condition);
                self.trusted_step(trust::Step::Assumption, span, |this| this.assume(fact));
            }
            StatementForm::Assert(condition) => self.require_condition(condition, &Demand::Assertion, None),
            StatementForm::By { bound, premise, goal, proof } => {
                self.by(bound, premise.as_ref(), goal, proof)
            }
            StatementForm::If(test, branches) => self.conditional(statement, test, branches),
            StatementForm::While { test, invariants, measure, body } => {
                self.while_loop(statement, test, invariants, measure.as_deref(), body);
            }
            StatementForm::Calc(op, first, steps) => self.calc(op, first, steps),
        }
    }

    /// Gives a mutable variable an arbitrary value.
    pub(super) fn unset(&mut self, id: LocalId) {
        let value = self.any(&self.program.locals[id].name.text, &self.local_type(id));
        self.frame.store.variables.insert(id, value);
    }

    pub(super) fn assign(&mut self, target: Target, value: Term, span: Span) {
        let Target::Local(id) = target else {
            // No instruction is made, so this may only restate the state.
            let goal = self.whole_state().equals(&value);
            return self.require(goal, Demand::GhostWrite, span, None);
        };
        let local = &self.program.locals[id];
        let value = self.named(&local.name.text, value);
        if local.role == Role::Mutable {
            self.frame.store.variables.insert(id, value);
        } else {
            self.frame.values.insert(id, value);
        }
    }

    fn assignment(&mut self, targets: &[Target], value: &Expr) {
        let (span, ty, value) = (value.span, self.ty(&value.ty), self.term(value));
        if let [target] = targets {
            return self.assign(*target, value, span);
        }
        for (index, (&target, ty)) in targets.iter().zip(ty.parts()).enumerate() {
            self.assign(target, component(&value, index, ty), span);
        }
    }

    fn let_exists(&mut self, bound: &[LocalId], condition: &Expr) {
        let goal = self.quantified(false, bound, |this, _| this.term(condition));
        self.require(goal, Demand::Witness, condition.span, Some(condition.span));
        let (_, typed) = self.bind(bound);
        self.assume(typed);
        self.trusting(|this| this.assume_condition(condition));
    }

    /// Runs a proof, and then `conclude` in the state from before it. All that they learn is forgotten.
    fn proof(&mut self, proof: &[Statement], conclude: impl FnOnce(&mut Self)) {
        let (context, store) = (self.context.clone(), self.frame.store.clone());
        let (doubt, outer) = (self.doubt, replace(&mut self.current().is_in_proof, true));
        self.nested(|this| this.block(proof));
        self.frame.store = store;
        conclude(self);
        (self.context, self.doubt, self.current().is_in_proof) = (context, doubt, outer);
    }

    fn by(&mut self, bound: &[LocalId], premise: Option<&Expr>, goal: &Expr, proof: &[Statement]) {
        let context = self.context.clone();
        let (_, typed) = self.bind(bound);
        self.assume(typed);
        premise.into_iter().for_each(|premise| self.assume_condition(premise));
        self.proof(proof, |this| this.require_condition(goal, &Demand::Assertion, None));
        self.context = context;
        let statement = |this: &mut Self, _: &[_]| {
            let premise = premise.map_or(Term::bool(true), |premise| this.term(premise));
            premise.implies(&this.term(goal))
        };
        let fact = self.trusting(|this| this.quantified(true, bound, statement));
        self.assume(fact);
    }

    fn conditional(&mut self, statement: &Statement, test: &Expr, [yes, no]: &[Vec<Statement>; 2]) {
        let span = test.span;
        let test = self.test(statement, test);
        let before = self.frame.store.clone();
        self.under(&[], &test, |this| this.block(yes));
        let taken = replace(&mut self.frame.store, before);
        self.under(&[], &test.negated(), |this| this.block(no));
        for (cell, value) in taken.machine.iter().enumerate() {
            let joined = test.choose(value, &self.frame.store.machine[cell]);
            self.frame.store.machine[cell] = self.named(&self.cell(cell).0, joined);
        }
        for (id, value) in taken.variables {
            if let Some(other) = self.frame.store.variables.get(&id) {
                self.assign(Target::Local(id), test.choose(&value, other), span);
            }
        }
    }

    fn while_loop(
        &mut self,
        statement: &Statement,
        test: &Expr,
        invariants: &[Clause],
        measure: Option<&[Expr]>,
        body: &[Statement],
    ) {
        self.trusting(|this| this.require_clauses(invariants, false, &Demand::InvariantOnEntry, None));
        let (mut changes, mut assigned) = (self.test_changes(statement), BTreeSet::new());
        self.gather_changes(body, &mut changes, &mut assigned);
        let before = self.frame.store.machine.clone();
        self.forget(&changes);
        self.keep_valid_addresses(&before);
        self.current().has_met_loop = true;
        assigned.into_iter().for_each(|id| self.unset(id));
        self.assume_clauses(invariants, false);
        let holds = self.test(statement, test);
        let (context, store) = (self.context.clone(), self.frame.store.clone());
        self.assume(holds.clone());
        let before = measure.map(|measure| self.terms(measure));
        self.nested(|this| this.block(body));
        self.trusting(|this| this.require_clauses(invariants, false, &Demand::InvariantKept, None));
        if let (Some(before), Some(measure @ [first, ..])) = (before, measure) {
            let after = self.trusting(|this| this.terms(measure));
            self.require_decrease(&before, &after, first.span.to(measure[measure.len() - 1].span));
        } else if !self.may_diverge() {
            self.read.clear();
            self.require(Term::bool(false), Demand::Termination, test.span, None);
        }
        (self.context, self.frame.store) = (context.with(holds.negated()), store);
    }

    fn gather_changes(&self, block: &[Statement], changes: &mut Changes, assigned: &mut BTreeSet<LocalId>) {
        for statement in block {
            if statement.makes_test() {
                add_changes(changes, self.test_changes(statement));
            }
            let targets = match &statement.form {
                StatementForm::Call(call) => {
                    add_changes(changes, self.call_changes(call));
                    &call.targets[..]
                }
                StatementForm::Assign(targets, _) => targets,
                _ => &[],
            };
            for target in targets {
                match target {
                    Target::Local(id) => {
                        assigned.extend(self.frame.store.variables.contains_key(id).then_some(id))
                    }
                    Target::This => {}
                }
            }
            statement.blocks().into_iter().for_each(|block| self.gather_changes(block, changes, assigned));
        }
    }

    fn calc(&mut self, op: &Name, first: &Expr, steps: &[Step]) {
        let first = self.term(first);
        let mut last = first.clone();
        for step in steps {
            let line = self.term(&step.line);
            self.relate(&step.op, [&last, &line], &step.hints, step.line.span);
            last = line;
        }
        self.relate(op, [&first, &last], &[], op.span);
    }

    fn relate(&mut self, op: &Name, [a, b]: [&Term; 2], hints: &[Statement], span: Span) {
        let suits = |op: &Operator| match a.sort() {
            _ if op.is_equality() => true,
            Sort::Int => op.is_ordering(),
            sort => {
                *sort == Sort::Bool && matches!(op, Operator::Implies | Operator::ImpliedBy | Operator::Iff)
            }
        };
        let Some(op) = Operator::spelt(&op.text).filter(suits).filter(|_| a.sort() == b.sort()) else {
            return self
                .cannot_encode(span, "a `calc` whose operator is not a built-in relation on its lines");
        };
        let (goal, read) = (operation(op, a, b), self.read.clone());
        self.proof(hints, |this| {
            this.read = read;
            this.require(goal.clone(), Demand::Step, span, None);
        });
        self.assume(goal);
    }
}
