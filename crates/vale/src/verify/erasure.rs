//! Ghost code is erased before the machine runs, so it may not decide what the machine does.

use cairn_diagnostics::Span;
use cairn_logic::Term;

use super::machine::Changes;
use super::report::Demand;
use super::{Current, Verifier};
use crate::typed::{Expr, Form, Procedure, Program, Standing, Statement, StatementForm};

/// Whether the statement may leave the machine something to do.
pub fn makes_code(program: &Program, statement: &Statement) -> bool {
    match &statement.form {
        _ if statement.is_erased => false,
        StatementForm::Call(call) => !program.procedures[call.callee].is_ghost,
        StatementForm::While { .. } => true,
        _ if statement.makes_test() && program.flags().is_some() => true,
        _ => statement.blocks().into_iter().flatten().any(|inner| makes_code(program, inner)),
    }
}

/// Whether the procedure is proved to change nothing, whatever its contract lets it change.
pub fn is_verified_ghost(procedure: &Procedure) -> bool {
    procedure.is_ghost && procedure.standing == Standing::ToProve
}

impl Verifier<'_> {
    /// Whether the current statement may run for ever. Ghost code that did would prove anything of the code after it.
    pub(super) fn may_diverge(&mut self) -> bool {
        let Current { id, is_erased, .. } = *self.current();
        self.program.procedures[id].signature.may_diverge && !is_erased
    }

    /// The machine runs on past an erased `return`, so there must be nothing left for it to do.
    pub(super) fn require_real_return(&mut self, span: Span) {
        let Current { is_erased, has_code_ahead, .. } = *self.current();
        if is_erased && has_code_ahead {
            self.require(Term::bool(false), Demand::GhostReturn, span, None);
        }
    }

    /// The test of an `if` or `while`. Unless it is erased, the machine loads its operands from the current state.
    pub(super) fn test(&mut self, statement: &Statement, test: &Expr) -> Term {
        if !self.current().is_erased {
            test.each_part(&mut |part| match &part.form {
                Form::Local(id) if self.program.may_be_constructed(*id) => _ = self.forwarded(*id, part.span),
                Form::Old(_, inner) => {
                    self.read.clear();
                    let is_current = self.trusting(|this| this.term(part).equals(&this.term(inner)));
                    self.require(is_current, Demand::GhostTest, part.span, None);
                }
                _ => {}
            });
        }
        let holds = self.term(test);
        self.forget(&self.test_changes(statement));
        holds
    }

    /// On x86-64, a comparison changes the flags.
    pub(super) fn test_changes(&self, statement: &Statement) -> Changes {
        let mut changes = self.no_changes();
        if let Some(flags) = self.program.flags().filter(|_| statement.makes_test()) {
            self.add_write(&mut changes, flags, &Term::bool(true));
        }
        changes
    }
}
