//! Where a run starts: it reads `main`'s arguments, runs the top level and then `main`, and prints the result.

use cairn_diagnostics::{Diagnostic, count};
use cairn_ir::tree::{self, At, Callee, Expr, ExprKind, Stmt, StmtKind};
use cairn_ir::{Compare, FuncId, Service, Type};

use super::alternatives::{Alternative, alternatives};
use super::checks::Test;
use super::helpers::Helper;
use super::predicates::Meanings;
use super::{Form, Lowering, SEED};
use crate::codes;
use crate::typed::{self, Code, Definition, FunId, Predicate, Program, Style, VarId, each_statement};
use crate::types::{Annotation, Base, Union};

fn refuse_unless(test: Expr, message: &str, at: At) -> Stmt {
    at.when(at.not(test), vec![at.serve(Service::Refuse, vec![at.text(message)])])
}

fn admits_integers(member: &Alternative) -> bool {
    matches!(member.base, Base::Int | Base::Top | Base::Var(_))
}

/// What the `invariant` annotations say of an integer that has its type by way of this member.
fn invariants_of<'a>(member: &Alternative, program: &'a Program) -> Vec<&'a Predicate> {
    let mut found = Vec::new();
    for subject in program.invariants.iter().flat_map(|invariant| &invariant.0) {
        let applies = match &subject.base {
            // An invariant of `box[bool]` says nothing of `box[int]`.
            Base::Named(alias, _) => {
                member.aliases.contains(alias)
                    && alternatives(&Union(vec![subject.clone()]), program)
                        .is_none_or(|members| members.iter().any(admits_integers))
            }
            base => matches!(base, Base::Int | Base::Top),
        };
        if applies {
            found.extend(&subject.refinement);
        }
    }
    found
}

impl Lowering<'_> {
    pub(super) fn entry(&mut self) -> Result<FuncId, Diagnostic> {
        let (source, id, at) = (self.source, self.reserve(), At(self.nowhere));
        for variable in self.captures.globals.clone() {
            let global = self.new_global(&source.variables[variable.0].text);
            self.global_ids.insert(variable, global);
        }
        let main = source.main.and_then(|id| match &source.functions[id.0].definition {
            Definition::Code(code) => Some((id, code)),
            _ => None,
        });
        let mut body = vec![at.stmt(StmtKind::SetGlobal(SEED, at.int(1)))];
        let args = self.read_arguments(main, &mut body)?;
        self.statements(&source.top_level, &mut body);
        main.inspect(|&(id, code)| self.call_main(id, code, args, &mut body));
        let locals = std::mem::take(&mut self.frame).locals;

        while let Some(function) = self.waiting_functions.pop() {
            self.function(function);
        }
        // Only `typeof` adds shapes that values can have, and printing needs them all.
        while !self.waiting_helpers.is_empty() {
            self.waiting_helpers.sort_by_key(|helper| *helper != Helper::Print);
            self.waiting_helpers.pop().inspect(|helper| self.write_helper(helper));
        }
        let closures = self.closures.iter().map(|(function, &global)| {
            at.stmt(StmtKind::SetGlobal(
                global,
                at.any(ExprKind::Closure(self.function_ids[function], Vec::new())),
            ))
        });
        let body = closures.chain(body).collect();
        self.functions[id.index()] = Some(tree::Function {
            name: String::new(),
            span: at.0,
            origin: tree::Origin::Generated("starting the program"),
            has_null_arrays: false,
            params: 0,
            locals,
            results: Vec::new(),
            body,
        });
        Ok(id)
    }

    /// The proof assumes that each argument has its parameter's type, so the run must be able to test that.
    fn check_parameter(&self, param: VarId, ty: &Annotation) -> Result<(), Diagnostic> {
        let label = match alternatives(ty, self.source) {
            Some(members) if members.iter().any(admits_integers) => return Ok(()),
            Some(_) => format!("this has type `{}`", ty.erased().text(self.source)),
            None => "this type has too many members to test an argument against".into(),
        };
        let error = Diagnostic::error(codes::BAD_MAIN, "`main` is run on integer arguments");
        Err(error.label(self.source.variables[param.0].span, label))
    }

    fn read_arguments(
        &mut self,
        main: Option<(FunId, &Code)>,
        out: &mut Vec<Stmt>,
    ) -> Result<Vec<Expr>, Diagnostic> {
        let (at, params) = (At(self.nowhere), main.map_or(&[][..], |(_, code)| &code.params));
        let names: Vec<&str> = params.iter().map(|id| self.source.variables[id.0].text.as_str()).collect();
        let types = main.map_or(&[][..], |(id, _)| &self.source.functions[id.0].signature.params);
        for (&param, (_, ty)) in params.iter().zip(types) {
            self.check_parameter(param, ty)?;
        }
        let (words, is_integer) =
            (self.new_local("arguments", Type::TEXT.array()), self.new_local("is_integer", Type::Bool));
        let (all, word) = (
            || at.expr(ExprKind::Local(words), Type::TEXT.array()),
            |n: usize| at.expr(ExprKind::Word(n as i64), Type::Word),
        );
        out.push(at.stmt(StmtKind::Call {
            callee: Callee::Service(Service::Arguments),
            args: Vec::new(),
            results: vec![Some(words)],
        }));
        let usage = match main {
            None => "this program has no `main`, and takes no arguments".into(),
            Some(_) => {
                format!("`main({})` takes {}", names.join(", "), count(names.len(), "integer argument"))
            }
        };
        out.push(refuse_unless(
            at.compare(
                Compare::Eq,
                at.expr(ExprKind::Length(all().into()), Type::Word),
                word(names.len() + 1),
            ),
            &usage,
            at,
        ));
        let argument = |(index, name): (usize, &&str)| {
            let (local, text) = (
                self.new_local(name, Type::Any),
                at.expr(ExprKind::Index(all().into(), word(index + 1).into()), Type::TEXT),
            );
            out.push(at.stmt(StmtKind::Call {
                callee: Callee::Service(Service::ParseInt),
                args: vec![text],
                results: vec![Some(local), Some(is_integer)],
            }));
            out.push(refuse_unless(
                at.test(ExprKind::Local(is_integer)),
                &format!("the argument for `{name}` is not an integer"),
                at,
            ));
            at.local(local)
        };
        Ok(names.iter().enumerate().map(argument).collect())
    }

    /// Nothing proves `main`'s precondition, so arguments are refused unless the run shows that they meet it.
    fn test_arguments(&mut self, id: FunId, code: &Code, args: &[Expr], out: &mut Vec<Stmt>) {
        let function = &self.source.functions[id.0];
        let at = At(function.name.span);
        // These come last, as a conjunct that is broken says more than one that cannot be tested.
        let mut undecided = Vec::new();
        for Test { setup, truth, text, .. } in self.preconditions(id, code, args) {
            out.extend(setup);
            let message = format!("the arguments do not satisfy the precondition {text} of `main`");
            out.push(refuse_unless(truth.may_hold, &message, at));
            let message = format!(
                "the arguments cannot be shown to satisfy the precondition {text} of `main`, \
                 because a measure has no code to run"
            );
            undecided.push(refuse_unless(truth.holds, &message, at));
        }
        out.append(&mut undecided);
        for ((_, ty), arg) in function.signature.params.iter().zip(args) {
            let meanings = Meanings { value: Some(arg.clone()), ..self.meanings(id, code, args) };
            self.test_invariants_of_argument(ty, &meanings, at, out);
        }
    }

    /// Invariants are trusted, so only an argument that is sure to break one is refused.
    fn test_invariants_of_argument(
        &mut self,
        ty: &Annotation,
        meanings: &Meanings,
        at: At,
        out: &mut Vec<Stmt>,
    ) {
        let mut members = alternatives(ty, self.source).unwrap_or_default();
        members.retain(admits_integers);
        let invariants: Vec<_> = members.iter().map(|member| invariants_of(member, self.source)).collect();
        let Some(first) = invariants.first() else { return };
        if invariants.iter().all(|other| other == first) {
            for Test { setup, truth, text, .. } in self.tests(first.iter().copied(), meanings) {
                out.extend(setup);
                let message = format!("the arguments do not satisfy the invariant {text} of their type");
                out.push(refuse_unless(truth.may_hold, &message, at));
            }
            return;
        }
        // The members differ, so the argument must meet the invariants of one that it is shown to belong to.
        let mut fits_some = at.truth(false);
        for (member, invariants) in members.iter().zip(invariants) {
            let mut fits = at.truth(true);
            for conjunct in &member.conjuncts {
                fits = at.both(fits, self.evaluate(conjunct, meanings, out).holds);
            }
            for invariant in invariants {
                fits = at.both(fits, self.evaluate(invariant, meanings, out).may_hold);
            }
            fits_some = self.keep(at.either(fits_some, fits), out);
        }
        let message = "the arguments do not satisfy the invariants of any member of their type";
        out.push(refuse_unless(fits_some, message, at));
    }

    fn call_main(&mut self, id: FunId, code: &Code, args: Vec<Expr>, out: &mut Vec<Stmt>) {
        let (function, at) = (&self.source.functions[id.0], At(self.source.functions[id.0].name.span));
        self.test_arguments(id, code, &args, out);
        let result = self.new_local("result", Type::Any);
        out.push(at.set(result, at.call(self.function_id(id), args)));
        let mut gives_value = function.style != Style::Contract;
        each_statement(&code.body, &mut |statement| {
            gives_value |= matches!(statement, typed::Stmt::Return(value) if !matches!(value.kind, typed::ExprKind::Arbitrary));
        });
        if gives_value {
            let print = at.stmt(StmtKind::Discard(self.help(Helper::Print, vec![at.local(result)], at)));
            out.push(
                at.when(at.not(self.is(Form::Undefined, at.local(result), at)), vec![print, at.print("\n")]),
            );
        }
    }
}
