//! Resolves predicates and checks their sorts.

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_ir::Compare;
use cairn_syntax::nanojs::ast::{Expr, ExprKind, Name, Operator};

use super::Checker;
use super::annotations::Setting;
use super::expressions::{Meant, meaning};
use super::scopes::Meaning;
use crate::codes;
use crate::typed::{Formula, Predicate, VarId};
use crate::types::{Base, Type, Union};

/// A name that an annotation binds. With no `id`, it is the value that is refined.
#[derive(Clone)]
pub(super) struct Binder<'a> {
    pub name: &'a str,
    /// `None` for the `v` of a refinement that names no binder.
    pub declaration: Option<Span>,
    pub id: Option<VarId>,
    pub ty: Type,
}

impl Checker<'_> {
    pub(super) fn conjuncts(&mut self, expr: &Expr, setting: &Setting) -> Vec<Predicate> {
        match &expr.kind {
            ExprKind::Binary(Operator::And, ..) | ExprKind::List(_) => {
                expr.parts().into_iter().flat_map(|part| self.conjuncts(part, setting)).collect()
            }
            _ => vec![Predicate { formula: self.predicate(expr, setting), span: expr.span }],
        }
    }

    pub(super) fn predicate(&mut self, expr: &Expr, setting: &Setting) -> Formula {
        self.sorted(expr, Base::Bool, setting)
    }

    /// It is enough that the value may be of the sort, as one refinement may cover a union's members.
    fn sorted(&mut self, expr: &Expr, sort: Base<()>, setting: &Setting) -> Formula {
        let (formula, ty) = self.formula(expr, setting);
        let members = self.members(&ty);
        if !members.is_empty() && !members.iter().any(|member| *member == sort || *member == Base::Top) {
            let wanted = if sort == Base::Bool { "a predicate" } else { "an integer" };
            self.error(
                codes::BAD_PREDICATE,
                format!("expected {wanted}"),
                expr.span,
                &format!("this has type {}", self.show(&ty)),
            );
        }
        if sort == Base::Int && members.iter().any(|member| *member != Base::Int) {
            return self.as_integer(formula, setting);
        }
        formula
    }

    /// Marks the places in an operand of arithmetic that may give something other than an integer.
    fn as_integer(&self, formula: Formula, setting: &Setting) -> Formula {
        let bound =
            |id: Option<VarId>| setting.binders.iter().rfind(|binder| binder.id == id).map(|it| &it.ty);
        let ty = match formula {
            Formula::Int(_) | Formula::Arith(..) | Formula::Len(_) | Formula::Measure(..) => return formula,
            Formula::If(test, yes, no) => {
                let [yes, no] = [yes, no].map(|arm| Box::new(self.as_integer(*arm, setting)));
                return Formula::If(test, yes, no);
            }
            Formula::Value => bound(None),
            Formula::Var(id) => bound(Some(id)).or(self.env.get(&id).map(|it| &it.ty)),
            _ => None,
        };
        match ty {
            Some(ty) if self.members(ty).iter().all(|member| *member == Base::Int) => formula,
            _ => Formula::AsInt(formula.into()),
        }
    }

    fn formula(&mut self, expr: &Expr, setting: &Setting) -> (Formula, Type) {
        let mut sorted = |expr: &Expr, sort| Box::new(self.sorted(expr, sort, setting));
        let (formula, sort) = match &expr.kind {
            ExprKind::Int(int) => (Formula::Int(int.clone()), Base::Int),
            ExprKind::Bool(truth) => (Formula::Bool(*truth), Base::Bool),
            ExprKind::Str(text) => (Formula::Str(text.clone()), Base::Str),
            ExprKind::Name(name) => return self.bound_name(name, setting),
            ExprKind::Call(measure, args) => return self.measure(measure, args, setting),
            ExprKind::Not(operand) => (Formula::Not(sorted(operand, Base::Bool)), Base::Bool),
            ExprKind::List(parts) => {
                let all = parts
                    .iter()
                    .map(|part| *sorted(part, Base::Bool))
                    .reduce(|a, b| Formula::And(a.into(), b.into()));
                (all.unwrap_or(Formula::Bool(true)), Base::Bool)
            }
            ExprKind::If(parts) => {
                let test = sorted(&parts[0], Base::Bool);
                let [(yes, a), (no, b)] = [&parts[1], &parts[2]].map(|part| self.formula(part, setting));
                self.require_overlap(&a, &b, expr.span);
                return (Formula::If(test, yes.into(), no.into()), self.join(&a, &b));
            }
            ExprKind::Binary(operator, _, a, b) => match meaning(*operator) {
                Meant::Arith(arith) => {
                    (Formula::Arith(arith, sorted(a, Base::Int), sorted(b, Base::Int)), Base::Int)
                }
                Meant::Compare(compare @ (Compare::Eq | Compare::Ne)) => {
                    (self.equation(compare, a, b, setting), Base::Bool)
                }
                Meant::Compare(compare) => {
                    (Formula::Compare(compare, sorted(a, Base::Int), sorted(b, Base::Int)), Base::Bool)
                }
                Meant::And => (Formula::And(sorted(a, Base::Bool), sorted(b, Base::Bool)), Base::Bool),
                Meant::Or => (Formula::Or(sorted(a, Base::Bool), sorted(b, Base::Bool)), Base::Bool),
            },
            _ => {
                self.error(
                    codes::BAD_PREDICATE,
                    "a predicate can only compare with `null`".into(),
                    expr.span,
                    "used as a value here",
                );
                return (Formula::Bool(true), Union(Vec::new()));
            }
        };
        (formula, sort.into())
    }

    fn equation(&mut self, compare: Compare, a: &Expr, b: &Expr, setting: &Setting) -> Formula {
        if let Some((_, other)) =
            [(a, b), (b, a)].into_iter().find(|(one, _)| matches!(one.kind, ExprKind::Null))
        {
            let is_null = Formula::IsNull(self.formula(other, setting).0.into());
            return if compare == Compare::Eq { is_null } else { Formula::Not(is_null.into()) };
        }
        let [(left, a_type), (right, b_type)] = [a, b].map(|side| self.formula(side, setting));
        self.require_overlap(&a_type, &b_type, a.span.to(b.span));
        Formula::Compare(compare, left.into(), right.into())
    }

    fn require_overlap(&mut self, a: &Type, b: &Type, span: Span) {
        let is_open = |ty: &Type| ty.0.iter().any(|member| matches!(member.base, Base::Var(_)));
        if !is_open(a) && !is_open(b) && !self.can_compare(a, b) {
            let message = format!("this mixes the sorts {} and {}", self.show(a), self.show(b));
            self.error(codes::BAD_PREDICATE, message, span, "the two sides should be of one sort");
        }
    }

    fn bound_name(&mut self, name: &Name, setting: &Setting) -> (Formula, Type) {
        if let Some(binder) = setting.binders.iter().rfind(|binder| binder.name == name.text) {
            if let Some(declaration) = binder.declaration {
                self.refer(name, declaration);
            }
            return (binder.id.map_or(Formula::Value, Formula::Var), binder.ty.clone());
        }
        if let Some(Meaning::Variable(id)) = self.lookup(setting.scope, &name.text, None)
            && let Some(assigned) = self.env.get(&id)
        {
            let ty = assigned.ty.clone();
            self.refer(name, self.program.variables[id.0].span);
            return (Formula::Var(id), ty);
        }
        let message = format!("{} is not in scope in this predicate", quoted(&name.text));
        self.report(
            Diagnostic::error(codes::UNKNOWN_NAME, message)
                .label(name.span, "it is not the value, a named parameter or an outer variable")
                .help(
                    "use a name that this signature gives, as `x` and `v` in `(x: int) => {v: int | v > x}`",
                ),
        );
        (Formula::Bool(true), Union(Vec::new()))
    }

    fn measure(&mut self, measure: &Expr, args: &[Expr], setting: &Setting) -> (Formula, Type) {
        let failed = (Formula::Bool(true), Union(Vec::new()));
        let ExprKind::Name(name) = &measure.kind else { return failed };
        let declared = self.measures.get(name.text.as_str()).copied();
        let wanted = match (name.text.as_str(), declared) {
            ("len" | "ttag" | "Prop", _) => 1,
            (_, Some((index, params))) => {
                self.refer(name, self.program.measures[index].name.span);
                params
            }
            _ => {
                let message = format!("there is no measure called {}", quoted(&name.text));
                self.error(
                    codes::UNKNOWN_NAME,
                    message,
                    name.span,
                    "declare it with `/*@ measure name :: type */`",
                );
                return failed;
            }
        };
        if args.len() != wanted {
            let message = format!("the measure {} takes {}", quoted(&name.text), count(wanted, "argument"));
            self.error(codes::BAD_PREDICATE, message, name.span, &format!("this has {}", args.len()));
            return failed;
        }
        match (name.text.as_str(), declared) {
            ("Prop", _) => (self.predicate(&args[0], setting), Base::Bool.into()),
            ("ttag", _) => (Formula::Tag(self.formula(&args[0], setting).0.into()), Base::Str.into()),
            ("len", _) | (_, None) => {
                let (list, ty) = self.formula(&args[0], setting);
                if !ty.0.is_empty()
                    && self.members(&ty).iter().all(|member| matches!(member, Base::Int | Base::Bool))
                {
                    self.error(
                        codes::BAD_PREDICATE,
                        "`len` measures a list".into(),
                        args[0].span,
                        &format!("this has type {}", self.show(&ty)),
                    );
                }
                (Formula::Len(list.into()), Base::Int.into())
            }
            (_, Some((index, _))) => {
                let sort = if self.program.measures[index].gives_boolean { Base::Bool } else { Base::Top };
                (
                    Formula::Measure(index, args.iter().map(|arg| self.formula(arg, setting).0).collect()),
                    sort.into(),
                )
            }
        }
    }
}
