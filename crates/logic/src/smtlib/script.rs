//! A solved system as an SMT-LIB script, with which any solver can check the proof.

use std::fmt::Write;

use super::printer::Printer;
use crate::{Context, Solution, System, Term, UnknownId};

impl<S> System<S> {
    /// Defines each unknown as its solution. Each `check-sat` answers `unsat` where its implication is valid.
    pub fn smt_script(&self, solution: &Solution, describe: impl Fn(&S) -> String) -> String {
        self.smt_script_as(solution, describe, Term::clone)
    }

    /// Like [`smt_script`](Self::smt_script), with each formula as `meaning` rewrites it.
    pub fn smt_script_as(
        &self,
        solution: &Solution,
        describe: impl Fn(&S) -> String,
        meaning: fn(&Term) -> Term,
    ) -> String {
        let mut printer = Printer::default();
        let mut out = String::new();
        for (index, unknown) in self.unknowns.iter().enumerate() {
            let (params, body) =
                (printer.binders(&unknown.params), printer.term(&meaning(&solution.body(UnknownId(index)))));
            _ = writeln!(out, "(define-fun K{index} ({params}) Bool {body})");
        }
        self.axioms.iter().for_each(|axiom| _ = writeln!(out, "(assert {})", printer.term(axiom)));
        let mut query = |heading: &str, context: &Context, goal: &Term| {
            _ = writeln!(out, "\n; {}\n(push 1)", heading.replace(char::is_control, " "));
            for fact in context.facts().iter().chain([&goal.negated()]) {
                _ = writeln!(out, "(assert {})", printer.term(&meaning(fact)));
            }
            out.push_str("(check-sat)\n(pop 1)\n");
        };
        for constraint in &self.constraints {
            query(
                &format!("a constraint on K{}", constraint.unknown.0),
                &constraint.context,
                &constraint.goal(),
            );
        }
        self.obligations.iter().for_each(|it| query(&describe(&it.source), &it.context, &it.goal));
        format!("(set-logic ALL)\n{}{out}", printer.declarations)
    }
}
