//! The rules for expressions. Each gives a term for the value, so ANF needs a name only for a call's result.

use cairn_diagnostics::Span;
use cairn_ir::{Arith, Compare};
use cairn_logic::Term;

use super::encoding::{self, as_formula, as_value, comparison, has_tag};
use super::refined::{Arrow, Base, Clause, Member, Refined};
use super::report::Demand;
use super::working::Tags;
use super::{Generator, Value};
use crate::typed::{Builtin, Definition, Expr, ExprKind, FunId, TypeArgument};
use crate::types::Annotation;

fn primitive(term: Term, base: Base) -> Value {
    Value { term, ty: base.into() }
}

impl Generator<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Value {
        self.place = expr.span;
        let value = self.record_expression(expr, |this| this.apply_rule(expr));
        self.place = expr.span;
        value
    }

    fn apply_rule(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            // E-Const
            ExprKind::Int(int) => primitive(Term::int(int.clone()), Base::Int),
            ExprKind::Str(text) => primitive(self.literals.string(text), Base::Str),
            ExprKind::Null => {
                let null = self.bind_fresh("", &Base::Null.into());
                self.name_constant(&null.term, "null");
                self.assume(has_tag(&null.term, "null"));
                null
            }
            ExprKind::Undefined => {
                let undefined = self.bind_fresh("", &Base::Undefined.into());
                self.name_constant(&undefined.term, "undefined");
                undefined
            }
            ExprKind::Arbitrary => self.bind_fresh("", &Base::Int.into()),
            // E-Var
            ExprKind::Var(id) => match self.state.variables.get(id) {
                Some(value) => value.clone(),
                None => self.unreachable(expr.span),
            },
            ExprKind::Function(id, type_args) => {
                let ty = self.instance(*id, type_args, expr.span);
                let function = self.bind_fresh("", &ty);
                self.name_constant(&function.term, &self.program.functions[id.0].name.text);
                function
            }
            ExprKind::Call(callee, args) => self.rule_call(callee, args, expr.span),
            ExprKind::Arith(arith, _, left, right) => self.rule_arithmetic(*arith, left, right),
            ExprKind::TypeOf(operand) => {
                let operand = self.tagged(operand);
                self.bind(encoding::tag(&operand.term), &Base::Str.into())
            }
            ExprKind::Object(fields) => self.rule_object_literal(fields),
            ExprKind::Field(object, name) => self.rule_dot_ref(object, name, expr.span),
            ExprKind::AbsentField(object, name) => self.rule_absent_field(object, name, expr.span),
            ExprKind::Cast(value, ty) => self.rule_cast(value, ty),
            ExprKind::Unreachable => self.unreachable(expr.span),
            ExprKind::Bool(_)
            | ExprKind::Compare(..)
            | ExprKind::Not(_)
            | ExprKind::And(..)
            | ExprKind::Or(..) => primitive(as_value(&self.condition(expr)), Base::Bool),
        }
    }

    /// The formula that holds when the boolean is true.
    pub(super) fn condition(&mut self, expr: &Expr) -> Term {
        self.record_condition(expr, |this| this.apply_condition_rule(expr))
    }

    fn apply_condition_rule(&mut self, expr: &Expr) -> Term {
        match &expr.kind {
            ExprKind::Bool(truth) => Term::bool(*truth),
            ExprKind::Not(operand) => self.condition(operand).negated(),
            ExprKind::And(left, right) => {
                let left = self.condition(left);
                Term::and([left.clone(), self.only_if(&left, |this| this.condition(right))])
            }
            ExprKind::Or(left, right) => {
                let left = self.condition(left);
                Term::or([left.clone(), self.only_if(&left.negated(), |this| this.condition(right))])
            }
            ExprKind::Compare(compare @ (Compare::Eq | Compare::Ne), left, right) => {
                let equal = self.rule_equality(left, right);
                if *compare == Compare::Eq { equal } else { equal.negated() }
            }
            ExprKind::Compare(compare, left, right) => {
                comparison(*compare, &self.operand(left, Base::Int), &self.operand(right, Base::Int))
            }
            _ => as_formula(&self.operand(expr, Base::Bool)),
        }
    }

    /// What is learnt from an operand that may be skipped holds only where it is not.
    fn only_if<T>(&mut self, guard: &Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let (result, facts) = self.hypothetically(|this| {
            this.assume(guard.clone());
            let start = this.state.context.clone();
            (work(this), this.state.context.since(&start))
        });
        self.assume(guard.implies(&Term::and(facts)));
        result
    }

    fn operand(&mut self, expr: &Expr, base: Base) -> Term {
        let value = self.expression(expr);
        self.subtype(&value, &base.into(), expr.span, "this operand");
        self.forget_if_trivial();
        value.term
    }

    /// The value, with its tag assumed, which constants and sums otherwise do without.
    fn tagged(&mut self, expr: &Expr) -> Value {
        let value = self.expression(expr);
        self.assume_tag(&value);
        value
    }

    pub(super) fn assume_tag(&mut self, value: &Value) {
        if value.term.as_symbol().is_none() {
            self.assume_type(&value.ty, &value.term);
        }
    }

    pub(super) fn unreachable(&mut self, span: Span) -> Value {
        self.demand(&Term::bool(false).into(), Demand::Unreachable, None, span, "this code");
        self.bind_fresh("", &Refined::default())
    }

    fn rule_arithmetic(&mut self, arith: Arith, left: &Expr, right: &Expr) -> Value {
        let (a, b) = (self.operand(left, Base::Int), self.operand(right, Base::Int));
        if arith.divides() {
            let is_not_zero = comparison(Compare::Ne, &b, &Term::int(0));
            self.mine(&is_not_zero);
            self.demand(&is_not_zero.into(), Demand::Divisor, Some(&b), right.span, "this divisor");
        }
        primitive(encoding::arithmetic(arith, &a, &b), Base::Int)
    }

    fn rule_equality(&mut self, left: &Expr, right: &Expr) -> Term {
        let (a, b) = (self.expression(left), self.expression(right));
        if a.ty != b.ty {
            self.assume_tag(&a);
            self.assume_tag(&b);
        }
        let is_null = |base: &Base| matches!(base, Base::Null | Base::Undefined | Base::Void);
        let may_be_null =
            |value: &Value| value.ty.has(|base| is_null(base) || matches!(base, Base::Top | Base::Var(_)));
        match [(&a, &b), (&b, &a)].into_iter().find(|(one, _)| !one.ty.has(|base| !is_null(base))) {
            Some((_, other)) => encoding::is_null(&other.term),
            None if may_be_null(&a) && may_be_null(&b) => Term::or([
                a.term.equals(&b.term),
                Term::and([&a, &b].map(|value| encoding::is_null(&value.term))),
            ]),
            None => a.term.equals(&b.term),
        }
    }

    /// The function's type with a fresh template for each type argument that has no written refinement.
    fn instance(&mut self, id: FunId, type_args: &[TypeArgument], span: Span) -> Refined {
        let function = &self.program.functions[id.0];
        let Some(defined) = self.defined.get(&id) else { return self.unreachable(span).ty };
        let ty: Refined = Base::Function(defined.arrow.clone()).into();
        if type_args.is_empty() {
            self.record_instance(id, &[], &ty, span);
            return ty;
        }
        let (scope, about) = (self.scope(), format!("a type argument of `{}`", function.name.text));
        let args = type_args.iter().map(|arg| match arg {
            TypeArgument::Inferred(ty) | TypeArgument::Plain(ty) => self.template(ty, Some(&scope), &about),
            TypeArgument::Refined(ty) => self.annotation(ty),
        });
        let args: Vec<Refined> = args.collect();
        let ty = ty.instantiate(&function.type_params, &args);
        self.record_instance(id, &args, &ty, span);
        ty
    }

    /// E-Call
    fn rule_call(&mut self, callee: &Expr, args: &[Expr], span: Span) -> Value {
        let function = match &callee.kind {
            ExprKind::Function(id, type_args) => {
                if let (Definition::Builtin(builtin), [arg]) =
                    (&self.program.functions[id.0].definition, args)
                    && !matches!(type_args[..], [TypeArgument::Refined(_)])
                    && let Some(value) = self.exact_builtin(*builtin, arg, span)
                {
                    return value;
                }
                Value { ty: self.instance(*id, type_args, callee.span), term: self.fresh("").term() }
            }
            _ => self.expression(callee),
        };
        let values: Vec<Value> = args.iter().map(|arg| self.expression(arg)).collect();
        let fits = |base: &Base| matches!(base, Base::Function(arrow) if arrow.params.len() == args.len());
        let result =
            self.eliminate(&function, fits, callee.span, "what is called", |this, base| match base {
                Base::Function(arrow) => this.apply(arrow, &values, args, span),
                _ => Refined::default(),
            });
        self.place = span;
        let value = match &function.ty.0[..] {
            [Member { base: Base::Function(Arrow { trusted: Some(id), .. }), .. }] => {
                self.bind_trusted_result(*id, &result, span)
            }
            _ => self.bind_fresh("", &result),
        };
        let named = if let ExprKind::Function(id, _) = callee.kind { Some(id) } else { None };
        self.note_call(&value, span, named, &values);
        value
    }

    /// Demands the parameters' types and the preconditions, and gives the result's type.
    fn apply(&mut self, arrow: &Arrow, values: &[Value], args: &[Expr], span: Span) -> Refined {
        let arrow = arrow.applied(&values.iter().map(|value| value.term.clone()).collect::<Vec<_>>());
        for (value, (_, param)) in values.iter().zip(&arrow.params) {
            // A predicate that does arithmetic on such a parameter asks for its tag.
            if value.ty == Base::Int.into() && self.unfold(param).has(|base| *base != Base::Int) {
                self.assume_tag(value);
            }
        }
        for ((value, arg), (_, param)) in values.iter().zip(args).zip(&arrow.params) {
            self.subtype(value, param, arg.span, "this argument");
        }
        arrow
            .requires
            .iter()
            .for_each(|clause| self.demand(clause, Demand::Precondition, None, span, "this call"));
        arrow.result
    }

    /// Uses each member of the value's type that `fits`, proves the others impossible, and unites the results.
    fn eliminate(
        &mut self,
        value: &Value,
        fits: impl Fn(&Base) -> bool,
        span: Span,
        role: &str,
        mut with: impl FnMut(&mut Self, &Base) -> Refined,
    ) -> Refined {
        let mut results = Refined::default();
        let is_only_use = value.ty.0.iter().filter(|member| fits(&member.base)).count() == 1;
        for member in &value.ty.0 {
            let is_member =
                if value.ty.0.len() > 1 { self.embed_member(member, &value.term) } else { Term::bool(true) };
            let tags = if is_only_use && fits(&member.base) { Tags::Hidden } else { Tags::Shown };
            self.note_typing(&is_member, &value.term, &Refined(vec![member.clone()]), tags);
            self.hypothetically(|this| {
                this.assume(is_member.clone());
                if fits(&member.base) {
                    let guard = Vec::from_iter((!is_member.is(true)).then(|| is_member.clone().into()));
                    results.0.extend(with(this, &member.base).strengthened(&guard).0);
                } else {
                    this.demand(
                        &Term::bool(false).into(),
                        Demand::Cast(this.noun(&member.base)),
                        None,
                        span,
                        role,
                    );
                }
            });
        }
        results
    }

    /// The built-in functions that say more as terms than through their signatures.
    fn exact_builtin(&mut self, builtin: Builtin, arg: &Expr, span: Span) -> Option<Value> {
        Some(match builtin {
            Builtin::Assert => {
                self.rule_assert(arg);
                self.bind_fresh("", &Base::Void.into())
            }
            Builtin::Assume => {
                let fact = self.condition(arg);
                self.mine(&fact);
                self.assume_on_trust(fact, span);
                self.bind_fresh("", &Base::Void.into())
            }
            Builtin::Length if !self.program.has_record_lists => {
                let length = primitive(encoding::len(&self.list(arg)), Base::Int);
                self.note_call(&length, span, None, &[]);
                length
            }
            Builtin::IsEmpty if !self.program.has_record_lists => {
                primitive(as_value(&encoding::len(&self.list(arg)).equals(&Term::int(0))), Base::Bool)
            }
            Builtin::IsEmpty | Builtin::IsNull => {
                primitive(as_value(&encoding::is_null(&self.tagged(arg).term)), Base::Bool)
            }
            _ => return None,
        })
    }

    fn list(&mut self, expr: &Expr) -> Term {
        let value = self.expression(expr);
        self.subtype(&value, &Base::List(Base::Top.into()).into(), expr.span, "this argument");
        self.forget_if_trivial();
        value.term
    }

    /// Each conjunct is proved on its own, and assumed from there on, so that one fault is one error.
    fn rule_assert(&mut self, expr: &Expr) {
        if let ExprKind::And(left, right) = &expr.kind {
            self.rule_assert(left);
            return self.rule_assert(right);
        }
        let goal = self.condition(expr);
        self.mine(&goal);
        self.demand(&goal.clone().into(), Demand::Assertion, None, expr.span, "this assertion");
        self.assume(goal);
    }

    /// Each field has the exact type of its value.
    fn rule_object_literal(&mut self, fields: &[(String, Expr)]) -> Value {
        let (object, mut types) = (self.fresh("").term(), Vec::new());
        for (name, expr) in fields {
            let value = self.tagged(expr);
            self.assume(encoding::field(&object, name).equals(&value.term));
            types.push((
                name.clone(),
                value.ty.strengthened(&[Clause::from(encoding::value().term().equals(&value.term))]),
            ));
        }
        types.sort_by(|(a, _), (b, _)| a.cmp(b));
        self.bind(object, &Base::Object(types).into())
    }

    /// Cast. The value keeps its own type, as after narrowing, and the context rules out the other members.
    fn rule_cast(&mut self, expr: &Expr, ty: &Annotation) -> Value {
        let value = self.tagged(expr);
        let target = self.annotation(ty);
        self.note_written(expr.span, &target);
        self.subtype(&value, &target, expr.span, "what is cast");
        self.assume_type_showing(&target, &value.term, Tags::Shown);
        value
    }

    /// E-DotRef, where ordinary typing has shown that the object is a literal without the field.
    fn rule_absent_field(&mut self, object: &Expr, name: &str, span: Span) -> Value {
        let value = self.expression(object);
        self.subtype(&value, &Base::Object(Vec::new()).into(), object.span, "this object");
        self.place = span;
        self.bind(encoding::field(&value.term, name), &Base::Undefined.into())
    }

    /// E-DotRef
    fn rule_dot_ref(&mut self, object: &Expr, name: &str, span: Span) -> Value {
        let field = |base: &Base| match base {
            Base::Object(fields) => fields.iter().find(|(own, _)| own == name).map(|(_, ty)| ty.clone()),
            _ => None,
        };
        let (value, has_field) = (self.expression(object), |base: &Base| field(base).is_some());
        let ty = self.eliminate(&value, has_field, object.span, "this object", |_, base| {
            field(base).unwrap_or_default()
        });
        self.place = span;
        self.bind(encoding::field(&value.term, name), &ty)
    }
}
