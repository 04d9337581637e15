//! Qualifiers: the patterns from which an unknown's candidates are made.

use crate::{Substitution, Symbol, Term};

/// A formula about a value and some variables. `C` is the front end's notion of what each may stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Qualifier<C> {
    /// The first is the value.
    pub params: Vec<(Symbol, C)>,
    /// The formula, over the symbols of `params`.
    pub body: Term,
}

impl<C> Qualifier<C> {
    /// Its instances on `value` and on distinct terms of `scope`, for the choices that `suits` accepts. `suits`
    /// sees what each of the parameters so far wants, and what it was given.
    pub fn instances<D>(
        &self,
        value: &(Term, D),
        scope: &[(Term, D)],
        suits: &impl Fn(&[(&C, &D)]) -> bool,
        found: &mut impl FnMut(Term),
    ) {
        self.extend(&mut vec![value], scope, suits, found);
    }

    fn extend<'a, D>(
        &self,
        chosen: &mut Vec<&'a (Term, D)>,
        scope: &'a [(Term, D)],
        suits: &impl Fn(&[(&C, &D)]) -> bool,
        found: &mut impl FnMut(Term),
    ) {
        let pairs = || self.params.iter().zip(chosen.iter());
        let sorts_agree = pairs().all(|((symbol, _), (term, _))| symbol.sort == *term.sort());
        if !sorts_agree
            || !suits(&pairs().map(|((_, wanted), (_, given))| (wanted, given)).collect::<Vec<_>>())
        {
            return;
        }
        if chosen.len() >= self.params.len() {
            let substitution: Substitution =
                pairs().map(|((symbol, _), (term, _))| (symbol.clone(), term.clone())).collect();
            return found(self.body.substitute(&substitution));
        }
        for next in scope {
            if chosen.iter().all(|earlier| earlier.0 != next.0) {
                chosen.push(next);
                self.extend(chosen, scope, suits, found);
                chosen.pop();
            }
        }
    }
}
