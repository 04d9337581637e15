//! The rules for statements.

use std::mem;

use cairn_logic::Term;

use super::refined::{Clause, Refined};
use super::report::Demand;
use super::templates::Scope;
use super::working::Entry;
use super::{Generator, State, Value};
use crate::typed::{Expr, Loop, Phi, Predicate, Stmt, Style, VarId};

impl Generator<'_> {
    /// S-Seq
    pub(super) fn statements(&mut self, statements: &[Stmt]) {
        self.record_sequence(|this| {
            for statement in statements {
                if this.state.has_returned {
                    return;
                }
                this.record_statement(statement, |this| this.statement(statement));
            }
        });
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Assign(variable, value, _) => self.rule_assign(*variable, value),
            Stmt::Eval(expr) => _ = self.expression(expr),
            Stmt::If(test, then, otherwise, phis) => {
                self.rule_branch(test, then, otherwise, phis);
                self.bind_phis(phis);
            }
            Stmt::While(repeat) => self.rule_while(repeat),
            Stmt::Return(value) => self.rule_return(value),
            Stmt::Define(functions) => self.define(functions),
            Stmt::Unreachable(span) => {
                self.unreachable(*span);
                self.state.has_returned = true;
            }
        }
    }

    fn version(&mut self, variable: VarId) -> Term {
        let term = self.fresh(&self.program.variables[variable.0].text).term();
        self.name_version(&term, variable);
        term
    }

    /// Checks code that runs only where the guard holds.
    fn guarded(&mut self, guard: &Term, check: impl FnOnce(&mut Self)) {
        self.assume(guard.clone());
        self.record_under(|| vec![Entry::Guard(guard.clone())], check);
    }

    /// S-Ass
    fn rule_assign(&mut self, variable: VarId, expr: &Expr) {
        let value = self.expression(expr);
        self.assume_tag(&value);
        let term = self.version(variable);
        let definition = term.equals(&value.term);
        self.note_definition(&definition, &term, &value);
        self.assume(definition);
        self.note_assignment(&term, &value.term);
        self.note_temporary(&term, &value);
        self.state.variables.insert(variable, Value { term, ty: value.ty });
    }

    /// S-Ret
    fn rule_return(&mut self, expr: &Expr) {
        let value = self.expression(expr);
        if let Some((_, result)) = self.current.clone() {
            self.subtype(&value, &result, expr.span, "this result");
        }
        self.state.has_returned = true;
    }

    /// Branch, with an exact join: each phi variable equals its value on the path that was taken.
    fn rule_branch(&mut self, test: &Expr, then: &[Stmt], otherwise: &[Stmt], phis: &[Phi]) {
        let test = self.condition(test);
        self.mine(&test);
        let before = self.state.clone();
        let [yes, no] = [(test.clone(), then, "true"), (test.negated(), otherwise, "false")].map(
            |(guard, statements, outcome)| {
                self.guarded(&guard, |this| {
                    this.statements(statements);
                    this.establish_phis(phis, outcome);
                });
                mem::replace(&mut self.state, before.clone())
            },
        );
        if yes.has_returned || no.has_returned {
            self.state = if yes.has_returned { no } else { yes };
            return;
        }
        let mut paths = [&yes, &no].map(|state: &State| state.context.since(&before.context));
        let mut joined = Vec::new();
        self.state.versions = yes.versions.join(&no.versions);
        self.state.variables.clear();
        for (&variable, a) in &yes.variables {
            let Some(b) = no.variables.get(&variable) else { continue };
            let mut phi = a.clone();
            if a.term != b.term {
                phi.term = self.fresh(&self.program.variables[variable.0].text).term();
                self.name_phi(&phi.term, variable);
                joined.push((variable, phi.term.clone()));
                paths[0].push(phi.term.equals(&a.term));
                paths[1].push(phi.term.equals(&b.term));
                if a.ty != b.ty {
                    // What a type says of the value's parts holds only on its own path.
                    let on_path =
                        |value: &Value, guard: Term| value.ty.clone().strengthened(&[Clause::from(guard)]).0;
                    phi.ty = Refined([on_path(a, test.clone()), on_path(b, test.negated())].concat())
                        .without_primitive_refinements();
                }
            }
            self.state.variables.insert(variable, phi);
        }
        let either = Term::or(paths.each_ref().map(|path| Term::and(path.iter().cloned())));
        self.note_join(&either, paths, &joined, phis);
        self.assume(either);
    }

    /// `G1 |- G1(x) <: T` for each `x: T` of a written φ, at the end of a branch.
    fn establish_phis(&mut self, phis: &[Phi], outcome: &str) {
        if self.state.has_returned {
            return;
        }
        for Phi { variable, ty, span } in phis {
            let value =
                self.state.variables.get(variable).cloned().unwrap_or_else(|| self.unreachable(*span));
            let wanted = self.annotation(ty);
            let role = format!("`{}` where the test is {outcome}", self.program.variables[variable.0].text);
            self.subtype(&value, &wanted, *span, &role);
        }
    }

    /// `G + φ`: the variables of a written φ are known by their types alone. All get their new symbols first, since
    /// each type may mention the others.
    fn bind_phis(&mut self, phis: &[Phi]) {
        if self.state.has_returned {
            return;
        }
        for phi in phis {
            let term = self.version(phi.variable);
            self.state.variables.insert(phi.variable, Value { term, ty: Refined::default() });
        }
        for phi in phis {
            self.place = phi.span;
            let ty = self.annotation(&phi.ty);
            self.note_written(phi.span, &ty);
            let value = self.bind(self.state.variables[&phi.variable].term.clone(), &ty);
            self.state.variables.insert(phi.variable, value);
        }
    }

    /// The carried variables get fresh values, known through their templates and the invariants, which must hold
    /// on entry and after each pass.
    fn rule_while(&mut self, Loop { carried, test, invariants, body }: &Loop) {
        let infers =
            self.current.as_ref().is_none_or(|(id, _)| self.program.functions[id.0].style != Style::Contract);
        let unchanged = self.state.variables.keys().filter(|id| carried.iter().all(|(own, _)| own != *id));
        let outer = self.scope_of(unchanged.copied().collect::<Vec<_>>());
        let names: Scope = (carried.iter())
            .map(|(id, ty)| (self.fresh(&self.program.variables[id.0].text), self.kinds(ty)))
            .collect();
        let params = carried.iter().zip(&names).map(|((id, ty), (name, _))| {
            let scope: Scope =
                names.iter().filter(|(other, _)| other != name).take(8).chain(&outer).cloned().collect();
            let about = format!("`{}` in a loop", self.program.variables[id.0].text);
            (name.clone(), self.template(ty, infers.then_some(&scope), &about))
        });
        let phis = super::Arrow::new(params.collect(), Refined::default());
        self.record_loop(test, &phis);
        let establish = |this: &mut Self, when: Demand| {
            let values: Vec<Value> = (carried.iter())
                .map(|(id, _)| {
                    this.state.variables.get(id).cloned().unwrap_or_else(|| this.unreachable(test.span))
                })
                .collect();
            let wanted = phis.applied(&values.iter().map(|value| value.term.clone()).collect::<Vec<_>>());
            for (value, (_, ty)) in values.iter().zip(&wanted.params) {
                this.subtype(value, ty, test.span, "a variable of this loop");
            }
            for (clause, Predicate { span, .. }) in this.clauses(invariants).iter().zip(invariants) {
                this.demand(&clause.term.clone().into(), when.clone(), None, *span, "this invariant");
            }
        };

        establish(self, Demand::InvariantOnEntry);
        let terms: Vec<Term> = carried.iter().map(|(id, _)| self.version(*id)).collect();
        for (((id, _), (_, ty)), term) in carried.iter().zip(&phis.applied(&terms).params).zip(terms) {
            self.note_carried(&term, *id, test.span);
            let value = self.bind(term, ty);
            self.state.variables.insert(*id, value);
        }
        self.clauses(invariants).into_iter().for_each(|clause| self.assume(clause.term));
        let goes_on = self.condition(test);
        self.mine(&goes_on);
        let head = self.state.clone();
        self.guarded(&goes_on, |this| {
            this.statements(body);
            if !this.state.has_returned {
                establish(this, Demand::InvariantKept);
            }
        });
        self.state = head;
        self.assume(goes_on.negated());
    }
}
