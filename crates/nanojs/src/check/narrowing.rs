//! Conditions, and what each outcome says of the variables that they test.
//!
//! ```text
//! // x: int + null
//! if (x != null) {
//!     …                // x: int
//! } else { … }         // x: null
//! ```

use std::mem;
use std::rc::Rc;

use cairn_ir::Compare;
use cairn_syntax::nanojs::ast::{self, Operator};

use super::exact_objects::Fields;
use super::{Assigned, Checker, Env};
use crate::typed::{Builtin, Definition, Expr, ExprKind, VarId};
use crate::types::{Base, Member, Type, Union};

/// A checked condition, with the environments where it is true and false; `None` where it cannot be.
pub(super) struct Condition {
    pub expr: Expr,
    pub outcomes: [Option<Env>; 2],
}

/// Every tag that `== null` accepts.
const NULL_TAGS: &[&str] = &["null", "undefined"];

impl<'a> Checker<'a> {
    pub(super) fn condition(&mut self, expr: &'a ast::Expr) -> Condition {
        let (kind, outcomes) = match &expr.kind {
            ast::ExprKind::Not(operand) => {
                let Condition { expr, outcomes: [yes, no] } = self.condition(operand);
                (ExprKind::Not(expr.into()), [no, yes])
            }
            ast::ExprKind::Binary(Operator::And, _, left, right) => {
                let Condition { expr: left, outcomes: [yes, no] } = self.condition(left);
                let Condition { expr: right, outcomes: [both, second] } = self.condition_in(yes, right);
                (ExprKind::And(left.into(), right.into()), [both, self.meet(no, second)])
            }
            ast::ExprKind::Binary(Operator::Or, _, left, right) => {
                let Condition { expr: left, outcomes: [yes, no] } = self.condition(left);
                let Condition { expr: right, outcomes: [second, neither] } = self.condition_in(no, right);
                (ExprKind::Or(left.into(), right.into()), [self.meet(yes, second), neither])
            }
            _ => {
                let expr = self.expect(expr, &Base::Bool.into(), "a condition");
                let outcomes = match self.tag_test(&expr) {
                    Some((variable, tags, is)) => {
                        [is, !is].map(|has_tag| self.narrowed(variable, &tags, has_tag))
                    }
                    None => [Some(self.env.clone()), Some(self.env.clone())],
                };
                return Condition { expr, outcomes };
            }
        };
        Condition { expr: Expr { kind, ty: Base::Bool.into(), span: expr.span }, outcomes }
    }

    fn condition_in(&mut self, env: Option<Env>, expr: &'a ast::Expr) -> Condition {
        let Some(env) = env else {
            let expr = Expr { kind: ExprKind::Unreachable, ty: Union(Vec::new()), span: expr.span };
            return Condition { expr, outcomes: [None, None] };
        };
        let outer = mem::replace(&mut self.env, env);
        let condition = self.condition(expr);
        self.env = outer;
        condition
    }

    /// The variable that the expression tests, the tags that it tests for, and its value if one of them is there.
    fn tag_test<'e>(&self, expr: &'e Expr) -> Option<(VarId, Vec<&'e str>, bool)> {
        let variable = |expr: &Expr| if let ExprKind::Var(id) = expr.kind { Some(id) } else { None };
        match &expr.kind {
            ExprKind::Compare(compare @ (Compare::Eq | Compare::Ne), a, b) => {
                [(a, b), (b, a)].into_iter().find_map(|(one, other)| {
                    let (tested, tags) = match (&one.kind, &other.kind) {
                        (ExprKind::TypeOf(operand), ExprKind::Str(tag)) => {
                            (variable(operand)?, vec![tag.as_str()])
                        }
                        (_, ExprKind::Null | ExprKind::Undefined) => (variable(one)?, NULL_TAGS.to_vec()),
                        _ => return None,
                    };
                    Some((tested, tags, *compare == Compare::Eq))
                })
            }
            ExprKind::Call(callee, args) => {
                let ExprKind::Function(id, _) = callee.kind else { return None };
                let tests_null = match self.program.functions[id.0].definition {
                    Definition::Builtin(Builtin::IsEmpty) => self.program.has_record_lists,
                    Definition::Builtin(builtin) => builtin == Builtin::IsNull,
                    _ => false,
                };
                Some((variable(args.first().filter(|_| tests_null)?)?, NULL_TAGS.to_vec(), true))
            }
            _ => None,
        }
    }

    fn narrowed(&self, variable: VarId, tags: &[&str], has_tag: bool) -> Option<Env> {
        let Some(assigned) = self.env.get(&variable).filter(|it| !it.ty.0.is_empty()) else {
            return Some(self.env.clone());
        };
        let mut kept = Union(Vec::new());
        for member in &assigned.ty.0 {
            let whole = Union(vec![member.clone()]);
            let parts = self.members(&whole);
            let narrowed: Vec<Base<()>> =
                parts.iter().filter_map(|base| narrow(base, tags, has_tag)).collect();
            let part: Type =
                Union(narrowed.iter().map(|base| Member { base: base.clone(), refinement: () }).collect());
            kept = self.join(&kept, if narrowed == parts { &whole } else { &part });
        }
        let mut env = self.env.clone();
        (!kept.0.is_empty()).then(|| {
            Rc::make_mut(&mut env).insert(variable, Assigned { ty: kept, ..assigned.clone() });
            env
        })
    }

    /// The environment where two paths from the present one meet.
    pub(super) fn meet(&self, a: Option<Env>, b: Option<Env>) -> Option<Env> {
        let (a, b) = match (a, b) {
            (Some(a), Some(b)) if !Rc::ptr_eq(&a, &b) => (a, b),
            (a, b) => return a.or(b),
        };
        let both = a.iter().filter_map(|(id, one)| {
            let other = b.get(id)?;
            let joined = self.join(&one.ty, &other.ty);
            let assignment = one.assignment.max(other.assignment);
            // A type variable that was narrowed to a primitive type is itself again.
            let before = self
                .env
                .get(id)
                .filter(|it| it.assignment == assignment && !self.is_subtype(&joined, &it.ty));
            let ty = before.map_or(joined, |before| before.ty.clone());
            Some((*id, Assigned { ty, assignment, fields: Fields::either(&one.fields, &other.fields) }))
        });
        Some(Rc::new(both.collect()))
    }
}

/// What is left of a member where the value has one of the tags, or has none.
fn narrow(base: &Base<()>, tags: &[&str], has_tag: bool) -> Option<Base<()>> {
    let own: &[&str] = match base {
        Base::Int => &["number"],
        Base::Bool => &["boolean"],
        Base::Str => &["string"],
        Base::Null => NULL_TAGS,
        Base::Undefined | Base::Void => &["undefined"],
        Base::List(_) | Base::Object(_) | Base::Named(..) => &["object"],
        Base::Function(_) => &["function"],
        Base::Top | Base::Var(_) => {
            return Some(match (has_tag, tags[0]) {
                (true, "number") => Base::Int,
                (true, "boolean") => Base::Bool,
                (true, "string") => Base::Str,
                (true, "null") => Base::Null,
                (true, "undefined") => Base::Undefined,
                _ => base.clone(),
            });
        }
    };
    own.iter().any(|tag| tags.contains(tag) == has_tag).then(|| base.clone())
}
