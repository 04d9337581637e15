//! Calls, and the inference of their type arguments.

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_syntax::nanojs::ast;

use super::Checker;
use super::annotations::Setting;
use super::expressions::failed;
use crate::codes;
use crate::typed::{Definition, Expr, ExprKind, FunId, TypeArgument};
use crate::types::{Arrow, Base, Type, TypeVar, Union};

/// Matching stops this deep in types that keep unfolding.
const MAX_PAIRS: usize = 400;

/// What has been learnt of a function's type arguments.
struct Bounds {
    variables: Vec<TypeVar>,
    lower: Vec<Option<Type>>,
    upper: Vec<Option<Type>>,
    seen: Vec<(Type, Type, bool)>,
}

impl Bounds {
    fn new(variables: &[TypeVar]) -> Bounds {
        Bounds {
            variables: variables.into(),
            lower: vec![None; variables.len()],
            upper: vec![None; variables.len()],
            seen: Vec::new(),
        }
    }

    /// The union of the lower bounds, or else the least upper one, or else the empty type.
    fn solution(&self) -> Vec<Type> {
        let pick = |(lower, upper): (&Option<Type>, &Option<Type>)| {
            lower.clone().filter(|lower| !lower.0.is_empty()).or(upper.clone()).unwrap_or(Union(Vec::new()))
        };
        self.lower.iter().zip(&self.upper).map(pick).collect()
    }
}

impl<'a> Checker<'a> {
    fn declared_type(&self, id: FunId) -> Type {
        Base::Function(self.program.functions[id.0].signature.erased()).into()
    }

    /// Until something more is known, each type argument is `top`.
    pub(super) fn function_value(&mut self, id: FunId, span: Span) -> Expr {
        if matches!(self.program.functions[id.0].definition, Definition::Builtin(_))
            && !self.used_builtins.contains(&id)
        {
            self.used_builtins.push(id);
            self.signature(id);
        }
        if self.declared[id.0].is_broken || self.lacks_signature.contains_key(&id) {
            return failed(span);
        }
        self.instance(id, vec![Base::Top.into(); self.program.functions[id.0].type_params.len()], span)
    }

    fn instance(&self, id: FunId, args: Vec<Type>, span: Span) -> Expr {
        let ty = self.limits.instantiate(
            &self.declared_type(id),
            &self.program.functions[id.0].type_params,
            &args,
        );
        Expr {
            kind: ExprKind::Function(id, args.into_iter().map(TypeArgument::Inferred).collect()),
            ty,
            span,
        }
    }

    /// `f[T]`, where `f` is called on this many arguments.
    pub(super) fn rule_instance(
        &mut self,
        name: &ast::Name,
        types: &'a [ast::Type],
        arguments: Option<usize>,
        span: Span,
    ) -> Expr {
        let function = self.rule_var(name, arguments);
        let id = match function.kind {
            ExprKind::Function(id, _) => id,
            ExprKind::Unreachable => return function,
            _ => {
                let message = format!("{} is a variable, so it takes no type arguments", quoted(&name.text));
                let error = Diagnostic::error(codes::BAD_TYPE, message)
                    .label(types[0].span, "this is read as a type");
                self.report(error.help("if it is meant as an index, declare the variable in it"));
                return failed(span);
            }
        };
        let wanted = self.program.functions[id.0].type_params.len();
        if types.len() != wanted {
            let message = format!("{} takes {}", quoted(&name.text), count(wanted, "type argument"));
            self.error(codes::ARITY, message, span, &format!("it is given {}", types.len()));
            return failed(span);
        }
        let setting = Setting::new(self.scope);
        let written: Vec<_> = types.iter().map(|ty| self.annotation(ty, &setting)).collect();
        let ty = self.instance(id, written.iter().map(Union::erased).collect(), span).ty;
        let argument = |ty| {
            if self.is_refined(&ty) { TypeArgument::Refined(ty) } else { TypeArgument::Plain(ty.erased()) }
        };
        Expr { kind: ExprKind::Function(id, written.into_iter().map(argument).collect()), ty, span }
    }

    /// The function, if the expression is one whose type arguments are to be inferred.
    fn polymorphic(&self, expr: &Expr) -> Option<FunId> {
        match &expr.kind {
            ExprKind::Function(id, args) if matches!(args[..], [TypeArgument::Inferred(_), ..]) => Some(*id),
            _ => None,
        }
    }

    /// Chooses the type arguments of a function that is used as a value, from the type that is wanted of it.
    pub(super) fn instantiate_for(&self, expr: &mut Expr, wanted: &Type) {
        let Some(id) = self.polymorphic(expr) else { return };
        let function = &self.program.functions[id.0];
        let (own, mut bounds) = (function.signature.erased(), Bounds::new(&function.type_params));
        let Some(Base::Function(wanted)) =
            self.members(wanted).into_iter().find(|base| matches!(base, Base::Function(_)))
        else {
            return;
        };
        own.params
            .iter()
            .zip(&wanted.params)
            .for_each(|((_, param), (_, given))| self.bound(param, given, true, &mut bounds));
        self.bound(&own.result, &wanted.result, false, &mut bounds);
        *expr = self.instance(id, bounds.solution(), expr.span);
    }

    /// E-Call
    pub(super) fn rule_call(&mut self, mut callee: Expr, args: &[&'a ast::Expr], span: Span) -> Expr {
        let mut args: Vec<Expr> = args.iter().map(|arg| self.expression(arg)).collect();
        self.limits.place.set(span);
        if let Some(id) = self.polymorphic(&callee) {
            callee = self.instance(id, self.type_arguments(id, &mut args), callee.span);
        }
        let named = if let ExprKind::Function(id, _) = callee.kind { Some(id) } else { None };
        let declared_at = named.map(|id| {
            self.declared[id.0].signature.map_or(self.program.functions[id.0].name.span, |it| it.ty.span)
        });
        let mut ty = Union(Vec::new());
        for member in self.members(&callee.ty) {
            let error = match member {
                Base::Function(Arrow { params, result }) if params.len() == args.len() => {
                    for (index, (_, param)) in params.iter().enumerate() {
                        self.instantiate_for(&mut args[index], param);
                        let Some(error) = self.mismatch(&args[index], param, "this argument", declared_at)
                        else {
                            continue;
                        };
                        match named.filter(|&id| self.is_unsigned(id)) {
                            Some(id) => {
                                let signature =
                                    self.signature_text(id, |index| self.plain(&args[index].ty), "int");
                                self.report_unsigned(id, error, &signature);
                            }
                            None => self.report_use(&args[index], error, &self.plain(param)),
                        }
                    }
                    ty = self.join(&ty, &result);
                    continue;
                }
                Base::Function(arrow) => Diagnostic::error(
                    codes::ARITY,
                    format!("this function takes {}", count(arrow.params.len(), "argument")),
                )
                .label(span, format!("it is given {}", args.len()))
                .help("pass one argument for each parameter; none is optional"),
                _ => Diagnostic::error(codes::NOT_A_FUNCTION, "only a function can be called")
                    .label(callee.span, format!("this has type {}", self.show(&callee.ty))),
            };
            self.report(declared_at.into_iter().fold(error, |error, at| error.label(at, "declared here")));
            return failed(span);
        }
        Expr { kind: ExprKind::Call(callee.into(), args), ty, span }
    }

    /// Arguments that are polymorphic themselves come last, and take their own type arguments from the others.
    fn type_arguments(&self, id: FunId, args: &mut [Expr]) -> Vec<Type> {
        let function = &self.program.functions[id.0];
        let (arrow, mut bounds) = (function.signature.erased(), Bounds::new(&function.type_params));
        for last in [false, true] {
            for (arg, (_, param)) in
                args.iter_mut().zip(&arrow.params).filter(|(arg, _)| self.polymorphic(arg).is_some() == last)
            {
                self.instantiate_for(
                    arg,
                    &self.limits.instantiate(param, &function.type_params, &bounds.solution()),
                );
                self.bound(param, &arg.ty, true, &mut bounds);
            }
        }
        bounds.solution()
    }

    /// Learns from `actual` being below `pattern`, or above it. Only `pattern`'s variables are solved for.
    fn bound(&self, pattern: &Type, actual: &Type, is_below: bool, bounds: &mut Bounds) {
        let key = (pattern.clone(), actual.clone(), is_below);
        if bounds.seen.len() > MAX_PAIRS || bounds.seen.contains(&key) {
            return;
        }
        bounds.seen.push(key);
        let patterns = self.members(pattern);
        let index_of =
            |base: &Base<()>| bounds.variables.iter().position(|variable| *base == Base::Var(*variable));
        let open = patterns.iter().find_map(index_of);
        let fixed: Vec<&Base<()>> = patterns.iter().filter(|base| index_of(base).is_none()).collect();
        let mut rest = Union(Vec::new());
        for member in &actual.0 {
            let parts = self.members(&Union(vec![member.clone()]));
            let partners: Vec<_> = parts
                .iter()
                .map(|part| fixed.iter().find(|base| same_outline(base, part, is_below)))
                .collect();
            if partners.iter().all(Option::is_none) {
                rest.0.push(member.clone());
                continue;
            }
            for (part, partner) in parts.iter().zip(partners) {
                match partner {
                    Some(partner) => self.bound_parts(partner, part, is_below, bounds),
                    None => rest.0.extend(Type::from(part.clone()).0),
                }
            }
        }
        match open {
            Some(index) if is_below => {
                bounds.lower[index] = Some(self.join(&bounds.lower[index].take().unwrap_or_default(), &rest))
            }
            Some(index)
                if !rest.0.is_empty()
                    && bounds.upper[index].as_ref().is_none_or(|upper| self.is_subtype(&rest, upper)) =>
            {
                bounds.upper[index] = Some(rest);
            }
            _ => {}
        }
    }

    fn bound_parts(&self, pattern: &Base<()>, actual: &Base<()>, is_below: bool, bounds: &mut Bounds) {
        match (pattern, actual) {
            (Base::List(pattern), Base::List(actual)) => self.bound(pattern, actual, is_below, bounds),
            (Base::Object(patterns), Base::Object(actuals)) => {
                for (name, pattern) in patterns {
                    actuals
                        .iter()
                        .filter(|(own, _)| own == name)
                        .for_each(|(_, actual)| self.bound(pattern, actual, is_below, bounds));
                }
            }
            (Base::Function(pattern), Base::Function(actual)) => {
                pattern
                    .params
                    .iter()
                    .zip(&actual.params)
                    .for_each(|((_, a), (_, b))| self.bound(a, b, !is_below, bounds));
                self.bound(&pattern.result, &actual.result, is_below, bounds);
            }
            _ => {}
        }
    }
}

/// Whether the outermost constructors allow `actual` to be below `pattern`, or above it.
fn same_outline(pattern: &Base<()>, actual: &Base<()>, is_below: bool) -> bool {
    let (lower, upper) = if is_below { (actual, pattern) } else { (pattern, actual) };
    match (lower, upper) {
        (Base::List(_), Base::List(_)) | (Base::Undefined, Base::Null | Base::Void) => true,
        (Base::Object(lower), Base::Object(upper)) => {
            upper.iter().all(|(a, _)| lower.iter().any(|(b, _)| a == b))
        }
        (Base::Function(lower), Base::Function(upper)) => lower.params.len() == upper.params.len(),
        _ => lower == upper,
    }
}
