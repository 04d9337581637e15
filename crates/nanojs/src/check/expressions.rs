//! The typing rules of expressions. After an error a value has the empty type, which fits everywhere.

use cairn_diagnostics::{Diagnostic, Span, nearest, quoted};
use cairn_ir::{Arith, Compare};
use cairn_syntax::nanojs::ast::{self, Operator};

use super::scopes::Meaning;
use super::{Checker, advice, duplicate};
use crate::codes;
use crate::typed::{Expr, ExprKind};
use crate::types::{Base, Type, Union};

/// Each suggestion looks at every name in sight, so only the first errors get one.
pub(super) const MAX_SUGGESTIONS: usize = 100;

pub(super) enum Meant {
    Arith(Arith),
    Compare(Compare),
    And,
    Or,
}

pub(super) fn meaning(operator: Operator) -> Meant {
    match operator {
        Operator::Add => Meant::Arith(Arith::Add),
        Operator::Subtract => Meant::Arith(Arith::Sub),
        Operator::Multiply => Meant::Arith(Arith::Mul),
        Operator::Divide => Meant::Arith(Arith::Div),
        Operator::Remainder => Meant::Arith(Arith::Rem),
        Operator::Equal => Meant::Compare(Compare::Eq),
        Operator::NotEqual => Meant::Compare(Compare::Ne),
        Operator::Less => Meant::Compare(Compare::Lt),
        Operator::LessEqual => Meant::Compare(Compare::Le),
        Operator::Greater => Meant::Compare(Compare::Gt),
        Operator::GreaterEqual => Meant::Compare(Compare::Ge),
        Operator::And => Meant::And,
        Operator::Or => Meant::Or,
    }
}

pub(super) fn failed(span: Span) -> Expr {
    Expr { kind: ExprKind::Unreachable, ty: Union(Vec::new()), span }
}

impl<'a> Checker<'a> {
    /// Checks the expression where `role`, such as "a condition", needs this type.
    pub(super) fn expect(&mut self, expr: &'a ast::Expr, wanted: &Type, role: &str) -> Expr {
        let mut typed = self.expression(expr);
        self.instantiate_for(&mut typed, wanted);
        self.require(&typed, wanted, role, None);
        typed
    }

    /// `because` is the place that asks for the type.
    pub(super) fn require(&mut self, expr: &Expr, wanted: &Type, role: &str, because: Option<Span>) {
        if let Some(error) = self.mismatch(expr, wanted, role, because) {
            self.report_use(expr, error, &self.plain(wanted));
        }
    }

    /// The type as an annotation writes it.
    pub(super) fn plain(&self, ty: &Type) -> String {
        self.show(ty).trim_matches('`').into()
    }

    pub(super) fn mismatch(
        &self,
        expr: &Expr,
        wanted: &Type,
        role: &str,
        because: Option<Span>,
    ) -> Option<Diagnostic> {
        if self.is_subtype(&expr.ty, wanted) {
            return None;
        }
        let members = self.members(&expr.ty);
        let fits = |base: &Base<()>| self.is_subtype(&base.clone().into(), wanted);
        let help = match members.iter().find(|base| !fits(base)).filter(|_| members.iter().any(fits)) {
            _ if matches!(expr.kind, ExprKind::AbsentField(..)) => Some("the object has no such field"),
            Some(Base::Null | Base::Undefined) => {
                Some("it may be null; put it in a variable, and test that with `!= null`")
            }
            Some(_) => {
                Some("only some of its members fit; put it in a variable, and test that with `typeof`")
            }
            None => match (&members[..], &self.members(wanted)[..]) {
                ([Base::Int], [Base::Bool]) => Some("there is no truthiness; compare it with 0"),
                (_, [Base::Function(_)]) => None,
                ([Base::Function(_)], _) => Some("to use a function's result, call it: `f(...)`"),
                ([Base::Bool], [Base::Int]) => {
                    Some("a boolean is not a number, and comparisons do not chain; use `if`, or `&&`")
                }
                ([Base::Str], [Base::Int]) => {
                    Some("strings are never joined or converted, only compared with `==`; use integers")
                }
                ([_], [Base::Bool]) => {
                    Some("there is no truthiness; test it with `!= null`, `==` or `isEmpty`")
                }
                _ => None,
            },
        };
        let error =
            Diagnostic::error(codes::MISMATCH, format!("{role} needs the type {}", self.show(wanted)))
                .label(expr.span, format!("this has type {}", self.show(&expr.ty)))
                .maybe_help(help);
        Some(because.into_iter().fold(error, |error, span| error.label(span, "required here")))
    }

    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Expr {
        if !self.limits.hold() {
            return failed(expr.span);
        }
        self.limits.place.set(expr.span);
        let typed = self.apply_rule(expr);
        self.limits.place.set(expr.span);
        if self.limits.allow_type(typed.ty.parts(&[])) { typed } else { failed(expr.span) }
    }

    fn apply_rule(&mut self, expr: &'a ast::Expr) -> Expr {
        let (span, int) = (expr.span, Type::from(Base::Int));
        let (kind, ty) = match &expr.kind {
            // E-Const
            ast::ExprKind::Int(value) => (ExprKind::Int(value.clone()), int),
            ast::ExprKind::Bool(truth) => (ExprKind::Bool(*truth), Base::Bool.into()),
            ast::ExprKind::Str(text) => (ExprKind::Str(text.clone()), Base::Str.into()),
            ast::ExprKind::Null => (ExprKind::Null, Base::Null.into()),
            ast::ExprKind::Name(name) => return self.rule_var(name, None),
            ast::ExprKind::Instance(name, types) => return self.rule_instance(name, types, None, span),
            ast::ExprKind::Cast(value, ty) => return self.rule_cast(value, ty, span),
            ast::ExprKind::Call(callee, args) => {
                let callee = match &callee.kind {
                    ast::ExprKind::Name(name) => self.rule_var(name, Some(args.len())),
                    ast::ExprKind::Instance(name, types) => {
                        self.rule_instance(name, types, Some(args.len()), callee.span)
                    }
                    _ => self.expression(callee),
                };
                return self.rule_call(callee, &args.iter().collect::<Vec<_>>(), span);
            }
            ast::ExprKind::Index(list, index) => {
                let nth = self.builtin("nth", None).expect("both dialects have `nth`");
                let callee = self.function_value(nth, span);
                return self.rule_call(callee, &[list, index], span);
            }
            ast::ExprKind::Field(object, name) => return self.rule_dot_ref(object, name, span),
            ast::ExprKind::Object(fields) => return self.rule_object_literal(fields, span),
            ast::ExprKind::TypeOf(operand) => {
                (ExprKind::TypeOf(self.expression(operand).into()), Base::Str.into())
            }
            ast::ExprKind::Not(_) => return self.condition(expr).expr,
            ast::ExprKind::Binary(operator, at, left, right) => {
                // An operator that is given the wrong type is one mistake, whichever sides have it.
                let mut fits = true;
                let mut operand = |side| {
                    let typed = self.expression(side);
                    if fits {
                        self.require(&typed, &int, &format!("`{}`", operator.symbol()), None);
                        fits = self.is_subtype(&typed.ty, &int);
                    }
                    Box::new(typed)
                };
                match meaning(*operator) {
                    Meant::Arith(arith) => {
                        let kind = ExprKind::Arith(arith, *at, operand(left), operand(right));
                        (kind, if fits { Base::Int.into() } else { Union(Vec::new()) })
                    }
                    Meant::Compare(compare @ (Compare::Eq | Compare::Ne)) => {
                        (self.rule_equality(compare, *at, left, right), Base::Bool.into())
                    }
                    Meant::Compare(compare) => {
                        (ExprKind::Compare(compare, operand(left), operand(right)), Base::Bool.into())
                    }
                    Meant::And | Meant::Or => return self.condition(expr).expr,
                }
            }
            ast::ExprKind::If(_) | ast::ExprKind::List(_) => unreachable!("only predicates have these"),
        };
        Expr { kind, ty, span }
    }

    /// E-Var
    pub(super) fn rule_var(&mut self, name: &ast::Name, arguments: Option<usize>) -> Expr {
        let (span, text) = (name.span, name.text.as_str());
        let result = self.result_variable.filter(|_| text == "$result").map(Meaning::Variable);
        let error = match result.or_else(|| self.lookup(self.scope, text, arguments)) {
            Some(Meaning::Function(id)) => return self.function_value(id, span),
            Some(Meaning::Variable(id)) => match self.env.get(&id) {
                Some(assigned) => return Expr { kind: ExprKind::Var(id), ty: assigned.ty.clone(), span },
                None => {
                    Diagnostic::error(codes::UNBOUND, format!("{} may not have a value here", quoted(text)))
                        .label(span, "some path reaches this before it is assigned")
                        .label(self.program.variables[id.0].span, "declared here")
                        .help("give it a value first, before any `if` or `while` that assigns it")
                }
            },
            None if text == "undefined" => {
                return Expr { kind: ExprKind::Undefined, ty: Base::Undefined.into(), span };
            }
            None if matches!(text, "requires" | "ensures" | "invariant" | "$result") => {
                let place = match text {
                    "invariant" => "directly in a loop's body",
                    "$result" => "in an `ensures`",
                    _ => "directly in a function's body",
                };
                Diagnostic::error(codes::BAD_CONTRACT, format!("`{text}` belongs {place}"))
                    .label(span, "it is not there")
            }
            None => {
                let known = self.enclosing(self.scope).flat_map(|scope| scope.names.keys().copied());
                let near = (self.diagnostics.len() < MAX_SUGGESTIONS).then(|| nearest(text, known)).flatten();
                let message = format!("there is no variable or function called {}", quoted(text));
                let error = Diagnostic::error(codes::UNKNOWN_NAME, message).label(span, "unknown name");
                match (advice::for_name(text), near) {
                    (Some(help), _) => error.help(help),
                    (None, Some(near)) => error.help(format!("did you mean `{near}`?")).edit(span, near),
                    (None, None) if arguments.is_some() => error.help("declare it with `function`"),
                    (None, None) => error.help("declare it with `var`, or make it a parameter"),
                }
            }
        };
        self.report(error);
        failed(span)
    }

    fn rule_equality(
        &mut self,
        compare: Compare,
        at: Span,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
    ) -> ExprKind {
        let (left, right) = (self.expression(left), self.expression(right));
        if !self.can_compare(&left.ty, &right.ty) {
            self.report(
                Diagnostic::error(codes::DISJOINT, "these values can never be equal")
                    .label(at, "equality never coerces")
                    .label(left.span, format!("this has type {}", self.show(&left.ty)))
                    .label(right.span, format!("this has type {}", self.show(&right.ty)))
                    .help("compare values of one type"),
            );
        }
        ExprKind::Compare(compare, left.into(), right.into())
    }

    fn rule_object_literal(&mut self, fields: &'a [(ast::Name, ast::Expr)], span: Span) -> Expr {
        let (mut typed, mut types) = (Vec::new(), std::collections::BTreeMap::new());
        for (name, value) in fields {
            let value = self.expression(value);
            match types.insert(name.text.clone(), (name.span, value.ty.clone())) {
                Some((first, _)) => self.report(duplicate("the field", name, first)),
                None => typed.push((name.text.clone(), value)),
            }
        }
        let ty = Base::Object(types.into_iter().map(|(name, (_, ty))| (name, ty)).collect());
        Expr { kind: ExprKind::Object(typed), ty: ty.into(), span }
    }

    /// E-DotRef. Width subtyping may have hidden a field, so one that the type lacks is an error, unless the
    /// object is known to lack it too.
    fn rule_dot_ref(&mut self, object: &'a ast::Expr, name: &ast::Name, span: Span) -> Expr {
        let (object, mut ty) = (self.expression(object), Union(Vec::new()));
        let members = self.members(&object.ty);
        let lacks_field = |member: &Base<()>| matches!(member, Base::Object(fields) if fields.iter().all(|(own, _)| *own != name.text));
        if !members.is_empty()
            && members.iter().all(lacks_field)
            && self.known_fields(&object).is_some_and(|fields| fields.lacks(&name.text))
        {
            let kind = ExprKind::AbsentField(object.into(), name.text.clone());
            return Expr { kind, ty: Base::Undefined.into(), span };
        }
        for member in members {
            let fields = if let Base::Object(fields) = &member { &fields[..] } else { &[] };
            let Some((_, field)) = fields.iter().find(|(own, _)| *own == name.text) else {
                let message =
                    format!("{} has no field {}", self.show(&member.clone().into()), quoted(&name.text));
                let error = Diagnostic::error(codes::NO_FIELD, message)
                    .label(name.span, "read here")
                    .label(object.span, format!("this has type {}", self.show(&object.ty)));
                let is_list = matches!(member, Base::List(_)) || fields.iter().any(|(own, _)| own == "next");
                let error = match (&member, nearest(&name.text, fields.iter().map(|(own, _)| own.as_str()))) {
                    (Base::Null | Base::Undefined, _) => {
                        error.help("it may be null; put it in a variable, and test that with `!= null`")
                    }
                    (_, Some(near)) => error.help(format!("did you mean `{near}`?")).edit(name.span, near),
                    _ if is_list => error.help(advice::for_list_field(&name.text)),
                    _ => error,
                };
                let wanted = if name.text == "length" {
                    "list[int]".into()
                } else {
                    format!("{{{}: int}}", name.text)
                };
                self.report_use(&object, error, &wanted);
                return failed(span);
            };
            ty = self.join(&ty, field);
        }
        Expr { kind: ExprKind::Field(object.into(), name.text.clone()), ty, span }
    }
}
