//! Subtyping, joins and the other relations on ordinary types.

use super::Checker;
use crate::types::{AliasId, Base, Member, Type, Union};

/// Types that still differ this deep are taken to unfold without end.
const MAX_DEPTH: usize = 100;

/// One question of subtyping.
#[derive(Default)]
struct Search {
    assumed: Vec<(Type, Type)>,
    comparisons: usize,
}

impl Checker<'_> {
    /// The members, with no named one among them.
    pub(super) fn members(&self, ty: &Type) -> Vec<Base<()>> {
        let mut members = Vec::new();
        self.unfold(ty, &mut members, &mut 0);
        members
    }

    fn unfold(&self, ty: &Type, members: &mut Vec<Base<()>>, unfolded: &mut usize) {
        for member in &ty.0 {
            let Base::Named(alias, args) = &member.base else {
                members.push(member.base.clone());
                continue;
            };
            *unfolded += 1;
            if self.limits.allow_parts(*unfolded + members.len()) {
                self.unfold(&self.alias_body(*alias, args), members, unfolded);
            }
        }
    }

    pub(super) fn alias_body(&self, alias: AliasId, args: &[Type]) -> Type {
        self.limits.instantiate(&self.alias_types[alias.0], &self.program.aliases[alias.0].params, args)
    }

    pub(super) fn is_subtype(&self, source: &Type, target: &Type) -> bool {
        self.sub_union(source, target, &mut Search::default(), 0)
    }

    /// Each member is below some member. A pair that is met again counts as holding.
    fn sub_union(&self, source: &Type, target: &Type, search: &mut Search, depth: usize) -> bool {
        search.comparisons += 1;
        if !self.limits.allow_comparisons(search.comparisons)
            || source.0.iter().all(|member| target.0.contains(member))
            || search.assumed.iter().any(|(a, b)| a == source && b == target)
        {
            return true;
        }
        let is_named = |ty: &Type| ty.0.iter().any(|member| matches!(member.base, Base::Named(..)));
        let (mark, unfolds) = (search.assumed.len(), is_named(source) || is_named(target));
        search.assumed.extend(unfolds.then(|| (source.clone(), target.clone())));
        let (targets, depth) = (self.members(target), depth + usize::from(unfolds));
        let fits =
            |source: &Base<()>| targets.iter().any(|target| self.sub_member(source, target, search, depth));
        let holds = depth < MAX_DEPTH && self.members(source).iter().all(fits);
        if !holds {
            search.assumed.truncate(mark);
        }
        holds
    }

    fn sub_member(&self, source: &Base<()>, target: &Base<()>, search: &mut Search, depth: usize) -> bool {
        let mark = search.assumed.len();
        let mut below = |a: &Type, b: &Type| self.sub_union(a, b, search, depth);
        let holds = match (source, target) {
            (_, Base::Top) | (Base::Undefined, Base::Null | Base::Void) => true,
            (Base::List(source), Base::List(target)) => below(source, target),
            // Width and Depth
            (Base::Object(source), Base::Object(target)) => target.iter().all(|(name, wanted)| {
                source.iter().find(|(own, _)| own == name).is_some_and(|(_, field)| below(field, wanted))
            }),
            // Sub-Fun
            (Base::Function(source), Base::Function(target)) => {
                source.params.len() == target.params.len()
                    && target
                        .params
                        .iter()
                        .zip(&source.params)
                        .all(|((_, given), (_, wanted))| below(given, wanted))
                    && below(&source.result, &target.result)
            }
            _ => source == target,
        };
        if !holds {
            search.assumed.truncate(mark);
        }
        holds
    }

    /// The union, without the members that others include.
    pub(super) fn join(&self, a: &Type, b: &Type) -> Type {
        let mut members = a.0.clone();
        for member in &b.0 {
            let only = |member: &Member<()>| Union(vec![member.clone()]);
            if !members.iter().any(|earlier| self.is_subtype(&only(member), &only(earlier))) {
                members.retain(|earlier| !self.is_subtype(&only(earlier), &only(member)));
                members.push(member.clone());
            }
        }
        Union(members)
    }

    /// Whether values of the two can be equal, or one is `null`.
    pub(super) fn can_compare(&self, a: &Type, b: &Type) -> bool {
        let (a, b) = (self.members(a), self.members(b));
        let is_null = |base: &Base<()>| matches!(base, Base::Null | Base::Undefined | Base::Void);
        let overlap = |a: &Base<()>, b: &Base<()>| match (a, b) {
            (Base::Top, _) | (_, Base::Top) => true,
            (Base::Var(a), Base::Var(b)) => a == b,
            _ => std::mem::discriminant(a) == std::mem::discriminant(b) || (is_null(a) && is_null(b)),
        };
        a.iter().all(is_null) || b.iter().all(is_null) || a.iter().any(|a| b.iter().any(|b| overlap(a, b)))
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        cairn_diagnostics::quoted(&ty.text(&self.program))
    }
}
