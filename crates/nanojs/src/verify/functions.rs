//! The rules for programs and functions.

use std::mem;

use cairn_logic::Term;

use super::refined::{Arrow, Base};
use super::working::Entry;
use super::{Defined, Generator, State, source_name};
use crate::typed::{Builtin, Code, Definition, FunId, Function, Style};

impl Generator<'_> {
    /// Program
    pub(super) fn rule_program(&mut self) {
        self.read_invariants();
        self.statements(&self.program.top_level);
    }

    /// All the types come first, as the functions may mention one another.
    pub(super) fn define(&mut self, functions: &[FunId]) {
        for &id in functions {
            let arrow = self.on_behalf_of(id, |this| this.type_of(id));
            self.defined.insert(id, Defined { arrow, context: self.state.context.clone() });
        }
        for &id in functions {
            self.record_function(id, |this| {
                if let Definition::Code(code) = &this.program.functions[id.0].definition {
                    this.on_behalf_of(id, |this| this.rule_fun(id, code));
                }
            });
        }
    }

    fn type_of(&mut self, id: FunId) -> Arrow {
        let Function { name, signature, style, definition, .. } = &self.program.functions[id.0];
        let Definition::Code(code) = definition else {
            let is_trusted =
                matches!(definition, Definition::External | Definition::Builtin(Builtin::Assume));
            return Arrow { trusted: is_trusted.then_some(id), ..self.written_arrow(signature, &[]) };
        };
        let arrow = if *style == Style::Template {
            let mut scope = self.scope_of(code.fixed.iter().copied());
            let is_hidden =
                |name: &str| code.params.iter().any(|param| self.program.variables[param.0].text == name);
            scope.retain(|(symbol, _)| !is_hidden(source_name(symbol)));
            let for_params = (!self.is_entry_point[id.0]).then_some(&scope);
            self.arrow_template(
                signature,
                &code.params,
                [for_params, Some(&scope)],
                &format!("the type of `{}`", name.text),
            )
        } else {
            self.written_arrow(signature, &code.params)
        };
        let (requires, ensures) = (self.clauses(&code.requires), self.clauses(&code.ensures));
        Arrow { requires, result: arrow.result.strengthened(&ensures), ..arrow }
    }

    /// Fun
    fn rule_fun(&mut self, id: FunId, code: &Code) {
        let function = &self.program.functions[id.0];
        let fixed = code.fixed.iter().filter_map(|id| Some((*id, self.state.variables.get(id)?.clone())));
        let inner =
            State { context: self.state.context.clone(), variables: fixed.collect(), ..State::default() };
        let outer = mem::replace(&mut self.state, inner);

        // The body has names of its own for the parameters, so that a recursive call cannot capture them.
        let terms: Vec<Term> =
            self.parameter_symbols(&function.signature, &code.params).iter().map(|it| it.term()).collect();
        let arrow = self.defined[&id].arrow.applied(&terms);
        for ((&param, term), (_, ty)) in code.params.iter().zip(&terms).zip(&arrow.params) {
            self.name_version(term, param);
            self.place = self.program.variables[param.0].span;
            let value = self.bind(term.clone(), ty);
            self.state.variables.insert(param, value);
        }
        arrow.requires.iter().for_each(|clause| self.assume(clause.term.clone()));
        let is_inferred = function.style == Style::Template && !self.is_entry_point[id.0];
        let is_written =
            |(_, ty): &(_, super::Refined)| self.unfold(ty).0.iter().any(|it| !it.clauses.is_empty());
        if !code.requires.is_empty() || (!is_inferred && arrow.params.iter().any(is_written)) {
            self.probe_precondition(&outer.context, function);
        }

        let caller = self.current.replace((id, arrow.result.clone()));
        let entries =
            || Entry::of_body(&arrow, &terms).chain([Entry::Result(arrow.result.clone())]).collect();
        self.record_under(entries, |this| this.statements(&code.body));
        if !self.state.has_returned {
            let base = if function.style == Style::Contract { Base::Int } else { Base::Undefined };
            self.place = code.end;
            let nothing = self.bind_fresh("", &base.into());
            if function.style != Style::Contract {
                self.name_constant(&nothing.term, "undefined");
            }
            self.subtype(&nothing, &arrow.result, code.end, "the result at this end");
        }
        (self.current, self.state) = (caller, outer);
    }
}
