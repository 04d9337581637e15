//! What a proof takes on trust: `assume`, externals and `invariant` annotations. Each is counted, and gets a
//! warning where it contradicts what is known.

use std::mem::{self, discriminant};

use cairn_diagnostics::{Diagnostic, Span, quoted};
use cairn_logic::{Context, System, Term, Trust};
use rustc_hash::FxHashSet;

use super::refined::{Base, Clause, Refined};
use super::report::{Demand, Source};
use super::working::Tags;
use super::{Generator, Value, encoding};
use crate::codes::CONTRADICTION;
use crate::typed::{Builtin, Definition, ExprKind, FunId, each_expression};
use crate::types::TypeVar;

/// The search for a contradiction in an external's result looks at this many of its fields, at any depth.
const MAX_FIELDS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Trusted {
    Assumption,
    External,
    Invariant,
}

impl Generator<'_> {
    /// A program is one file, so it introduces all that it trusts.
    pub(super) fn trust(&self) -> Trust {
        let mut declarations = self.program.invariants.len();
        let mut bodies = vec![&self.program.top_level];
        for id in self.defined.keys() {
            match &self.program.functions[id.0].definition {
                Definition::Code(code) => bodies.push(&code.body),
                Definition::External => declarations += 1,
                Definition::Builtin(_) => {}
            }
        }
        let mut assumptions = 0;
        for body in bodies {
            each_expression(body, &mut |expr| {
                assumptions +=
                    usize::from(matches!(expr.kind, ExprKind::Function(id, _) if self.is_assume(id)));
            });
        }
        Trust { declarations, assumptions, in_root: declarations + assumptions }
    }

    fn is_assume(&self, id: FunId) -> bool {
        matches!(self.program.functions[id.0].definition, Definition::Builtin(Builtin::Assume))
    }

    /// A type variable in an invariant stands for any type.
    pub(super) fn read_invariants(&mut self) {
        let variables: Vec<TypeVar> = (0..self.program.type_vars.len()).map(TypeVar).collect();
        for invariant in &self.program.invariants {
            let anything = vec![Refined::from(Base::Top); variables.len()];
            let members = self.annotation(invariant).instantiate(&variables, &anything).0;
            self.invariants.extend(members);
        }
    }

    /// What the invariants say of every value of this type. One about `list[int]` says nothing of `list[bool]`.
    pub(super) fn invariants_of(&mut self, base: &Base) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for invariant in self.invariants.clone() {
            let applies = match (base, &invariant.base) {
                (_, Base::Top) => true,
                (Base::Named(own, _), Base::Named(wanted, _)) => {
                    own == wanted
                        && self.union_fits(&base.clone().into(), &invariant.base.into(), &mut Vec::new())
                }
                (own, wanted) => {
                    discriminant(own) == discriminant(wanted) && self.fits(own, wanted, &mut Vec::new())
                }
            };
            if applies {
                clauses.extend(invariant.clauses);
            }
        }
        clauses
    }

    /// Assumes what the type says of the term, and then on trust what the invariants add to that.
    pub(super) fn assume_type(&mut self, ty: &Refined, term: &Term) {
        self.assume_type_showing(ty, term, Tags::Hidden);
    }

    pub(super) fn assume_type_showing(&mut self, ty: &Refined, term: &Term, tags: Tags) {
        let invariants = mem::take(&mut self.invariants);
        let earned = self.embed(ty, term);
        self.note_typing(&earned, term, ty, tags);
        self.invariants = invariants;
        self.assume(earned.clone());
        if self.invariants.is_empty() {
            return;
        }
        let whole = self.embed(ty, term);
        if whole != earned {
            let before = self.state.context.clone();
            self.note_typing(&whole, term, ty, tags);
            self.assume(whole);
            let source = Source::new(Demand::Trusted(Trusted::Invariant), self.place, "an invariant".into());
            self.system.trust(&before, &self.state.context, source);
        }
    }

    pub(super) fn assume_on_trust(&mut self, fact: Term, span: Span) {
        let before = self.state.context.clone();
        self.assume(fact);
        self.record_assumption(&before, span);
    }

    fn record_assumption(&mut self, before: &Context, span: Span) {
        let source = Source::new(Demand::Trusted(Trusted::Assumption), span, "this assumption".into());
        self.system.trust(before, &self.state.context, source);
    }

    /// The result of an external, or of an `assume` that is used as a value.
    pub(super) fn bind_trusted_result(&mut self, function: FunId, result: &Refined, span: Span) -> Value {
        let before = self.state.context.clone();
        let value = self.bind_fresh("", result);
        if self.is_assume(function) {
            self.record_assumption(&before, span);
            return value;
        }
        let name = &self.program.functions[function.0].name;
        let mut source = Source::new(Demand::Trusted(Trusted::External), span, quoted(&name.text));
        source.required_at = Some(name.span);
        self.hypothetically(|this| {
            this.bind_fields(&value, &mut { MAX_FIELDS });
            this.system.trust(&before, &this.state.context, source);
        });
        value
    }

    /// A field's refinement otherwise enters the context only where the field is read.
    fn bind_fields(&mut self, value: &Value, budget: &mut usize) {
        let [member] = &value.ty.0[..] else { return };
        let Base::Object(fields) = &member.base else { return };
        for (name, ty) in fields {
            let Some(left) = budget.checked_sub(1) else { return };
            *budget = left;
            let field = self.bind(encoding::field(&value.term, name), ty);
            self.bind_fields(&field, budget);
        }
    }
}

/// One for each place among these trusted steps.
pub(super) fn warnings(system: &System<Source>, contradictions: &[usize]) -> Vec<Diagnostic> {
    let mut places = FxHashSet::default();
    let mut warnings = Vec::new();
    for &index in contradictions {
        let Source { demand, span, role, required_at, .. } = &system.trusted_steps[index].source;
        let Demand::Trusted(trusted) = demand else { continue };
        if !places.insert(*span) {
            continue;
        }
        let (message, label) = match trusted {
            Trusted::Assumption => {
                ("this assumption contradicts what is known".into(), "no run gets past this")
            }
            Trusted::External => (
                format!("the signature of {role} promises a result that cannot exist"),
                "its result type is empty here, so no run gets past a call",
            ),
            Trusted::Invariant => {
                ("an `invariant` annotation contradicts what is known".into(), "it cannot hold of this value")
            }
        };
        let mut warning = Diagnostic::warning(CONTRADICTION, message).label(*span, label);
        if let Some(signature) = required_at {
            warning = warning.label(*signature, "this signature is trusted");
        }
        warnings.push(warning.help(
            "anything follows from a contradiction, so the code after it counts as unreachable, and is proved \
             whatever it does",
        ));
    }
    warnings
}
