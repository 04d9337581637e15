//! The typing rules of globals, function calls and declared operators.

use std::sync::Arc;

use cairn_diagnostics::{Span, quoted};
use cairn_syntax::vale::ast::{self, ExprForm};
use rustc_hash::FxHashSet;

use super::expressions::{INVALID, Typed};
use super::names::Wanted;
use super::{Checker, fault};
use crate::codes::{MISMATCH, UNDECLARED};
use crate::typed::{Expr, Form, FunctionId, Meaning, Name};
use crate::types::{Former, Head, Instance, Type};

/// The name under which an operator is declared for one type of receiver.
pub fn overload(operator: &str, receiver: &Type) -> String {
    format!("{operator} {}", receiver.head_name())
}

/// Whether `name(...)` lists the elements of a value, where the name is that of the type `ty`.
fn is_collection(name: &str, ty: &Type) -> bool {
    name == "list" || (["seq", "set"].contains(&name) && ty.head_name() == name)
}

impl Checker {
    pub(super) fn instantiate(
        &mut self,
        owner: &str,
        params: &[Arc<Head>],
        written: Option<&[ast::Type]>,
        span: Span,
    ) -> Instance {
        if let Some(args) = written.filter(|args| !args.is_empty()) {
            let invalid = || params.iter().map(|head| (head.clone(), Type::Invalid)).collect();
            return self.type_arguments(owner, params, args, span).unwrap_or_else(invalid);
        }
        let about = |head: &Head| format!("the type argument {} of {}", quoted(&head.name), quoted(owner));
        params.iter().map(|head| (head.clone(), self.unknown(about(head), span))).collect()
    }

    /// The types of its parameters, if it has a list of them, and of its result.
    fn signature(&self, id: FunctionId, instance: &Instance) -> (Option<Vec<Type>>, Type) {
        let function = &self.program.functions[id];
        let ty = |&local: &usize| self.program.locals[local].ty.substitute(instance);
        (function.params.as_ref().map(|params| params.iter().map(ty).collect()), ty(&function.result))
    }

    pub(super) fn global(&mut self, id: FunctionId, type_args: Option<&[ast::Type]>, span: Span) -> Typed {
        let id = self.behind_alias(id);
        let function = self.program.functions[id].clone();
        let instance = self.instantiate(&function.name.text, &function.type_params, type_args, span);
        let ty = match self.signature(id, &instance) {
            (Some(params), result) => Type::function(params, result),
            (None, ty) => ty,
        };
        (Form::Global(id, instance), ty)
    }

    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        type_args: Option<&[ast::Type]>,
        args: &[ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let args: Vec<_> = args.iter().collect();
        if let ExprForm::Variable(name) = &callee.form {
            match self.resolve(name, callee.span) {
                Some(Meaning::Function(id)) if self.program.functions[id].params.is_some() => {
                    return self.function_call(id, type_args, None, &args, expected, span);
                }
                Some(Meaning::Function(_) | Meaning::Local(_) | Meaning::State(_)) => {}
                Some(Meaning::Type(params, ty)) if params.len() == 1 && is_collection(name, &ty) => {
                    let instance = self.instantiate(name, &params, type_args, span);
                    return self.collection(name, &instance[0].1, &args, expected, span);
                }
                _ => {
                    self.misnamed(name, callee.span, Wanted::Function);
                    return self.abandon(&args);
                }
            }
        }
        self.arity("a function value", "type argument", 0, type_args.map_or(0, <[_]>::len), span);
        self.application(callee, &args, span)
    }

    /// Looks for the arguments' own faults, after one in the call.
    pub(super) fn abandon(&mut self, args: &[&ast::Expr]) -> Typed {
        self.problem.is_faulty = true;
        self.restricted(None, |this| args.iter().for_each(|arg| _ = this.expr(arg, Some(&Type::Invalid))));
        INVALID
    }

    fn collection(
        &mut self,
        name: &str,
        element: &Type,
        args: &[&ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let ty = Type::primitive(name, vec![element.clone()]);
        self.expect_early(&ty, expected, span);
        (Form::List(args.iter().map(|arg| self.expr(arg, Some(element))).collect()), ty)
    }

    fn application(&mut self, callee: &ast::Expr, args: &[&ast::Expr], span: Span) -> Typed {
        let callee = self.on_the_spot(callee);
        let ty = callee.ty.clone();
        let (Type::Formed(Former::Fun, _), [params @ .., result]) = (&ty, ty.parts()) else {
            if ty != Type::Invalid {
                self.report(fault(
                    MISMATCH,
                    callee.span,
                    "only a function can be called",
                    format!("this is `{ty}`"),
                ));
            }
            return self.abandon(args);
        };
        if !self.arity(&ty.to_string(), "argument", params.len(), args.len(), span) {
            return self.abandon(args);
        }
        let args = args.iter().zip(params).map(|(arg, ty)| self.expr(arg, Some(ty)));
        (Form::Apply([callee].into_iter().chain(args).collect()), result.clone())
    }

    /// `receiver` is a first argument that is typed already.
    fn function_call(
        &mut self,
        id: FunctionId,
        type_args: Option<&[ast::Type]>,
        receiver: Option<Expr>,
        args: &[&ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let id = self.behind_alias(id);
        let function = self.program.functions[id].clone();
        let instance = self.instantiate(&function.name.text, &function.type_params, type_args, span);
        let (params, result) = self.signature(id, &instance);
        let (params, skipped) = (params.unwrap_or_default(), usize::from(receiver.is_some()));
        if !self.arity(&function.name.text, "argument", params.len(), args.len() + skipped, span) {
            return self.abandon(args);
        }
        let mut typed = Vec::from_iter(receiver.map(|receiver| self.subsumption(receiver, params.first())));
        self.expect_early(&result, expected, span);
        typed.extend(args.iter().zip(&params[skipped..]).map(|(arg, ty)| self.expr(arg, Some(ty))));
        (Form::Call(id, instance, typed), result)
    }

    /// The function that a chain of `:= g` leads to, as far as each is declared with the same signature.
    fn behind_alias(&self, mut id: FunctionId) -> FunctionId {
        let generic = Instance::new();
        let mut seen = FxHashSet::default();
        while seen.insert(id)
            && let Some(alias) = &self.program.functions[id].alias
            && let Some(&Meaning::Function(other)) = self.names.global(&alias.text)
            && self.program.functions[other].type_params == self.program.functions[id].type_params
            && self.signature(other, &generic) == self.signature(id, &generic)
        {
            id = other;
        }
        id
    }

    /// The four predeclared operators keep their meaning when a file declares them again.
    pub(super) fn is_declared_operator(&self, op: &Name) -> bool {
        !["~", "<>", "/\\", "\\/"].contains(&op.text.as_str())
            && self.names.globals.contains_key(&format!("operator({})", op.text))
    }

    pub(super) fn declared_operator(
        &mut self,
        op: &Name,
        args: &[&ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let name = format!("operator({})", op.text);
        if let Some(&Meaning::Function(id)) = self.names.globals.get(&name) {
            return self.function_call(id, None, None, args, expected, span);
        }
        self.misnamed(&name, op.span, Wanted::Function);
        self.abandon(args)
    }

    pub(super) fn overloaded(
        &mut self,
        op: &Name,
        args: &[ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let (receiver, rest) = (self.on_the_spot(&args[0]), Vec::from_iter(&args[1..]));
        let name = overload(&op.text, &receiver.ty);
        if let Some(&Meaning::Function(id)) = self.names.globals.get(&name) {
            return self.function_call(id, None, Some(receiver), &rest, expected, span);
        }
        if receiver.ty != Type::Invalid && self.names.missing.insert(name) {
            let (op, ty) = (&op.text, &receiver.ty);
            let error = fault(UNDECLARED, span, format!("no `{op}` is declared for `{ty}`"), "used here");
            let more = if rest.is_empty() { "" } else { ", ..." };
            self.report(
                error.help(format!("declare it before this use: `function {op}(x:{ty}{more}):TYPE extern;`")),
            );
        }
        self.abandon(&rest)
    }
}
