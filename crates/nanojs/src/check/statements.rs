//! The typing rules of programs, functions and statements.

use std::mem;
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span, quoted};
use cairn_syntax::nanojs::ast::{self, StmtKind};

use super::narrowing::Condition;
use super::scopes::{Meaning, TOP, each_statement};
use super::{Assigned, Checker, Env};
use crate::codes;
use crate::typed::{Code, Definition, Expr, ExprKind, FunId, Loop, Stmt, Style, VarId};
use crate::types::{AliasId, Base, Type, Union};

/// A loop whose variables' types are still growing after this many rounds has them widened.
const ROUNDS: usize = 3;

impl<'a> Checker<'a> {
    /// Program
    pub(super) fn rule_program(&mut self, body: &'a [ast::Stmt]) {
        let mut statements = Vec::new();
        if self.block(body, &[], &mut statements) {
            self.define(std::ptr::null(), u32::MAX, &mut statements);
        }
        statements.insert(0, Stmt::Define(mem::take(&mut self.used_builtins)));
        let is_defined = |id: &FunId| {
            statements.iter().any(|statement| matches!(statement, Stmt::Define(ids) if ids.contains(id)))
        };
        if let Some(Meaning::Function(id)) = self.scopes[TOP].names.get("main") {
            self.program.main = Some(*id).filter(is_defined);
        }
        self.program.top_level = statements;
    }

    /// Defines the functions that are anchored at a statement, which starts at `offset`.
    fn define(&mut self, anchor: *const ast::Stmt, offset: u32, out: &mut Vec<Stmt>) {
        let Some(functions) = self.anchors.get(&anchor).cloned() else { return };
        let from = self.loop_start.unwrap_or(offset);
        functions.iter().for_each(|&id| self.signature(id));
        for &id in &functions {
            self.outline_definition(id, offset);
            let from = from.min(self.declared[id.0].statement.span.start);
            let has_captured = self.check_captures(id, from);
            if let Some(code) =
                self.declared[id.0].code.filter(|_| has_captured && !self.declared[id.0].is_broken)
            {
                let fixed = self.fixed_before(from);
                self.program.functions[id.0].definition = Definition::Code(self.rule_fun(id, code, fixed));
            }
        }
        out.push(Stmt::Define(functions));
    }

    /// The variables in sight that have their last values before `from`. An inferred signature mentions no
    /// others, since a written one could not.
    fn fixed_before(&self, from: u32) -> Vec<VarId> {
        let is_fixed = |id: &VarId| {
            let (name, meaning) = (self.program.variables[id.0].text.as_str(), Meaning::Variable(*id));
            let is_outer = self.scopes[self.scope].names.get(name) != Some(&meaning);
            let is_settled = self.last_assigned.get(id).is_none_or(|last| last.start < from);
            (is_settled || is_outer) && self.lookup(self.scope, name, None) == Some(meaning)
        };
        self.env.keys().copied().filter(is_fixed).collect()
    }

    /// The variables of this scope that the function reads must have their last values before `from`.
    fn check_captures(&mut self, id: FunId, from: u32) -> bool {
        let (errors, function) = (self.diagnostics.len(), self.program.functions[id.0].name.clone());
        for (variable, read_at) in self.declared[id.0].captures.clone() {
            let name = self.program.variables[variable.0].text.clone();
            let is_own =
                self.scopes[self.scope].names.get(name.as_str()) == Some(&Meaning::Variable(variable));
            if let Some(&last) = self.last_assigned.get(&variable).filter(|last| is_own && last.start >= from)
            {
                self.report(
                    Diagnostic::error(codes::CAPTURED, format!("{} is assigned after {} captures it", quoted(&name), quoted(&function.text)))
                        .label(last, "assigned here")
                        .label(read_at, "captured here")
                        .help("assign it before the function's declaration and its first use, or pass it as an argument"),
                );
            }
        }
        self.diagnostics.len() == errors
    }

    /// Fun
    fn rule_fun(&mut self, id: FunId, code: &'a ast::Function, fixed: Vec<VarId>) -> Code {
        let (signature, params) =
            (self.program.functions[id.0].signature.erased(), self.declared[id.0].params.clone());
        let env = Rc::new(fixed.iter().map(|id| (*id, self.env[id].clone())).collect());
        let outer = (
            mem::replace(&mut self.env, env),
            mem::replace(&mut self.scope, self.declared[id.0].own_scope),
            self.loop_start.take(),
        );
        params.iter().zip(signature.params).for_each(|(&param, (_, ty))| self.assign(param, ty));

        let (requires, entry) = (self.contracts("requires", &code.body), self.env.clone());
        let result = self.new_variable(&ast::Name { text: "$result".into(), span: code.name.span });
        self.assign(result, signature.result.clone());
        self.result_variable = Some(result);
        let ensures = self.contracts("ensures", &code.body);
        (self.env, self.result_variable) = (entry, None);

        let mut body = Vec::new();
        if self.block(&code.body, &["requires", "ensures"], &mut body) && !self.may_give_nothing(id) {
            self.report(
                Diagnostic::error(
                    codes::MISSING_RETURN,
                    format!("{} can end without a result", quoted(&code.name.text)),
                )
                .label(code.end, "some path reaches this end")
                .label(code.name.span, format!("this returns {}", self.show(&signature.result)))
                .help("end that path with a `return`"),
            );
        }
        (self.env, self.scope, self.loop_start) = outer;
        Code { params, fixed, requires, ensures, body, end: code.end }
    }

    fn may_give_nothing(&self, id: FunId) -> bool {
        let function = &self.program.functions[id.0];
        let mut members = self.members(&function.signature.result.erased()).into_iter();
        function.style == Style::Contract || members.any(|base| matches!(base, Base::Void | Base::Undefined))
    }

    fn assign(&mut self, variable: VarId, ty: Type) {
        self.assignments += 1;
        Rc::make_mut(&mut self.env)
            .insert(variable, Assigned { ty, assignment: self.assignments, fields: None });
    }

    /// Seq. Returns whether the end is reached. The contract forms in `skipped` have been dealt with.
    fn block(&mut self, body: &'a [ast::Stmt], skipped: &[&str], out: &mut Vec<Stmt>) -> bool {
        body.iter().all(|statement| {
            self.define(statement, statement.span.start, out);
            self.contract(statement).is_some_and(|(form, _)| skipped.contains(&form))
                || self.statement(statement, out)
        })
    }

    /// A branch that starts in `env`, and the environment at its end.
    fn branch(
        &mut self,
        env: Option<Env>,
        body: &'a [ast::Stmt],
        skipped: &[&str],
        span: Span,
    ) -> (Vec<Stmt>, Option<Env>) {
        let Some(env) = env else { return (vec![Stmt::Unreachable(span)], None) };
        let (outer, mut out) = (mem::replace(&mut self.env, env), Vec::new());
        let reaches_end = self.block(body, skipped, &mut out);
        (out, Some(mem::replace(&mut self.env, outer)).filter(|_| reaches_end))
    }

    fn statement(&mut self, statement: &'a ast::Stmt, out: &mut Vec<Stmt>) -> bool {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Var(declared) => {
                declared.iter().for_each(|(name, value)| self.rule_assign(name, value.as_ref(), out))
            }
            StmtKind::Assign(name, value) => self.rule_assign(name, Some(value), out),
            StmtKind::Call(call) => out.push(Stmt::Eval(self.expression(call))),
            StmtKind::Block(body) => return self.block(body, &[], out),
            StmtKind::If(test, then, otherwise, phis) => {
                return self.rule_branch(test, [then, otherwise], phis, out);
            }
            StmtKind::While(test, body) => return self.rule_while(test, body, span, out),
            StmtKind::Return(value) => {
                self.rule_return(value.as_ref(), span, out);
                return self.scope == TOP;
            }
            StmtKind::Skip | StmtKind::Function(_) | StmtKind::Annotation(_) => {}
        }
        true
    }

    /// What a variable or a result is when nothing is given for it.
    fn nothing(&self, span: Span) -> Expr {
        let style = self.scopes[self.scope].function.map(|id| self.program.functions[id.0].style);
        let (kind, base) = if style == Some(Style::Contract) {
            (ExprKind::Arbitrary, Base::Int)
        } else {
            (ExprKind::Undefined, Base::Undefined)
        };
        Expr { kind, ty: base.into(), span }
    }

    /// Assign. A `var` with no value leaves a bound variable as it is.
    fn rule_assign(&mut self, name: &ast::Name, value: Option<&'a ast::Expr>, out: &mut Vec<Stmt>) {
        let Some(Meaning::Variable(id)) = self.lookup(self.scope, &name.text, None) else { return };
        let value = match value {
            Some(value) => self.expression(value),
            None if self.env.contains_key(&id) || self.program.variables[id.0].span != name.span => return,
            None => self.nothing(name.span),
        };
        let fields = self.known_fields(&value);
        self.assign(id, value.ty.clone());
        Rc::make_mut(&mut self.env).entry(id).and_modify(|assigned| assigned.fields = fields);
        out.push(Stmt::Assign(id, value, name.span));
    }

    /// Ret
    fn rule_return(&mut self, value: Option<&'a ast::Expr>, span: Span, out: &mut Vec<Stmt>) {
        let Some(id) = self.scopes[self.scope].function else {
            return self.error(
                codes::MISSING_RETURN,
                "`return` is outside any function".into(),
                span,
                "there is nothing to return from",
            );
        };
        let (wanted, name) = (
            self.program.functions[id.0].signature.result.erased(),
            quoted(&self.program.functions[id.0].name.text),
        );
        let mut typed = value.map(|value| self.expression(value)).unwrap_or_else(|| self.nothing(span));
        self.instantiate_for(&mut typed, &wanted);
        if value.is_none() && !self.may_give_nothing(id) {
            self.error(
                codes::MISSING_RETURN,
                format!("{name} must return {}", self.show(&wanted)),
                span,
                "this returns nothing",
            );
        } else if let Some(scheme) = self.declared[id.0].signature {
            self.require(&typed, &wanted, &format!("the result of {name}"), Some(scheme.ty.span));
        } else if let Some(mut error) =
            self.mismatch(&typed, &wanted, &format!("{name} has no signature, so its result"), None)
        {
            let signature = self.signature_text(id, |_| "int".into(), &self.plain(&typed.ty));
            if matches!(self.members(&typed.ty)[..], [Base::Bool | Base::Str]) {
                error = error.edit(self.place_above(id), format!("{signature}\n"));
            }
            self.report_unsigned(id, error, &signature);
        }
        out.push(Stmt::Return(typed));
    }

    /// Branch
    fn rule_branch(
        &mut self,
        test: &'a ast::Expr,
        [then, otherwise]: [&'a [ast::Stmt]; 2],
        phis: &'a [ast::Phi],
        out: &mut Vec<Stmt>,
    ) -> bool {
        let earlier_assignments = self.assignments;
        let Condition { expr, outcomes: [yes, no] } = self.condition(test);
        let ((then, yes), (otherwise, no)) =
            (self.branch(yes, then, &[], test.span), self.branch(no, otherwise, &[], test.span));
        let ends = [yes.is_some(), no.is_some()];
        let reaches_end = self.meet(yes, no).map(|env| self.env = env).is_some();
        let phis = if reaches_end { self.rule_phis(phis) } else { Vec::new() };
        // A type that is added to a refined φ would hide its variable's value, so then none is offered.
        self.outline_join(test.span, ends, if phis.is_empty() { earlier_assignments } else { usize::MAX });
        out.push(Stmt::If(expr, then, otherwise, phis));
        reaches_end
    }

    /// Checks the loop again until the types that its body leaves are within those that it started from.
    fn rule_while(
        &mut self,
        test: &'a ast::Expr,
        body: &'a [ast::Stmt],
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> bool {
        let mut carried = self.assigned_in(body);
        let outer_start = self.loop_start;
        self.loop_start.get_or_insert(span.start);
        let errors = self.diagnostics.len();
        for round in 0.. {
            self.retract(errors);
            carried.iter().for_each(|(id, ty)| self.assign(*id, ty.clone()));
            let invariants = self.contracts("invariant", body);
            let Condition { expr, outcomes: [yes, no] } = self.condition(test);
            let (body, end) = self.branch(yes, body, &["invariant"], test.span);
            let mut has_grown = false;
            for (id, ty) in &mut carried {
                if let Some(last) =
                    end.as_ref().and_then(|end| end.get(id)).filter(|last| !self.is_subtype(&last.ty, ty))
                {
                    *ty = self.widened(self.join(ty, &last.ty), round);
                    has_grown = true;
                }
            }
            if !has_grown {
                let no = no.filter(|_| !matches!(expr.kind, ExprKind::Bool(true)));
                out.push(Stmt::While(Loop { carried, test: expr, invariants, body }));
                self.loop_start = outer_start;
                out.extend(no.is_none().then_some(Stmt::Unreachable(test.span)));
                return no.map(|env| self.env = env).is_some();
            }
        }
        unreachable!("a type that has been widened to `top` cannot grow")
    }

    /// The bound variables that the statements assign, with their present types.
    fn assigned_in(&self, body: &[ast::Stmt]) -> Vec<(VarId, Type)> {
        let mut assigned = std::collections::BTreeMap::new();
        each_statement(body, &mut |statement| {
            let names = match &statement.kind {
                StmtKind::Var(declared) => {
                    declared.iter().filter(|(_, value)| value.is_some()).map(|(name, _)| name).collect()
                }
                StmtKind::Assign(name, _) => vec![name],
                _ => Vec::new(),
            };
            for name in names {
                if let Some(Meaning::Variable(id)) = self.lookup(self.scope, &name.text, None) {
                    assigned.extend(self.env.get(&id).map(|it| (id, it.ty.clone())));
                }
            }
        });
        assigned.into_iter().collect()
    }

    /// A type that keeps growing is being built of itself: a named type if one includes it, and otherwise `top`.
    fn widened(&self, ty: Type, round: usize) -> Type {
        if round + 1 < ROUNDS {
            return ty;
        }
        let mut fields = Union(Vec::new());
        for base in self.members(&ty) {
            if let Base::Object(own) = base {
                own.iter()
                    .filter(|(name, _)| name == "data")
                    .for_each(|(_, data)| fields = self.join(&fields, data));
            }
        }
        let named = self.program.aliases.iter().enumerate().rev().filter(|_| round < ROUNDS + 1).map(
            |(index, alias)| {
                let named = Type::from(Base::Named(AliasId(index), vec![fields.clone(); alias.params.len()]));
                [named.clone(), self.join(&named, &Base::Null.into())]
            },
        );
        named.flatten().find(|named| self.is_subtype(&ty, named)).unwrap_or(Base::Top.into())
    }
}
