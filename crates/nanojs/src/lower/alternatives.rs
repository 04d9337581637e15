//! A written type with its named types unfolded, as far as a run can test it.

use crate::typed::{Predicate, Program};
use crate::types::{AliasId, Annotation, Base, TypeVar};

/// Named types can double a union's members at each step, so unfolding stops after this many.
const MAX_MEMBERS: usize = 20_000;

/// One way to have a type.
pub struct Alternative<'a> {
    /// Never `Named`.
    pub base: &'a Base<Vec<Predicate>>,
    /// Its own refinement, and those of the named types that it came from.
    pub conjuncts: Vec<&'a Predicate>,
    pub aliases: Vec<AliasId>,
}

/// The arguments of a named type that is being unfolded.
struct Arguments<'a, 'b> {
    params: &'a [TypeVar],
    args: &'a [Annotation],
    /// What the variables in `args` stand for.
    outer: Option<&'b Arguments<'a, 'b>>,
}

/// `None` if there are too many.
pub fn alternatives<'a>(ty: &'a Annotation, program: &'a Program) -> Option<Vec<Alternative<'a>>> {
    unfold(ty, None, program, &mut { MAX_MEMBERS })
}

fn unfold<'a>(
    ty: &'a Annotation,
    arguments: Option<&Arguments<'a, '_>>,
    program: &'a Program,
    budget: &mut usize,
) -> Option<Vec<Alternative<'a>>> {
    let mut all = Vec::new();
    for member in &ty.0 {
        *budget = budget.checked_sub(1)?;
        let mut found = match &member.base {
            Base::Named(id, args) => {
                let alias = &program.aliases[id.0];
                let inner = Arguments { params: &alias.params, args, outer: arguments };
                let mut found = unfold(&alias.body, Some(&inner), program, budget)?;
                for alternative in &mut found {
                    alternative.aliases.push(*id);
                }
                found
            }
            Base::Var(variable)
                if let Some(arguments) = arguments
                    && let Some(index) = arguments.params.iter().position(|param| param == variable) =>
            {
                unfold(&arguments.args[index], arguments.outer, program, budget)?
            }
            base => vec![Alternative { base, conjuncts: Vec::new(), aliases: Vec::new() }],
        };
        for alternative in &mut found {
            alternative.conjuncts.extend(&member.refinement);
        }
        all.append(&mut found);
    }
    Some(all)
}
