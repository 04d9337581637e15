//! Subtyping with unknowns. Equations are solved at once, and bounds wait for the end of the problem.
//!
//! ```text
//! function id#[a:Type(0)](x:a):a extern;
//!
//! id(5)      `a` is unknown, and the argument gives the bound int_range(5, 5) <: a
//!            at the end of the expression, `a` is solved from its bounds
//! ```

use std::mem::take;

use cairn_diagnostics::Span;
use rustc_hash::FxHashSet;

use super::{Checker, fault};
use crate::codes::{MISMATCH, NOT_INFERRED};
use crate::types::Type;

#[derive(Default)]
pub struct Problem {
    unknowns: Vec<Unknown>,
    /// The first unknown of the current problem.
    start: usize,
    /// An error may explain why an unknown has no bounds.
    pub is_faulty: bool,
}

struct Unknown {
    about: String,
    span: Span,
    /// By [`Side`], each with the place that asked for it.
    bounds: [Vec<(Type, Span)>; 2],
}

#[derive(Clone, Copy)]
enum Side {
    Upper,
    Lower,
}

impl Checker {
    pub(super) fn unknown(&mut self, about: impl Into<String>, span: Span) -> Type {
        self.problem.unknowns.push(Unknown { about: about.into(), span, bounds: Default::default() });
        self.program.solutions.push(None);
        Type::Unknown(self.program.solutions.len() - 1)
    }

    pub(super) fn subtype(&mut self, found: &Type, wanted: &Type, span: Span) {
        let (a, b) = (self.program.head(found).clone(), self.program.head(wanted).clone());
        let fits = match (&a, &b) {
            (Type::Formed(..) | Type::Invalid, _) | (_, Type::Formed(..) | Type::Invalid) => {
                self.equate(&a, &b)
            }
            (Type::Unknown(_), _) | (_, Type::Unknown(_)) => {
                for (own, side, other) in [(&a, Side::Upper, &b), (&b, Side::Lower, &a)] {
                    if let Type::Unknown(id) = own {
                        self.problem.unknowns[*id].bounds[side as usize].push((other.clone(), span));
                    }
                }
                true
            }
            _ => a.is_subtype_of(&b),
        };
        if !fits {
            self.mismatch(&self.program.resolve(&a), &self.program.resolve(&b), span);
        }
    }

    fn mismatch(&mut self, found: &Type, wanted: &Type, span: Span) {
        let help = match (found, wanted) {
            (Type::Range(found), Type::Range(wanted))
                if found.high < wanted.low || wanted.high < found.low =>
            {
                Some("no value lies in both ranges; use another value, or a wider type".into())
            }
            (Type::Range(_), Type::Range(_)) => Some(format!(
                "a cast, `#({wanted})(...)`, leaves it to `cairn verify` to prove that the value fits"
            )),
            (Type::Range(_), Type::Bool | Type::Prop) => {
                Some("an integer is not a condition; compare it, as in `x != 0`".into())
            }
            (Type::Bool, Type::Range(_)) => {
                Some("a `bool` is not a number; write `(if b then 1 else 0)`".into())
            }
            (Type::Prop, Type::Bool) => Some("a `bool` is a `prop`, but a `prop` is not a `bool`".into()),
            (Type::Formed(a, _), Type::Formed(b, _)) if a == b => {
                Some("the parts of a type must be equal; subtyping does not reach inside".into())
            }
            _ => None,
        };
        let message = format!("expected `{wanted}`, found `{found}`");
        self.report(fault(MISMATCH, span, message, format!("this is `{found}`")).maybe_help(help));
    }

    fn equate(&mut self, a: &Type, b: &Type) -> bool {
        match (self.program.head(a).clone(), self.program.head(b).clone()) {
            (Type::Unknown(a), Type::Unknown(b)) if a == b => true,
            (Type::Unknown(id), ty) | (ty, Type::Unknown(id)) => {
                let ty = self.bounded(ty, self.problem.unknowns[id].span);
                let is_finite = !self.unknowns_in(&ty).contains(&id);
                self.solve(id, if is_finite { ty } else { Type::Invalid });
                is_finite
            }
            (Type::Invalid, _) | (_, Type::Invalid) => {
                self.problem.is_faulty = true;
                true
            }
            (Type::Formed(f, xs), Type::Formed(g, ys)) => {
                f == g && xs.len() == ys.len() && xs.iter().zip(&*ys).all(|(x, y)| self.equate(x, y))
            }
            (a, b) => a == b,
        }
    }

    fn solve(&mut self, id: usize, ty: Type) {
        self.program.solutions[id] = Some(ty.clone());
        let [upper, lower] = take(&mut self.problem.unknowns[id].bounds);
        lower.iter().for_each(|(bound, span)| self.subtype(bound, &ty, *span));
        upper.iter().for_each(|(bound, span)| self.subtype(&ty, bound, *span));
    }

    fn unknowns_in(&self, ty: &Type) -> Vec<usize> {
        match self.program.head(ty) {
            Type::Unknown(id) => vec![*id],
            ty => ty.parts().iter().flat_map(|part| self.unknowns_in(part)).collect(),
        }
    }

    /// The meet of the upper bounds or the join of the lower ones, following chains of unknowns.
    fn best_bound(&self, id: usize, side: Side) -> Option<Type> {
        let (mut best, mut waiting, mut seen) = (None, vec![id], FxHashSet::from_iter([id]));
        while let Some(id) = waiting.pop() {
            for (bound, _) in &self.problem.unknowns[id].bounds[side as usize] {
                best = match (best, self.program.head(bound), side) {
                    (best, &Type::Unknown(next), _) => {
                        waiting.extend(seen.insert(next).then_some(next));
                        best
                    }
                    (Some(Type::Range(a)), Type::Range(b), Side::Upper) => Some(Type::Range(a.meet(b))),
                    (Some(Type::Range(a)), Type::Range(b), Side::Lower) => Some(Type::Range(a.join(b))),
                    (None, bound, _)
                    | (Some(Type::Prop), bound @ Type::Bool, Side::Upper)
                    | (Some(Type::Bool), bound @ Type::Prop, Side::Lower) => Some(bound.clone()),
                    // A bound that does not suit the first is reported when the bounds are checked again.
                    (best, ..) => best,
                };
            }
        }
        best
    }

    pub(super) fn must_be_bool(&self, ty: &Type) -> bool {
        match self.program.head(ty) {
            Type::Unknown(id) => self.best_bound(*id, Side::Upper) == Some(Type::Bool),
            ty => *ty == Type::Bool,
        }
    }

    /// Solves those of the unknowns that have bounds, and gives the rest.
    fn choose(&mut self, mut open: Vec<usize>) -> Vec<usize> {
        loop {
            let before = open.len();
            for side in [Side::Upper, Side::Lower] {
                for &id in &open {
                    if self.program.solutions[id].is_none()
                        && let Some(ty) = self.best_bound(id, side)
                    {
                        self.solve(id, ty);
                    }
                }
            }
            open.retain(|&id| self.program.solutions[id].is_none());
            if open.len() == before {
                return open;
            }
        }
    }

    /// Solves a type on the spot, as far as its bounds allow.
    pub(super) fn settle(&mut self, ty: &Type) -> Type {
        self.choose(self.unknowns_in(ty));
        self.program.resolve(ty)
    }

    /// Ends the current problem. Every unknown must now have a type.
    pub(super) fn finish(&mut self) {
        let end = self.program.solutions.len();
        for id in self.choose((self.problem.start..end).collect()) {
            if !self.problem.is_faulty {
                let Unknown { about, span, .. } = &self.problem.unknowns[id];
                let error =
                    fault(NOT_INFERRED, *span, format!("cannot infer {about}"), "nothing here decides it");
                self.report(error.help("write the type, as in `x:int` or `f#[int](...)`"));
            }
            self.program.solutions[id] = Some(Type::Invalid);
        }
        (self.problem.start, self.problem.is_faulty) = (end, false);
    }
}
