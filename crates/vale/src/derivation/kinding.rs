//! The judgements `G ⊢ t : k` and `G ⊢ t = t'`, for the types that a program writes.

use std::io::Result;
use std::ops::Range;

use super::Deriver;
use crate::typed::{KindingRule, WrittenType};
use crate::types::{Former, Type};

impl Deriver<'_, '_> {
    /// Kinds each type that starts among these offsets, and equates it with its expansion if that differs.
    pub(super) fn written_types(&mut self, offsets: Range<u32>) -> Result<()> {
        while !offsets.is_empty()
            && let Some((&start, &ty)) = self.unkinded.range(offsets.clone()).next()
        {
            self.unkinded.remove(&start);
            self.kinding(ty)?;
            if has_abbreviation(ty) {
                self.equality(ty)?;
            }
        }
        Ok(())
    }

    fn kinding(&mut self, ty: &WrittenType) -> Result<()> {
        self.tree.open_at(ty.span);
        ty.parts.iter().try_for_each(|part| self.kinding(part))?;
        let rule = match (ty.rule, primitive(ty)) {
            (_, Some("list")) => "KindCollection",
            (_, Some("string")) => "KindString",
            (_, Some("state")) => "KindState",
            (KindingRule::Named | KindingRule::Abbreviation, _) if ty.parts.is_empty() => "KindName",
            (KindingRule::Named | KindingRule::Abbreviation, _) => "KindApplication",
            (KindingRule::Range, _) => "KindRange",
            (KindingRule::Bool, _) => "KindBool",
            (KindingRule::Prop, _) => "KindProp",
            (KindingRule::Tuple, _) => "KindTuple",
            (KindingRule::Fun, _) => "KindFun",
            (KindingRule::Dependent, _) => "KindDependent",
        };
        self.tree.close(rule, &format!("G ⊢ {} : {}", self.phrase(ty.span), ty.meaning.kind()))
    }

    /// An abbreviation is expanded in one step, with those in its definition and its arguments, as the checker does.
    fn equality(&mut self, ty: &WrittenType) -> Result<()> {
        self.tree.open_at(ty.span);
        let rule = match ty.rule {
            KindingRule::Abbreviation if ty.parts.is_empty() => "EqualAbbreviation",
            KindingRule::Abbreviation => {
                ty.parts.iter().try_for_each(|part| self.kinding(part))?;
                "EqualAppliedAbbreviation"
            }
            _ if !has_abbreviation(ty) => "EqualReflexive",
            rule => {
                ty.parts.iter().try_for_each(|part| self.equality(part))?;
                match rule {
                    KindingRule::Tuple => "EqualTuple",
                    KindingRule::Fun => "EqualFun",
                    _ if primitive(ty) == Some("list") => "EqualCollection",
                    _ => "EqualApplication",
                }
            }
        };
        self.tree.close(rule, &format!("G ⊢ {} = {}", self.phrase(ty.span), self.tree.part(&ty.meaning)))
    }
}

fn has_abbreviation(ty: &WrittenType) -> bool {
    ty.rule == KindingRule::Abbreviation || ty.parts.iter().any(has_abbreviation)
}

/// The name of a type that is neither an abbreviation nor a parameter, and so may be a primitive one.
fn primitive(ty: &WrittenType) -> Option<&str> {
    match &ty.meaning {
        Type::Formed(Former::Named(head), _) if ty.rule == KindingRule::Named && !head.is_parameter => {
            Some(&head.name)
        }
        _ => None,
    }
}
