//! Templates: types whose refinements are unknowns over the variables in scope.

use cairn_logic::{Symbol, Term};

use super::qualifiers::Kinds;
use super::refined::{Arrow, Base, Member, Refined};
use super::{Generator, Value, encoding};
use crate::typed::VarId;
use crate::types::{self, Union};

/// An unknown mentions at most this many of the variables around it, besides its siblings. Candidates grow with
/// the square of the number.
const MAX_SCOPE: usize = 12;

/// The variables that an unknown may mention.
pub(super) type Scope = Vec<(Symbol, Kinds)>;

impl Generator<'_> {
    /// The present values of these variables, or of as many of the first and the last as fit.
    pub(super) fn scope_of(&mut self, variables: impl IntoIterator<Item = VarId>) -> Scope {
        let values = variables.into_iter().filter_map(|id| self.state.variables.get(&id));
        let mut values: Vec<&Value> =
            values.filter(|value| value.ty.has(|base| !matches!(base, Base::Function(_)))).collect();
        super::temporaries::make_room(&mut values, MAX_SCOPE);
        if values.len() > MAX_SCOPE {
            values.drain(MAX_SCOPE / 3..values.len() - 2 * MAX_SCOPE / 3);
        }
        values
            .iter()
            .filter_map(|value| Some((value.term.as_symbol()?.clone(), Kinds::of(&value.ty))))
            .collect()
    }

    pub(super) fn scope(&mut self) -> Scope {
        self.scope_of(self.state.variables.keys().copied().collect::<Vec<_>>())
    }

    /// What qualifiers see in a value of this type.
    pub(super) fn kinds<R>(&mut self, ty: &Union<R>) -> Kinds {
        let shape = self.template(ty, None, "");
        Kinds::of(&self.unfold(&shape))
    }

    /// A fresh unknown in every base position, or with no scope `true` in each.
    pub(super) fn template<R>(&mut self, ty: &Union<R>, scope: Option<&Scope>, about: &str) -> Refined {
        let members = ty.0.iter().map(|member| {
            let inner = |this: &mut Self, ty: &Union<R>| this.template(ty, scope, about);
            let base = self
                .base(&member.base, inner, |this, arrow| this.arrow_template(arrow, &[], [scope; 2], about));
            let unknown = scope.filter(|_| !matches!(base, Base::Function(_))).map(|scope| {
                let kinds = Kinds::of(&self.unfold(&base.clone().into()));
                let unknown = self.unknown(kinds, scope, about);
                self.note_template(&unknown, &base);
                unknown
            });
            Member { base, clauses: unknown.map(Into::into).into_iter().collect() }
        });
        Refined(members.collect())
    }

    /// The scopes are for the parameters and for the result. Each also sees all the parameters but itself.
    pub(super) fn arrow_template<R>(
        &mut self,
        arrow: &types::Arrow<R>,
        names: &[VarId],
        [for_params, for_result]: [Option<&Scope>; 2],
        about: &str,
    ) -> Arrow {
        let symbols = self.parameter_symbols(arrow, names);
        let siblings: Scope = match for_params.or(for_result) {
            Some(_) => symbols
                .iter()
                .zip(&arrow.params)
                .map(|(symbol, (_, ty))| (symbol.clone(), self.kinds(ty)))
                .collect(),
            None => Scope::new(),
        };
        let mut template = |ty: &Union<R>, outer: Option<&Scope>, own: Option<&Symbol>| {
            let others = siblings.iter().filter(|(symbol, kinds)| Some(symbol) != own && !kinds.is_empty());
            let scope = outer.map(|outer| others.take(MAX_SCOPE).chain(outer).cloned().collect());
            self.template(ty, scope.as_ref(), about)
        };
        let params = symbols.iter().zip(&arrow.params);
        let params = params
            .map(|(symbol, (_, ty))| (symbol.clone(), template(ty, for_params, Some(symbol))))
            .collect();
        Arrow::new(params, template(&arrow.result, for_result, None))
    }

    fn unknown(&mut self, kinds: Kinds, scope: &Scope, about: &str) -> Term {
        let params = [encoding::value()].into_iter().chain(scope.iter().map(|(symbol, _)| symbol.clone()));
        let (id, term) = self.system.unknown(about, params.collect());
        self.await_candidates(id, kinds, scope);
        term
    }
}
