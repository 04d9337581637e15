//! How values of each type are encoded, and what a type says of its values.

use cairn_diagnostics::Span;
use cairn_logic::{Op, Sort, Symbol, Term};

use super::Verifier;
use super::report::Demand;
use crate::range::Bound;
use crate::types::{Former, Type, commas};

pub fn sort(ty: &Type) -> Sort {
    match ty {
        Type::Range(_) => Sort::Int,
        Type::Bool | Type::Prop => Sort::Bool,
        _ => Sort::Opaque(sort_name(ty).into()),
    }
}

/// Tuples that differ only in their ranges share a sort, so that one can be cast to another.
fn sort_name(ty: &Type) -> String {
    match ty {
        Type::Range(_) => "int".into(),
        Type::Prop => "bool".into(),
        Type::Formed(Former::Tuple, parts) => format!("tuple({})", commas(parts.iter().map(sort_name))),
        _ => exact_name(ty),
    }
}

/// Unlike the printed type, it tells a type parameter from a global of the same name.
pub fn exact_name(ty: &Type) -> String {
    match ty {
        Type::Formed(Former::Named(head), _) if head.is_parameter => format!("#{}", head.name),
        Type::Formed(_, parts) if !parts.is_empty() => {
            format!("{}({})", ty.head_name(), commas(parts.iter().map(exact_name)))
        }
        _ => ty.to_string(),
    }
}

pub fn component(tuple: &Term, index: usize, ty: &Type) -> Term {
    Term::apply(format!("#{index}"), vec![tuple.clone()], sort(ty))
}

/// That the value is one of the type's.
pub fn membership(value: &Term, ty: &Type) -> Term {
    match ty {
        _ if ty.is_empty() => Term::bool(false),
        Type::Range(range) => {
            let at = |bound: &Bound| if let Bound::At(n) = bound { Some(Term::int(n.clone())) } else { None };
            let low = at(&range.low).map(|low| Term::binary(Op::Le, &low, value));
            Term::and(low.into_iter().chain(at(&range.high).map(|high| Term::binary(Op::Le, value, &high))))
        }
        Type::Formed(Former::Tuple, types) => {
            let parts: Vec<Term> =
                types.iter().enumerate().map(|(index, ty)| component(value, index, ty)).collect();
            let whole = Term::apply("#tuple", parts.clone(), sort(ty)).equals(value);
            Term::and(parts.iter().zip(&**types).map(|(part, ty)| membership(part, ty)).chain([whole]))
        }
        _ => Term::bool(true),
    }
}

pub fn has_decidable_equality(ty: &Type) -> bool {
    match ty {
        Type::Range(_) | Type::Bool => true,
        Type::Formed(Former::Named(head), _)
            if head.is_parameter || !["string", "list", "seq", "four"].contains(&&*head.name) =>
        {
            false
        }
        Type::Formed(Former::Named(_) | Former::Tuple, parts) => parts.iter().all(has_decidable_equality),
        _ => false,
    }
}

impl Verifier<'_> {
    pub(super) fn symbol(&mut self, name: &str, sort: Sort) -> Symbol {
        let version = self.versions.entry(name.into()).or_default();
        *version += 1;
        Symbol::new(format!("{name}#{version}"), sort)
    }

    /// Some value of the type. No variable that was left unset may prove that an empty type has one.
    pub(super) fn any(&mut self, name: &str, ty: &Type) -> Term {
        let value = self.symbol(name, sort(ty)).term();
        if !ty.is_empty() {
            self.assume(membership(&value, ty));
        }
        value
    }

    /// For a value that may never have been set. A callee assumes that it is of its type, so the type must have one.
    pub(super) fn require_some_value(&mut self, ty: &Type, span: Span) {
        if ty.is_empty() {
            self.require_unless_trusted(Term::bool(false), Demand::Inhabited(ty.clone()), span);
        }
    }

    /// A symbol for the value, which keeps later formulas small. Not for use under a quantifier.
    pub(super) fn named(&mut self, name: &str, value: Term) -> Term {
        if value.args().is_empty() {
            return value;
        }
        let symbol = self.symbol(name, value.sort().clone()).term();
        self.assume(symbol.equals(&value));
        symbol
    }

    /// A value of which nothing is known. It may differ for each value of the quantified variables.
    pub(super) fn opaque(&mut self, name: &str, ty: &Type) -> Term {
        let name = self.symbol(name, sort(ty)).name;
        Term::apply(name, self.bound.iter().map(Symbol::term).collect(), sort(ty))
    }

    pub(super) fn tuple(&mut self, parts: Vec<Term>, ty: &Type) -> Term {
        let tuple = Term::apply("#tuple", parts.clone(), sort(ty));
        for (index, (part, ty)) in parts.iter().zip(ty.parts()).enumerate() {
            self.assume(component(&tuple, index, ty).equals(part));
        }
        tuple
    }

    pub(super) fn list(&mut self, elements: Vec<Term>, ty: &Type) -> Term {
        let list = Term::apply("#list", elements.clone(), sort(ty));
        self.assume(Term::apply("#length", vec![list.clone()], Sort::Int).equals(&Term::int(elements.len())));
        for (index, element) in elements.iter().enumerate() {
            self.assume(
                Term::apply("#at", vec![list.clone(), Term::int(index)], element.sort().clone())
                    .equals(element),
            );
        }
        list
    }

    pub(super) fn string(&mut self, text: &str, ty: &Type) -> Term {
        let next = self.strings.len();
        let number = Term::int(*self.strings.entry(text.into()).or_insert(next));
        let string = Term::apply("#string", vec![number.clone()], sort(ty));
        self.assume(Term::apply("#number", vec![string.clone()], Sort::Int).equals(&number));
        string
    }
}
