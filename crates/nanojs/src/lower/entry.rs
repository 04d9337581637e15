//! Where a run starts: it reads `main`'s arguments, runs the top level and then `main`, and prints the result.

use cairn_diagnostics::{Diagnostic, count};
use cairn_ir::tree::{self, Callee, Expr, ExprKind, Stmt, StmtKind};
use cairn_ir::{Compare, FuncId, Service, Type};

use super::code::At;
use super::helpers::Helper;
use super::{Form, Lowering, SEED};
use crate::codes;
use crate::typed::{self, Code, Definition, FunId, Style, each_statement};
use crate::types::{Annotation, Base};

fn refuse_unless(test: Expr, message: &str, at: At) -> Stmt {
    at.when(at.not(test), vec![at.serve(Service::Refuse, vec![at.text(message)])])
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
            params: 0,
            locals,
            results: Vec::new(),
            body,
        });
        Ok(id)
    }

    fn admits_integers(&self, ty: &Annotation) -> bool {
        ty.0.iter().any(|member| match &member.base {
            Base::Named(alias, _) => {
                self.admits_integers(&self.source.aliases[alias.0].body)
                    && self.source.aliases[alias.0].params.is_empty()
            }
            base => matches!(base, Base::Int | Base::Top | Base::Var(_)),
        })
    }

    fn read_arguments(
        &mut self,
        main: Option<(FunId, &Code)>,
        out: &mut Vec<Stmt>,
    ) -> Result<Vec<Expr>, Diagnostic> {
        let (at, params) = (At(self.nowhere), main.map_or(&[][..], |(_, code)| &code.params));
        let names: Vec<&str> = params.iter().map(|id| self.source.variables[id.0].text.as_str()).collect();
        let types = main.map_or(&[][..], |(id, _)| &self.source.functions[id.0].signature.params);
        if let Some((param, (_, ty))) =
            params.iter().zip(types).find(|(_, (_, ty))| !self.admits_integers(ty))
        {
            return Err(Diagnostic::error(codes::BAD_MAIN, "`main` is run on integer arguments").label(
                self.source.variables[param.0].span,
                format!("this has type `{}`", ty.erased().text(self.source)),
            ));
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

    fn call_main(&mut self, id: FunId, code: &Code, args: Vec<Expr>, out: &mut Vec<Stmt>) {
        let (function, at) = (&self.source.functions[id.0], At(self.source.functions[id.0].name.span));
        for (test, predicate) in self.preconditions(id, code, &args) {
            let message = format!(
                "the arguments do not satisfy the precondition {} of `main`",
                self.text_of(&predicate)
            );
            out.push(refuse_unless(test, &message, at));
        }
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
