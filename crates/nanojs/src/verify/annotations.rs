//! From what was written to refinement types, and from those to what they say of a value.

use cairn_ir::{Arith, Compare};
use cairn_logic::{Symbol, Term};

use super::Generator;
use super::encoding::{self, comparison, has_tag, len};
use super::refined::{Arrow, Base, Member, Refined};
use crate::typed::{Predicate, VarId};
use crate::types::{self, AliasId, Annotation};

impl Generator<'_> {
    /// The same base type, with `inner` for the types in it and `arrow` for a function's.
    pub(super) fn base<R>(
        &mut self,
        base: &types::Base<R>,
        mut inner: impl FnMut(&mut Self, &types::Union<R>) -> Refined,
        arrow: impl FnOnce(&mut Self, &types::Arrow<R>) -> Arrow,
    ) -> Base {
        match base {
            types::Base::Int => Base::Int,
            types::Base::Bool => Base::Bool,
            types::Base::Str => Base::Str,
            types::Base::Null => Base::Null,
            types::Base::Undefined => Base::Undefined,
            types::Base::Void => Base::Void,
            types::Base::Top => Base::Top,
            types::Base::Var(variable) => Base::Var(*variable),
            types::Base::List(element) => Base::List(inner(self, element)),
            types::Base::Object(fields) => {
                Base::Object(fields.iter().map(|(name, ty)| (name.clone(), inner(self, ty))).collect())
            }
            types::Base::Named(alias, args) => {
                Base::Named(*alias, args.iter().map(|ty| inner(self, ty)).collect())
            }
            types::Base::Function(function) => Base::Function(arrow(self, function)),
        }
    }

    pub(super) fn annotation(&mut self, annotation: &Annotation) -> Refined {
        let members = annotation.0.iter().map(|member| Member {
            base: self.base(&member.base, Self::annotation, |this, arrow| this.written_arrow(arrow, &[])),
            clauses: self.clauses(&member.refinement),
        });
        Refined(members.collect()).merged()
    }

    /// `names` are the code's own for the parameters, if there is code.
    pub(super) fn written_arrow(&mut self, arrow: &types::Arrow<Vec<Predicate>>, names: &[VarId]) -> Arrow {
        let symbols = self.parameter_symbols(arrow, names);
        let params =
            symbols.into_iter().zip(&arrow.params).map(|(symbol, (_, ty))| (symbol, self.annotation(ty)));
        Arrow::new(params.collect(), self.annotation(&arrow.result))
    }

    pub(super) fn parameter_symbols<R>(&mut self, arrow: &types::Arrow<R>, names: &[VarId]) -> Vec<Symbol> {
        let symbol = |(index, (binder, _)): (usize, &(Option<VarId>, _))| {
            let own = names.get(index).copied();
            let symbol = self.fresh(own.or(*binder).map_or("", |name| &self.program.variables[name.0].text));
            if let Some(variable) = own {
                self.name_parameter(&symbol, variable);
            }
            self.binders.extend(own.into_iter().chain(*binder).map(|name| (name, symbol.term())));
            symbol
        };
        arrow.params.iter().enumerate().map(symbol).collect()
    }

    pub(super) fn definition(&mut self, alias: AliasId, args: &[Refined]) -> Refined {
        let key = (alias, args.to_vec());
        if let Some(known) = self.unfolded.get(&key) {
            return known.clone();
        }
        let alias = &self.program.aliases[alias.0];
        let body = self.annotation(&alias.body).instantiate(&alias.params, args);
        self.unfolded.insert(key, body.clone());
        body
    }

    /// The same type with no named member.
    pub(super) fn unfold(&mut self, ty: &Refined) -> Refined {
        let members = ty.0.iter().flat_map(|member| match &member.base {
            Base::Named(alias, args) => {
                let definition = self.definition(*alias, args);
                self.unfold(&definition).strengthened(&member.clauses).0
            }
            _ => vec![member.clone()],
        });
        Refined(members.collect())
    }

    /// `embed`: that `term` is in one of the members.
    pub(super) fn embed(&mut self, ty: &Refined, term: &Term) -> Term {
        Term::or(ty.0.iter().map(|member| self.embed_member(member, term)).collect::<Vec<_>>())
    }

    pub(super) fn embed_member(&mut self, member: &Member, term: &Term) -> Term {
        let at_least = |least: i32, term: &Term| comparison(Compare::Ge, &len(term), &Term::int(least));
        let inherent = match &member.base {
            Base::Bool => encoding::is_boolean(term),
            Base::Null | Base::Undefined if self.program.has_record_lists => len(term).equals(&Term::int(0)),
            Base::Object(fields)
                if ["data", "next"].iter().all(|wanted| fields.iter().any(|(name, _)| name == wanted)) =>
            {
                let rest = len(&encoding::field(term, "next"));
                Term::and([
                    at_least(1, term),
                    len(term).equals(&encoding::arithmetic(Arith::Add, &rest, &Term::int(1))),
                ])
            }
            Base::List(_) | Base::Object(_) => at_least(0, term),
            Base::Named(alias, args) => {
                let definition = self.definition(*alias, args);
                self.embed(&definition, term)
            }
            _ => Term::bool(true),
        };
        let trusted = self.invariants_of(&member.base);
        let refinements = trusted.iter().chain(&member.clauses).map(|clause| clause.of(term).term);
        Term::and([has_base(&member.base, term), inherent].into_iter().chain(refinements))
    }
}

/// That the term has the tag of this base type's values.
pub(super) fn has_base(base: &Base, term: &Term) -> Term {
    match base {
        Base::Int => has_tag(term, "number"),
        Base::Bool => has_tag(term, "boolean"),
        Base::Str => has_tag(term, "string"),
        Base::Null => encoding::is_null(term),
        Base::Undefined | Base::Void => has_tag(term, "undefined"),
        Base::List(_) | Base::Object(_) => has_tag(term, "object"),
        Base::Function(_) => has_tag(term, "function"),
        Base::Top | Base::Var(_) | Base::Named(..) => Term::bool(true),
    }
}
