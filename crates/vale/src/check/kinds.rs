//! Kinding: from a written type to the type that it means.

use std::sync::Arc;

use cairn_diagnostics::{Span, count, quoted};
use cairn_syntax::vale::ast::{self, TypeForm};

use super::names::Wanted;
use super::{Checker, fault};
use crate::codes::{ARITY, KIND};
use crate::range::Range;
use crate::typed::{KindingRule, Meaning, Mention, Name, WrittenType};
use crate::types::{Former, Head, INT, Instance, Kind, TYPE_0, Type};

/// Abbreviations and inference can double a type's size at each step.
const MAX_PARTS: usize = 10_000;

impl Checker {
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Type {
        self.reach(ty.span.end);
        let first_part = self.written_types.len();
        let (rule, meaning) = match &ty.form {
            TypeForm::Named(name, args) => {
                let meaning = self.kind_application(name, args.as_deref().unwrap_or_default(), ty.span);
                let unqualified = name.text.rsplit('.').next();
                match &meaning {
                    Type::Formed(Former::Named(head), _) if Some(&*head.name) == unqualified => {
                        (KindingRule::Named, meaning)
                    }
                    _ => (KindingRule::Abbreviation, meaning),
                }
            }
            TypeForm::Int => (KindingRule::Range, INT),
            TypeForm::Bool => (KindingRule::Bool, Type::Bool),
            TypeForm::Prop => (KindingRule::Prop, Type::Prop),
            TypeForm::Range(low, high) => {
                (KindingRule::Range, Type::Range(Range::new(low.clone(), high.clone())))
            }
            TypeForm::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.of_kind(part, &TYPE_0));
                (KindingRule::Tuple, Type::Formed(Former::Tuple, parts.collect()))
            }
            TypeForm::Fun(params, result) => {
                let parts = params.iter().chain([&**result]).map(|part| self.of_kind(part, &TYPE_0));
                (KindingRule::Fun, Type::Formed(Former::Fun, parts.collect()))
            }
            TypeForm::Dependent(name) => (KindingRule::Dependent, self.kind_dependent(name)),
        };
        let parts = self.written_types.split_off(first_part);
        self.written_types.push(WrittenType { rule, parts, meaning: meaning.clone(), span: ty.span });
        meaning
    }

    pub(super) fn of_kind(&mut self, written: &ast::Type, kind: &Kind) -> Type {
        let ty = self.ty(written);
        if ty != Type::Invalid && ty.kind() != *kind {
            let message = format!("expected a type of kind `{kind}`, found one of kind `{}`", ty.kind());
            self.report(fault(KIND, written.span, message, format!("this is `{ty}`")));
            return Type::Invalid;
        }
        ty
    }

    fn kind_application(&mut self, name: &Name, args: &[ast::Type], span: Span) -> Type {
        match self.names.local(&name.text) {
            Some(Meaning::Type(..)) => self.refer(&name.text, name.span),
            _ => self.refer_to_global(&name.text, name.span),
        }
        let local = self.names.local(&name.text).filter(|meaning| matches!(meaning, Meaning::Type(..)));
        if let (None, Some(&declared)) = (local, self.names.qualified(&self.names.declared_types, &name.text))
        {
            self.program.mentions.push((name.span, Mention::Type(declared)));
        }
        let Some(Meaning::Type(params, body)) = local.or_else(|| self.names.global(&name.text)).cloned()
        else {
            self.misnamed(&name.text, name.span, Wanted::Type);
            return Type::Invalid;
        };
        match self.type_arguments(&name.text, &params, args, span) {
            Some(instance) => self.bounded(body.substitute(&instance), span),
            None => Type::Invalid,
        }
    }

    fn kind_dependent(&mut self, name: &Name) -> Type {
        self.refer_to_global(&name.text, name.span);
        let Some(&Meaning::Function(id)) = self.names.global(&name.text) else {
            self.misnamed(&name.text, name.span, Wanted::Value);
            return Type::Invalid;
        };
        let constant = &self.program.functions[id];
        match self.program.locals[constant.result].name.text.as_str() {
            written if constant.params.is_none() && !written.is_empty() => {
                let former = Former::Dependent(constant.name.text.clone(), self.kind_name(written));
                Type::Formed(former, Arc::default())
            }
            _ => {
                let message = "`dependent` needs a `const` whose type is a plain name";
                self.report(fault(KIND, name.span, message, "this is not one"));
                Type::Invalid
            }
        }
    }

    /// One spelling for a type's name, however it is qualified.
    fn kind_name(&self, name: &str) -> String {
        match self.names.global(name) {
            Some(Meaning::Type(_, ty @ Type::Formed(Former::Named(_), _))) => ty.head_name(),
            _ => name.into(),
        }
    }

    pub(super) fn type_arguments(
        &mut self,
        owner: &str,
        params: &[Arc<Head>],
        args: &[ast::Type],
        span: Span,
    ) -> Option<Instance> {
        self.arity(owner, "type argument", params.len(), args.len(), span).then(|| {
            params.iter().zip(args).map(|(head, arg)| (head.clone(), self.of_kind(arg, &head.kind))).collect()
        })
    }

    pub(super) fn arity(&mut self, owner: &str, noun: &str, wanted: usize, given: usize, span: Span) -> bool {
        if wanted != given {
            let message = format!("{} takes {}", quoted(owner), count(wanted, noun));
            let error = fault(ARITY, span, message, format!("given {given}"));
            self.report(error.help(format!("pass one {noun} for each parameter in its declaration")));
        }
        wanted == given
    }

    pub(super) fn kind(&mut self, kind: &ast::Kind) -> Kind {
        match kind {
            ast::Kind::Type(level) => Kind::Type(level.clone()),
            ast::Kind::Dependent(name) => {
                self.refer_to_global(&name.text, name.span);
                Kind::Dependent(self.kind_name(&name.text))
            }
        }
    }

    /// Brings them into the current scope.
    pub(super) fn type_params(&mut self, params: &[ast::TypeParam]) -> Vec<Arc<Head>> {
        let declare = |param: &ast::TypeParam| {
            let head = Arc::new(Head {
                name: param.name.text.clone(),
                kind: self.kind(&param.kind),
                is_parameter: true,
            });
            self.bind(&param.name, Meaning::Type(Vec::new(), Type::named(&head, Vec::new())));
            head
        };
        params.iter().map(declare).collect()
    }

    pub(super) fn bounded(&mut self, ty: Type, span: Span) -> Type {
        let (mut waiting, mut parts) = (vec![&ty], 0);
        while let Some(next) = waiting.pop().filter(|_| parts <= MAX_PARTS) {
            waiting.extend(self.program.head(next).parts());
            parts += 1;
        }
        if parts <= MAX_PARTS {
            return ty;
        }
        let message = format!("a type has more than {MAX_PARTS} parts, which is cairn's limit");
        self.report(fault(KIND, span, message, "the type here"));
        Type::Invalid
    }
}
